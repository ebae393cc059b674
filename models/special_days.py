"""Find the days on which a channel is unlike the weeks around it, each year or each month.

A day counts if its departures rank among the record's largest so often that chance is ruled out.
Ranks, unlike deviations, are not fooled by a record with storms or spikes in it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ..common import Array
from ..tables.times.days import MONTHLY, NONE, YEARLY, day_in_words, keys_of

WINDOW = 29  # days, of the running median that a day is compared with
FEWEST_DAYS, FEWEST_MONTHS = 120, 4
CHANCE = 1e-5  # that one day of the year or of the month would rank as it does, if it were ordinary
SIZE, CLEAR = 1.0, 4.0  # in usual departures: the least that matters, and one that is clearly odd
SHARES = (1.0, 0.7)  # of its turns, since a holiday that falls on a Sunday may change nothing
MOST = 40


@dataclass(frozen=True)
class Recurring:
    """A day of each year or of each month, by a `rule` and a `key` of `tables.times.days`."""

    rule: str
    key: int
    yearly: bool

    def on(self, days: Array) -> Array:
        """Return which of some days [n] it is."""
        return keys_of(days, self.rule, self.yearly) == self.key

    def __str__(self) -> str:
        return day_in_words(self.rule, self.key, self.yearly)


def departures(days: Array, values: Array) -> tuple[Array, Array]:
    """Return the distinct days [d] of some readings, and how odd each day's mean is [d].

    That is its departure from the weeks around it and from its weekday, in usual departures.
    """
    means = pd.Series(values).groupby(days.astype(np.int64)).mean()
    whole = means.reindex(np.arange(means.index[0], means.index[-1] + 1))
    weekly = whole - whole.rolling(7, center=True, min_periods=1).mean()
    whole -= weekly.groupby(whole.index % 7).transform("median")
    rest = (whole - whole.rolling(WINDOW, center=True, min_periods=1).median())[means.index]
    # Four fifths of a Gaussian lie within 1.28 deviations. Most days' rain is no departure at all.
    usual = rest.abs().groupby(rest.index % 7).transform("quantile", 0.8) / 1.28
    usual = np.maximum(usual.to_numpy(), usual.median()) + 1e-6 * np.ptp(values) + 1e-300
    return means.index.to_numpy(), rest.to_numpy() / usual


def special_days(days: Array, values: Array) -> list[Recurring]:
    """Return the special days of readings [n] on some days [n], the clearest first."""
    if len(days) < FEWEST_DAYS or not FEWEST_DAYS <= np.ptp(days) < 3 * len(np.unique(days)):
        return []
    days, odd = departures(days, values)
    ways = [(rule, False) for rule in MONTHLY] + [(rule, True) for rule in YEARLY]
    keys = [keys_of(days, *way) for way in ways]
    found: list[Recurring] = []
    free = np.ones(len(days), dtype=bool)
    while len(found) < MOST:
        options = [
            (*_likeliest(own[free], sign * odd[free], way[1]), way)
            for way, own in zip(ways, keys, strict=True)
            for sign in (1, -1)
        ]
        chance, key, (rule, yearly) = min(options, key=lambda one: one[0])
        if chance > CHANCE:
            break
        found.append(Recurring(rule, key, yearly))
        free &= ~found[-1].on(days)
    return found


def _likeliest(keys: Array, odd: Array, yearly: bool) -> tuple[float, int]:
    """Return the key whose days [d] are least likely to be so high by chance, and that chance."""
    rows = np.flatnonzero(keys != NONE)
    rows = rows[np.lexsort([-odd[rows], keys[rows]])]
    distinct, first, turns = np.unique(keys[rows], return_index=True, return_counts=True)
    if not len(distinct):
        return 1.0, NONE
    # Other days that are high at every turn are special too, and no measure of chance.
    always = distinct[(odd[rows[first + turns - 1]] > CLEAR) & (turns > 1)]
    ordinary = np.sort(odd[~np.isin(keys, always)])
    chance = np.ones(len(distinct))
    for share in SHARES:
        count = np.ceil(share * turns).astype(int)
        least = odd[rows[first + count - 1]]
        rank = (len(ordinary) - np.searchsorted(ordinary, least) + 1) / (len(ordinary) + 1)
        enough = (least > SIZE) & (count >= (2 if yearly else FEWEST_MONTHS))
        chance = np.minimum(chance, np.where(enough, bdtrc(count - 1, turns, rank), 1))
    return float(chance.min()), int(distinct[chance.argmin()])

"""What a channel's name and readings say of its kind. Readings [n] are sorted by their input."""

import re

import numpy as np
import pandas as pd

from ...common import Array
from ...common.kinds import NUMBER, TURN, Kind, nearest_turn, restarts
from ..names import key, words
from ..observations import Channel

FEWEST = 10  # readings, from which anything is concluded without a name
CLOSE, CROWD = 0.05, 0.05  # a crowd at a bound: within so many deviations, such a share of readings
HABIT = 0.05  # of a total's readings: if more slip back, that is noise and no mishap
WOBBLES = 3  # of its standard errors, beyond which a change is real
ANGLES = re.compile(
    r"\b(\w*direction|\w*richtung|direccion|dir|w ?dir\w*|wind ?dir\w*|[mw]?wd\d*m?|drct|bearing"
    r"|heading|azimuth|cog|hdg|yaw)\b"
)
LOOSE_ANGLES = re.compile(r"\b(dd\d?|angle|phase|course|aspect|vane|orientation|rotation)\b")
DEGREES = re.compile(r"°|degs?|degrees?( ?(t|true|north|n|from north))?|degt|degn|grad")
NO_ANGLES = re.compile(r"\b(sd\d?|std\w*|stdev|sigma|spread|var|err|error|rate|speed|vib\w*)\b")
TOTALS = re.compile(
    r"\b((odo|water|gas|flow|sub)?meter|total\w*|tot|cum|cumul\w*|accum\w*|acc|counter|odo"
    r"|register|zahler\w*|[kmg]?wh|energy|ytd|sum)\b"
)
SHARES = re.compile(r"\b(r ?h\d*m?|relh|rel ?hum\w*|\w*humid\w*|hum|\w*feuchte|cloud ?cover|soc)\b")
PERCENT = re.compile(r"%|percent\w*|pct")
# Zero is no limit to these, however seldom a record reaches it.
SIGNED = re.compile(
    r"\b(\w*temp\w*|t ?(air|soil|min|max|mean|avg)|[aw]tmp|dew\w*|anomal\w*|celsius|deg ?[cf])\b"
)
SIGNED_UNITS = re.compile(r"(°|deg(rees?)?) ?[cf]|celsius|℃|c")


def is_angle(channel: Channel, values: Array, in_order: bool) -> bool:
    """Return whether a channel is a direction in degrees. `in_order` says that it has one input.

    It is if it is named as one and its values suit, or if it is seen to pass through north.
    """
    name, unit = _name(channel), (channel.unit or "").strip().casefold()
    low, high = np.quantile(values, [0.02, 0.98]) if len(values) else (0, 0)
    # Radians, and a sector's number, stay below 40.
    if not (low >= -180 and high <= TURN and high - low <= TURN and max(high, -low) > 40):
        return False
    if NO_ANGLES.search(name) or SIGNED.search(name) or (unit and not DEGREES.fullmatch(unit)):
        return False
    around = high - low > 0.75 * TURN
    if ANGLES.search(name) and (unit or not re.search(r"\b(rad\w*|solar|sw|beam|ppfd)\b", name)):
        return True
    if around and (LOOSE_ANGLES.search(name) or unit):
        return True
    return in_order and around and _passes_north(values)


def _passes_north(values: Array) -> bool:
    """Return whether readings fill one turn exactly, and cross its ends in ordinary steps."""
    if not (0.97 * TURN < np.ptp(values) <= TURN and values.max() <= TURN):
        return False
    change = np.diff(values)
    leaps, moves = np.abs(change) > 0.75 * TURN, np.abs(nearest_turn(change, 0.0))
    # A channel that switches between off and about 350 also leaps, but it rests at its lowest.
    if leaps.sum() < 4 or np.mean(values == values.min()) > 0.1:
        return False
    return bool(np.mean(moves > TURN / 4) < 0.02 and np.median(moves[leaps]) < TURN / 12)


def is_total(channel: Channel, times: Array, values: Array) -> bool:
    """Return whether a channel is a running total: it rises unevenly, and falls only to restart."""
    named = bool(TOTALS.search(_name(channel)))
    if len(values) < (FEWEST if named else 4 * FEWEST) or values.min() < 0:
        return False
    kept = ~glitches(values)
    values, change, lapse = values[kept], real_changes(values[kept]), np.diff(times[kept])
    again = restarts(values)
    rises = int(np.sum(change > 0))
    slips = np.sum((change < 0) & ~again) + np.sum(~kept)
    if (
        rises < (5 if named else 20)
        or rises < 3 * again.sum()
        or np.sum(change[~again]) < np.sum(np.diff(values)[~again]) / 2
        or slips > (0.05 if named else 0.02) * rises
    ):
        return False
    rates = change[(change >= 0) & (lapse > 0)] / lapse[(change >= 0) & (lapse > 0)]
    # A line that rises steadily is a trend, and the fit needs no help with it.
    return len(rates) > 2 and bool(rates.std() > (0.01 if named else 0.5) * rates.mean())


def wobble(totals: Array) -> float:
    """Return the standard error of a running total's readings [n], or 0 if they seldom slip.

    A weighing gauge does. It is measured by how far they lie below the highest reading since the
    last restart.
    """
    again = restarts(totals)
    if np.sum((np.diff(totals) < 0) & ~again) <= HABIT * len(totals):
        return 0.0
    stretch = np.append(0, np.cumsum(again))
    below = pd.Series(totals).groupby(stretch).cummax().to_numpy() - totals
    return float(np.median(below[below > 0])) / 1.5


def real_changes(totals: Array) -> Array:
    """Return a running total's changes [n − 1], with 0 for those that are only its `wobble`."""
    change = np.diff(totals)
    return np.where(np.abs(change) <= WOBBLES * wobble(totals), 0.0, change)


def glitches(totals: Array) -> Array:
    """Return which readings [n] of a running total lie far outside the two around them."""
    found, change = np.zeros(len(totals), dtype=bool), np.diff(totals)
    if len(totals) > 2 and np.any(change > 0):
        before, own, after = totals[:-2], totals[1:-1], totals[2:]
        usual, outside = (
            np.quantile(change[change > 0], 0.75),
            np.maximum(before - own, own - after),
        )
        found[1:-1] = (after >= before) & (outside > 20 * usual + after - before)
    return found


def bounds_of(channel: Channel, values: Array) -> Kind:
    """Return the kind of a number, with the bounds that its name and its readings show."""
    if len(values) < 3 or not np.ptp(values):
        return Kind()
    least, most, spread, name = values.min(), values.max(), values.std(), _name(channel)
    low, high = _pile(values), _pile(-values)
    high = high if high is None else -high + 0.0
    percent = PERCENT.search(f"{channel.unit} {key(channel.column)}") and most + spread > 100
    if (SHARES.search(name) or percent) and least >= 0 and 1 < most <= 100:
        low, high = low or 0.0, high or 100.0
    elif SHARES.search(name) and least >= 0 and 1 - spread < most <= 1:
        low, high = low or 0.0, high or 1.0
    if low is None and (len(values) >= FEWEST or np.sum(values == 0) > 1):
        near = 0.02 * (most - least)
        if 0 <= least < spread and not is_signed(channel):
            low = 0.0
        elif -near < least < 0 and np.mean(values < near) > 0.3 and not is_signed(channel):
            low = float(least)  # as a radiometer reads a little below zero all night
    return Kind(NUMBER, low, high)


def attests(values: Array, bound: float) -> bool:
    """Return whether sorted readings [n] bear a bound out: they crowd at it, or keep meeting it."""
    if np.mean(np.abs(values - bound) <= CLOSE * values.std()) >= CROWD:
        return True
    distances = np.abs(values - bound)
    visits = np.sum(np.diff(distances == 0, prepend=False) & (distances == 0))
    return bool(visits > 2 and _pile(distances) == 0)


def is_signed(channel: Channel) -> bool:
    """Return whether a channel is named as a quantity that passes through zero, as °C does."""
    unit = (channel.unit or "").strip().casefold()
    return bool(SIGNED.search(_name(channel)) or SIGNED_UNITS.fullmatch(unit))


def _pile(values: Array) -> float | None:
    """Return the lowest reading if far more readings have that value than the next few."""
    least = values.min()
    at = values == least
    if at.sum() < max(4, 0.002 * len(values)):
        return None
    # Rounded, so that values which differ only in their last digits count together.
    counts = np.unique(np.round((values - least) / np.ptp(values), 9), return_counts=True)[1]
    if len(counts) > 2 and at.sum() < 3 * counts[1:4].mean() + 1:
        return None
    edges, moves = np.diff(at), np.abs(np.diff(values))
    if edges.sum() <= 2 and len(counts) > 2:  # one visit is a failure, unless it comes gradually
        others = moves[(moves > 0) & ~edges]
        gradual = len(others) and moves[edges].max() <= 2 * np.quantile(others, 0.95)
        return float(least) if gradual else None
    return float(least)


def _name(channel: Channel) -> str:
    """Return the words that may say what is measured. A long table's level may be one."""
    return " ".join(words(channel.column) + words(channel.level or ""))

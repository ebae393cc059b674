"""The errors of forecasts by distance ahead, beside those of the simple rules."""

from dataclasses import dataclass

import numpy as np

from ..common import Array
from ..common.arrays import Columns, row_numbers, rows_by_channel
from ..common.kinds import ANGLE, nearest_turn
from ..tables.panel import Panel
from .simple_rules import repeated

FINENESS = 2  # classes of distance for each doubling, in what a model keeps of its tests


@dataclass(frozen=True)
class Misses(Columns):
    """How M readings were forecast, in their columns' own terms. An entry may be a mean of many.

    Attributes:
        channel: Each one's channel [M].
        origin: The time of the last reading that the forecast knew [M].
        ahead: How far after that it lay [M].
        error: The size of the forecast's error [M].
        covered: Whether it was within its interval [M].
        last_value: The size of the last value's error [M].
        last_season: That of the last season [M], or NaN if the record has no season.
    """

    channel: Array
    origin: Array
    ahead: Array
    error: Array
    covered: Array
    last_value: Array
    last_season: Array

    @classmethod
    def of(
        cls, seen: Panel, scored: Panel, truth: Array, interval: Array, period: float | None
    ) -> "Misses":
        """Score forecasts of some readings, which were made from those that are `seen`.

        Args:
            seen: The readings up to the origin.
            scored: Later ones.
            truth: Their values [M], with angles moved to the turn of the forecasts.
            interval: The forecasts, and the lower and the upper ends of their intervals [3, M].
            period: The length of the season, if the record has one.
        """
        along = seen.along or 0
        times = scored.x[:, along]
        origin = seen.x[:, along].max()
        rules = np.full((2, len(times)), np.nan)
        for c, rows in enumerate(rows_by_channel(scored.channel, scored.channels)):
            own = seen.traces[c]
            if len(rows) and len(own.values) and own.inputs.shape[1] == 1:
                for rule, length in zip(rules, (None, period)[: 2 if period else 1], strict=False):
                    rule[rows] = repeated(own.merged, times[rows], length)[0]
                if seen.kinds[c].form == ANGLE:
                    rules[:, rows] = nearest_turn(rules[:, rows], scored.y[rows])
        value, lower, upper = interval
        return cls(
            scored.channel,
            np.full(len(times), origin),
            times - origin,
            np.abs(value - truth),
            ((lower <= truth) & (truth <= upper)).astype(float),
            *np.abs(rules - scored.y),
        )

    @property
    def scores(self) -> Array:
        """The error, the coverage, and the errors of the two rules [4, M]."""
        return np.array([self.error, self.covered, self.last_value, self.last_season])

    def condensed(self, step: float) -> "Misses":
        """Return a mean for each channel, origin and class of distance, which is small to store."""
        order = np.floor(FINENESS * np.log2(self.ahead / step + 0.2))
        group = row_numbers(np.column_stack([self.channel, self.origin, order]))
        sizes = np.bincount(group)
        first = np.unique(group, return_index=True)[1]
        means = (np.bincount(group, one) / sizes for one in (self.ahead, *self.scores))
        return Misses(self.channel[first], self.origin[first], *means)

    def up_to(self, channel: int, ahead: float) -> tuple[int, float, Array] | None:
        """Return how many forecasts of a channel went about so far, how far, and their scores [4].

        These have to be condensed. A class of distance then counts as far as it is wide, so that
        the result is a mean over every step. It is None if nothing was tested so near.
        """
        own = self[(self.channel == channel) & (self.ahead <= 1.11 * ahead)]
        if not len(own.ahead):
            return None
        whole = np.unique(own.origin[own.ahead >= own.ahead.max() / 1.5])
        own = own[np.isin(own.origin, whole)]
        earlier = np.where(np.diff(own.origin, prepend=np.inf) == 0, np.roll(own.ahead, 1), 0)
        reach = ahead if own.ahead.max() > ahead / 1.5 else float(own.ahead.max())
        return len(whole), reach, np.average(own.scores, axis=1, weights=own.ahead - earlier)

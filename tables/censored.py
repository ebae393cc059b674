"""Readings that give only a limit, as "<0.05" does, in the form that every model takes."""

from dataclasses import dataclass, replace

import numpy as np

from ..common import Array, channel_of
from ..common.arrays import row_numbers


@dataclass(frozen=True, eq=False)
class Censored:
    """K readings of which only a range is known. `models.censoring` estimates them.

    Attributes:
        x: Their points [K, D + 1].
        ranges: The least and the most that each can be [2, K]. One of the two is infinite.
        informs: Whether the fit learns from them. If not, they are holes with a limit.
        values: What stands for each among the panel's readings [K], once anything does.
        quantiles: Their estimates [Q, K], at evenly spaced normal deviates.
        draws: A few joint draws of them [S, K].
        factor: By how much their deviations were widened, after a test on true readings.
    """

    x: Array
    ranges: Array
    informs: bool = True
    values: Array | None = None
    quantiles: Array | None = None
    draws: Array | None = None
    factor: float = 1.0

    @classmethod
    def none(cls, x: Array) -> "Censored":
        """Return no readings, of a panel with points like x."""
        return cls(x[:0], np.empty((2, 0)))

    @property
    def limits(self) -> Array:
        """The finite end [K] of each range."""
        return np.where(np.isfinite(self.ranges[1]), self.ranges[1], self.ranges[0])

    def only(self, kept: Array) -> "Censored | None":
        """Return those that a mask [K] marks, with no estimates, or None if it marks none."""
        return Censored(self.x[kept], self.ranges[:, kept], self.informs) if kept.any() else None

    def renumbered(self, numbers: Array) -> "Censored | None":
        """Return them with each channel's new number [C], without those whose number is −1."""
        x = np.column_stack([self.x[:, :-1], numbers[channel_of(self.x)]])
        return replace(self, x=x).only(x[:, -1] >= 0)

    def at(self, x: Array) -> Array:
        """Return which of them [M] is at each of the points x [M, D + 1], or −1 where none is."""
        return _matches(self.x, x)

    def among(self, x: Array, y: Array) -> Array:
        """Return which of a panel's readings [N] are only their stand-ins."""
        if self.values is None:
            return np.zeros(len(y), dtype=bool)
        return _matches(np.column_stack([self.x, self.values]), np.column_stack([x, y])) >= 0


def ranges_of(censored: Censored | None, channel: int) -> Array | None:
    """Return the ranges [2, k] of one channel's censored readings, if any channel has some."""
    return None if censored is None else censored.ranges[:, censored.x[:, -1] == channel]


def _matches(known: Array, asked: Array) -> Array:
    """Return a row of `known` that equals each row of `asked`, or −1."""
    numbers = row_numbers(np.vstack([known, asked]))
    found = np.full(numbers.max(initial=0) + 1, -1)
    found[numbers[: len(known)]] = np.arange(len(known))
    return found[numbers[len(known) :]]

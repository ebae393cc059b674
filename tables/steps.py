"""Find the even steps in a record's times, and lay its readings out on them.

Real records are only nearly even. Rows are absent or repeated, clocks drift, months differ in
length, and channels are logged at different multiples of one step. So the steps' phase is followed
from one stretch of the record to the next, and each reading goes to the nearest step. A record that
has no steps of its own can be given some, with `Steps.over`.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..common import Array, channel_of

STRETCH = 32  # steps that share one phase
NEAR = 0.2  # of a step: a time that is further from its step is a stray
WANDER = 0.35  # the same, for times that only wander around their steps
STRAYS = 0.05  # the largest share of strays in a record that counts as even
DIVISORS = (1, 2, 3, 4, 5, 6)  # so that channels every 10 and 15 minutes have steps of 5
LONGEST = 10**9  # steps


@dataclass(frozen=True)
class Steps:
    """A map from times to positions along even steps, the first of which is at position 0.

    Attributes:
        step: The mean length of a step, in the units of the times.
        times: The distinct times [n] that lie on a step, in rising order.
        cells: The number of each one's step [n].
        count: The number of steps T from the first reading to the last.
        tolerance: How far from a whole position a time may be, and still count as on that step.
    """

    step: float
    times: Array
    cells: Array
    count: int
    tolerance: float

    @classmethod
    def of(cls, x: Array) -> "Steps | None":
        """Return the longest steps that the points x [N, 2] lie on, or None if there are none."""
        fullest = _spacings(x)
        times = _distinct(x[:, 0])
        usual = [(fullest, 0.5), (fullest, 0.03), (np.diff(times), 0.5)]
        guesses = {np.quantile(gaps, at, method="lower") for gaps, at in usual if len(gaps)}
        for guess in sorted({one / parts for one in guesses for parts in DIVISORS}, reverse=True):
            if found := cls._on(times, _refined(float(guess), fullest)):
                return found
        return None

    @classmethod
    def at(cls, x: Array, step: float) -> "Steps | None":
        """Return steps of a known length for the points x [N, 2], or None if they are off them.

        It allows more strays than `of`, so that a part of an even record is even too.
        """
        return cls._on(_distinct(x[:, 0]), step, 2 * STRAYS)

    @classmethod
    def over(cls, x: Array, step: float | None = None) -> "Steps":
        """Return steps for any points x [N, 2], on which every time counts as at its nearest step.

        Unless its length is given, a step is the usual spacing of the fullest channel. If the times
        wander around a lattice, the steps are those.
        """
        times, gaps = _distinct(x[:, 0]), _spacings(x)
        if lattice := cls._on(
            times, step or _refined(float(np.median(gaps)), gaps), 2 * STRAYS, WANDER
        ):
            # Each reading's own wandering is averaged out of the clock.
            late = pd.Series(lattice.stamps - lattice.clock())
            usual = late.rolling(4 * STRETCH, min_periods=1, center=True).mean().to_numpy()
            length, stamps = lattice.step, lattice.clock() + usual
        else:
            length = step or float(gaps.clip(0, np.quantile(gaps, 0.95)).mean())
            stamps = times[0] + length * np.arange(np.rint(np.ptp(times) / length) + 1)
        return cls(length, stamps, np.arange(len(stamps)), len(stamps), 0.5)

    @classmethod
    def _on(
        cls, times: Array, step: float, strays: float = STRAYS, reach: float = NEAR
    ) -> "Steps | None":
        if times[-1] - times[0] > LONGEST * step:
            return None
        turns = (times - times[0]) / step
        stretch = np.cumsum(np.diff((turns + 0.5) // STRETCH, prepend=0) > 0)
        sine, cosine = (np.bincount(stretch, wave(2 * np.pi * turns)) for wave in (np.sin, np.cos))
        turns -= np.unwrap(np.arctan2(sine, cosine))[stretch] / (2 * np.pi)
        cells = np.maximum.accumulate(np.rint(turns))
        off = np.abs(turns - cells)
        near = off <= reach
        if near.mean() < 1 - strays:
            return None
        tolerance = float(np.clip(3 * off[near].max(), 1e-6, NEAR))
        cells -= cells[0]
        return cls(step, times[near], cells[near], int(cells[-1]) + 1, tolerance)

    @property
    def loose(self) -> bool:
        """Whether every time counts as on its nearest step, however far from that it is."""
        return self.tolerance >= 0.5

    @property
    def occupied(self) -> float:
        """The share of the steps at which some channel has a reading."""
        return (np.count_nonzero(np.diff(self.cells)) + 1) / self.count

    def rescaled(self, centre: float, unit: float) -> "Steps":
        """Return the same steps for the times (t − centre) / unit."""
        return replace(self, step=float(self.step / unit), times=(self.times - centre) / unit)

    @property
    def stamps(self) -> Array:
        """The time [T] of each step as the table has it, which follows a clock that drifts."""
        return np.interp(np.arange(self.count), self.cells, self.times)

    def clock(self, position: Array | None = None) -> Array:
        """Return the times of some positions, or of every step, if the steps were exactly even."""
        position = np.arange(self.count) if position is None else position
        return self.times[0] + (position - self.cells[0]) * self.step

    def position(self, times: Array) -> Array:
        """Return the position [M] of any times [M], which is whole for those that are on a step."""
        inside = times.clip(self.times[0], self.times[-1])
        position = np.interp(inside, self.times, self.cells) + (times - inside) / self.step
        whole = np.rint(position)
        return np.where(np.abs(position - whole) <= self.tolerance, whole, position)

    def table(self, x: Array, y: Array, channels: int) -> Array:
        """Return the values y [N] at the points x [N, 2] as a table [C, T], with NaN for holes.

        Readings of one channel at the same step are averaged.
        """
        cell = np.rint(self.position(x[:, 0])).astype(np.int64).clip(0, self.count - 1)
        cell += self.count * channel_of(x)
        sums, counts = (np.bincount(cell, w, channels * self.count) for w in (y, None))
        table = np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0)
        return table.astype(np.float32).reshape(channels, self.count)


def _distinct(times: Array) -> Array:
    return np.sort(pd.unique(times))


def _spacings(x: Array) -> Array:
    """Return the gaps between the distinct times of the channel that has the most readings."""
    channel = channel_of(x)
    return np.diff(_distinct(x[channel == np.bincount(channel).argmax(), 0]))


def _refined(step: float, gaps: Array) -> float:
    """Return the mean step in those gaps between readings that are a few whole steps long."""
    for most in (1, 8, 64):
        whole = np.rint(gaps / step)
        usable = (whole >= 1) & (whole <= most) & (np.abs(gaps / step - whole) < 2 * NEAR)
        if usable.any():
            step = gaps[usable].sum() / whole[usable].sum()
    return float(step)

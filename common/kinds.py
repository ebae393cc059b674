"""What kind of quantity a channel holds: a number that may have bounds, an angle or a total.

`tables.values` recognises the kinds, and `models.transforms` makes fits obey them.
"""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Array

NUMBER, ANGLE, TOTAL = "number", "angle", "total"
TURN = 360.0
# Stored models and runs give a likelihood by its place here.
LIKELIHOODS = GAUSSIAN, STUDENT_T, POISSON, BERNOULLI = (
    "gaussian",
    "student_t",
    "poisson",
    "bernoulli",
)
TAKES = {POISSON: "whole numbers from 0", BERNOULLI: "only 0 and 1"}


@dataclass(frozen=True)
class Kind:
    """The kind of one channel.

    Attributes:
        form: "number", "angle" (in degrees, which wrap) or "total" (a running total).
        low: The least value that a number can have, or None. For an angle it is 0 or −180, which is
            where the scale that it is written on starts.
        high: The greatest value that a number can have, or None.
        stated: Whether the user said so. Bounds that were only recognised give way to new readings.
        likelihood: One of `LIKELIHOODS`, or None for the one that the settings give all channels.
    """

    form: str = NUMBER
    low: float | None = None
    high: float | None = None
    stated: bool = False
    likelihood: str | None = None

    def under(self, likelihood: str) -> "Kind":
        """Return the kind in a fit whose channels have this likelihood unless they have their own.

        Only a Gaussian channel is an angle or a total, and a count or a class needs no bounds.
        """
        name = self.likelihood or likelihood
        if name == GAUSSIAN:
            return self
        return replace(
            self if self.form == NUMBER and name not in TAKES else Kind(), likelihood=name
        )

    @property
    def discrete(self) -> bool:
        """Whether it holds counts or classes."""
        return self.likelihood in TAKES

    @property
    def bounds(self) -> tuple[float, float]:
        """A number's bounds, which are infinite where there is none."""
        low, high = (self.low, self.high) if self.form == NUMBER else (None, None)
        return -np.inf if low is None else low, np.inf if high is None else high

    def admitting(self, values: Array) -> "Kind":
        """Return this kind, without any recognised bound that these readings [n] pass."""
        if self.stated or self.form != NUMBER:
            return self
        low, high = self.bounds
        return replace(
            self,
            low=None if np.any(values < low) else self.low,
            high=None if np.any(values > high) else self.high,
        )

    def written(self, values: Array) -> Array:
        """Return values as a table holds them: angles within one turn, and others as they are."""
        start = self.low or 0.0
        return (values - start) % TURN + start if self.form == ANGLE else values


def impossible(likelihood: str | None, values: Array) -> Array:
    """Return which of the values [n] a likelihood cannot have. NaN is a hole, and is possible."""
    if likelihood not in TAKES:
        return np.zeros(len(values), dtype=bool)
    return (values < 0) | (values % 1 > 0) | (values > (1 if likelihood == BERNOULLI else 1e15))


def nearest_turn(angles: Array, near: Array | float) -> Array:
    """Return angles in degrees, each moved by whole turns to within half a turn of `near`."""
    return angles - TURN * np.rint((angles - near) / TURN)


def mean_direction(angles: Array) -> float:
    """Return the direction, from −180 to 180 degrees, of the mean of some angles' unit vectors."""
    return float(np.angle(np.exp(1j * np.radians(angles)).sum(), deg=True))


def middle_of(longitudes: Array) -> float:
    """Return the longitude that is opposite the widest stretch with none of these.

    It is the middle of their own range, if that leaves out about as much.
    """
    around = np.unique(longitudes % TURN)
    empty = np.diff(around, append=around[0] + TURN)
    if TURN - np.ptp(longitudes) >= empty.max() - 1e-9 or empty.max() < TURN / 12:
        return float(longitudes.min() + longitudes.max()) / 2
    opposite = around[empty.argmax()] + empty.max() / 2 + TURN / 2
    return float(nearest_turn(opposite, np.sort(longitudes)[len(longitudes) // 2]))


def in_space(longitudes: Array, latitudes: Array, radius: float = 6371.0) -> Array:
    """Return places on the Earth as points [3, n] in space, in km.

    They are rounded to a millimetre, so that two spellings of one place are one point.
    """
    east, north = np.radians([longitudes, latitudes])
    across = radius * np.cos(north)
    return np.round([across * np.cos(east), across * np.sin(east), radius * np.sin(north)], 6)


def restarts(totals: Array) -> Array:
    """Return whether a running total [n] starts again after each reading but the last [n − 1].

    It does if it falls by half, or by far more than it usually rises. A smaller fall is taken for
    an error of reading.
    """
    change = np.diff(totals)
    usual = np.quantile(change[change > 0], 0.95) if np.any(change > 0) else 0.0
    return (change < 0) & ((np.abs(totals[1:]) < totals[:-1] / 2) | (-change > 10 * usual))

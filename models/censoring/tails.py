"""Choose the scale on which a channel is taken to go on beyond its limits.

No reading shows what lies under a limit. It is assumed that some power of the channel is Gaussian,
and the power is the one that suits both the readings and the share of them that are censored.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtr

from ...common import Array, channel_of
from ...common.arrays import spread_sample
from ...inference.powers import Powers
from ...tables.censored import Censored
from ...tables.panel import Panel

EXPONENTS = np.linspace(-0.45, 1.35, 13) + 1e-3
LEAST, MOST = 0.02, 0.99  # of an exponent that is used
USUAL, DOUBT = 0.0, 0.25  # the prior of an exponent: concentrations are nearly log-normal
ALIKE = 0.1  # how far the exponents of one table's censored channels are expected to differ
ECHOES = 3.0  # readings that count as one, since neighbours are far from independent
SAMPLE = 2000  # the most readings that a choice rests on
DEPTH = 1e-3  # of the least limit or reading: nothing is estimated below this
NODES = np.linspace(-4, 4, 17)  # the normal deviates at which estimates are kept


@dataclass(frozen=True, eq=False)
class Tails:
    """K censored readings on the scale of their channels' powers.

    Attributes:
        censored: The readings.
        powers: Each channel's power, which is 1 unless the channel is never negative.
        bounds: Each channel's bounds [C, 2].
    """

    censored: Censored
    powers: Powers
    bounds: Array

    @classmethod
    def of(cls, panel: Panel, censored: Censored) -> "Tails":
        """Return those of some readings, with the powers that suit a panel of the same channels."""
        return cls(censored, _powers(panel), np.array([kind.bounds for kind in panel.kinds]))

    @cached_property
    def channel(self) -> Array:
        """Each reading's channel [K]."""
        return channel_of(self.censored.x)

    @cached_property
    def ranges(self) -> Array:
        """The ranges [2, K] on the scale, of which one end is infinite."""
        limits = self.scaled(self.censored.limits)
        return np.where(np.isfinite(self.censored.ranges), limits, self.censored.ranges)

    def scaled(self, values: Array) -> Array:
        """Return values [..., K] of the readings on the scale."""
        return self.powers.forward(values, self.channel)

    def within(self, mean: Array, deviation: Array, z: Array, doubt: float = 0.0) -> Array:
        """Return quantiles [..., K] at the deviates z of Gaussians on the scale, cut at the limits.

        They are as the table has them, and within their channels' bounds unless a limit is not.
        `doubt` is the standard deviation of the logarithm of their depth beyond the limits.
        """
        from scipy.stats import truncnorm  # slow to import, and few tables need it

        bounds, (low, high) = self.bounds[self.channel].T, self.censored.ranges
        least = np.where(bounds[0] < high, np.maximum(bounds[0], low), low)
        most = np.where(bounds[1] > low, np.minimum(bounds[1], high), high)
        ends = np.array([least, most])
        ends = np.where(
            np.isfinite(ends), self.scaled(np.nan_to_num(ends, posinf=0, neginf=0)), ends
        )
        deviation = np.maximum(deviation, 1e-9 * np.abs(mean) + 1e-100)
        cut = truncnorm.ppf(ndtr(z.clip(-5, 5)), *((ends - mean) / deviation))
        limits = self.scaled(self.censored.limits)
        outward = np.where(np.isfinite(high), -z, z)
        scaled = limits + (mean + deviation * cut - limits) * np.exp(doubt * outward)
        return self.powers.inverse(scaled, self.channel).clip(least, most)


def _powers(panel: Panel) -> Powers:
    low, median, high = np.ones((3, panel.channels))
    costs = {}
    limited = []
    for c in range(panel.channels):
        values, sides = _cells(panel, c)
        positive = values[values > 0]
        # With many zeros, as rain has, no power is Gaussian.
        if panel.kinds[c].bounds[0] < 0 or len(positive) <= 0.9 * len(values) or values.min() < 0:
            continue
        low[c], median[c], high[c] = DEPTH * positive.min(), np.median(positive), positive.max()
        if np.any(sides < 0):  # the scale has to hold beyond an upper limit too
            high[c] /= DEPTH
        if len(positive) < len(values):  # a logarithm would put its zeros far out
            low[c] = positive.min() / 2
        rows = spread_sample(np.flatnonzero(values > 0), SAMPLE)
        costs[c] = _costs(values[rows] / median[c], sides[rows])
        if sides.any():
            limited.append(c)
    # A table's channels share their weather, so together they tell less than their number suggests.
    pooled = sum(costs[c] for c in limited) / np.sqrt(max(len(limited), 1))
    shared = _mean(pooled + ((EXPONENTS - USUAL) / DOUBT) ** 2 / 2)
    exponent = np.ones(panel.channels)
    for c, own in costs.items():
        centre, doubt = (shared, ALIKE) if c in limited and len(limited) > 1 else (USUAL, DOUBT)
        exponent[c] = np.clip(_mean(own + ((EXPONENTS - centre) / doubt) ** 2 / 2), LEAST, MOST)
    floor = np.where(exponent < 1, np.minimum(low, DEPTH * median), -np.inf)
    return Powers(exponent, np.zeros(panel.channels), low, median, high, floor)


def _cells(panel: Panel, channel: int) -> Array:
    """Return a channel's readings and limits, and their sides as `_costs` takes them [2, n]."""
    values = panel.measured.traces[channel].values
    found = np.array([values, np.zeros(len(values))])
    if panel.censored is None:
        return found
    sides = np.where(np.isfinite(panel.censored.ranges[1]), 1, -1)
    own = channel_of(panel.censored.x) == channel
    return np.hstack([found, [panel.censored.limits[own], sides[own]]])


def _mean(costs: Array) -> float:
    """Return the posterior mean of the exponent, given its negative log posterior."""
    return float(np.average(EXPONENTS, weights=np.exp(costs.min() - costs)))


def _costs(values: Array, sides: Array) -> Array:
    """Return the negative log likelihood of each exponent, for positive values [n].

    A side [n] is 0 for a reading, 1 for an upper limit and −1 for a lower one.
    """
    read = sides == 0
    found = []
    for exponent in EXPONENTS:
        scaled = (values**exponent - 1) / exponent
        unit = scaled.std() or 1.0
        slopes = np.sum((exponent - 1) * np.log(values[read]) - np.log(unit))
        best = minimize(_tobit, [0.0, 0.0], ((scaled - scaled.mean()) / unit, sides), "BFGS")
        found.append(best.fun - slopes)
    return np.array(found) / ECHOES


def _tobit(parameters: Array, values: Array, sides: Array) -> float:
    """Return the negative log likelihood of a Gaussian's mean and log deviation."""
    mean, width = parameters[0], parameters[1].clip(-10, 10)
    z = (values - mean) / np.exp(width)
    return float(np.sum(np.where(sides == 0, z**2 / 2 + width, -log_ndtr(sides * z))))

"""A power transform for each channel, which makes its changes about as large at every level.

A river or a pollutant changes far more when it is high. A Gaussian process assumes that it does
not, so it fits a root or a logarithm of such a channel better than the channel itself.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..common import Array

EXPONENTS = (0.0, 0.25, 0.5, 0.75)
OFFSETS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)  # below the lowest reading, in standard deviations
LEAST_GAIN = 0.04  # in log likelihood per change
STEADY = 0.8  # of the variance of a logarithm, which a line has to explain for it to be growth
DOUBT = 2.0  # and this much more, over the number of times that the record has found a new level
CAUTION = 0.15  # the exponent is moved this share of the way to 1, as long gaps are filled better
RESTING, FEWEST = 0.002, 8  # the least share and number of readings that make a floor
SAMPLE = 4000  # the most changes of a channel that the choice rests on


@dataclass(frozen=True)
class Powers:
    """Each channel's transform g, which is a multiple of (y − origin)^λ plus a constant.

    It keeps the channel's median and has slope 1 there, so transformed values still have the
    channel's units. Outside the range of the readings it carries on as a straight line. The origin
    comes from the readings and not from zero, so a change of units changes nothing.

    Attributes:
        exponent: λ [C], above 0. A channel with 1 is left as it is.
        origin: A value [C] below every reading.
        low: The lowest reading [C].
        median: The median reading [C].
        high: The highest reading [C].
        floor: The least value [C] that is predicted. It is the lowest reading if the channel often
            rests there, and otherwise −∞.
    """

    exponent: Array
    origin: Array
    low: Array
    median: Array
    high: Array
    floor: Array

    @classmethod
    def of(cls, channels: list[Array]) -> "Powers | None":
        """Choose the transforms from each channel's readings, which are in order of time.

        Returns:
            None if no channel gains enough from one.
        """
        exponent, origin = np.array([_choose(values) for values in channels]).T
        if np.all(exponent == 1):
            return None
        low, median, high = np.array([np.quantile(one, [0, 0.5, 1]) for one in channels]).T
        floor = np.where((exponent < 1) & list(map(_rests, channels)), low, -np.inf)
        return cls(exponent, origin, low, median, high, floor)

    def forward(self, y: Array, channel: Array) -> Array:
        """Return g(y) for values y [..., N] of the channels [N]."""
        inside = y.clip(self.low[channel], self.high[channel])
        exponent, unit = self.exponent[channel], (self.median - self.origin)[channel]
        ratio = (inside - self.origin[channel]) / unit
        raised = ratio**exponent
        curve = self.median[channel] + unit * (raised - 1) / exponent
        return np.where(exponent < 1, curve + (y - inside) * raised / ratio, y)

    def inverse(self, z: Array, channel: Array) -> Array:
        """Return the values [..., N] whose transforms are z, but no lower than `floor`."""
        low, high = self.forward(np.array([self.low, self.high]), np.arange(len(self.low)))
        inside = z.clip(low[channel], high[channel])
        exponent, unit = self.exponent[channel], (self.median - self.origin)[channel]
        raised = 1 + exponent * (inside - self.median[channel]) / unit
        ratio = raised ** (1 / exponent)
        y = self.origin[channel] + unit * ratio + (z - inside) * ratio / raised
        return np.where(exponent < 1, np.maximum(y, self.floor[channel]), z)

    def admitting(self, y: Array, channel: Array) -> "Powers":
        """Return the same transforms, with floors that are no higher than these readings [N]."""
        floor = self.floor.copy()
        below = y < floor[channel]
        np.minimum.at(floor, channel[below], y[below])
        return replace(self, floor=floor)


def grows(times: Array, values: Array) -> bool:
    """Return whether a channel grows or decays at a steady rate, with changes in proportion.

    Its logarithm then suits it. Unlike a power, that holds at levels which it has not yet reached.
    """
    pairs = _moves(values)
    if pairs is None or values.min() <= 0 or np.corrcoef(times, np.log(values))[0, 1] ** 2 < STEADY:
        return False
    return _likelihood(np.log(pairs)) - _likelihood(pairs) > LEAST_GAIN


def _rests(values: Array) -> bool:
    """Return whether readings gather at their lowest value, as at a limit of detection.

    It has to be commoner than the next few beyond chance, or the record may merely stop there.
    """
    lowest, *others = np.unique(values, return_counts=True)[1][:4]
    usual = np.mean(others) if others else 0.0
    return bool(lowest >= max(RESTING * len(values), FEWEST, usual + 3 * np.sqrt(usual)))


def _moves(values: Array) -> Array | None:
    """Return a sample of neighbouring readings [2, n] that differ, or None if there are too few."""
    # Repeats are left out, or a run of zeros would count as a perfect fit.
    moved = np.flatnonzero(np.abs(np.diff(values)) > 1e-9 * values.std())
    if len(moved) < 20:
        return None
    moved = moved[:: len(moved) // SAMPLE + 1]
    return values[[moved, moved + 1]]


def _likelihood(pairs: Array) -> float:
    """Return the log likelihood of each change as a Gaussian, but for a constant."""
    change = np.abs(pairs[1] - pairs[0])
    return float(np.log(change).mean() - np.log(np.mean(change**2)) / 2)


def _choose(values: Array) -> tuple[float, float]:
    """Return the exponent and origin under which a channel's changes are likeliest as Gaussians."""
    low = values.min()
    unit = values.std() or 1.0
    pairs = _moves(values)
    if pairs is None:
        return 1.0, low - unit
    pairs = (pairs - low) / unit
    logs = {offset: np.log(pairs + offset) for offset in OFFSETS}
    best, exponent, offset = max(
        (_likelihood(np.exp(power * logs[offset]) if power else logs[offset]), power, offset)
        for power, offset in product(EXPONENTS, OFFSETS)
    )
    # A record of a few swings says little of the levels that its gaps may reach.
    swings = len(values) * np.mean(np.diff(values) ** 2) / (4 * unit**2)
    if best - _likelihood(pairs) < LEAST_GAIN + DOUBT / swings:
        return 1.0, low - unit
    return exponent + CAUTION * (1 - exponent), low - offset * unit

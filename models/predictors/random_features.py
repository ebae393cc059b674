"""A curved correction to a regression, by ridge regression on random Fourier features.

That approximates a Gaussian process over the inputs (Rahimi and Recht 2007). It fades where the
inputs leave the range that it was fitted in. Deep in a long gap, it keeps only as much as carried
from one half of the channel's readings to the other.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from ...common import Array
from .ridge import Ridge

FEATURES = (0, 96, 256)  # the numbers that a channel tries in turn, which cost more and more
CURVED = 0.95  # it goes on only if the last leave less than this share of what those before left
RIDGES = (2e-3, 3e-2, 0.5)
ROWS_EACH = 4  # for each channel: with fewer rows, the correction is shrunk by more than half
RARE = 0.002  # the share of its inputs, at each end, beyond which a curve fades
LEAST_CARRY = 0.5  # two halves are a rough test, and a short record's tides would lose by less
CHUNK = 4096  # steps whose features are held at once


@dataclass(frozen=True, eq=False)
class RandomFeatures:
    """The curved correction of each of C channels, which has d inputs.

    Attributes:
        frequency: That of the strongest cycle, per scaled unit of time, or 0 if there is none.
        centre: The mean of each channel's inputs [C, d].
        unit: Their standard deviations [C, d].
        reach: The range [C, 2, d] of nearly all of them, in those units.
        waves: The features' frequencies and, in the last row, their phases [d + 1, features].
        weights: Each channel's weights on the features, its inputs and a constant.
        features: How many of the features each channel [C] uses, counted from the last.
        carry: The share of each channel's curve [C] that holds far from its readings.
        fading: Over how many standard deviations beyond its reach it fades.
        slow: The span of the average that picks out the slowest waves, as a share of the record.
            So far from a reading, only `carry` of a curve is left.
    """

    frequency: float
    centre: Array
    unit: Array
    reach: Array
    waves: Array
    weights: Array
    features: Array
    carry: Array
    fading: float = 0.5
    slow: float = 0.05

    @classmethod
    def drawn(cls, channels: int, d: int, frequency: float, rng: Generator) -> "RandomFeatures":
        """Return random features with no weights yet."""
        # The features have a range of length scales, so that none has to be chosen.
        most = FEATURES[-1]
        waves = rng.standard_normal((d + 1, most)) * rng.lognormal(0, 0.5, most) / d**0.5
        waves[-1] = rng.uniform(0, 2 * np.pi, most)
        return cls(
            frequency,
            centre=np.zeros((channels, d), np.float32),
            unit=np.ones((channels, d), np.float32),
            reach=np.zeros((channels, 2, d), np.float32),
            waves=waves.astype(np.float32),
            weights=np.zeros((channels, most + d + 1), np.float32),
            features=np.zeros(channels, dtype=int),
            carry=np.ones(channels),
        )

    def learn(self, c: int, inputs: Array, rest: Array) -> None:
        """Set a channel's weights from its inputs [n, d] and what the line leaves of it [n]."""
        self.centre[c] = inputs.mean(axis=0)
        self.unit[c] = inputs.std(axis=0) + 1e-3
        ends = np.quantile(inputs[::4], [RARE, 1 - RARE], axis=0)
        self.reach[c] = (ends - self.centre[c]) / self.unit[c]
        # The inputs were fitted to these same readings, which flatters them if the rows are few.
        doubt = (ROWS_EACH * len(self.weights) / len(rest)) ** 2
        before = np.inf
        for count in FEATURES:
            self.features[c] = count
            penalty = np.repeat([1, 0.01, 0], [count, inputs.shape[1], 1])
            options = np.outer(RIDGES, penalty) + doubt * (penalty > 0)
            found = Ridge.fit(self._design(c, inputs), rest, options)
            self.weights[c, -len(found.weights) :] = found.weights
            self.carry[c] = max(found.carry, LEAST_CARRY)
            if found.left > CURVED * before:
                break
            before = found.left

    def correction(self, c: int, inputs: Array, missing: Array) -> Array:
        """Return what a channel's curve adds [T], given its inputs [T, d] and its holes [T]."""
        weights = self.weights[c, self.waves.shape[1] - self.features[c] :]
        found = []
        for part in np.array_split(inputs, len(inputs) // CHUNK + 1):
            design = self._design(c, part)
            scaled = design[:, self.features[c] : -1]
            outside = np.abs(scaled - scaled.clip(*self.reach[c])).max(axis=1)
            found.append(np.exp(-((outside / self.fading) ** 2)) * (design @ weights))
        # A curve may have fitted the weather of its own months, which a long gap does not share.
        depth = ndimage.distance_transform_cdt(missing) if not missing.all() else np.inf
        far = np.minimum(depth / (self.slow * len(missing)), 1)
        return np.concatenate(found) * (1 - far * (1 - self.carry[c]))

    def _design(self, c: int, inputs: Array) -> Array:
        count = self.features[c]
        design = np.ones((len(inputs), count + len(self.waves)), np.float32)
        design[:, count:-1] = (inputs - self.centre[c]) / self.unit[c]
        waves = self.waves[:, self.waves.shape[1] - count :]
        np.cos(design[:, count:] @ waves, out=design[:, :count])
        return design

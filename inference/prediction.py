"""What a model predicts: a distribution at each point, with its median and its 95% interval."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common import Array

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Prediction:
    """A separate predictive distribution at each of M points.

    Each is Gaussian, or log-normal where the channel is modelled as its logarithm, or lopsided
    where it is modelled as another power. `value`, `lower` and `upper` are in the data's units in
    every case. `prediction[rows]` selects some of the points.

    Attributes:
        mean: The mean [M] of the value or, where `log` is set, of its natural logarithm.
        variance: The variance [M] of the same quantity.
        log: Whether each point's distribution [M] is log-normal.
        ends: None, or the lower and upper ends [2, M] of the 95% intervals, if they are lopsided.
            Each distribution is then two Gaussian halves of equal probability that meet at `mean`,
            and `variance` is the square of their mean standard deviation.
    """

    mean: Array
    variance: Array
    log: Array
    ends: Array | None = None

    @classmethod
    def between(cls, lower: Array, value: Array, upper: Array) -> "Prediction":
        """Return lopsided distributions with these medians [M] and ends of 95% intervals [M]."""
        variance, log = ((upper - lower) / (2 * Z95)) ** 2, np.zeros(len(value), dtype=bool)
        return cls(value, variance, log, np.array([lower, upper]))

    @classmethod
    def joined(cls, parts: Iterable["Prediction"]) -> "Prediction":
        """Return one prediction that has the points of all the parts, in order."""
        parts, ends = list(parts), None
        columns = zip(*((part.mean, part.variance, part.log) for part in parts), strict=True)
        if any(part.ends is not None for part in parts):
            ends = np.hstack([[part.lower, part.upper] for part in parts])
        mean, variance, log = map(np.concatenate, columns)
        return cls(mean, variance, log, ends)

    @property
    def value(self) -> Array:
        """The best single guess [M]: the median, which minimises the expected absolute error."""
        return self._quantile(0.0)

    @property
    def lower(self) -> Array:
        """The lower end [M] of the central 95% interval."""
        return self._quantile(-Z95) if self.ends is None else self.ends[0]

    @property
    def upper(self) -> Array:
        """The upper end [M] of the central 95% interval."""
        return self._quantile(Z95) if self.ends is None else self.ends[1]

    def log_density(self, y: Array) -> Array:
        """Return the log probability density [M] of the true values y [M].

        Both y and the density are in the data's units, so that models with and without logarithms
        can be compared. It is −∞ where a log-normal meets a value that is not positive.
        """
        impossible = self.log & (y <= 0)
        z = np.log(y, out=np.array(y, dtype=float), where=self.log & ~impossible)
        variance = self.variance
        if self.ends is not None:
            reach = np.where(y < self.mean, *self.ends) - self.mean
            # A half that a floor has shut keeps a little width, so that the density is finite.
            variance = np.where(self.log, variance, np.maximum((reach / Z95) ** 2, variance / 1e4))
        gaussian = -0.5 * (np.log(2 * np.pi * variance) + (z - self.mean) ** 2 / variance)
        return np.where(impossible, -np.inf, gaussian - np.where(self.log, z, 0.0))

    def __getitem__(self, rows: Array) -> "Prediction":
        ends = None if self.ends is None else self.ends[:, rows]
        return Prediction(self.mean[rows], self.variance[rows], self.log[rows], ends)

    def _quantile(self, deviations: float) -> Array:
        z = self.mean + deviations * np.sqrt(self.variance)
        return np.exp(z, out=z, where=self.log)

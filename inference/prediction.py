"""A predictive distribution for each query point."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common import Array

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Prediction:
    """Gaussian, or log-normal where `log` is set. All arrays are [M]."""

    mean: Array  # of the value, or of its logarithm
    variance: Array
    log: Array

    @classmethod
    def joined(cls, parts: Iterable["Prediction"]) -> "Prediction":
        columns = zip(*((part.mean, part.variance, part.log) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @property
    def value(self) -> Array:
        """The median, which minimises the absolute error, in the data's units."""
        return self._quantile(0.0)

    @property
    def lower(self) -> Array:
        """The lower end of the 95% interval."""
        return self._quantile(-Z95)

    @property
    def upper(self) -> Array:
        return self._quantile(Z95)

    def log_density(self, y: Array) -> Array:
        """Of values in the data's units, so that transforms can be compared."""
        impossible = self.log & (y <= 0)
        z = np.log(y, out=np.array(y, dtype=float), where=self.log & ~impossible)
        gaussian = -0.5 * (np.log(2 * np.pi * self.variance) + (z - self.mean) ** 2 / self.variance)
        return np.where(impossible, -np.inf, gaussian - np.where(self.log, z, 0.0))

    def __getitem__(self, rows: Array) -> "Prediction":
        return Prediction(self.mean[rows], self.variance[rows], self.log[rows])

    def _quantile(self, deviations: float) -> Array:
        z = self.mean + deviations * np.sqrt(self.variance)
        return np.exp(z, out=z, where=self.log)

"""What a model predicts: a distribution at each point, with its median and its 95% interval."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common import Array

Z95 = 1.959963984540054


@dataclass(frozen=True)
class Prediction:
    """A separate predictive distribution at each of M points.

    Each is Gaussian, or log-normal where the channel is modelled as its logarithm. `value`, `lower`
    and `upper` are in the data's units either way. `prediction[rows]` selects some of the points.

    Attributes:
        mean: The mean [M] of the value or, where `log` is set, of its natural logarithm.
        variance: The variance [M] of the same quantity.
        log: Whether each point's distribution [M] is log-normal.
    """

    mean: Array
    variance: Array
    log: Array

    @classmethod
    def joined(cls, parts: Iterable["Prediction"]) -> "Prediction":
        """Return one prediction that has the points of all the parts, in order."""
        columns = zip(*((part.mean, part.variance, part.log) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    @property
    def value(self) -> Array:
        """The best single guess [M]: the median, which minimises the expected absolute error."""
        return self._quantile(0.0)

    @property
    def lower(self) -> Array:
        """The lower end [M] of the central 95% interval."""
        return self._quantile(-Z95)

    @property
    def upper(self) -> Array:
        """The upper end [M] of the central 95% interval."""
        return self._quantile(Z95)

    def log_density(self, y: Array) -> Array:
        """Return the log probability density [M] of the true values y [M].

        Both y and the density are in the data's units, so that models with and without logarithms
        can be compared. It is −∞ where a log-normal meets a value that is not positive.
        """
        impossible = self.log & (y <= 0)
        z = np.log(y, out=np.array(y, dtype=float), where=self.log & ~impossible)
        gaussian = -0.5 * (np.log(2 * np.pi * self.variance) + (z - self.mean) ** 2 / self.variance)
        return np.where(impossible, -np.inf, gaussian - np.where(self.log, z, 0.0))

    def __getitem__(self, rows: Array) -> "Prediction":
        return Prediction(self.mean[rows], self.variance[rows], self.log[rows])

    def _quantile(self, deviations: float) -> Array:
        z = self.mean + deviations * np.sqrt(self.variance)
        return np.exp(z, out=z, where=self.log)

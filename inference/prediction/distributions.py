"""What a model predicts: a distribution at each point, with its median and its 95% interval."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ...common import Array
from .families import Family, families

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
        laws: None, or each point's likelihood [3, M], as `families` takes them. Where
            that is not the Gaussian, `mean` and `variance` are those of the hidden value. A count's
            `value` is then its median, and a class's is the probability of 1.
    """

    mean: Array
    variance: Array
    log: Array
    ends: Array | None = None
    laws: Array | None = None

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
        laws = [np.zeros((3, len(one.mean))) if one.laws is None else one.laws for one in parts]
        return cls(mean, variance, log, ends, np.hstack(laws) if any(map(np.any, laws)) else None)

    @property
    def value(self) -> Array:
        """The best single guess [M]: the median, which minimises the expected absolute error."""
        return self.shown(0.0)

    @property
    def lower(self) -> Array:
        """The lower end [M] of the central 95% interval."""
        return self._end(0)

    @property
    def upper(self) -> Array:
        """The upper end [M] of the central 95% interval."""
        return self._end(1)

    def shown(self, z: float) -> Array:
        """Return the quantiles [M] at the normal deviate z, without regard to `ends`.

        For a class they are those of its probability, and not of a reading.
        """
        found = self.mean + z * np.sqrt(self.variance)
        for rows, family in self._families:
            found[rows] = family.shown(z, self.mean[rows], self.variance[rows])
        return np.exp(found, out=found, where=self.log)

    def drawn(self, z: Array, rng: Generator) -> Array:
        """Return readings [..., M] whose hidden values are at the normal deviates z [..., M]."""
        found = self.mean + z * np.sqrt(self.variance)
        for rows, family in self._families:
            found[..., rows] = family.draw(found[..., rows], rng)
        return np.exp(found, out=found, where=self.log)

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
        for rows, family in self._families:
            gaussian[rows] = family.log_density(z[rows], self.mean[rows], self.variance[rows])
        return np.where(impossible, -np.inf, gaussian - np.where(self.log, z, 0.0))

    def __getitem__(self, rows: Array) -> "Prediction":
        ends = None if self.ends is None else self.ends[:, rows]
        laws = None if self.laws is None else self.laws[:, rows]
        return Prediction(self.mean[rows], self.variance[rows], self.log[rows], ends, laws)

    @property
    def _families(self) -> list[tuple[Array, Family]]:
        return [] if self.laws is None else families(self.laws)

    def _end(self, side: int) -> Array:
        if self.ends is not None and self.laws is None:
            return self.ends[side]
        z = Z95 if side else -Z95
        found = self.mean + z * np.sqrt(self.variance)
        for rows, family in self._families:
            found[rows] = family.quantile(z, self.mean[rows], self.variance[rows])
        np.exp(found, out=found, where=self.log)
        if self.ends is None or self.laws is None:
            return found
        return np.where(self.laws[0] > 0, found, self.ends[side])

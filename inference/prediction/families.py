"""The likelihoods: how a reading y depends on the hidden value g of a Gaussian process.

Every method takes the mean m and the variance v of a Gaussian belief about g, as arrays [M], and
averages over it.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import special
from scipy.special import log_ndtr, ndtr, ndtri

from ...common import Array
from ...common.kinds import BERNOULLI, LIKELIHOODS, POISSON, STUDENT_T

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(20)
WEIGHTS = WEIGHTS / WEIGHTS.sum()  # of the mean over a standard normal
EVEN_NODES = np.arange(-8, 5.1, 0.25)  # the same by the trapezoid rule, which reaches further out
EVEN_WEIGHTS = special.softmax(-(EVEN_NODES**2) / 2)
LARGEST_LOG_RATE = 35.0  # beyond it, a float no longer holds every whole number
LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class Family(ABC):
    """A likelihood. Only Student's t has a use for the attributes.

    Attributes:
        scale: The scale [M] of the noise.
        freedom: Its degrees of freedom.
    """

    scale: Array
    freedom: float

    @abstractmethod
    def pull(self, y: Array, m: Array, v: Array) -> tuple[Array, Array]:
        """Return ∂E/∂m and −2 ∂E/∂v, where E is the mean of log p(y | g), or a bound below it.

        The second is positive. It is the precision of the Gaussian reading that stands in for y.
        """

    @abstractmethod
    def log_density(self, y: Array, m: Array, v: Array) -> Array:
        """Return the logarithm of the probability, or the density, of a new reading y."""

    @abstractmethod
    def quantile(self, z: float, m: Array, v: Array) -> Array:
        """Return what a new reading is as likely to pass as a standard normal is to pass z."""

    @abstractmethod
    def draw(self, g: Array, rng: Generator) -> Array:
        """Return a reading for each of the hidden values g [..., M]."""

    def shown(self, z: float, m: Array, v: Array) -> Array:
        """Return what a table shows: the estimate for z = 0, and else an end of its interval."""
        return self.quantile(z, m, v)


class Poisson(Family):
    """A count, whose rate is exp(g)."""

    def pull(self, y: Array, m: Array, v: Array) -> tuple[Array, Array]:
        """Return the derivatives of E = y·m − exp(m + v/2) − log y!."""
        rate = _rate(m + v / 2)
        return y - rate, rate

    def log_density(self, y: Array, m: Array, v: Array) -> Array:
        """Return log P(y), by quadrature around the g that is likeliest given y."""
        peak = np.maximum(m, np.log(y.clip(0) + 1))  # Newton's method falls to it from above
        for _ in range(60):
            peak -= (_rate(peak) - y + (peak - m) / v) / (_rate(peak) + 1 / v)
        width = (_rate(peak) + 1 / v) ** -0.5
        g = peak + width * NODES[:, None]
        terms = y * g - _rate(g) - (g - m) ** 2 / (2 * v) + NODES[:, None] ** 2 / 2
        found = special.logsumexp(terms, axis=0, b=WEIGHTS[:, None]) + np.log(width / np.sqrt(v))
        return np.where((y < 0) | (y % 1 != 0), -np.inf, found - special.gammaln(y.clip(0) + 1))

    def quantile(self, z: float, m: Array, v: Array) -> Array:
        """Return the least count that has at least that probability at or below it."""
        far = abs(z) + 1.5
        top = _rate(m + far * np.sqrt(v))
        low, high = np.full(len(m), -1.0), np.ceil(top + far * np.sqrt(top) + far**2 / 3)
        while (open_ := np.flatnonzero(high - low > 1)).size:
            middle = np.floor((low[open_] + high[open_]) / 2)
            enough = _at_most(middle, m[open_], np.sqrt(v[open_])) >= ndtr(z)
            high[open_[enough]], low[open_[~enough]] = middle[enough], middle[~enough]
        return high

    def draw(self, g: Array, rng: Generator) -> Array:
        """Return counts."""
        return rng.poisson(_rate(g)).astype(float)


class Bernoulli(Family):
    """A class, 0 or 1. The probability of 1 is Φ(g), with Φ the standard normal distribution."""

    def pull(self, y: Array, m: Array, v: Array) -> tuple[Array, Array]:
        """Return the derivatives of E, by quadrature."""
        side = 2 * y - 1
        g = side * m + np.sqrt(v) * NODES[:, None]
        slope = np.exp(-(g**2) / 2 - LOG_ROOT_2PI - log_ndtr(g))
        return side * (WEIGHTS @ slope), WEIGHTS @ (slope * (slope + g))

    def log_density(self, y: Array, m: Array, v: Array) -> Array:
        """Return log P(y)."""
        return np.where((y == 0) | (y == 1), log_ndtr((2 * y - 1) * m / np.sqrt(1 + v)), -np.inf)

    def quantile(self, z: float, m: Array, v: Array) -> Array:
        """Return 0 or 1."""
        return (z + m / np.sqrt(1 + v) > 0).astype(float)

    def draw(self, g: Array, rng: Generator) -> Array:
        """Return 0s and 1s."""
        return (g + rng.standard_normal(g.shape) > 0).astype(float)

    def shown(self, z: float, m: Array, v: Array) -> Array:
        """Return the probability of 1, or an end of the interval that holds the true one."""
        chance = ndtr(m / np.sqrt(1 + v))
        end = ndtr(m + z * np.sqrt(v))
        return chance if z == 0 else (np.maximum if z > 0 else np.minimum)(chance, end)


class StudentT(Family):
    """g plus noise from Student's t, which is Gaussian noise whose precision w is itself random."""

    def pull(self, y: Array, m: Array, v: Array) -> tuple[Array, Array]:
        """Return the derivatives of the bound in which w and g are taken to be independent.

        That bound is the log density at the squared error (y − m)² + v. E itself can give a wild
        reading a negative precision, which no Gaussian reading has.
        """
        precision = (self.freedom + 1) / (self.freedom * self.scale**2 + (y - m) ** 2 + v)
        return precision * (y - m), precision

    def log_density(self, y: Array, m: Array, v: Array) -> Array:
        """Return the log density, as that of a mixture of Gaussians."""
        variance = self._variances(v)
        terms = -((y - m) ** 2 / variance + np.log(variance)) / 2 - LOG_ROOT_2PI
        return special.logsumexp(terms, axis=0, b=EVEN_WEIGHTS[:, None])

    def quantile(self, z: float, m: Array, v: Array) -> Array:
        """Return the mixture's quantile, to which Newton's method rises from that of g alone."""
        deviation, reach = np.sqrt(self._variances(v)), abs(z) * np.sqrt(v)
        for _ in range(100 if z else 0):
            excess = EVEN_WEIGHTS @ ndtr(-reach / deviation) - ndtr(-abs(z))
            density = np.exp(-((reach / deviation) ** 2) / 2 - LOG_ROOT_2PI) / deviation
            step = excess / (EVEN_WEIGHTS @ density)
            reach = reach + step
            if np.all(step <= 1e-9 * reach):
                break
        return m + np.sign(z) * reach

    def draw(self, g: Array, rng: Generator) -> Array:
        """Return g with noise."""
        return g + self.scale * rng.standard_t(self.freedom, g.shape)

    def _variances(self, v: Array) -> Array:
        """Return a reading's variance [nodes, M] at each of the quadrature's values of w."""
        half = self.freedom / 2
        return v + self.scale**2 * half / special.gammaincinv(half, ndtr(EVEN_NODES))[:, None]


FAMILIES: dict[str, type[Family]] = {POISSON: Poisson, BERNOULLI: Bernoulli, STUDENT_T: StudentT}


def families(laws: Array) -> list[tuple[Array, Family]]:
    """Return the rows of each likelihood but the Gaussian, and that likelihood.

    `laws` [3, M] has each point's likelihood, as its place in `LIKELIHOODS`, and then the scale and
    the degrees of freedom of Student's t.
    """
    found = [(np.flatnonzero(laws[0] == LIKELIHOODS.index(k)), it) for k, it in FAMILIES.items()]
    return [(rows, kind(laws[1, rows], laws[2, rows[0]])) for rows, kind in found if len(rows)]


def usual_level(name: str, y: Array) -> tuple[float, float]:
    """Return a rough mean and variance of g, from all of a channel's counts or classes y [n]."""
    if name == BERNOULLI:
        return np.sqrt(2) * ndtri((y.sum() + 0.5) / (len(y) + 1)), 1.0
    variance = max(np.log(y + 0.5).var(), 1.0)
    return max(np.log((y.sum() + 0.5) / len(y)) - variance / 2, np.log(y.min() + 1e-9)), variance


def _rate(g: Array) -> Array:
    return np.exp(np.minimum(g, LARGEST_LOG_RATE))


def _at_most(count: Array, m: Array, deviation: Array) -> Array:
    """Return P(y ≤ count), which is P(g < log G) for G from a Gamma distribution.

    The quadrature is over the narrower of g and log G, since the other then changes smoothly.
    """
    found, narrow = np.empty(len(m)), deviation**2 * (count + 1) < 1
    rates = _rate(m[narrow] + deviation[narrow] * NODES[:, None])
    found[narrow] = WEIGHTS @ special.gammaincc(count[narrow] + 1, rates)
    counts, which = np.unique(count[~narrow], return_inverse=True)
    logs = np.log(special.gammaincinv(counts + 1, ndtr(NODES)[:, None]))[:, which]
    found[~narrow] = WEIGHTS @ ndtr((logs - m[~narrow]) / deviation[~narrow])
    return found

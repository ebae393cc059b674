"""Ordinary kriging between C stations, with a covariance that is a mixture of fixed shapes.

A site is a point in space, as three coordinates, and then perhaps a height. A field has a value at
each station. The amplitudes of the shapes maximise the likelihood of the fields' C × C second
moments, so the cost does not grow with the number of fields.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from ..common import Array
from ..tables.places import SPACE

LENGTHS = 4  # from the usual distance between neighbours to twice the network's width
MOST_WORTH = 30  # fields that count as independent: more let the stations' nuggets follow chance
OWN_NUGGET = 0.7  # the prior standard deviation of the logarithm of a station's own nugget
LEAST_NUGGET = 0.02  # of a field's variance, over the number of fields
UNKNOWN_MEAN = 100.0  # the variance of a field's mean, as a multiple of the field's own


@dataclass(frozen=True, eq=False)
class Variogram:
    """How the values of a field differ from place to place.

    The shapes are Matérn 3/2 and exponential at each length. With heights there are also a line, a
    decay in height, and a decay in both.

    Attributes:
        sites: The stations' sites [C, 3 or 4].
        lengths: The shapes' lengths.
        amplitudes: The variance of each shape.
        nuggets: The variance [C] that each station shares with no other.
        constant: The variance of the field's mean.
    """

    sites: Array
    lengths: Array
    amplitudes: Array
    nuggets: Array
    constant: float

    @classmethod
    def fit(cls, sites: Array, fields: Array) -> "Variogram":
        """Return the likeliest one for some fields [n, C], at two or more distinct sites."""
        apart = distances(sites, sites)
        lengths = np.geomspace(spacing(sites), 2 * apart.max(), LENGTHS)
        unfitted = cls(sites, lengths, np.empty(0), np.empty(0), 0.0)
        fields = fields - fields.mean(axis=1, keepdims=True)
        unit = max(float(np.mean(fields**2)), 1e-30)
        moments = fields.T @ fields / (len(fields) * unit)
        amplitudes, nuggets = _likeliest(unfitted._shapes(sites, sites), moments, len(fields))
        return replace(
            unfitted,
            amplitudes=unit * amplitudes,
            nuggets=unit * nuggets,
            constant=unit * UNKNOWN_MEAN,
        )

    def covariance(self, first: Array, second: Array) -> Array:
        """Return the covariance [n, m] between two sets of sites, without any nugget."""
        return self.constant + np.tensordot(self.amplitudes, self._shapes(first, second), 1)

    def kriged(self, sites: Array) -> tuple[Array, Array]:
        """Return the stations' weights [P, C] for new sites, and the errors' variances [P]."""
        cross = self.covariance(sites, self.sites)
        weights = cross @ self.precision
        own = self.constant + self.amplitudes.sum() + self.nuggets.mean()
        if self.has_heights:  # the line alone has a variance that is not 1
            own = own + self.amplitudes[-1] * (self._heights(sites) ** 2 - 1)
        return weights, np.maximum(own - np.sum(weights * cross, axis=1), self.nuggets.min())

    def errors(self, sites: Array) -> Array:
        """Return the covariance [P, P] of the errors at new sites."""
        cross = self.covariance(sites, self.sites)
        prior = self.covariance(sites, sites) + self.nuggets.mean() * np.eye(len(sites))
        return prior - cross @ self.precision @ cross.T

    def surprises(self, fields: Array) -> Array:
        """Return each station's error [n, C] as the others predict it, in standard deviations."""
        return fields @ self.precision / np.sqrt(self.precision.diagonal())

    def semivariance(self, distance: Array) -> Array:
        """Return half the variance [n] of the difference between places that are so far apart.

        They are at one height, and no nugget is counted.
        """
        here = self.sites.mean(axis=0, keepdims=True)
        there = here + np.outer(distance, np.eye(self.sites.shape[1])[0])
        return (self.covariance(here, here) - self.covariance(here, there))[0]

    @property
    def has_heights(self) -> bool:
        """Whether the sites have heights."""
        return self.sites.shape[1] > SPACE

    @cached_property
    def precision(self) -> Array:
        """The inverse of the stations' covariance [C, C]."""
        return np.linalg.inv(self.covariance(self.sites, self.sites) + np.diag(self.nuggets))

    def _heights(self, sites: Array) -> Array:
        own = self.sites[:, SPACE]
        return (sites[:, SPACE] - own.mean()) / (own.std() or 1.0)

    def _shapes(self, first: Array, second: Array) -> Array:
        distance = distances(first, second)
        shapes = []
        for length in self.lengths:
            z = np.sqrt(3) * distance / length
            shapes += [(1 + z) * np.exp(-z), np.exp(-distance / length)]
        if self.has_heights:
            a, b = self._heights(first), self._heights(second)
            level = np.exp(-np.abs(a[:, None] - b) / 2)
            shapes += [level, level * np.exp(-8 * distance / self.lengths[-1]), np.outer(a, b)]
        return np.array(shapes)


def distances(first: Array, second: Array) -> Array:
    """Return the distances [n, m] between two sets of sites, whatever their heights."""
    return cdist(first[:, :SPACE], second[:, :SPACE])


def spacing(sites: Array) -> float:
    """Return the median distance from a site to the nearest that is elsewhere."""
    apart = distances(sites, sites)
    return float(np.median(np.where(apart > 0, apart, np.inf).min(axis=1)))


def inverse_distance(sites: Array, stations: Array) -> Array:
    """Return the stations' weights [P, C] at some sites, by the inverse squared distance."""
    apart = distances(sites, stations)
    weights = 1 / (apart + 1e-9 * apart.max(initial=1e-100)) ** 2
    return weights / weights.sum(axis=1, keepdims=True)


def _likeliest(shapes: Array, moments: Array, count: int) -> tuple[Array, Array]:
    """Return the amplitudes [K] and the nuggets [C] that suit the second moments of some fields."""
    K, C = shapes.shape[:2]
    worth = min(count, MOST_WORTH)
    freedom = OWN_NUGGET if count > 1 else 0.0

    def variances(z: Array) -> tuple[Array, Array]:
        return np.exp(z[:K]), np.exp(z[K] + freedom * z[K + 1 :])

    def cost(z: Array) -> tuple[float, Array]:
        amplitudes, nuggets = variances(z)
        covariance = UNKNOWN_MEAN + np.tensordot(amplitudes, shapes, 1) + np.diag(nuggets)
        inverse = np.linalg.inv(covariance)
        value = worth / 2 * (np.linalg.slogdet(covariance)[1] + np.sum(inverse * moments))
        slope = np.asarray(inverse - inverse @ moments @ inverse) * (worth / 2)
        by_nugget = nuggets * slope.diagonal()
        own = z[K + 1 :]
        gradient = [amplitudes * np.tensordot(shapes, slope), by_nugget.sum()]
        return value + own @ own / 2, np.hstack([*gradient, freedom * by_nugget + own])

    start = np.append(np.full(K + 1, -np.log(K + 1)), np.zeros(C))
    bounds = [(-12.0, 6.0)] * K + [(np.log(LEAST_NUGGET / count), 6.0)] + [(-6.0, 6.0)] * C
    found = minimize(
        cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 60}
    )
    return variances(found.x)

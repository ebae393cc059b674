"""What a network's stations say of distance and of height."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...common import Array
from ...inference.kriging import Variogram, distances, spacing
from ...tables.places import SPACE


@dataclass(frozen=True)
class Agreement:
    """How one quantity changes from place to place.

    Attributes:
        distance: The distance at which the semivariance of two stations' swings has made 1 − 1/e
            of its rise across the network. For an exponential covariance that is its length.
        width: The greatest distance between two stations.
        spacing: The usual distance from a station to its nearest.
        near: The standard deviation of the difference of two stations' swings, side by side.
        far: The same, across the network.
        slope: The change of a station's mean for each unit of height, and the ends of its 95%
            interval. It is empty if there are no heights, or too few stations.
    """

    distance: float
    width: float
    spacing: float
    near: float
    far: float
    slope: tuple[float, ...] = ()


def agreement_of(sites: Array, table: Array) -> Agreement:
    """Return the findings of a full table [T, C] of stations at some sites [C, 3 or 4]."""
    means = table.mean(axis=0)
    variogram = Variogram.fit(sites, table - means)
    apart = np.linspace(0, distances(sites, sites).max(), 1000)
    rise = variogram.semivariance(apart)
    distance = float(np.interp((1 - 1 / np.e) * rise[-1], rise, apart))
    near, far = np.sqrt(2 * (variogram.nuggets.mean() + rise[[0, -1]])).tolist()
    slope = _slope(sites, means) if variogram.has_heights and len(sites) > 3 else ()
    return Agreement(distance, float(apart[-1]), spacing(sites), near, far, slope)


def _slope(sites: Array, means: Array) -> tuple[float, ...]:
    """Regress the stations' means on their heights, by generalised least squares."""
    heights = sites[:, SPACE] - sites[:, SPACE].mean()
    means = means - means.mean()
    slope = heights @ means / (heights @ heights)
    for _ in range(2):
        precision = Variogram.fit(sites[:, :SPACE], (means - slope * heights)[None]).precision
        information = heights @ precision @ heights
        slope = heights @ precision @ means / information
    freedom = len(sites) - 2
    rest = means - slope * heights
    reach = stdtrit(freedom, 0.975) * np.sqrt(rest @ precision @ rest / (freedom * information))
    return float(slope), float(slope - reach), float(slope + reach)

"""Fit an angle as its cosine and its sine, and turn their predictions back into an angle.

Angles are in degrees, and are measured from the channel's mean direction, so that it does not
matter where north is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf

from ...common import Array
from ...inference.prediction import Z95

LIFT = 2.0  # added to both, so that they have logarithms


def components(angles: Array) -> Array:
    """Return the two channels' values [2, n] for some angles [n]."""
    return LIFT + np.array([np.cos(np.radians(angles)), np.sin(np.radians(angles))])


@dataclass(frozen=True)
class Direction:
    """Wrapped normal distributions at m points.

    Attributes:
        mean: The likeliest angle [m].
        deviation: The standard deviation [m] before wrapping.
        across: The weights [2, m] that turn deviates of the cosine and the sine into the angle's.
    """

    mean: Array
    deviation: Array
    across: Array

    @classmethod
    def of(cls, lower: Array, value: Array, upper: Array) -> "Direction":
        """Return the directions whose two channels have these medians and 95% intervals [2, m]."""
        (cosine, sine), spread = value - LIFT, np.maximum(upper - lower, 1e-12) / (2 * Z95)
        angle = np.arctan2(sine, cosine)
        # A wrapped normal's mean vector has the squared length exp(−σ²), and the rest is variance.
        variance = np.log1p(np.sum(spread**2, axis=0) / np.maximum(cosine**2 + sine**2, 1e-12))
        across = spread * [-np.sin(angle), np.cos(angle)]
        return cls(np.degrees(angle), np.degrees(variance**0.5), across / np.hypot(*across))

    def interval(self, z: float) -> Array:
        """Return the mean, and the ends at z deviations [3, m], which may lie beyond one turn."""
        reach = np.minimum(z * self.deviation, 180 * erf(z / 2**0.5))  # no wider than pure chance
        return self.mean + np.outer([0, -1, 1], reach)

    def drawn(self, deviates: Array) -> Array:
        """Return angles [count, m], from the two channels' standard deviates [count, 2, m]."""
        return self.mean + self.deviation * np.sum(self.across * deviates, axis=1)

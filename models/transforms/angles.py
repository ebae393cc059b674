"""Fit an angle as its cosine and its sine, and turn their predictions back into an angle.

Angles are in degrees, and are measured from the channel's mean direction, so that it does not
matter where north is.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erf

from ...common import Array, channel_of
from ...common.kinds import ANGLE, TURN, Kind, mean_direction, nearest_turn
from ...inference.prediction import Z95
from ...tables.panel import Panel
from ..distribution import Distribution, Draws
from .base import Predict, Transform


@dataclass(frozen=True, eq=False)
class Angles(Transform):
    """The recoding of a panel's A angles. Predicted angles may lie beyond one turn.

    Attributes:
        channels: Their channels' numbers [A], which their cosines keep.
        directions: The direction that each is measured from [A].
        first_sine: The number of the first sine's channel. With None, which is for kernels that
            take no more channels, each angle itself is fitted, within half a turn of its direction.
        lift: What is added to the cosines and the sines, so that they have logarithms.
    """

    kind = "angles"

    channels: Array
    directions: Array
    first_sine: int | None
    lift: float = 2.0

    @classmethod
    def of(cls, panel: Panel, most_channels: int) -> "Angles | None":
        """Return the recoding for a model of at most so many channels, or None with no angle."""
        channels = np.flatnonzero([kind.form == ANGLE for kind in panel.kinds])
        if not len(channels):
            return None
        directions = np.array([mean_direction(panel.y[panel.channel == c]) for c in channels])
        room = panel.channels + len(channels) <= most_channels
        return cls(channels, directions, panel.channels if room else None)

    def forward(self, panel: Panel) -> Panel:
        """Return the readings with a cosine in place of each angle, and the sines after them."""
        rows, direction = self._among(panel.x)
        turned = panel.y[rows] - direction
        y = panel.y.copy()
        if self.first_sine is None:
            y[rows] = nearest_turn(turned, TURN)
            return replace(panel, y=y)
        y[rows] = self.lift + np.cos(np.radians(turned))
        sigma = panel.sigma
        if sigma is not None:
            sigma = np.append(sigma, np.radians(sigma[rows]) / 2**0.5)
            sigma[rows] = sigma[len(y) :]
        names = [
            f"{name} (cosine)" if c in self.channels else name for c, name in enumerate(panel.names)
        ]
        return replace(
            panel,
            x=self.points(panel.x),
            y=np.append(y, self.lift + np.sin(np.radians(turned))),
            sigma=sigma,
            names=(*names, *(f"{panel.names[c]} (sine)" for c in self.channels)),
            kinds=(*panel.kinds, *[Kind(likelihood="gaussian")] * len(self.channels)),
        )

    def points(self, x: Array) -> Array:
        """Return the points, and then those of their angles' sines."""
        if self.first_sine is None:
            return x
        sines = x[self._among(x)[0]]
        sines[:, -1] = self.first_sine + np.searchsorted(self.channels, sines[:, -1])
        return np.vstack([x, sines])

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution in which each angle is a wrapped normal."""
        rows, direction = self._among(x)
        inner = predict(self.points(x))
        if self.first_sine is None:
            return _within_a_turn(inner, rows, direction)
        both = np.array([rows, len(x) + np.arange(len(rows))])
        value, lower, upper = inner.interval()[:, both] - self.lift
        angle = WrappedNormal.of(lower, value, upper)

        def quantile(z: Array | float) -> Array:
            assert isinstance(z, float)
            found = inner.quantile(z)[: len(x)]
            found[rows] = direction + angle.quantile(z)
            return found

        def draw(count: int, seed: int) -> Draws:
            values, z = inner.draw(count, seed)
            z[:, rows] = np.sum(angle.across * z[:, both], axis=1)
            values[:, rows] = direction + angle.mean + angle.deviation * z[:, rows]
            return values[:, : len(x)], z[:, : len(x)]

        moments = inner.moments[np.arange(len(x))]
        moments.variance[rows] = np.nan
        moments.log[rows] = False
        return Distribution(moments, quantile, draw)

    def _among(self, x: Array) -> tuple[Array, Array]:
        """Return the rows of the points that are angles, and the direction of each."""
        rows = np.flatnonzero(np.isin(channel_of(x), self.channels))
        return rows, self.directions[np.searchsorted(self.channels, x[rows, -1])]


@dataclass(frozen=True)
class WrappedNormal:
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
    def of(cls, lower: Array, value: Array, upper: Array) -> "WrappedNormal":
        """Return those whose cosines and sines have these medians and 95% intervals [2, m]."""
        cosine, sine = value
        spread = np.maximum(upper - lower, 1e-12) / (2 * Z95)
        angle = np.arctan2(sine, cosine)
        # A wrapped normal's mean vector has the squared length exp(−σ²), and the rest is variance.
        variance = np.log1p(np.sum(spread**2, axis=0) / np.maximum(cosine**2 + sine**2, 1e-12))
        across = spread * [-np.sin(angle), np.cos(angle)]
        return cls(np.degrees(angle), np.degrees(variance**0.5), across / np.hypot(*across))

    def quantile(self, z: float) -> Array:
        """Return the angles [m] at z deviations, but no further out than pure chance would be."""
        reach = np.minimum(abs(z) * self.deviation, 180 * erf(abs(z) / 2**0.5))
        return self.mean + np.sign(z) * reach


def _within_a_turn(inner: Distribution, rows: Array, direction: Array) -> Distribution:
    """Return the distribution of angles that were fitted as they are, less their direction."""
    median = inner.quantile(0.0)[rows]

    def turned(values: Array) -> Array:
        values = values.copy()
        own = values[..., rows].clip(median - 0.49 * TURN, median + 0.49 * TURN)
        values[..., rows] = own + direction
        return values

    return inner.mapped(turned)

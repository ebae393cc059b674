"""The `structural` kernel in plain NumPy: fixed shapes, each with a matrix of amplitudes.

With S_k the shapes, B_k a covariance matrix between the channels and δ_i a channel's delay,

    k((x, i), (x′, j)) = Σ_k B_k[i, j] · S_k(x − δ_i, x′ − δ_j) + level · [i = j]

A shape is a straight line, a Matérn correlation or a season. The last term is each channel's
unknown mean. `inference.structural` learns the kernel, and `nonstationary.structural` is the same
one in GPflow.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..common import Array, channel_of
from ..common.stored import restored
from .terms import profiles

LEVEL = 1.0  # the prior variance of a channel's mean, in scaled units
USUAL_NOISE = 0.15  # a share of a channel's standard deviation


@dataclass(frozen=True, eq=False)
class Shape:
    """One fixed pattern of correlation between two points, which are τ = x − x′ apart.

    Without a smoothness it is the line Σ_d rate_d² x_d x′_d. With one, ν, it is

        M_ν(√(2ν) ‖rate ⊙ τ‖) · Σ_h harmonics_h cos(h · frequency · τ)

    where M_ν is the Matérn correlation, and h counts from 1.

    Attributes:
        rate: One over the lengthscale along each input [D]. An input with 0 makes it fade not at
            all.
        smoothness: ν, which is 0.5, 1.5, 2.5 or 3.5, or None for a line.
        usual: The standard deviation that a channel is expected to have in this shape before any
            data is seen, as a share of its whole standard deviation.
        frequency: That of a season [D], in radians per unit of input, or None.
        harmonics: The shares [H] of the season's harmonics, which sum to 1.
    """

    rate: Array
    smoothness: float | None
    usual: float
    frequency: Array | None = None
    harmonics: Array = field(default_factory=lambda: np.ones(1))

    def matrix(self, a: Array, b: Array) -> Array:
        """Return the shape [n, m] between the inputs a [n, D] and b [m, D]."""
        if self.smoothness is None:
            return (a * self.rate**2) @ b.T
        if not self.rate.any():
            return self.waves(a) @ self.waves(b).T
        rate = np.sqrt(2 * self.smoothness) * self.rate
        z2 = cdist(a * rate, b * rate, "sqeuclidean")
        found = profiles.half_integer_matern(z2, self.smoothness, False)[0]
        return found if self.frequency is None else found * (self.waves(a) @ self.waves(b).T)

    def widened(self, count: int) -> "Shape":
        """Return the same shape with so many more inputs, to which it is blind."""
        frequency = None if self.frequency is None else np.pad(self.frequency, (0, count))
        return replace(self, rate=np.pad(self.rate, (0, count)), frequency=frequency)

    def diagonal(self, a: Array) -> Array:
        """Return the shape [n] between each of the inputs a [n, D] and itself."""
        return a**2 @ self.rate**2 if self.smoothness is None else np.ones(len(a))

    def waves(self, a: Array) -> Array:
        """Return columns [n, 2H] whose products are the season, or one of ones if there is none."""
        if self.frequency is None:
            return np.ones((len(a), 1))
        used = np.flatnonzero(self.harmonics)
        angle, size = np.outer(a @ self.frequency, used + 1), np.sqrt(self.harmonics[used])
        return np.hstack([size * np.cos(angle), size * np.sin(angle)])


@dataclass(frozen=True, eq=False)
class Structure:
    """A learned `structural` kernel of K shapes, in scaled units and without its noise.

    Attributes:
        shapes: The K shapes.
        amplitude: Each shape's covariance between the channels [K, C, C].
        delay: How much later than the others each channel moves [C, D].
        level: The prior variance of each channel's mean.
    """

    shapes: list[Shape]
    amplitude: Array
    delay: Array
    level: float = LEVEL

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Structure":
        """Return the kernel of which `dataclasses.asdict` made this state."""
        return restored(cls, {"level": 1.0, **state})  # format 2 did not store its level

    def shifted(self, x: Array) -> Array:
        """Return the inputs [N, D] of the points x [N, D + 1], less their channels' delays."""
        return x[:, :-1] - self.delay[channel_of(x)]

    def gram(self, x1: Array, x2: Array) -> Array:
        """Return the covariance [N, M] between the points x1 [N, D + 1] and x2 [M, D + 1]."""
        left, right, C = channel_of(x1), channel_of(x2), len(self.delay)
        (own_a, rows), (own_b, columns) = (sites(self.shifted(x)) for x in (x1, x2))
        found = self.level * (left[:, None] == right)
        if C > 1 and C**2 * len(own_a) * len(own_b) <= 3 * found.size:
            # The channels share their inputs, so each shape is worked out once for all of them.
            shapes = np.array([shape.matrix(own_a, own_b) for shape in self.shapes])
            for c in np.unique(left):
                table = np.tensordot(shapes, self.amplitude[:, c], (0, 0)).reshape(len(own_a), -1)
                found[left == c] += table[rows[left == c]].take(columns * C + right, axis=1)
            return found
        for shape, amplitude in zip(self.shapes, self.amplitude, strict=True):
            part = shape.matrix(own_a, own_b).take(columns, axis=1)[rows]
            part *= amplitude[:, right][left] if C > 1 else amplitude
            found += part
        return found

    def variance(self, x: Array) -> Array:
        """Return the variance [N] at the points x [N, D + 1]."""
        own = np.einsum("kii->ki", self.amplitude)[:, channel_of(x)]
        shapes = [shape.diagonal(self.shifted(x)) for shape in self.shapes]
        return self.level + np.sum(own * shapes, axis=0)


def sites(inputs: Array) -> tuple[Array, Array]:
    """Return the distinct inputs [S, D] among these [N, D], and each one's row [N] there."""
    if inputs.shape[1] == 1:  # much faster than whole rows
        distinct, rows = np.unique(inputs[:, 0], return_inverse=True)
        return distinct[:, None], rows
    distinct, rows = np.unique(inputs, axis=0, return_inverse=True)
    return distinct, rows.ravel()

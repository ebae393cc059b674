"""The `structural` kernel as a GPflow kernel, for GPflow's own models.

mogp learns and uses the NumPy form in `kernels.structure`, which is tested against this one.
"""

import numpy as np

from .. import Start
from ..backend import gpflow, tf
from ..points import Kernel, check_points
from ..structure import Shape, Structure
from ..terms.profiles import MATERN_POLYNOMIALS


class Structural(Kernel):
    """Fixed shapes S_k, each with a covariance F_k F_kᵀ between the channels, which is trained.

        k((x, i), (x′, j)) = Σ_k (F_k F_kᵀ)[i, j] · S_k(x − δ_i, x′ − δ_j) + level · [i = j]

    Args:
        start: A learned `Structure`, whose shapes, amplitudes and delays δ are taken. Or else a
            `Start`, whose components become Matérn 3/2 shapes with no delays.
    """

    def __init__(self, start: Structure | Start) -> None:
        super().__init__()
        if isinstance(start, Start):
            shapes = [Shape(np.sqrt(scale), 1.5, 1.0) for scale in start.flat_scale]
            amplitude = np.einsum("iqr,jqr->qij", start.loadings, start.loadings)
            start = Structure(shapes, amplitude, np.zeros_like(start.delay[:, 0]))
        values, vectors = np.linalg.eigh(start.amplitude)
        self.level = start.level
        self.shapes, self.delay = start.shapes, start.delay
        self.factor = gpflow.Parameter(vectors * np.sqrt(values.clip(0))[:, None, :])

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] between the points X [N, D + 1] and X2 [M, D + 1]."""
        (a, left), (b, right) = self._split(X), self._split(X if X2 is None else X2)
        found = self.level * tf.cast(left[:, None] == right, tf.float64)
        for k, shape in enumerate(self.shapes):
            rows, columns = (tf.gather(self.factor[k], one) for one in (left, right))
            found += tf.matmul(rows, columns, transpose_b=True) * _between(shape, a[:, None], b)
        return found

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, D + 1]."""
        a, channel = self._split(X)
        own = tf.gather(tf.reduce_sum(self.factor**2, axis=2), channel, axis=1)
        return self.level + sum(
            own[k] * _between(shape, a, a) for k, shape in enumerate(self.shapes)
        )

    def _split(self, X: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        channels, inputs = self.delay.shape
        check_points(inputs, channels, X)
        channel = tf.cast(tf.round(X[:, -1]), tf.int32)
        return X[:, :-1] - tf.gather(self.delay, channel), channel


def _between(shape: Shape, a: tf.Tensor, b: tf.Tensor) -> tf.Tensor:
    """Return a shape between inputs [..., D] that broadcast against each other."""
    if shape.smoothness is None:
        return tf.reduce_sum(shape.rate**2 * a * b, axis=-1)
    z2 = 2 * shape.smoothness * tf.reduce_sum((shape.rate * (a - b)) ** 2, axis=-1)
    z = tf.sqrt(tf.maximum(z2, 1e-36))
    coefficients = [tf.constant(c, z.dtype) for c in MATERN_POLYNOMIALS[shape.smoothness]]
    found = tf.math.polyval(coefficients, z) * tf.exp(-z)
    if shape.frequency is None:
        return found
    angle = tf.reduce_sum(shape.frequency * (a - b), axis=-1)
    return found * sum(share * tf.cos(h * angle) for h, share in enumerate(shape.harmonics, 1))

"""The bivariate spectral mixture of Remes, Heinonen and Kaski 2017."""

from itertools import product

import numpy as np
from scipy.special import logit

from ...common import Array, InputError
from .. import Start
from ..backend import free, gpflow, positive, tf


class BSM(gpflow.kernels.Kernel):
    """k(x, x′) = Σ_q w² exp(−2π²σ²(x² − 2ρxx′ + x′²)) Ψ(x)·Ψ(x′)

    with Ψ(x) = (cos 2πmx + cos 2πm′x, sin 2πmx + sin 2πm′x), for one input centred on zero. Both
    frequencies have one bandwidth σ, and 0 < ρ < 1: otherwise it is not positive semi-definite.
    """

    def __init__(self, start: Start) -> None:
        super().__init__()
        if start.channels > 1 or start.scale.shape[1] > 1:
            raise InputError("BSM takes one channel and one input. Choose gsm or mosm.")
        bandwidth = start.bandwidth[:, 0] / (2 * np.pi)
        # Equal frequencies would never part, and distant ones cancel somewhere in [−1, 1].
        pair = np.abs(start.frequency) / (2 * np.pi) + np.array([-0.02, 0.02])
        self.variance = positive(start.size**2 / 4)  # w² [Q]
        self.bandwidth = positive(bandwidth)  # σ [Q]
        self.frequency = free(pair, np.minimum(bandwidth, 0.3)[:, None])  # m and m′ [Q, 2]
        # The variance falls as exp(−4π²σ²(1 − ρ)x²): at first, only a little by x = ±1.
        self.correlation_logit = free(logit(1 - 0.3 / (1 + start.scale[:, 0])), 1.0)  # of ρ [Q]

    def penalty(self) -> tf.Tensor:
        """The negative log prior, which is flat."""
        return tf.zeros((), tf.float64)

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """[N, 2], [M, 2] -> [N, M]"""
        left = self._waves(X[:, 0])
        right, X2 = (left, X) if X2 is None else (self._waves(X2[:, 0]), X2)
        rate = 2 * np.pi**2 * tf.square(self.bandwidth) * tf.sigmoid(self.correlation_logit)
        envelope = tf.exp(-rate[:, None, None] * tf.square(X[:, :1] - X2[:, 0]))
        return tf.reduce_sum(envelope * tf.matmul(left, right, transpose_b=True), axis=0)

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """[N, 2] -> [N]"""
        return tf.reduce_sum(tf.square(self._waves(X[:, 0])), axis=[0, 2])

    def _waves(self, x: tf.Tensor) -> tf.Tensor:
        """[N] -> [Q, N, 2] w Ψ(x) exp(−2π²σ²(1 − ρ)x²), which leaves a stationary envelope."""
        rate = 2 * np.pi**2 * tf.square(self.bandwidth) * tf.sigmoid(-self.correlation_logit)
        height = tf.sqrt(self.variance)[:, None] * tf.exp(-rate[:, None] * tf.square(x))
        phase = self.frequency[..., None] * (2 * np.pi * x)
        waves = tf.reduce_sum(tf.stack([tf.cos(phase), tf.sin(phase)], axis=-1), axis=1)
        return height[..., None] * waves

    def spectral_surface(self, f1: Array, f2: Array) -> Array:
        """[F1], [F2] -> [F1, F2] S, with k(x, x′) = ∬ S(f, f′) exp(2πi(xf − x′f′)) df df′.

        Each component has eight Gaussian peaks, at ±{m, m′}².
        """
        # A peak's variances along the diagonal and across it: σ²(1 + ρ) and σ²(1 − ρ).
        square = self.bandwidth.numpy() ** 2
        across = square * tf.sigmoid(-self.correlation_logit).numpy()
        along = 2 * square - across
        height = self.variance.numpy() / (4 * np.pi * np.sqrt(along * across))
        surface, pair = np.zeros((len(f1), len(f2))), self.frequency.numpy().T
        for sign, first, second in product((1, -1), pair, pair):
            u, v = f1[:, None, None] - sign * first, f2[None, :, None] - sign * second
            surface += np.exp(-((u + v) ** 2 / along + (u - v) ** 2 / across) / 4) @ height
        return surface

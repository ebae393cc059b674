"""The bivariate spectral mixture (BSM), a non-stationary kernel with correlated frequencies."""

from itertools import product

import numpy as np
from scipy.special import logit

from ...common import Array, InputError
from .. import Start
from ..backend import free, positive, tf
from ..points import Kernel, check_points


class BSM(Kernel):
    """The bivariate spectral mixture, whose components each couple two frequencies.

        k(x, x′) = Σ_q w² exp(−2π²σ²(x² − 2ρxx′ + x′²)) Ψ(x)·Ψ(x′)
        Ψ(x) = (cos 2πmx + cos 2πm′x, sin 2πmx + sin 2πm′x)

    Each component q has a weight w, frequencies m and m′ in cycles per unit, a bandwidth σ and a
    correlation ρ. The two frequencies share σ, and ρ is kept between 0 and 1. Separate bandwidths
    or a negative ρ would not give a positive semi-definite kernel.

    The input should be centred on zero, since the variance fades away from there. That makes the
    kernel more useful for studying a `spectral_surface` than for forecasting, where `GSM` is the
    better choice. From Remes, Heinonen and Kaski 2017, "Non-Stationary Spectral Kernels".

    Args:
        start: The initial values, which also set the number of components.

    Raises:
        InputError: If the start has more than one channel or more than one input.
    """

    def __init__(self, start: Start) -> None:
        super().__init__()
        if start.channels > 1 or start.scale.shape[1] > 1:
            raise InputError("BSM takes one channel and one input. Choose gsm or mosm.")
        bandwidth = start.bandwidth[:, 0] / (2 * np.pi)
        # Training cannot separate equal frequencies, and distant ones cancel somewhere in [−1, 1].
        pair = np.abs(start.frequency) / (2 * np.pi) + np.array([-0.02, 0.02])
        self.variance = positive(start.size**2 / 4)  # w² [Q]
        self.bandwidth = positive(bandwidth)  # σ [Q]
        self.frequency = free(pair, np.minimum(bandwidth, 0.3)[:, None])  # m and m′ [Q, 2]
        # The variance falls as exp(−4π²σ²(1 − ρ)x²): at first, only a little by x = ±1.
        self.correlation_logit = free(logit(1 - 0.3 / (1 + start.scale[:, 0])), 1.0)  # of ρ [Q]

    def penalty(self) -> tf.Tensor:
        """Return zero, since this kernel has no prior on its parameters."""
        return tf.zeros((), tf.float64)

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] between X [N, 2] and X2 [M, 2], which defaults to X."""
        check_points(1, 1, X, X2)
        left = self._waves(X[:, 0])
        right, X2 = (left, X) if X2 is None else (self._waves(X2[:, 0]), X2)
        rate = 2 * np.pi**2 * tf.square(self.bandwidth) * tf.sigmoid(self.correlation_logit)
        envelope = tf.exp(-rate[:, None, None] * tf.square(X[:, :1] - X2[:, 0]))
        return tf.reduce_sum(envelope * tf.matmul(left, right, transpose_b=True), axis=0)

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, 2]."""
        check_points(1, 1, X)
        return tf.reduce_sum(tf.square(self._waves(X[:, 0])), axis=[0, 2])

    def _waves(self, x: tf.Tensor) -> tf.Tensor:
        """Return w Ψ(x) exp(−2π²σ²(1 − ρ)x²), [Q, N, 2]: the factors that depend on one point."""
        rate = 2 * np.pi**2 * tf.square(self.bandwidth) * tf.sigmoid(-self.correlation_logit)
        height = tf.sqrt(self.variance)[:, None] * tf.exp(-rate[:, None] * tf.square(x))
        phase = self.frequency[..., None] * (2 * np.pi * x)
        waves = tf.reduce_sum(tf.stack([tf.cos(phase), tf.sin(phase)], axis=-1), axis=1)
        return height[..., None] * waves

    def spectral_surface(self, f1: Array, f2: Array) -> Array:
        """Return the kernel's spectrum S, which for a non-stationary kernel has two frequencies.

        It is defined by k(x, x′) = ∬ S(f, f′) exp(2πi(xf − x′f′)) df df′. Each component has eight
        Gaussian peaks: at (m, m), (m, m′), (m′, m) and (m′, m′), and at their negatives.

        Args:
            f1: The frequencies f, [F1], in cycles per unit.
            f2: The frequencies f′, [F2], in cycles per unit.

        Returns:
            S at every combination of the two, [F1, F2].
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

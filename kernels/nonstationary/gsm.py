"""The generalised spectral mixture of Remes, Heinonen and Kaski 2017."""

from math import prod

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import logit

from ...common import Array, InputError
from ...common.checks import number
from .. import Start
from ..backend import free, gpflow, tf
from .separable import along

SHORTEST_PRIOR = 0.01  # lengthscale, which already takes 405 knots
RIDGE_ERROR = 0.05  # of a spectrogram's frequencies, as a deviation of their logit


class GSM(gpflow.kernels.Kernel):
    """k(x, x′) = Σ_q w w′ √(2ℓℓ′/(ℓ² + ℓ′²)) exp(−(x − x′)²/(ℓ² + ℓ′²)) cos(2π(m x − m′x′))

    for each input, multiplied together. log w(x), log ℓ(x) and logit(m(x)/Nyquist) are Gaussian
    processes with a learned constant mean. Their SE kernels have `prior_lengthscale` and the three
    deviations. Inputs are expected in [−1, 1].

    `start.extra` may give `nyquist` [D] and a `ridge` [T, Q, D]: m at T even points of [−1, 1].
    """

    def __init__(
        self,
        start: Start,
        prior_lengthscale: float = 1.0,
        weight_deviation: float = 0.3,
        lengthscale_deviation: float = 0.3,
        frequency_deviation: float = 0.1,
    ) -> None:
        super().__init__()
        if start.channels > 1:
            raise InputError("GSM takes one channel. Choose another kernel, such as mosm.")
        number("kernel.prior_lengthscale", prior_lengthscale, SHORTEST_PRIOR)
        number("kernel.weight_deviation", weight_deviation, 0)
        number("kernel.lengthscale_deviation", lengthscale_deviation, 0)
        number("kernel.frequency_deviation", frequency_deviation, 0)
        self.prior = SmoothPrior(prior_lengthscale)
        self.deviation = np.array(
            [weight_deviation, lengthscale_deviation, frequency_deviation], dtype=float
        )
        cycles = np.abs(start.frequency) / (2 * np.pi)
        self.nyquist = np.asarray(start.extra.get("nyquist", 4 * cycles.max(axis=0) + 1), float)

        axes = [self._initial(along(start, d), limit) for d, limit in enumerate(self.nyquist)]
        mean, whitened, step = (np.stack(each) for each in zip(*axes, strict=True))
        self.mean = free(mean, step)  # [D, 3, Q]
        whitened_step = step / np.maximum(self.deviation[:, None], step)
        self.whitened = free(whitened, whitened_step[..., None])  # [D, 3, Q, knots]

    def _initial(self, start: Start, nyquist: float) -> tuple[Array, Array, Array]:
        """One input's means [3, Q], whitened values [3, Q, knots] and optimiser's steps [3, Q]."""
        bandwidth = start.bandwidth[:, 0] / (2 * np.pi)
        ridge = np.abs(start.extra.get("ridge", start.frequency[None] / (2 * np.pi)))[..., 0]
        # The logit has no zero, but a frequency well inside the band is as good.
        ridge = np.minimum(np.maximum(ridge, 0.2 * bandwidth), 0.98 * nyquist)
        logits = logit(ridge / nyquist)
        mean = np.stack([np.log(start.size), -np.log(start.bandwidth[:, 0]), logits.mean(axis=0)])

        whitened = np.zeros((*mean.shape, len(self.prior.knots)))
        basis = self.deviation[2] * self.prior.basis(np.linspace(-1, 1, len(ridge))).numpy()
        precision = basis @ basis.T + RIDGE_ERROR**2 * np.eye(len(basis))
        whitened[2] = np.linalg.solve(precision, basis @ (logits - mean[2])).T

        step = np.full(mean.shape, 0.5)
        # A step moves a frequency by about its bandwidth.
        step[2] = np.minimum(bandwidth / np.mean(ridge * (1 - ridge / nyquist), axis=0), 1.0)
        return mean, whitened, step

    def penalty(self) -> tf.Tensor:
        """The negative log prior, up to a constant."""
        return 0.5 * tf.reduce_sum(tf.square(self.whitened))

    def functions(self, x: tf.Tensor, axis: int = 0) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """[N] values of one input -> the weight w, lengthscale ℓ and frequency m, each [Q, N]."""
        variation = self.deviation[:, None, None] * self.whitened[axis] @ self.prior.basis(x)
        weight, lengthscale, frequency = tf.unstack(self.mean[axis][..., None] + variation, num=3)
        return tf.exp(weight), tf.exp(lengthscale), self.nyquist[axis] * tf.sigmoid(frequency)

    def instantaneous_frequency(self, x: Array, axis: int = 0) -> Array:
        """[N] -> [N, Q] d(m(x) x)/dx in cycles per unit, which is what a spectrogram shows."""
        inputs = tf.constant(x, tf.float64)
        with tf.autodiff.ForwardAccumulator(inputs, tf.ones_like(inputs)) as derivative:
            cycles = self.functions(inputs, axis)[2] * inputs
        return derivative.jvp(cycles).numpy().T

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """[N, D + 1], [M, D + 1] -> [N, M]"""
        return prod(self._factor(X, X2, axis) for axis in range(len(self.nyquist)))

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """[N, D + 1] -> [N]"""
        weights = (self.functions(X[:, axis], axis)[0] for axis in range(len(self.nyquist)))
        return prod(tf.reduce_sum(tf.square(weight), axis=0) for weight in weights)

    def _factor(self, X: tf.Tensor, X2: tf.Tensor | None, axis: int) -> tf.Tensor:
        left = self._waves(X[:, axis], axis)
        right = left if X2 is None else self._waves(X2[:, axis], axis)
        (x1, waves1, square1), (x2, waves2, square2) = left, right
        inverse = tf.math.rsqrt(square1[:, :, None] + square2[:, None, :])  # [Q, N, M]
        gibbs = inverse * tf.exp(-tf.square(x1[:, None] - x2) * tf.square(inverse))
        return tf.reduce_sum(gibbs * tf.matmul(waves1, waves2, transpose_b=True), axis=0)

    def _waves(self, x: tf.Tensor, axis: int) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """x, every factor that depends on one point alone [Q, N, 2], and ℓ² [Q, N]."""
        weight, lengthscale, frequency = self.functions(x, axis)
        phase, height = frequency * (2 * np.pi * x), weight * tf.sqrt(np.sqrt(2) * lengthscale)
        waves = tf.stack([height * tf.cos(phase), height * tf.sin(phase)], axis=-1)
        return x, waves, tf.square(lengthscale)


class SmoothPrior:
    """A Gaussian process with an SE kernel of variance 1, whitened at even knots of [−1, 1].

    At half a lengthscale apart they determine the function between them, so that the number of
    parameters does not grow with the data.
    """

    def __init__(self, lengthscale: float) -> None:
        self.lengthscale = lengthscale
        self.knots = np.linspace(-1, 1, int(4 / lengthscale) + 5)
        identity = np.eye(len(self.knots))
        factor = np.linalg.cholesky(self._covariance(self.knots).numpy() + 1e-6 * identity)
        self.whitener = solve_triangular(factor, identity, lower=True)

    def basis(self, x: tf.Tensor) -> tf.Tensor:
        """[N] -> [knots, N]: the conditional mean at x is the whitened values times this."""
        return tf.matmul(self.whitener, self._covariance(x))

    def _covariance(self, x: tf.Tensor) -> tf.Tensor:
        return tf.exp(-0.5 * tf.square((x - self.knots[:, None]) / self.lengthscale))

"""The generalised spectral mixture (GSM), whose parameters vary smoothly along each input."""

from math import prod

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import logit

from ...common import Array, InputError
from ...common.checks import number
from .. import Start
from ..backend import free, gpflow, tf
from ..options import SHORTEST_PRIOR
from ..points import Kernel, check_points
from .separable import along

RIDGE_ERROR = 0.05  # the standard deviation assumed for the logit of a start's ridge


class GSM(Kernel):
    """The generalised spectral mixture, for a signal whose size, period or smoothness drifts.

    It is the spectral mixture `SM`, with each component's weight w, lengthscale ℓ and frequency m
    made functions of the input. With a prime marking the value at x′, and m in cycles per unit,

        k(x, x′) = Σ_q w w′ √(2ℓℓ′/(ℓ² + ℓ′²)) exp(−(x − x′)²/(ℓ² + ℓ′²)) cos(2π(m x − m′x′))

    Several inputs have one such sum each, multiplied together. Inputs are expected in [−1, 1].

    log w(x), log ℓ(x) and logit(m(x)/F) are themselves Gaussian processes, each with a learned
    constant mean and a squared exponential kernel. F is the Nyquist frequency, the highest that
    the spacing of the data can show. From Remes, Heinonen and Kaski 2017, "Non-Stationary Spectral
    Kernels".

    Args:
        start: The initial values, for one channel. `start.extra` may hold "nyquist", which is F
            for each input, [D]. It may also hold "ridge", [T, Q, D], a first estimate of m at T
            evenly spaced points of [−1, 1]. Both are in cycles per unit.
        prior_lengthscale: The distance over which the three functions change.
        weight_deviation: The prior's standard deviation of log w. 0 keeps w constant.
        lengthscale_deviation: The same for log ℓ.
        frequency_deviation: The same for logit(m/F). Well below F it is the relative change in m,
            and 1 lets a frequency change severalfold.

    Raises:
        InputError: If the start has several channels, a deviation is negative, or
            `prior_lengthscale` is below `SHORTEST_PRIOR`.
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
        """Return one input's means [3, Q], whitened values [3, Q, knots] and step sizes [3, Q]."""
        bandwidth = start.bandwidth[:, 0] / (2 * np.pi)
        ridge = np.abs(start.extra.get("ridge", start.frequency[None] / (2 * np.pi)))[..., 0]
        # The logit of 0 is infinite, and a frequency far below the bandwidth is as good as 0.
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
        """Return the negative log prior of the three functions, up to a constant."""
        return 0.5 * tf.reduce_sum(tf.square(self.whitened))

    def functions(self, x: tf.Tensor, axis: int = 0) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """Return the learned weight w, lengthscale ℓ and frequency m along one input, each [Q, N].

        Args:
            x: The values [N] of that input.
            axis: Which input it is.
        """
        variation = self.deviation[:, None, None] * self.whitened[axis] @ self.prior.basis(x)
        weight, lengthscale, frequency = tf.unstack(self.mean[axis][..., None] + variation, num=3)
        return tf.exp(weight), tf.exp(lengthscale), self.nyquist[axis] * tf.sigmoid(frequency)

    def instantaneous_frequency(self, x: Array, axis: int = 0) -> Array:
        """Return each component's local frequency [N, Q] at the values x [N] of the input `axis`.

        This is d(m(x) x)/dx, in cycles per unit. It is the rate at which the signal oscillates
        near x, as a spectrogram would show it, and it differs from m(x) wherever m changes.
        """
        inputs = tf.constant(x, tf.float64)
        with tf.autodiff.ForwardAccumulator(inputs, tf.ones_like(inputs)) as derivative:
            cycles = self.functions(inputs, axis)[2] * inputs
        return derivative.jvp(cycles).numpy().T

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] of X [N, D + 1] with X2 [M, D + 1], which defaults to X."""
        check_points(len(self.nyquist), 1, X, X2)
        return prod(self._factor(X, X2, axis) for axis in range(len(self.nyquist)))

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, D + 1]."""
        check_points(len(self.nyquist), 1, X)
        weights = (self.functions(X[:, axis], axis)[0] for axis in range(len(self.nyquist)))
        return prod(tf.reduce_sum(tf.square(weight), axis=0) for weight in weights)

    def _factor(self, X: tf.Tensor, X2: tf.Tensor | None, axis: int) -> tf.Tensor:
        """Return one input's factor [N, M] of the covariance."""
        left = self._waves(X[:, axis], axis)
        right = left if X2 is None else self._waves(X2[:, axis], axis)
        (x1, waves1, square1), (x2, waves2, square2) = left, right
        inverse = tf.math.rsqrt(square1[:, :, None] + square2[:, None, :])  # [Q, N, M]
        gibbs = inverse * tf.exp(-tf.square(x1[:, None] - x2) * tf.square(inverse))
        return tf.reduce_sum(gibbs * tf.matmul(waves1, waves2, transpose_b=True), axis=0)

    def _waves(self, x: tf.Tensor, axis: int) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor]:
        """Return x, the factors [Q, N, 2] that depend on one point alone, and ℓ² [Q, N]."""
        weight, lengthscale, frequency = self.functions(x, axis)
        phase, height = frequency * (2 * np.pi * x), weight * tf.sqrt(np.sqrt(2) * lengthscale)
        waves = tf.stack([height * tf.cos(phase), height * tf.sin(phase)], axis=-1)
        return x, waves, tf.square(lengthscale)


class SmoothPrior(gpflow.Module):
    """A prior over smooth functions on [−1, 1], which describes each by a few numbers.

    It is a Gaussian process with a squared exponential kernel of variance 1. A function is held by
    its values at evenly spaced points, the knots. These are less than half a lengthscale apart,
    which determines the function between them, so the number of parameters does not grow with the
    data. The values are whitened: transformed to be independent standard normals under the prior.

    Args:
        lengthscale: The distance over which the functions change.
    """

    def __init__(self, lengthscale: float) -> None:
        super().__init__()
        self.lengthscale = lengthscale
        self.knots = np.linspace(-1, 1, int(4 / lengthscale) + 5)
        identity = np.eye(len(self.knots))
        factor = np.linalg.cholesky(self._covariance(self.knots).numpy() + 1e-6 * identity)
        self.whitener = solve_triangular(factor, identity, lower=True)

    def basis(self, x: tf.Tensor) -> tf.Tensor:
        """Return the matrix [knots, N] that maps whitened values to the function at x [N].

        `whitened @ basis(x)` is the process's mean at x, given its values at the knots.
        """
        return tf.matmul(self.whitener, self._covariance(x))

    def _covariance(self, x: tf.Tensor) -> tf.Tensor:
        """Return the prior covariance [knots, N] between the knots and x [N]."""
        return tf.exp(-0.5 * tf.square((x - self.knots[:, None]) / self.lengthscale))

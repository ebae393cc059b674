"""The base class of the stationary kernels, and helpers for writing one.

A kernel is stationary if the covariance of two points depends only on their channels and on the
lag τ = x − x′ between them. Every such kernel here is a sum of Q fading cosines, and differs from
the others only in how its parameters set the numbers in that sum. Those numbers are its `Terms`.
Solvers read only the terms, so a new kernel gets their fast likelihoods and gradients for free.

Shapes are for C channels, Q components, D input dimensions, and N or M points.
"""

from abc import abstractmethod

import numpy as np

from .backend import gpflow, tf
from .points import Kernel, check_points
from .terms import Terms, reference
from .terms.envelopes import MATERN


class Stationary(Kernel):
    """The base class of kernels that depend only on the channels and the lag between two points.

    A subclass defines a constructor and `terms`, and may define `penalty` to add a prior. The
    constructor takes a `Start`, then any options of the kernel's config as keywords. It makes the
    parameters with `backend.free` and `backend.positive`. A stored model is restored by calling it
    again with the same start and options, and then assigning the learned parameters.

    Examples:
        A kernel in which the channels are multiples of the same Q smooth processes:

            class Shared(Stationary):
                def __init__(self, start: Start) -> None:
                    super().__init__()
                    self.weight = free(start.factor(1)[..., 0], step=0.5)  # [C, Q]
                    self.scale = positive(start.flat_scale)  # [Q, D]

                def terms(self) -> Terms:
                    return table(products(self.weight), self.scale)

    Attributes:
        independent: Whether different channels are always uncorrelated, so that a solver can work
            on each channel separately.
        disjoint: Whether the components are blocks of frequencies that cannot overlap. A change
            point between such kernels is given starting points to suit.
    """

    independent = False
    disjoint = False

    @abstractmethod
    def terms(self) -> Terms:
        """Return the table of terms that the present parameters give.

        Solvers see a stationary kernel only through this table, so every subclass defines it. It
        fixes the covariance of channels i and j at the lag τ = x − x′:

            k_ij(τ) = Σ_q a_ijq · E(τ + θ_ijq; s_ijq) · cos(μ_ijq · (τ + θ_ijq) + φ_ijq)

        where the envelope E says how correlation fades with the lag. Training needs its
        gradient, so compute it in TensorFlow, and pass the pieces to `table`.

        Nothing checks that the result is a valid covariance. It must be positive semi-definite
        for all values of the parameters, and a channel must have no delay or phase against
        itself. Amplitudes from `products`, with delays and phases from `differences`, ensure both
        if the channels share their scales and frequencies.

        Returns:
            The `Terms`. The amplitude a and the phase φ have the shape [C, C, Q]. The scale s, the
            frequency μ and the delay θ have one more axis, for the D inputs.
        """

    def penalty(self) -> tf.Tensor:
        """Return the negative log prior of the parameters, up to a constant, as a scalar.

        Training multiplies it by `fit.prior`, and adds it to the negative log likelihood. It is
        zero unless a subclass overrides it, usually with a sum of functions from `priors`. GPflow's
        own models leave it out of their `training_loss` unless they go through `with_priors`.
        """
        return tf.zeros((), tf.float64)

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] between the points X [N, D + 1] and X2 [M, D + 1].

        X2 defaults to X. This is the version that GPflow's models call and differentiate. It
        holds arrays of shape [N, M, Q, D], and `Terms.gram` is far faster if no gradient is needed.
        """
        terms = self._terms_for(X, X2)
        X2 = X if X2 is None else X2
        rows, columns = (tf.cast(tf.round(x[:, -1]), tf.int32) for x in (X, X2))

        def pick(table: tf.Tensor) -> tf.Tensor:
            return tf.gather(tf.gather(table, rows), columns, axis=1)

        lag = X[:, None, None, :-1] - X2[None, :, None, :-1]
        return reference.covariance(terms, lag, pick)

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, D + 1]."""
        variance = tf.linalg.diag_part(tf.reduce_sum(self._terms_for(X).amplitude, axis=-1))
        return tf.gather(variance, tf.cast(tf.round(X[:, -1]), tf.int32))

    def _terms_for(self, *points: tf.Tensor | None) -> Terms:
        """Return the terms, after checking that the points have their inputs and channels."""
        terms = self.terms()
        check_points(terms.scale.shape[-1], terms.amplitude.shape[0], *points)
        return terms


def table(
    amplitude: tf.Tensor,
    scale: tf.Tensor,
    frequency: tf.Tensor = 0.0,
    delay: tf.Tensor = 0.0,
    phase: tf.Tensor = 0.0,
    envelope: str = "gaussian",
) -> Terms:
    """Return the `Terms` of a kernel, with every argument broadcast to its full shape.

    A value that all channels share can leave out the channel axes, as a scale [Q, D] does. A value
    [C, Q, D] is read as that of the second channel, j. That is valid only if different channels
    are uncorrelated, so otherwise combine it in pairs first, as `differences` and `means` do.
    The result has to be positive semi-definite. A mean of the channels' scales is not, unless the
    amplitudes are corrected for it, as in `MOSM`.

    Args:
        amplitude: Each component's amplitude a for each pair of channels, [C, C, Q] in full. For a
            channel with itself, it is the component's variance.
        scale: The envelope's scale s, which is 1 / lengthscale², broadcast to [C, C, Q, D]. Its
            last axis must have length D, since that sets the number of inputs.
        frequency: The frequency μ in radians per unit of input, broadcast to [C, C, Q, D].
        delay: The delay θ in units of input, broadcast to [C, C, Q, D].
        phase: The phase φ in radians, broadcast to [C, C, Q].
        envelope: "gaussian", "block", "ellipsoid", or one of "matern12", "matern32" and "matern52"
            for a Matérn of smoothness ν = 1/2, 3/2 or 5/2. For those three the scale is multiplied
            by 2ν, so that 1/√scale is the usual lengthscale, as for the Gaussian. Plain "matern"
            leaves the scale alone, and the caller must then set the result's `smoothness`.
    """
    smoothness = None
    if envelope in MATERN:
        smoothness = np.full(amplitude.shape[:2], MATERN[envelope])
        scale, envelope = 2 * MATERN[envelope] * scale, "matern"
    zero = tf.zeros((*amplitude.shape, scale.shape[-1]), tf.float64)
    scale, frequency, delay = zero + scale, zero + frequency, zero + delay
    return Terms(amplitude, scale, frequency, delay, zero[..., 0] + phase, envelope, smoothness)


def differences(values: tf.Tensor) -> tf.Tensor:
    """Return values[i] − values[j] for every pair of channels, [C, ...] -> [C, C, ...]."""
    return tf.expand_dims(values, 1) - values


def products(values: tf.Tensor) -> tf.Tensor:
    """Return values[i] · values[j] for every pair of channels, [C, ...] -> [C, C, ...]."""
    return tf.expand_dims(values, 1) * values


def means(values: tf.Tensor) -> tf.Tensor:
    """Return (values[i] + values[j]) / 2 for every pair of channels, [C, ...] -> [C, C, ...]."""
    return 0.5 * (tf.expand_dims(values, 1) + values)


def diagonal(values: tf.Tensor) -> tf.Tensor:
    """Return amplitudes [C, C, Q] for uncorrelated channels, given their variances [C, Q]."""
    return np.eye(values.shape[0])[..., None] * values


def terms_of(kernel: gpflow.kernels.Kernel) -> Terms | None:
    """Return a kernel's terms as NumPy arrays, or None if it is not a `Stationary`."""
    return kernel.terms().numpy() if isinstance(kernel, Stationary) else None

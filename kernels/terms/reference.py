"""The covariance of a kernel's terms, computed plainly in TensorFlow.

It is slow, but TensorFlow can differentiate it. `Stationary.K` calls it, so it is what GPflow's
own models use. The fast NumPy version is in `patch`.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...common import Array
from ..backend import tf
from . import profiles
from .table import Terms


def covariance(terms: Terms, lag: tf.Tensor, pick: Callable[[tf.Tensor], tf.Tensor]) -> tf.Tensor:
    """Return the covariance [N, M] between N points and M points, by the formula in `Terms`.

    Args:
        terms: The kernel's terms, as tensors.
        lag: The difference x − x′ for each pair of points, [N, M, 1, D].
        pick: Maps a table [C, C, ...] to [N, M, ...], by looking up the channels of each pair.
    """
    lag = lag + pick(terms.delay)  # [N, M, Q, D]
    envelope = _envelope(terms, pick(terms.scale) * lag**2, pick)
    angle = tf.reduce_sum(pick(terms.frequency) * lag, axis=-1) + pick(terms.phase)
    return tf.reduce_sum(pick(terms.amplitude) * envelope * tf.cos(angle), axis=-1)


def _envelope(terms: Terms, z2: tf.Tensor, pick: Callable[[tf.Tensor], tf.Tensor]) -> tf.Tensor:
    """Return the envelope [N, M, Q], given the squared scaled lags z2 [N, M, Q, D]."""
    if terms.envelope == "block":
        return tf.reduce_prod(_sinc(z2), axis=-1)
    dimensions = z2.shape[-1]
    z2 = tf.reduce_sum(z2, axis=-1)
    if terms.envelope == "gaussian":
        return tf.exp(-0.5 * z2)
    if terms.envelope == "ellipsoid":
        return _ball(z2, dimensions)
    fixed = terms.smoothness.flat[0] if isinstance(terms.smoothness, np.ndarray) else None
    if fixed in profiles.MATERN_POLYNOMIALS and np.all(terms.smoothness == fixed):
        z = tf.sqrt(tf.maximum(z2, 1e-36))
        coefficients = [tf.constant(c, z.dtype) for c in profiles.MATERN_POLYNOMIALS[fixed]]
        return tf.math.polyval(coefficients, z) * tf.exp(-z)
    return _matern(z2, pick(terms.smoothness)[..., None] + tf.zeros_like(z2))


def _sinc(z2: tf.Tensor) -> tf.Tensor:
    """Return sin(z) / z from z², with a series near zero that keeps the gradient finite."""
    near = z2 < 1e-6
    z = tf.sqrt(tf.where(near, tf.ones_like(z2), z2))
    return tf.where(near, 1 - z2 / 6 + z2**2 / 120, tf.sin(z) / z)


def _from_scipy(function: Callable[..., Array], *arguments: tf.Tensor) -> tf.Tensor:
    """Call a NumPy function on tensors, since TensorFlow has no Bessel functions of real order."""
    result = tf.numpy_function(function, arguments, tf.float64)
    result.set_shape(arguments[0].shape)
    return result


@tf.custom_gradient
def _matern(z2: tf.Tensor, nu: tf.Tensor) -> tuple[tf.Tensor, Callable]:
    def gradient(upstream: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        return (
            -0.5 * upstream * _from_scipy(profiles.matern_slope, z2, nu),
            upstream * _from_scipy(profiles.matern_by_smoothness, z2, nu),
        )

    return _from_scipy(profiles.matern, z2, nu), gradient


def _ball(z2: tf.Tensor, dimensions: int) -> tf.Tensor:
    @tf.custom_gradient
    def ball(z2: tf.Tensor) -> tuple[tf.Tensor, Callable]:
        slope = partial(profiles.ball_slope, dimensions=dimensions)
        value = _from_scipy(partial(profiles.ball, dimensions=dimensions), z2)
        return value, lambda upstream: -0.5 * upstream * _from_scipy(slope, z2)

    return ball(z2)

"""The base of the stationary kernels, which map free parameters to a table of terms."""

from abc import abstractmethod

import numpy as np

from .backend import gpflow, tf
from .terms import Terms, reference
from .terms.envelopes import MATERN


class Stationary(gpflow.kernels.Kernel):
    """A subclass takes a `Start` in its constructor and defines `terms`."""

    independent = False  # whether the channels are uncorrelated, so that solvers can part them
    disjoint = False  # whether the components are blocks of frequencies that cannot overlap

    @abstractmethod
    def terms(self) -> Terms: ...

    def penalty(self) -> tf.Tensor:
        """The negative log prior, up to a constant."""
        return tf.zeros((), tf.float64)

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """[N, D + 1], [M, D + 1] -> [N, M]"""
        X2 = X if X2 is None else X2
        rows, columns = (tf.cast(tf.round(x[:, -1]), tf.int32) for x in (X, X2))

        def pick(table: tf.Tensor) -> tf.Tensor:
            return tf.gather(tf.gather(table, rows), columns, axis=1)

        lag = X[:, None, None, :-1] - X2[None, :, None, :-1]
        return reference.covariance(self.terms(), lag, pick)

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """[N, D + 1] -> [N]"""
        variance = tf.linalg.diag_part(tf.reduce_sum(self.terms().amplitude, axis=-1))
        return tf.gather(variance, tf.cast(tf.round(X[:, -1]), tf.int32))


def table(
    amplitude: tf.Tensor,
    scale: tf.Tensor,
    frequency: tf.Tensor = 0.0,
    delay: tf.Tensor = 0.0,
    phase: tf.Tensor = 0.0,
    envelope: str = "gaussian",
) -> Terms:
    """Terms from amplitude [C, C, Q] and whatever broadcasts to the other tables' shapes.

    A half-integer Matérn envelope gets its scale times 2ν, so that 1/√scale is the usual
    lengthscale whichever envelope is chosen.
    """
    smoothness = None
    if envelope in MATERN:
        smoothness = np.full(amplitude.shape[:2], MATERN[envelope])
        scale, envelope = 2 * MATERN[envelope] * scale, "matern"
    zero = tf.zeros((*amplitude.shape, scale.shape[-1]), tf.float64)
    scale, frequency, delay = zero + scale, zero + frequency, zero + delay
    return Terms(amplitude, scale, frequency, delay, zero[..., 0] + phase, envelope, smoothness)


def differences(values: tf.Tensor) -> tf.Tensor:
    """[C, ...] -> [C, C, ...] values_i − values_j"""
    return values[:, None] - values[None, :]


def products(values: tf.Tensor) -> tf.Tensor:
    """[C, ...] -> [C, C, ...] values_i values_j"""
    return values[:, None] * values[None, :]


def means(values: tf.Tensor) -> tf.Tensor:
    """[C, ...] -> [C, C, ...] (values_i + values_j) / 2"""
    return (values[:, None] + values[None, :]) / 2


def diagonal(values: tf.Tensor) -> tf.Tensor:
    """[C, Q] -> [C, C, Q], zero between different channels."""
    return np.eye(values.shape[0])[..., None] * values


def terms_of(kernel: gpflow.kernels.Kernel) -> Terms | None:
    """Return any kernel's table of terms as NumPy arrays, or None if it has no such table."""
    return kernel.terms().numpy() if isinstance(kernel, Stationary) else None

"""Priors that keep a kernel plain unless the data asks for more.

Most components neither oscillate, nor have a direction, nor reach one channel before another.
Left free, those parameters fit noise. Each prior is a spike at the plain value on a flat floor:
leaving it costs a few nats, and beyond that it pulls no more, so a real period or delay is not
biased.
"""

from .backend import tf
from .base import differences

COST = 6.0  # nats


def spike(squared: tf.Tensor, width: float) -> tf.Tensor:
    """The negative log prior of quantities whose squares are given."""
    return COST * tf.reduce_sum(squared / (squared + width**2))


def isotropic(scale: tf.Tensor) -> tf.Tensor:
    """[..., D] scales are alike along all inputs."""
    logarithm = tf.math.log(scale)
    spread = logarithm - tf.reduce_mean(logarithm, axis=-1, keepdims=True)
    return spike(tf.reduce_sum(spread**2, axis=-1), 1.0)


def steady(frequency: tf.Tensor, scale: tf.Tensor) -> tf.Tensor:
    """[..., D] frequencies are small beside their bandwidths."""
    return spike(tf.reduce_sum(tf.square(frequency) / scale, axis=-1), 0.7)


def alike(values: tf.Tensor, width: float) -> tf.Tensor:
    """[C, ..., D] channels are alike in pairs, so that one can differ without freeing the rest."""
    squared = tf.reduce_sum(differences(values) ** 2, axis=-1)
    return spike(squared, width) / max(2 * (values.shape[0] - 1), 1)


def in_step(shift: tf.Tensor) -> tf.Tensor:
    """[C, ..., D] the channels' phases, or their delays in lengthscales, are alike."""
    return alike(shift, 0.25)

"""A product of one kernel per input, whose covariance on a grid is a Kronecker product."""

from collections.abc import Callable
from math import prod

import numpy as np

from .. import Start
from ..backend import gpflow, tf

# The keys of `Start.extra` whose last axis is the input's.
PER_INPUT = ("nyquist", "ridge")


class Separable(gpflow.kernels.Kernel):
    """k(x, x′) = Π_d k_d(x_d, x′_d), where `factory` makes each k_d from its part of `start`."""

    def __init__(self, start: Start, factory: Callable[[Start], gpflow.kernels.Kernel]) -> None:
        super().__init__()
        self.factors = [factory(along(start, axis)) for axis in range(start.scale.shape[1])]

    def penalty(self) -> tf.Tensor:
        """The negative log prior, up to a constant."""
        penalties = [factor.penalty() for factor in self.factors if hasattr(factor, "penalty")]
        return sum(penalties, tf.zeros((), tf.float64))

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """[N, D + 1], [M, D + 1] -> [N, M]"""
        X2 = X if X2 is None else X2
        return prod(k(_column(X, d), _column(X2, d)) for d, k in enumerate(self.factors))

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """[N, D + 1] -> [N]"""
        return prod(k(_column(X, d), full_cov=False) for d, k in enumerate(self.factors))


def along(start: Start, axis: int) -> Start:
    """One input's factor of a start of one channel.

    The components' variances are `extra["variance"]` [Q, D]. Without it, the inputs share the
    start's variance equally.
    """
    if "variance" in start.extra:
        variance = start.extra["variance"][:, axis]
    else:
        variance = start.size**2 * np.sum(start.size**2) ** (1 / start.scale.shape[1] - 1)
    extra = {k: np.asarray(start.extra[k])[..., [axis]] for k in PER_INPUT if k in start.extra}
    scale, frequency, delay = (t[..., [axis]] for t in (start.scale, start.frequency, start.delay))
    return Start(np.sqrt(variance)[None, :, None], scale, frequency, delay, start.phase, extra)


def _column(X: tf.Tensor, axis: int) -> tf.Tensor:
    """[N, D + 1] -> [N, 2] one input and the channel."""
    return tf.gather(X, [axis, X.shape[1] - 1], axis=1)

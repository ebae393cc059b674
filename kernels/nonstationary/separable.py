"""A kernel that is a product of one kernel for each input.

On a grid, its covariance matrix is the Kronecker product of one small matrix for each axis. The
Kronecker solver relies on that to fit large images and stacks of maps.
"""

from collections.abc import Callable
from math import prod

import numpy as np

from .. import Start
from ..backend import gpflow, tf
from ..points import Kernel, check_points
from ..priors import penalty_of

# The entries of `Start.extra` whose last axis runs over the inputs.
PER_INPUT = ("nyquist", "ridge")


class Separable(Kernel):
    """A product of kernels of one input each, for one channel that is measured on a grid.

        k(x, x′) = Π_d k_d(x_d, x′_d)

    Each factor k_d has its own parameters, and may be stationary or not.

    Args:
        start: The initial values, for one channel and all D inputs.
        factory: Builds a factor from one input's part of the start, which `along` gives it. A
            kernel class will do.

    Attributes:
        factors: The D kernels, each of which takes points [N, 2]: its own input and the channel.
    """

    def __init__(self, start: Start, factory: Callable[[Start], gpflow.kernels.Kernel]) -> None:
        super().__init__()
        self.factors = [factory(along(start, axis)) for axis in range(start.scale.shape[1])]

    def penalty(self) -> tf.Tensor:
        """Return the sum of the factors' negative log priors, for those that have one."""
        return tf.add_n([penalty_of(factor) for factor in self.factors])

    def K(self, X: tf.Tensor, X2: tf.Tensor | None = None) -> tf.Tensor:
        """Return the covariance [N, M] of X [N, D + 1] with X2 [M, D + 1], which defaults to X."""
        check_points(len(self.factors), 1, X, X2)
        X2 = X if X2 is None else X2
        return prod(k(_column(X, d), _column(X2, d)) for d, k in enumerate(self.factors))

    def K_diag(self, X: tf.Tensor) -> tf.Tensor:
        """Return the variance [N] at each of the points X [N, D + 1]."""
        check_points(len(self.factors), 1, X)
        return prod(k(_column(X, d), full_cov=False) for d, k in enumerate(self.factors))


def along(start: Start, axis: int) -> Start:
    """Return the start for one input's factor of a product kernel, given a start of one channel.

    The components' variances come from `start.extra["variance"]`, [Q, D], if it is there.
    Otherwise each of the D factors gets the D-th root of the total variance, so that their product
    has the variance of the start.
    """
    if "variance" in start.extra:
        variance = start.extra["variance"][:, axis]
    else:
        variance = start.size**2 * np.sum(start.size**2) ** (1 / start.scale.shape[1] - 1)
    extra = {k: np.asarray(start.extra[k])[..., [axis]] for k in PER_INPUT if k in start.extra}
    scale, frequency, delay = (t[..., [axis]] for t in (start.scale, start.frequency, start.delay))
    return Start(np.sqrt(variance)[None, :, None], scale, frequency, delay, start.phase, extra)


def _column(X: tf.Tensor, axis: int) -> tf.Tensor:
    """Return one input and the channel, [N, 2], of the points X [N, D + 1]."""
    return tf.gather(X, [axis, X.shape[1] - 1], axis=1)

"""Priors that keep a kernel simple unless the data calls for more.

Most components do not oscillate, have the same lengthscale along every input, and reach all
channels at once. Left free, the parameters for those effects fit noise. So each prior is a narrow
spike at the simple value, on a flat floor. Leaving the spike costs a few nats (units of natural
log likelihood), and further out the prior hardly pulls, so a real period or delay is not biased.

Each of these functions returns a negative log prior as a scalar, to be summed in a kernel's
`penalty`. `with_priors` makes one of GPflow's own models heed that.
"""

from functools import cache
from typing import Any, TypeVar

from ..common.checks import number
from .backend import gpflow, tf
from .base import differences

Model = TypeVar("Model", bound=gpflow.models.GPModel)

COST = 6.0  # the most that leaving one spike costs, in nats


def spike(squared: tf.Tensor, width: float) -> tf.Tensor:
    """Return Σ COST · r² / (r² + width²), the penalty for distances r from a preferred value.

    Args:
        squared: The squared distances r², of any shape.
        width: The distance at which half of the full cost is paid.
    """
    return COST * tf.reduce_sum(squared / (squared + width**2))


def isotropic(scale: tf.Tensor) -> tf.Tensor:
    """Return a penalty on components whose scales [..., D] differ between the D inputs."""
    logarithm = tf.math.log(scale)
    spread = logarithm - tf.reduce_mean(logarithm, axis=-1, keepdims=True)
    return spike(tf.reduce_sum(spread**2, axis=-1), 1.0)


def steady(frequency: tf.Tensor, scale: tf.Tensor) -> tf.Tensor:
    """Return a penalty on components that oscillate, given frequencies and scales [..., D].

    A frequency is measured against its bandwidth √scale, so a cycle that is much longer than the
    lengthscale costs little.
    """
    return spike(tf.reduce_sum(tf.square(frequency) / scale, axis=-1), 0.7)


def alike(values: tf.Tensor, width: float) -> tf.Tensor:
    """Return a penalty on differences between the channels' values [C, ..., D].

    Each pair of channels has its own spike of this `width`, so that one channel can differ without
    freeing the rest. One channel that is far from all the others costs `COST` for each component.
    """
    squared = tf.reduce_sum(differences(values) ** 2, axis=-1)
    return spike(squared, width) / max(2 * (values.shape[0] - 1), 1)


def in_step(shift: tf.Tensor) -> tf.Tensor:
    """Return a penalty on channels that lead or lag one another.

    Args:
        shift: Each channel's phases in radians, or its delays in lengthscales, [C, ..., D].
    """
    return alike(shift, 0.25)


def with_priors(model: Model, weight: float = 1.0) -> Model:
    """Make a GPflow model's `training_loss` include its kernel's priors, and return the model.

    GPflow knows only priors on single parameters. Those of mogp's kernels join several, and are in
    the kernel's `penalty()`, so without this call a model is trained by maximum likelihood. The
    model is changed in place, and stays an instance of its class.

    Args:
        model: Any GPflow model, such as `GPR` or `SVGP`. Its kernel may be a sum or a product.
        weight: What the penalty is multiplied by, as by `fit.prior`.
    """
    checked = number("weight", weight, 0)
    if not isinstance(model, _Penalised):
        kind: type = type(model)
        model.__class__ = _penalised(kind)
    model.penalty_weight = checked
    return model


def penalty_of(kernel: gpflow.kernels.Kernel) -> tf.Tensor:
    """Return a kernel's `penalty()`, or else the sum of those of the kernels that it combines."""
    if hasattr(kernel, "penalty"):
        return kernel.penalty()
    parts = {id(part): part for part in getattr(kernel, "kernels", ())}
    return sum(map(penalty_of, parts.values()), tf.zeros((), tf.float64))


class _Penalised:
    """Takes the kernel's penalty from the log prior density of the GPflow model that it joins."""

    def log_prior_density(self: Any) -> tf.Tensor:
        own = super().log_prior_density()  # type: ignore[misc]
        return own - self.penalty_weight * penalty_of(self.kernel)


@cache
def _penalised(kind: type) -> type:
    return type(kind.__name__, (_Penalised, kind), {})

"""How a GPflow kernel of mogp takes its points: which columns it reads, and what it refuses."""

from collections.abc import Sequence
from functools import wraps
from typing import Any

import numpy as np

from ..common import InputError
from .backend import gpflow, tf

ROUNDING = 1e-6  # how far a channel's number may lie from a whole one


class Kernel(gpflow.kernels.Kernel):
    """A GPflow kernel of points [N, D + 1], whose last column is the channel's number.

    The constructor of every subclass also takes GPflow's keyword `active_dims`, which lists the
    columns that the kernel reads from wider points: its D inputs, and then the channel.
    """

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "__init__" not in vars(cls):
            return
        build = cls.__init__

        @wraps(build)
        def with_active_dims(
            self: Kernel, *args: Any, active_dims: Sequence[int] | slice | None = None, **named: Any
        ) -> None:
            build(self, *args, **named)
            if active_dims is not None:
                self.active_dims = active_dims

        cls.__init__ = with_active_dims  # type: ignore[assignment, method-assign]


def check_points(inputs: int, channels: int, *given: tf.Tensor | None) -> None:
    """Raise `InputError` unless each array of points has the inputs and then a channel's number.

    Inside a `tf.function` the values may not be known yet. A wrong channel then raises TensorFlow's
    `InvalidArgumentError` when the function runs, with the same message.

    Args:
        inputs: The kernel's number of inputs, D.
        channels: Its number of channels, C.
        *given: The points [N, D + 1]. None is skipped.
    """
    for points in given:
        if points is not None:
            _check_columns(points, inputs)
            check_channels(points, channels)


def _check_columns(points: tf.Tensor, inputs: int) -> None:
    shape = tf.TensorShape(points.shape)
    if not shape.is_compatible_with([None, inputs + 1]):
        raise InputError(
            f"The points have the shape {shape}, and this kernel needs {inputs + 1} columns: "
            f"{inputs} of inputs, and then the channel's number, which is 0 for a single channel. "
            "If the points have others too, active_dims has to list just these."
        )


def check_channels(points: tf.Tensor, channels: int) -> None:
    """Make the same check as `check_points`, of the last column alone."""
    rule = (
        "The last column of the points is the channel's number, which has to be "
        f"{f'a whole number from 0 to {channels - 1}' if channels > 1 else '0 for this kernel'}."
    )
    known = points if isinstance(points, np.ndarray) else tf.get_static_value(points)
    if known is None:
        nearest = tf.clip_by_value(tf.round(points[:, -1]), 0, channels - 1)
        tf.debugging.Assert(tf.reduce_all(tf.abs(points[:, -1] - nearest) <= ROUNDING), [rule])
        return
    channel = known[:, -1]
    sound = np.abs(channel - np.clip(np.round(channel), 0, channels - 1)) <= ROUNDING
    if not sound.all():
        raise InputError(f"{rule} One is {channel[~sound][0]:g}.")

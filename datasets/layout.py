"""Inputs laid out as the rows of a task's `x`."""

import numpy as np

from ..common import Array


def stack(*inputs: Array) -> Array:
    """Each channel's inputs, [N_c] or [N_c, D] -> [N, D + 1] with the channel's number last."""
    return np.vstack(
        [np.column_stack([x, np.full(len(x), float(channel))]) for channel, x in enumerate(inputs)]
    )


def grid(*axes: Array) -> Array:
    """Every combination of the axes' values, [N, D + 1] in channel 0. The last varies fastest."""
    cells = np.meshgrid(*axes, indexing="ij")
    return stack(np.column_stack([coordinate.ravel() for coordinate in cells]))

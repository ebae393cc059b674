"""Build a task's points: rows of D inputs, each followed by the number of its channel."""

import numpy as np

from ..common import Array


def stack(*inputs: Array) -> Array:
    """Return the points [N, D + 1] of several channels, one channel after another.

    Each argument holds one channel's inputs, [n] or [n, D]. Channels are numbered from 0, in the
    order of the arguments.
    """
    return np.vstack(
        [np.column_stack([x, np.full(len(x), float(channel))]) for channel, x in enumerate(inputs)]
    )


def grid(*axes: Array) -> Array:
    """Return every combination of the D axes' values, as points [N, D + 1] in channel 0.

    The last axis varies fastest, which is the order of `ravel` on an array of values.
    """
    cells = np.meshgrid(*axes, indexing="ij")
    return stack(np.column_stack([coordinate.ravel() for coordinate in cells]))

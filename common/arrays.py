"""The array type used in signatures, and a few small helpers for arrays.

Throughout the package, shapes are written with these letters:

    N  observations
    M  query points, at which a prediction is wanted
    C  channels: the outputs that are modelled together, such as one for each sensor
    D  input dimensions, such as 1 for time or 2 for a map
    Q  components, whose sum makes up a kernel

Inputs follow GPflow: `x` is [N, D + 1], and its last column is the channel's number, from 0.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def channel_of(x: Array) -> Array:
    """Return the channel of each row of the inputs x [N, D + 1], as integers [N]."""
    return x[:, -1].astype(int)


def usual_step(values: Array) -> float:
    """Return the median gap between neighbouring distinct values, or 0 if all are equal."""
    steps = np.diff(np.unique(values))
    return float(np.median(steps)) if len(steps) else 0.0


def ranges(first: Array | int, length: Array) -> Array:
    """Return the whole numbers from each `first` up to `first + length`, joined in one array."""
    return np.arange(length.sum()) + np.repeat(first - np.cumsum(length) + length, length)

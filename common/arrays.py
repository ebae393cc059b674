"""The array type of every signature.

Shapes are stated with N observations, M query points, C channels, D input dimensions and
Q components. Inputs follow GPflow: `x` is [N, D + 1], and its last column is the channel.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def channel_of(x: Array) -> Array:
    """[N, D + 1] -> [N] channel numbers."""
    return x[:, -1].astype(int)


def usual_step(values: Array) -> float:
    """The usual step between distinct values, or 0 if there is only one."""
    steps = np.diff(np.unique(values))
    return float(np.median(steps)) if len(steps) else 0.0

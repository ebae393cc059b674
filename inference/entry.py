"""The two ways to get a model: fit one, or restore a stored one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..common.arrays import Array
from .model import Model
from .recipe import Recipe

Fitted = Model


def fit(
    x: Array,
    y: Array,
    recipe: Recipe,
    sigma: Array | None = None,
    holes: Array | None = None,
    channels: Sequence[str] | None = None,
) -> Fitted:
    """Fit to inputs x [N, D + 1], whose last column is the channel, and outputs y [N]."""
    from .training import train

    return train(np.asarray(x, dtype=float), np.asarray(y, dtype=float), recipe, sigma)


def restore(state: Mapping[str, Any], trusted: bool = False) -> Fitted:
    """The model whose `state()` this is. Only if `trusted` may it name a kernel outside mogp."""
    return Model.restore(state, trusted)

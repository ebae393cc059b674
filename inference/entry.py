"""The two ways to get a model: fit one, or restore a stored one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..common import Array
from .auto.ensemble import Ensemble
from .fitted import FittedProcess
from .recipe import Recipe

Fitted = FittedProcess | Ensemble


def fit(
    x: Array,
    y: Array,
    recipe: Recipe,
    sigma: Array | None = None,
    holes: Array | None = None,
    channels: Sequence[str] | None = None,
) -> Fitted:
    """Fit to inputs x [N, D + 1], whose last column is the channel, and outputs y [N].

    `sigma` [N] are known measurement errors. `kernel=auto` rehearses the `holes` [M, D + 1] that
    will be predicted, and names the `channels` in its report.
    """
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if recipe.automatic:
        from .auto.search import search

        return search(x, y, recipe, sigma, holes, channels)
    from .training.restarts import train

    return train(x, y, recipe, sigma)


def restore(state: Mapping[str, Any], trusted: bool = False) -> Fitted:
    """The model whose `state()` this is. Only if `trusted` may it name a kernel outside mogp."""
    return (Ensemble if state["kind"] == "ensemble" else FittedProcess).restore(state, trusted)

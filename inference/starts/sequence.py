"""Choose the source of starting points that suits a kernel."""

from collections.abc import Iterator

import numpy as np

from ...common.targets import imported
from ...kernels import Start
from ...kernels.nonstationary import has_regimes, has_windows
from ..data import Data
from ..recipe import Recipe
from . import blind, changes, local, spectral, windowed


def starting_points(
    data: Data, recipe: Recipe, per_axis: bool, rng: np.random.Generator
) -> Iterator[Start]:
    """Return an endless sequence of starting points for the recipe's kernel.

    Args:
        data: The scaled training data.
        recipe: The kernel, and its number of components.
        per_axis: Whether the kernel will be a product of one kernel for each input.
        rng: Shakes each starting point a little, so that no two are the same.
    """
    if recipe.fit.starts == "random":
        return blind.draw(data, recipe.Q, rng)
    kind = imported(recipe.kernel, "kernel")
    if has_regimes(kind):
        return changes.draw(data, recipe, rng)
    if has_windows(kind) and not per_axis:
        return windowed.draw(data, recipe, rng)
    if per_axis or not recipe.about.stationary:
        return local.draw(data, recipe, per_axis, rng)
    return spectral.draw(data, recipe.Q, rng)

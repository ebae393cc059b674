"""The function that the configs of `kernel=auto` and `kernel=auto_gpflow` name."""

from collections.abc import Sequence
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from ...common import Array
from ..recipe import Recipe


def search(
    x: Array,
    y: Array,
    recipe: Recipe,
    sigma: Array | None,
    holes: Array | None,
    names: Sequence[str] | None,
) -> Any:
    """Return the ensemble of the kernels under `kernel.candidates`, as `mogp.models.fit` does."""
    listed = replace(recipe, kernel={**recipe.kernel, "even": None})
    return resolve_name("mogp.models:fit")(x, y, listed, sigma, holes, names)

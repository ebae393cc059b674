"""Choose the solver, and refuse before fitting what cannot be fitted."""

import numpy as np
import psutil

from ...common.arrays import Array, channel_of
from ...common.errors import InputError
from ...kernels.terms.envelopes import checked_envelope
from ..grid import Grid
from ..recipe import Recipe

EXACT_UP_TO = 2500  # observations; beyond, a step takes over half a second
AUTO_EXACT_UP_TO = 1500  # kernel=auto makes a dozen fits
KRONECKER_FROM = 500  # observations; smaller grids are quick with the kernel as it is


def check(x: Array, y: Array, recipe: Recipe, sigma: Array | None = None) -> str:
    """The solver that `fit` will use. Raises InputError if the recipe cannot take this data."""
    _check_data(x, y, recipe)
    _check_kernel(x, recipe)
    solver = recipe.inference.solver
    stationary = recipe.about.get("stationary", True)
    if solver == "auto":
        even_noise = sigma is None or not np.ptp(sigma)
        solver = _by_size_and_shape(x, recipe, stationary, even_noise)
    if solver == "kronecker" and recipe.automatic:
        raise InputError("kernel=auto does not use Kronecker inference: name a kernel, such as sm.")
    if solver == "vecchia" and not stationary:
        raise InputError(f"Vecchia needs a stationary kernel, which {_label(recipe)} is not.")
    if solver == "kronecker" and Grid.of(x) is None:
        raise InputError(
            "Kronecker inference needs one channel on a grid, with no cell repeated and at least "
            "a quarter of them filled. Use inference=exact or inference=vecchia."
        )
    if solver == "exact":
        _check_memory(x, recipe, stationary)
    return solver


def _label(recipe: Recipe) -> str:
    return str(recipe.about.get("label", recipe.kernel["_target_"]))


def _by_size_and_shape(x: Array, recipe: Recipe, stationary: bool, even_noise: bool) -> str:
    if recipe.automatic:
        return "vecchia" if len(x) > AUTO_EXACT_UP_TO else "exact"
    if x.shape[1] > 2 and len(x) >= KRONECKER_FROM and even_noise:
        grid = Grid.of(x)
        if grid is not None and (grid.complete or not stationary):
            return "kronecker"
    return "vecchia" if stationary and len(x) > EXACT_UP_TO else "exact"


def _check_data(x: Array, y: Array, recipe: Recipe) -> None:
    if x.ndim != 2 or x.shape[1] < 2 or y.shape != x.shape[:1] or not len(y):
        raise InputError(
            f"Inputs of shape {x.shape} and outputs of shape {y.shape} cannot be fitted: "
            "give [N, D + 1], with the channel last, and [N]."
        )
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("The training data has values that are not finite: leave them out.")
    present = np.unique(x[:, -1])
    if not np.array_equal(present, np.arange(len(present))):
        raise InputError("Channels must be numbered 0, 1, 2 and so on, each with an observation.")
    if recipe.transform == "log" and y.min() <= 0:
        raise InputError(
            f"transform=log needs positive values, but channel {channel_of(x)[y.argmin()]} "
            f"has {y.min():g}. Use transform=none or transform=auto."
        )


def _check_kernel(x: Array, recipe: Recipe) -> None:
    sizes = {"channels": channel_of(x).max() + 1, "inputs": x.shape[1] - 1}
    for name, size in sizes.items():
        most = recipe.about.get(name, size)
        if size > most:
            raise InputError(
                f"{_label(recipe)} cannot take {size} {name}: its limit is {most}. "
                "Choose another kernel, such as mosm."
            )
    rank = recipe.kernel.get("rank")
    if rank is not None and (not isinstance(rank, int) or rank < 1):
        raise InputError(f"kernel.rank={rank} is not valid: give 1 or more, or null for full rank.")
    if "envelope" in recipe.kernel and recipe.kernel["_target_"].startswith("mogp."):
        checked_envelope(recipe.kernel["envelope"])


def _check_memory(x: Array, recipe: Recipe, stationary: bool) -> None:
    # Automatic differentiation keeps about twenty arrays of N² for each component and input.
    size, inputs = len(x), x.shape[1] - 1
    autodiff = not (stationary or recipe.kernel["_target_"] == "mogp.kernels.ChangePoint")
    needed = size**2 * (160 * recipe.Q * inputs if autodiff else 48 if stationary else 150)
    memory = psutil.virtual_memory().total
    if needed > 0.8 * memory:
        instead = "inference=vecchia" if stationary else "a stationary kernel, or data on a grid"
        raise InputError(
            f"An exact fit of {_label(recipe)} to {size:,} observations needs about "
            f"{needed / 1e9:,.0f} GB, and this machine has {memory / 1e9:.0f}. Use {instead}."
        )

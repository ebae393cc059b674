"""Find the solvers, choose one, and refuse before fitting whatever cannot be fitted."""

import inspect
import pkgutil
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...common import Array, InputError, channel_of
from ...common.checks import one_of, own_keys, typed
from ...common.kinds import TAKES
from ...common.targets import check_names, imported, options_of
from ...kernels.libraries import require_gpflow
from ...kernels.options import OPTIONS, check_options
from ...tables import limits
from ...tables.panel import Panel
from ..recipe import Recipe, StructuralSettings
from .base import Problem, Solver
from .fourier import Fourier, settings_of


def check(x: Array, y: Array, recipe: Recipe, sigma: Array | None = None) -> Solver:
    """Return the solver that `fit` will use, without fitting anything.

    Args:
        x: The inputs [N, D + 1], whose last column is the channel.
        y: The values [N].
        recipe: The kernel and the settings.
        sigma: Known measurement errors [N].

    Raises:
        InputError: If the data, the kernel and the solver do not suit each other.
    """
    return choose(Problem(x, y, recipe, sigma))


def choose(problem: Problem) -> Solver:
    """Return the solver for a problem, or raise `InputError`, as `check` does."""
    recipe = problem.recipe
    if not recipe.fixed_shapes:
        require_gpflow()
    _check_data(problem)
    _check_kernel(problem.x, recipe)
    solver = max(_offered(recipe.inference), key=lambda each: each.preference(problem))
    if not problem.gaussian and (recipe.banded or solver.name != "variational"):
        what = "kernel=bands" if recipe.banded else f"The {solver.name} solver"
        fix = "choose another kernel" if recipe.banded else "leave inference out"
        raise InputError(f"{what} takes only the Gaussian likelihood: {fix}.")
    if recipe.banded and solver.uses_gpflow:
        raise InputError("kernel=bands is solved only by inference=fourier: leave inference out.")
    if recipe.structural and solver.name not in ("exact", "vecchia", "variational"):
        raise InputError("kernel=structural takes only inference=exact or vecchia: leave it out.")
    if reason := solver.refusal(problem):
        raise InputError(reason)
    return solver


def most_channels(panel: Panel, recipe: Recipe) -> int:
    """Return the most channels that the recipe takes, in a table with readings like the panel's."""
    if recipe.about.channels:
        return recipe.about.channels
    short = (recipe.even or recipe.structural) and len(panel.y) <= limits.SHORT
    even = (recipe.even or recipe.banded) and panel.sigma is None
    series = panel.x.shape[1] == 2 if recipe.even else panel.steps
    wide = short or (even and 2 * panel.channels > Solver.most_channels and series)
    return Fourier.most_channels if wide else Solver.most_channels


def restore_solver(state: Mapping[str, Any]) -> Solver:
    """Return the solver whose `state()` this is. A `_target_` in it is imported."""
    (kind,) = _classes(state)
    return kind(**own_keys(kind, state))


@cache
def built_in() -> dict[str, type[Solver]]:
    """Return the package's solvers by name. Any module of this folder may define one."""
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return {
        name.lower(): kind
        for module in modules
        for name, kind in vars(import_module(f".{module.name}", __package__)).items()
        # Not `issubclass`: Python 3.10 takes an alias such as tuple[int] for a class, and fails.
        if Solver in getattr(kind, "__mro__", ()) and not inspect.isabstract(kind)
    }


def _classes(settings: Mapping[str, Any]) -> list[type[Solver]]:
    """Return the solver classes that the settings allow: one if it is named, or else all."""
    name = settings.get("solver", "auto")
    one_of("solver", name, ["auto", *built_in()])
    if name != "auto":
        return [built_in()[name]]
    if "_target_" not in settings:
        return list(built_in().values())
    kind = imported(settings, "solver")
    if not (inspect.isclass(kind) and issubclass(kind, Solver)):
        fix = f"subclass {__package__}.Solver"
    elif kind.__abstractmethods__:
        fix = f"define {' and '.join(sorted(kind.__abstractmethods__))}"
    elif inspect.get_annotations(kind) and "__dataclass_fields__" not in vars(kind):
        fix = "put @dataclass above the class, so that its fields become options"
    else:
        return [kind]
    raise InputError(f"{settings['_target_']} is not a solver yet: {fix}.")


def _offered(settings: Mapping[str, Any]) -> list[Solver]:
    """Return the solvers to choose among. The built-in ones share a section, so all are checked."""
    kinds = _classes(settings)
    solvers = {
        kind: typed(kind, own_keys(kind, settings), "inference")
        for kind in [*built_in().values(), *kinds]
    }
    valid = [f"inference.{item.name}" for kind in solvers for item in fields(kind)]
    for key in settings.keys() - {"solver", "_target_", "about"}:
        one_of("key", f"inference.{key}", valid)
    return [solvers[kind] for kind in kinds]


def _check_data(problem: Problem) -> None:
    x, y = problem.x, problem.y
    if x.ndim != 2 or x.shape[1] < 2 or y.shape != x.shape[:1] or not len(y):
        raise InputError(
            f"Inputs of shape {x.shape} and outputs of shape {y.shape} cannot be fitted: "
            "give [N, D + 1], with the channel last, and [N]."
        )
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("The training data has values that are not finite: leave them out.")
    present = np.sort(pd.unique(x[:, -1]))
    if not np.array_equal(present, np.arange(len(present))):
        raise InputError("Channels must be numbered 0, 1, 2 and so on, each with an observation.")
    if problem.recipe.transform != "log":
        return
    y = np.where(np.isin(problem.laws, list(TAKES))[channel_of(x)], 1.0, y)  # these take none
    if y.min() <= 0:
        raise InputError(
            f"transform=log needs positive values, but channel {channel_of(x)[y.argmin()]} "
            f"has {y.min():g}. Use transform=none or transform=auto."
        )


def _check_kernel(x: Array, recipe: Recipe) -> None:
    about = recipe.about
    for name, size in {"channels": channel_of(x).max() + 1, "inputs": x.shape[1] - 1}.items():
        if size > (most := getattr(about, name) or size):
            raise InputError(
                f"{about.label} cannot take {size} {name}: its limit is {most}. "
                "Choose another kernel, such as mosm."
            )
    if recipe.banded or recipe.even:
        settings_of(recipe)
    if recipe.structural:
        StructuralSettings.of(recipe)
    for key in options_of(recipe.kernel) if recipe.automatic else ():
        one_of("key", f"kernel.{key}", ["kernel.candidates", "kernel.even"])
    for config in [recipe.kernel, *(entry.kernel for entry in recipe.candidates)]:
        target = str(config.get("_target_"))
        if (name := target.removeprefix("mogp.kernels.")) in OPTIONS:
            check_options(name, options_of(config), int(channel_of(x).max()) + 1)
        elif not target.startswith("mogp."):
            check_names(config, "kernel")

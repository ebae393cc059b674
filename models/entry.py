"""The two ways to get a model of any kernel: fit one, or restore a stored one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..common import Array
from ..common.findings import Remark
from ..inference import FittedProcess, Recipe
from ..inference.entry import KINDS, fit_process, restore_process
from ..inference.solvers import Problem, Solver
from ..inference.solvers.choice import choose
from ..inference.solvers.fourier import passed_over
from ..inference.solvers.variational import Variational
from ..inference.trust import Trust
from ..tables.panel import Panel
from .ensemble import Ensemble
from .migration import MIGRATIONS
from .predictor import Predictor, Request, problem_of
from .predictors.kernel import Kernel

Fitted = Predictor | FittedProcess


def fit(
    x: Array,
    y: Array,
    recipe: Recipe,
    sigma: Array | None = None,
    holes: Array | None = None,
    channels: Sequence[str] | None = None,
    time: int | None = None,
) -> Any:
    """Fit a model to observations that are given as arrays.

    Args:
        x: The points [N, D + 1]: D inputs in any units, and then the channel's number. Channels are
            numbered from 0, and each needs an observation.
        y: The values [N]. Leave out the rows of any that are missing.
        recipe: The kernel, the solver and their settings.
        sigma: Known measurement errors [N], as standard deviations in the units of y.
        holes: The points [M, D + 1] that will be predicted. Only `kernel=auto` uses them: it hides
            observed values in the same pattern, to test its candidates on.
        channels: The channels' names, for the report of `kernel=auto`.
        time: The number of the input that holds dates or times in seconds, if one does. The day,
            the week and the year are then tried as periods.

    Returns:
        An `Ensemble` for `kernel=auto`, and a `FittedProcess` for any other kernel, or for a
        likelihood that is not Gaussian.

    Raises:
        InputError: If the data, the kernel and the solver do not suit each other.
        FitError: If no starting point, or no candidate of `kernel=auto`, gives a usable model.
    """
    x = np.asarray(x, dtype=float)
    y = np.asarray(y, dtype=float)
    problem = Problem(x, y, recipe, sigma, time)
    solver = choose(problem)
    panel = Panel.of(x, y, sigma, channels, time)
    if holes is not None:
        holes = panel.checked(holes)
        solver = choose(replace(problem, holes=holes))
    return fit_panel(panel, Request(recipe, solver, holes))


def fit_panel(panel: Panel, request: Request) -> Fitted:
    """Fit the request's kernel with its solver, as `fit` does."""
    problem = problem_of(panel, request.recipe, None if request.forecasts else request.holes)
    if reason := _passed_over(problem, request.solver):
        Remark(f"{reason} So the {request.solver.name} solver is used, which takes longer.").tell()
    if request.recipe.automatic and not isinstance(request.solver, Variational):
        return Ensemble(panel=panel).fit(request)
    return fit_process(problem, request.solver)


def restore(state: Mapping[str, Any], trusted: Trust = False) -> Any:
    """Return the model that `state` describes, from this release or an earlier one.

    Args:
        state: What the model's `state()` returned.
        trusted: Which kernels and solvers from outside mogp may be imported, which runs their code.
            False is none, a `Recipe` is those that it names, and True is any that the state names.
            A kernel that is not trusted still predicts, if it has a table of terms.

    Raises:
        InputError: If the model is of an unknown kind, or cannot predict without code that is not
            trusted.
    """
    kind = state["kind"]
    if kind in KINDS:
        return restore_process(state, trusted)
    if kind in MIGRATIONS:
        return MIGRATIONS[kind](state, trusted)
    return Predictor.named(kind).restore(state, trusted)


def as_predictor(fitted: Fitted) -> Predictor:
    """Return the model itself, or the predictor of one kernel's bare process."""
    return Kernel.of(fitted) if isinstance(fitted, FittedProcess) else fitted


def _passed_over(problem: Problem, solver: Solver) -> str | None:
    return passed_over(problem) if solver.uses_gpflow and problem.gaussian else None

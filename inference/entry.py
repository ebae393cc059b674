"""The two ways to get a model: fit one, or restore a stored one."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..common import Array, logger
from .auto.ensemble import Ensemble
from .auto.even.ensemble import EvenEnsemble
from .auto.even.search import fit_bands, search_even
from .auto.general.ensemble import GeneralEnsemble
from .auto.general.search import search_general
from .fitted import FittedProcess
from .recipe import Recipe
from .solvers import Problem, Solver
from .solvers.choice import choose
from .solvers.fourier import Fourier, passed_over
from .solvers.variational import Variational
from .structural.fitting import fit_structural
from .trust import Trust
from .variational.fitting import fit_variational
from .variational.process import VariationalProcess

Fitted = FittedProcess | Ensemble | EvenEnsemble


def fit(
    x: Array,
    y: Array,
    recipe: Recipe,
    sigma: Array | None = None,
    holes: Array | None = None,
    channels: Sequence[str] | None = None,
    time: int | None = None,
) -> Fitted:
    """Fit a model to observations.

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
        An average of several models for `kernel=auto`, which is an `EvenEnsemble` on the Fourier
        solver and an `Ensemble` on the others. For any other kernel, a `FittedProcess`. With a
        likelihood that is not Gaussian it is always a `VariationalProcess`, which is one of those.

    Raises:
        InputError: If the data, the kernel and the solver do not suit each other.
        FitError: If no starting point, or no candidate of `kernel=auto`, gives a usable model.
    """
    problem = Problem(np.asarray(x, dtype=float), np.asarray(y, dtype=float), recipe, sigma, time)
    return fit_with(choose(problem), problem, holes, channels)


def fit_with(
    solver: Solver, problem: Problem, holes: Array | None, channels: Sequence[str] | None
) -> Fitted:
    """Do the work of `fit`, for a caller that has already had `choose` pick the solver."""
    x, y, recipe, sigma = problem.x, problem.y, problem.recipe, problem.sigma
    if isinstance(solver, Variational):
        return fit_variational(problem, solver)
    if isinstance(solver, Fourier):
        if recipe.automatic:
            return search_even(problem, solver, holes, channels)
        return fit_bands(problem, solver)
    if reason := passed_over(problem):
        logger.info(f"{reason} So the {solver.name} solver is used, which takes longer.")
    if recipe.structural:
        return fit_structural(problem, solver)
    if recipe.even:
        return search_general(problem, solver, holes, channels)
    if recipe.automatic:
        from .auto.search import search

        return search(x, y, recipe, sigma, holes, channels)
    from .training.restarts import train

    return train(x, y, recipe, sigma)


def restore(state: Mapping[str, Any], trusted: Trust = False) -> Fitted:
    """Return the model that `state` describes, without fitting it again.

    Args:
        state: What the model's `state()` returned.
        trusted: Which kernels and solvers from outside mogp may be imported, which runs their code.
            False is none, a `Recipe` is those that it names, and True is any that the state names.
            A kernel that is not trusted still predicts, if it has a table of terms.

    Raises:
        InputError: If the model cannot predict without code that is not trusted.
    """
    kinds: dict[str, Any] = {"ensemble": Ensemble, "even": EvenEnsemble, "general": GeneralEnsemble}
    kinds["variational"] = VariationalProcess
    return kinds.get(state["kind"], FittedProcess).restore(state, trusted)

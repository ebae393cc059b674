"""The two ways to get one kernel's process: fit it, or restore a stored one."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..common import channel_of
from ..common.host import one_thread
from ..common.stored import unknown_kind
from ..tables.panel import traces_of
from .data import Scaling
from .fitted import FittedProcess
from .powers import Powers
from .recipe import BANDS
from .solvers import Problem, Solver
from .solvers.fourier import Fourier, settings_of
from .solvers.variational import Variational
from .structural.fitting import fit_structural
from .trust import Trust
from .variational.fitting import fit_variational
from .variational.process import VariationalProcess

KINDS: dict[str, type[FittedProcess]] = {
    "process": FittedProcess,
    "variational": VariationalProcess,
}


def fit_process(problem: Problem, solver: Solver) -> FittedProcess:
    """Fit the recipe's one kernel, with the solver that `choose` gave for the problem.

    Raises:
        FitError: If no starting point gives a usable model.
    """
    if isinstance(solver, Variational):
        return fit_variational(problem, solver)
    if isinstance(solver, Fourier):
        return _fit_bands(problem, solver)
    if problem.recipe.structural:
        return fit_structural(problem, solver)
    from .training.restarts import train

    return train(problem.x, problem.y, problem.recipe, problem.sigma)


def restore_process(state: Mapping[str, Any], trusted: Trust = False) -> FittedProcess:
    """Return the process whose `state()` this is. `trusted` is as for `FittedProcess.restore`.

    Raises:
        InputError: If its kind is unknown, or it cannot predict without code that is not trusted.
    """
    if state["kind"] not in KINDS:
        raise unknown_kind(state["kind"])
    return KINDS[state["kind"]].restore(state, trusted)


@one_thread()
def _fit_bands(problem: Problem, solver: Fourier) -> FittedProcess:
    x, y, recipe = problem.x, problem.y, problem.recipe
    channels = channel_of(x).max() + 1
    powers = None
    if recipe.transform == "auto":
        powers = Powers.of([trace.values for trace in traces_of(x, y, channels)])
    scaling = Scaling.of(x, y, np.full(channels, recipe.transform == "log"), powers)
    data = scaling.data(x, y, None)
    # The solver accepted the steps in the user's units, which rounding must not overturn.
    assert problem.steps is not None
    steps = problem.steps.rescaled(scaling.input_centre[0], scaling.input_unit[0])
    table = steps.table(data.x, data.y, channels)
    process = solver.learn(table, steps, recipe, np.random.default_rng(recipe.seed))
    return FittedProcess(
        x=x,
        y=y,
        sigma=None,
        scaling=scaling,
        settings=solver.state(),
        stored_kernel={"config": {"_target_": BANDS}},
        scaled_terms=None,
        scaled_mean=process.mean,
        scaled_noise=process.noise,
        objective=0.0,
        steps=settings_of(recipe).rounds_for(table),
        scaled_bands=process.kernel,
    )

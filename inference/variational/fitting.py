"""Fit a kernel to readings that are not all Gaussian.

The kernel is fitted to Gaussian surrogates for the readings, which are then made afresh for that
kernel, until neither changes. With the best surrogates, their likelihood has the same gradient in
the kernel as the variational bound (Adam et al. 2021), so the two have the same optimum.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.host import one_thread
from ...common.kinds import GAUSSIAN, LIKELIHOODS, STUDENT_T
from ..data import Scaling, log_channels
from ..fitted import FittedProcess
from ..fourier.periodic import long_steps
from ..recipe import StructuralSettings
from ..solvers import Problem, Solver
from ..solvers.variational import AS_STRUCTURAL, Variational
from ..structural.fitting import fit_joint, process_of
from ..structural.whittle import WhittleLearner
from .process import VariationalProcess, fields_of
from .surrogates import STUDENT, Surrogates

ROUNDS, SETTLED = 10, 0.03  # the most, and the usual change in posterior deviations that ends them
NEWTON_STEPS, ITERATIONS = 4, 25  # in each round, of `structural` and of any other kernel
WHITTLE_STEPS = 8  # the same on a long record, where they cost little
Refit = Callable[[FittedProcess, Surrogates], FittedProcess]


@one_thread()
def fit_variational(problem: Problem, solver: Variational) -> VariationalProcess:
    """Fit a problem that the variational solver has accepted."""
    x, recipe, names = problem.x, problem.recipe, np.array(problem.laws)
    # A few wild readings would make any channel look skewed.
    may_log = (names == GAUSSIAN) | ((names == STUDENT_T) & (recipe.transform == "log"))
    log = log_channels(x, problem.y, recipe.transform) & may_log
    laws = np.array([[LIKELIHOODS.index(name), 0, solver.freedom] for name in names], float).T
    found = Surrogates.first(x, problem.y, problem.sigma, log, laws)

    plain, inner = solver.gaussian(replace(problem, y=found.value, sigma=found.sigma))
    if not plain.recipe.structural:
        model, refit = _trained(plain, inner)
    elif STUDENT_T not in names and long_steps(x):
        model, refit = _by_whittle(plain, inner)
    else:
        model, refit = _structural(plain, inner)
    # The noise that this first fit found is where Student's t starts, and is then mostly its.
    found = replace(found, laws=np.array([laws[0], np.sqrt(model.noise / 2), laws[2]]))
    steps, before = model.steps, None
    share = np.where(laws[0] == STUDENT, 0.3, 1.0)
    model = replace(model, scaled_noise=model.scaled_noise * np.outer(share, share))
    for rounds_left in range(ROUNDS if recipe.fit.iterations else 0, -1, -1):
        found, mean, variance = found.under(model.posterior().process, model.scaling, learn=True)
        free = variance > 0
        moved = np.inf if before is None else np.sum((mean - before)[free] ** 2 / variance[free])
        if not rounds_left or moved <= SETTLED**2 * free.sum():
            break
        model, before = refit(model, found), mean
        steps += model.steps

    own = fields_of(model, y=problem.y, sigma=problem.sigma, settings=solver.state(), steps=steps)
    own["scaling"] = replace(model.scaling, log=log)
    own["nlml"] = None  # it is that of the surrogates
    return VariationalProcess(**own, laws=found.laws, notes=[AS_STRUCTURAL] * recipe.automatic)


def _structural(problem: Problem, solver: Solver) -> tuple[FittedProcess, Refit]:
    """Return a first fit of `structural`, and a function that fits it again to other surrogates."""
    joint = fit_joint(problem, solver)
    latest = [joint.found]

    def refit(model: FittedProcess, found: Surrogates) -> FittedProcess:
        data = model.scaling.data(found.x, found.value, found.sigma)
        latest[0] = best = joint.learner.learn(data, latest[0].vector, NEWTON_STEPS)
        structure, noise = joint.learner.parts(best)
        model = replace(model, scaled_structure=structure, scaled_noise=noise)
        return replace(model, objective=best.value, steps=best.steps)

    return joint.model, refit


def _by_whittle(problem: Problem, solver: Solver) -> tuple[FittedProcess, Refit]:
    """Return the same for a long record on even steps."""
    x, y, recipe = problem.x, problem.y, problem.recipe
    scaling, settings = Scaling.of(x, y, log_channels(x, y, "none")), StructuralSettings.of(recipe)
    assert problem.steps is not None
    steps = problem.steps.rescaled(scaling.input_centre[0], scaling.input_unit[0])
    second = None if problem.time is None else 1 / scaling.input_unit[0]
    data = scaling.data(x, y, problem.sigma)
    how = min(WHITTLE_STEPS, recipe.fit.iterations), recipe.fit.prior, recipe.seed
    learner = WhittleLearner.of(data, steps, settings, second).learned(data, *how)
    if settings.delays and data.channels > 1:
        learner = learner.delayed(data, *how)

    def model() -> FittedProcess:
        return process_of(problem, solver, scaling, learner.kernel, learner.noise, learner.found)

    def refit(_: FittedProcess, found: Surrogates) -> FittedProcess:
        nonlocal learner
        learner = learner.learned(scaling.data(found.x, found.value, found.sigma), *how)
        return model()

    return model(), refit


def _trained(problem: Problem, solver: Solver) -> tuple[FittedProcess, Refit]:
    """Return the same for a GPflow kernel. The recipe names the solver."""
    from ..training.restarts import retrain, train

    recipe = problem.recipe
    brief = replace(
        recipe, fit=replace(recipe.fit, iterations=min(recipe.fit.iterations, ITERATIONS))
    )

    def refit(model: FittedProcess, found: Surrogates) -> FittedProcess:
        return retrain(model, found.x, found.value, brief, found.sigma)

    return train(problem.x, problem.y, recipe, problem.sigma), refit

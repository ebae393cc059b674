"""Fit one kernel: starting points, restarts and the optimiser."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from heapq import nsmallest
from itertools import islice
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ...common.arrays import Array
from ...common.errors import FitError, InputError
from ...kernels.base import Stationary
from ...kernels.nonstationary.changepoint import ChangePoint
from ...kernels.start import Start
from .. import building
from ..data import Data, Scaling, log_channels
from ..fitted import FittedProcess
from ..recipe import Recipe
from ..solvers import exact, vecchia
from ..solvers.base import Solver
from ..solvers.choice import check
from ..solvers.kronecker import KroneckerSolver
from ..solvers.likelihoods.regimes import ChangePointSolver
from ..solvers.likelihoods.stationary import Group, StationarySolver
from ..starts import changes, local, spectral
from .anchor import Anchor
from .mean_and_noise import MeanAndNoise
from .objective import Objective
from .optimiser import minimise

HEAT = 10  # iterations that each finalist gets


# One thread is hardly slower at these sizes, and rounds alike however many cores there are.
@threadpool_limits.wrap(1)
def train(
    x: Array, y: Array, recipe: Recipe, sigma: Array | None = None, log: Array | None = None
) -> FittedProcess:
    """`log` [C] overrules the recipe's transform."""
    name = check(x, y, recipe, sigma)
    scaling = Scaling.of(x, y, log_channels(x, y, recipe.transform) if log is None else log)
    problem = _Problem(x, y, sigma, scaling, recipe, name)
    draws, settings = problem.starting_points(), recipe.fit
    models = []
    for _ in range(settings.restarts):
        entrants = (problem.entrant(start) for start in islice(draws, settings.draws))
        finalists = nsmallest(settings.finalists, entrants, key=lambda each: each.value)
        finalists = [each for each in finalists if np.isfinite(each.value)]
        if len(finalists) > 1:
            # The likelihood at a start says little of where it will lead.
            finalists = [
                problem.advance(each, min(HEAT, settings.iterations)) for each in finalists
            ]
        if finalists:
            winner = min(finalists, key=lambda each: each.value)
            winner = replace(winner, steps=sum(each.steps for each in finalists))
            models.append(problem.model(problem.advance(winner, settings.iterations)))
    if not models:
        raise FitError("No starting point gave a valid covariance matrix. Try more fit.draws.")
    best = min(models, key=lambda model: model.objective)
    return replace(best, steps=sum(model.steps for model in models))


@threadpool_limits.wrap(1)
def retrain(
    model: FittedProcess, x: Array, y: Array, recipe: Recipe, sigma: Array | None = None
) -> FittedProcess:
    """Go on from a fitted model's parameters, with more data of the same channels."""
    problem = _Problem(x, y, sigma, model.scaling, recipe, check(x, y, recipe, sigma))
    kernel = building.rebuild(model.stored_kernel, model.solver)
    rest = MeanAndNoise.fitted(model.scaled_mean, model.scaled_noise, recipe.fit.nugget)
    objective = problem.objective(kernel, rest)
    entrant = _Entrant(objective, objective.value(), model.stored_kernel["start"])
    return problem.model(problem.advance(entrant, recipe.fit.iterations))


@dataclass(frozen=True)
class _Entrant:
    objective: Objective  # which holds the parameters
    value: float
    start: dict[str, Any]
    steps: int = 0


@dataclass
class _Problem:
    x: Array
    y: Array
    sigma: Array | None
    scaling: Scaling
    recipe: Recipe
    name: str  # of the solver
    solver: Solver | None = None
    anchor: Anchor | None = None

    def __post_init__(self) -> None:
        self.data = self.scaling.data(self.x, self.y, self.sigma)
        self.noise = spectral.noise(self.data)
        self.rng = np.random.default_rng(self.recipe.seed)

    def starting_points(self) -> Iterator[Start]:
        if building.kernel_class(self.recipe.kernel) is ChangePoint:
            return changes.draw(self.data, self.recipe, self.rng)
        if self.name == "kronecker" or not self.recipe.about.get("stationary", True):
            return local.draw(self.data, self.recipe, self.name, self.rng)
        return spectral.draw(self.data, self.recipe.Q, self.rng)

    def objective(self, kernel: Any, rest: MeanAndNoise) -> Objective:
        if self.solver is None:
            self.solver = make_solver(self.data, kernel, self.recipe, self.name, self.rng)
            coupled = isinstance(kernel, Stationary) and not kernel.independent
            if coupled and self.data.channels > 1 and self.recipe.fit.anchor:
                self.anchor = Anchor(self.data, self.recipe.fit.anchor)
        return Objective(self.solver, kernel, rest, self.recipe.fit.prior, self.anchor)

    def entrant(self, start: Start) -> _Entrant:
        kernel = building.build(self.recipe.kernel, start, self.name)
        rest = MeanAndNoise(start.extra.get("noise", self.noise), self.recipe.fit.nugget)
        objective = self.objective(kernel, rest)
        return _Entrant(objective, objective.value(), asdict(start))

    def advance(self, entrant: _Entrant, iterations: int) -> _Entrant:
        objective = entrant.objective
        gain = self.recipe.fit.tolerance * len(objective.solver)
        minimum = minimise(objective, objective.vector, iterations, gain)
        objective.assign(minimum.vector)
        value = min(entrant.value, minimum.value)
        return replace(entrant, value=value, steps=entrant.steps + minimum.steps)

    def model(self, entrant: _Entrant) -> FittedProcess:
        kernel, rest = entrant.objective.kernel, entrant.objective.rest.describe()
        return FittedProcess(
            x=self.x,
            y=self.y,
            sigma=self.sigma,
            scaling=self.scaling,
            settings=replace(self.recipe.inference, solver=self.name),
            stored_kernel={
                "config": dict(self.recipe.kernel),
                "start": entrant.start,
                "parameters": building.parameters(kernel),
            },
            scaled_terms=kernel.terms().numpy() if isinstance(kernel, Stationary) else None,
            scaled_mean=rest["mean"].numpy(),
            scaled_noise=rest["noise"].numpy(),
            objective=entrant.value,
            steps=entrant.steps,
        )


def make_solver(
    data: Data, kernel: object, recipe: Recipe, name: str, rng: np.random.Generator
) -> Solver:
    if name == "kronecker":
        return KroneckerSolver(data)
    if not isinstance(kernel, Stationary):
        if name == "vecchia":
            raise InputError("Vecchia needs a subclass of Stationary: use inference=exact.")
        fast = isinstance(kernel, ChangePoint)
        return ChangePointSolver(data) if fast else exact.DenseSolver(data)
    apart = kernel.independent and not recipe.fit.nugget
    labels = data.channel if apart else np.zeros(len(data))
    parts = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    settings = replace(recipe.inference, blocks=-(-recipe.inference.blocks // len(parts)))
    groups = []
    for rows in parts:
        part = data[rows]
        found = vecchia.groups(part, settings, rng) if name == "vecchia" else exact.groups(part)
        groups += [Group(rows[group.rows], group.given) for group in found]
    return StationarySolver(data, groups)

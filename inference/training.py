"""Fit one kernel: starting points, restarts and the optimiser."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import islice

import numpy as np
from threadpoolctl import threadpool_limits

from ..common.arrays import Array
from ..common.errors import FitError, InputError
from ..kernels.base import Stationary
from ..kernels.start import Start
from . import building, exact, starts, vecchia
from .choice import check
from .data import Data, Scaling, log_channels
from .likelihood import MeanAndNoise
from .model import Model
from .objective import Objective
from .optimiser import Minimum, minimise
from .recipe import Recipe
from .solver import Solver
from .stationary import Group, StationarySolver


def train(
    x: Array, y: Array, recipe: Recipe, sigma: Array | None = None, log: Array | None = None
) -> Model:
    """`log` [C] overrules the recipe's transform."""
    name, settings = check(x, y, recipe), recipe.fit
    scaling = Scaling.of(x, y, log_channels(x, y, recipe.transform) if log is None else log)
    data, rng = scaling.data(x, y, sigma), np.random.default_rng(recipe.seed)
    # One thread is hardly slower at these sizes, and rounds the same way on any machine's cores.
    with threadpool_limits(1):
        draws, noise = _starting_points(data, recipe, name, rng), starts.noise(data)
        solver: Solver | None = None
        results: list[tuple[Minimum, Objective, Start]] = []
        for _ in range(settings.restarts):
            tried = []
            for start in islice(draws, settings.draws):
                kernel = building.build(recipe.kernel, start, name)
                if solver is None:
                    solver = make_solver(data, kernel, recipe, name, rng)
                rest = MeanAndNoise(start.extra.get("noise", noise), settings.nugget)
                objective = Objective(solver, kernel, rest, settings.prior)
                tried.append((objective.value(), objective, start))
            value, objective, start = min(tried, key=lambda each: each[0])
            gain = settings.tolerance * len(objective.solver)
            minimum = minimise(objective, objective.vector, settings.iterations, gain)
            results.append((replace(minimum, value=min(value, minimum.value)), objective, start))

    minimum, objective, start = min(results, key=lambda each: each[0].value)
    if not np.isfinite(minimum.value):
        raise FitError("No starting point gave a valid covariance matrix. Try more fit.draws.")
    objective.assign(minimum.vector)
    kernel, rest = objective.kernel, objective.rest.describe()
    return Model(
        x=x,
        y=y,
        sigma=sigma,
        scaling=scaling,
        settings=replace(recipe.inference, solver=name),
        stored_kernel={
            "config": dict(recipe.kernel),
            "start": asdict(start),
            "parameters": building.parameters(kernel),
        },
        scaled_terms=kernel.terms().numpy() if isinstance(kernel, Stationary) else None,
        scaled_mean=rest["mean"].numpy(),
        scaled_noise=rest["noise"].numpy(),
        objective=minimum.value,
        steps=sum(each[0].steps for each in results),
    )


def make_solver(
    data: Data, kernel: object, recipe: Recipe, name: str, rng: np.random.Generator
) -> Solver:
    if name == "kronecker":
        from .kronecker import KroneckerSolver

        return KroneckerSolver(data)
    if not isinstance(kernel, Stationary):
        if name == "vecchia":
            raise InputError("Vecchia needs a subclass of Stationary: use inference=exact.")
        if type(kernel).__name__ == "ChangePoint":
            from .changepoint import ChangePointSolver

            return ChangePointSolver(data)
        return exact.DenseSolver(data)
    apart = kernel.independent and not recipe.fit.nugget
    labels = data.channel if apart else np.zeros(len(data))
    groups = []
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        part = data[rows]
        found = (
            vecchia.groups(part, recipe.inference, rng) if name == "vecchia" else exact.groups(part)
        )
        groups += [Group(rows[group.rows], group.given) for group in found]
    return StationarySolver(data, groups)


def _starting_points(
    data: Data, recipe: Recipe, solver: str, rng: np.random.Generator
) -> Iterator[Start]:
    if recipe.kernel["_target_"].endswith(".ChangePoint"):
        from . import changepoint_starts

        return changepoint_starts.draw(data, recipe, rng)
    if solver == "kronecker" or not recipe.about.get("stationary", True):
        from . import local_starts

        return local_starts.draw(data, recipe, solver, rng)
    return starts.draw(data, recipe.Q, rng)

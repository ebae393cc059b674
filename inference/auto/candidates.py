"""The models that `kernel=auto` tries, from its config."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...common.arrays import Array
from ...common.errors import InputError
from ..data import Scaling, log_channels
from ..fitted import FittedProcess
from ..recipe import Recipe
from ..training.restarts import retrain, train
from .ensemble import Member
from .regression import LeastSquares, Regression


@dataclass(frozen=True)
class Candidate:
    label: str
    recipe: Recipe
    log: Array  # [C]
    regression: bool  # the kernel models what a regression on the other channels leaves
    explains: bool

    def fit(self, x: Array, y: Array, sigma: Array | None) -> Member:
        if not self.regression:
            return train(x, y, self.recipe, sigma, self.log)
        linear = LeastSquares.fit(x, y, Scaling.of(x, y, self.log))
        x, rest, sigma = linear.residuals(sigma)
        return Regression(linear, train(x, rest, self.recipe, sigma))

    def refit(self, member: Member, x: Array, y: Array, sigma: Array | None) -> Member:
        """On all the data, starting from a fit to part of it."""
        if isinstance(member, FittedProcess):
            return retrain(member, x, y, self.recipe, sigma)
        linear = LeastSquares.fit(x, y, member.linear.scaling)
        x, rest, sigma = linear.residuals(sigma)
        return Regression(linear, retrain(member.residual, x, rest, self.recipe, sigma))


def candidates(x: Array, y: Array, recipe: Recipe, solver: str) -> list[Candidate]:
    """Each entry of the config and, if logs are in doubt, some of them without as well."""
    log = log_channels(x, y, recipe.transform)
    in_doubt = recipe.transform == "auto" and log.any()
    found = []
    for entry in recipe.kernel["candidates"].values():
        if entry is None or (entry.get("regression") and len(log) == 1):
            continue
        own = _recipe(entry, recipe, solver)
        make = partial(Candidate, recipe=own, regression=entry.get("regression", False))
        label = f"{entry['label']}, Q={own.Q}"
        suffix = ", logs" if log.any() else ""
        found.append(make(label + suffix, log=log, explains=entry.get("explains", False)))
        if in_doubt and entry.get("both_transforms"):
            found.append(make(label, log=log & False, explains=False))
    if all(each.regression for each in found):
        raise InputError("kernel.candidates needs at least one kernel besides a regression.")
    return found


def _recipe(entry: Mapping[str, Any], recipe: Recipe, solver: str) -> Recipe:
    """The run's Q and iterations are the most that any candidate gets."""
    iterations = min(entry.get("iterations", recipe.fit.iterations), recipe.fit.iterations)
    nugget = not entry.get("regression")
    return replace(
        recipe,
        kernel=entry["kernel"],
        Q=min(entry.get("Q", recipe.Q), recipe.Q),
        transform="none",
        fit=replace(recipe.fit, iterations=iterations, nugget=nugget),
        inference=replace(recipe.inference, solver=solver),
    )

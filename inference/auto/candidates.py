"""The models that `kernel=auto` tries, as listed under `kernel.candidates` in its config."""

from dataclasses import dataclass, replace

from ...common import Array, InputError
from ..data import Scaling, log_channels
from ..fitted import FittedProcess
from ..recipe import Recipe
from ..solvers import Solver
from ..training.restarts import retrain, train
from .ensemble import Member
from .regression import LeastSquares, Regression


@dataclass(frozen=True)
class Candidate:
    """One model to try, before it is fitted.

    Attributes:
        label: Its name in the report.
        recipe: Its kernel and settings.
        log: Which channels it models as logarithms [C].
        regression: Whether each channel is first regressed on the others, so that the kernel
            models only the residuals.
        explains: Whether `mogp explain` should read its periods and delays from this one.
    """

    label: str
    recipe: Recipe
    log: Array
    regression: bool
    explains: bool

    def fit(self, x: Array, y: Array, sigma: Array | None) -> Member:
        """Fit to inputs x [N, D + 1] and values y [N], with any known errors `sigma` [N]."""
        if not self.regression:
            return train(x, y, self.recipe, sigma, self.log)
        linear = LeastSquares.fit(x, y, Scaling.of(x, y, self.log))
        x, rest, sigma = linear.residuals(sigma)
        return Regression(linear, train(x, rest, self.recipe, sigma))

    def refit(self, member: Member, x: Array, y: Array, sigma: Array | None) -> Member:
        """Fit to all the data, starting from `member`, an earlier fit to part of it."""
        if isinstance(member, FittedProcess):
            return retrain(member, x, y, self.recipe, sigma)
        linear = LeastSquares.fit(x, y, member.linear.scaling)
        x, rest, sigma = linear.residuals(sigma)
        return Regression(linear, retrain(member.residual, x, rest, self.recipe, sigma))


def candidates(x: Array, y: Array, recipe: Recipe, solver: Solver) -> list[Candidate]:
    """Return a candidate for each entry of `kernel.candidates`.

    If `transform=auto` takes logs of any channel, an entry with `both_transforms` gives a second
    candidate without logs. Regressions are left out if there is only one channel. Every other
    candidate lets the noise be correlated between channels (`fit.nugget`).

    Args:
        x: The inputs [N, D + 1], whose last column is the channel.
        y: The values [N], which decide the channels to take logs of.
        recipe: The run's recipe. Its `Q` and `fit.iterations` cap those of every entry.
        solver: The solver that all the candidates use.

    Raises:
        InputError: If an entry is not valid, or there is no candidate besides regressions.
    """
    log = log_channels(x, y, recipe.transform)
    in_doubt, found = recipe.transform == "auto" and log.any(), []
    for entry in recipe.candidates:
        if entry.regression and len(log) == 1:
            continue
        iterations = min(entry.iterations, recipe.fit.iterations)
        fit = replace(recipe.fit, iterations=iterations, nugget=not entry.regression)
        own = Recipe(entry.kernel, min(entry.Q, recipe.Q), recipe.seed, "none", fit, solver.state())
        label = f"{entry.label}, Q={own.Q}"
        suffix = ", logs" if log.any() else ""
        found.append(Candidate(label + suffix, own, log, entry.regression, entry.explains))
        if in_doubt and entry.both_transforms:
            found.append(Candidate(label, own, log & False, entry.regression, False))
    if all(each.regression for each in found):
        raise InputError("kernel.candidates needs at least one kernel besides a regression.")
    return found

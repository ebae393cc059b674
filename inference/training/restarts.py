"""Fit one kernel: choose among starting points, optimise, and keep the best of the restarts.

The likelihood has many local optima, so where the optimiser starts matters. Each restart scores
`fit.draws` starting points and keeps the best `fit.finalists`. If there are several finalists, each
gets a few iterations. The best one is then optimised in full. If the solver has a sketch of the
likelihood, all but the last few iterations use that.
"""

from dataclasses import asdict, dataclass, replace
from heapq import nsmallest
from itertools import islice
from typing import Any

import numpy as np

from ...common import Array, FitError
from ...common.host import one_thread
from ...kernels import Start
from ...kernels.base import terms_of
from .. import building
from ..data import Scaling, log_channels
from ..fitted import FittedProcess
from ..recipe import Recipe
from ..solvers import Likelihood, Solver
from ..solvers.choice import check
from ..starts import spectral
from ..starts.sequence import starting_points
from .anchor import Anchor
from .mean_and_noise import MeanAndNoise
from .objective import Objective
from .optimiser import PATIENCE, minimise

HEAT = 10  # iterations that each finalist gets
# A sketch is optimised to this multiple of the tolerance, and then the likelihood itself to that
# one, which is judged over fewer iterations than usual.
SKETCH_SLACK, SLACK, SHORT_PATIENCE = 10, 30, 5


@one_thread()
def train(
    x: Array, y: Array, recipe: Recipe, sigma: Array | None = None, log: Array | None = None
) -> FittedProcess:
    """Fit the recipe's kernel, and return the result of the restart with the lowest objective.

    Args:
        x: The points [N, D + 1], in the user's units, with the channel last.
        y: The values [N].
        recipe: The kernel, the solver and their settings.
        sigma: Known measurement errors [N], as standard deviations.
        log: Whether to model each channel [C] as its logarithm. It overrules `recipe.transform`.

    Raises:
        InputError: If the data, the kernel and the solver do not suit each other.
        FitError: If no starting point gives a valid covariance matrix.
    """
    solver = check(x, y, recipe, sigma)
    scaling = Scaling.of(x, y, log_channels(x, y, recipe.transform) if log is None else log)
    fitting = _Fitting(x, y, sigma, scaling, recipe, solver)
    draws = starting_points(fitting.data, recipe, solver.per_axis, fitting.rng)
    settings, models = recipe.fit, []
    for _ in range(settings.restarts):
        entrants = (fitting.entrant(start) for start in islice(draws, settings.draws))
        finalists = nsmallest(settings.finalists, entrants, key=lambda each: each.value)
        finalists = [each for each in finalists if np.isfinite(each.value)]
        if len(finalists) > 1:
            # A start's own value says little of where it leads, so optimise each a little.
            finalists = [fitting.advance(one, min(HEAT, settings.iterations)) for one in finalists]
        if finalists:
            winner = min(finalists, key=lambda each: each.value)
            winner = replace(winner, steps=sum(each.steps for each in finalists))
            models.append(fitting.model(fitting.finish(winner)))
    if not models:
        raise FitError("No starting point gave a valid covariance matrix. Try more fit.draws.")
    best = min(models, key=lambda model: model.objective)
    return replace(best, steps=sum(model.steps for model in models))


@one_thread()
def retrain(
    model: FittedProcess, x: Array, y: Array, recipe: Recipe, sigma: Array | None = None
) -> FittedProcess:
    """Return a new model, optimised on other data from where a fitted model's parameters are.

    The data replaces the model's own, and must have the same inputs and channels. The model's
    scaling is kept, and there are no restarts. The other arguments are as for `train`.
    """
    solver = check(x, y, recipe, sigma)
    fitting = _Fitting(x, y, sigma, model.scaling, recipe, solver, sketches=False)
    kernel = building.rebuild(model.stored_kernel, model.solver.per_axis)
    rest = MeanAndNoise.fitted(model.scaled_mean, model.scaled_noise, recipe.fit.nugget)
    entrant = fitting.entered(kernel, rest, model.stored_kernel["start"])
    return fitting.model(fitting.advance(entrant, recipe.fit.iterations))


@dataclass(frozen=True)
class _Entrant:
    """A starting point and its progress so far. Its objective holds the present parameters."""

    objective: Objective
    value: float
    start: dict[str, Any]
    steps: int = 0


@dataclass
class _Fitting:
    """What all starting points of a fit share. The first one makes the likelihoods and anchor."""

    x: Array
    y: Array
    sigma: Array | None
    scaling: Scaling
    recipe: Recipe
    solver: Solver
    sketches: bool = True
    likelihood: Likelihood | None = None
    sketch: Likelihood | None = None
    anchor: Anchor | None = None

    def __post_init__(self) -> None:
        self.data = self.scaling.data(self.x, self.y, self.sigma)
        self.noise = spectral.noise(self.data)
        self.rng = np.random.default_rng(self.recipe.seed)

    def entered(self, kernel: Any, rest: MeanAndNoise, start: dict[str, Any]) -> _Entrant:
        """Return an entrant for a kernel that is already built, scored at its present values."""
        settings = self.recipe.fit
        if self.likelihood is None:
            self.likelihood = self.solver.likelihood(self.data, kernel, self.recipe, self.rng)
            if self.sketches and settings.sketch and settings.iterations:
                self.sketch = self.solver.sketch(self.data, kernel, self.recipe)
            coupled = self.data.channels > 1 and not getattr(kernel, "independent", True)
            if coupled and settings.anchor:
                self.anchor = Anchor(self.data, settings.anchor)
        likelihood = self.sketch or self.likelihood
        objective = Objective(likelihood, kernel, rest, settings.prior, self.anchor)
        return _Entrant(objective, objective.value(), start)

    def entrant(self, start: Start) -> _Entrant:
        """Build the kernel and the noise at a starting point, and score them."""
        kernel = building.build(self.recipe.kernel, start, self.solver.per_axis)
        rest = MeanAndNoise(start.extra.get("noise", self.noise), self.recipe.fit.nugget)
        return self.entered(kernel, rest, asdict(start))

    def finish(self, entrant: _Entrant) -> _Entrant:
        """Optimise the winner in full: first on the sketch, if there is one and it is of use."""
        rough, settings = entrant.objective, self.recipe.fit
        if self.sketch is None or self.likelihood is None:
            return self.advance(entrant, settings.iterations)
        whole = Objective(self.likelihood, rough.kernel, rough.rest, settings.prior, self.anchor)
        start, value = whole.vector, whole.value()
        sketched = self.advance(entrant, settings.iterations, SKETCH_SLACK)
        sketched = replace(sketched, objective=whole, value=value)
        polished = self.advance(sketched, settings.iterations, SLACK, SHORT_PATIENCE)
        if polished.value < value:
            return polished
        whole.assign(start)
        return self.advance(polished, settings.iterations)

    def advance(
        self, entrant: _Entrant, iterations: int, slack: float = 1.0, patience: int = PATIENCE
    ) -> _Entrant:
        """Optimise the entrant's parameters in place, and return it with its new value."""
        objective = entrant.objective
        gain = slack * self.recipe.fit.tolerance * objective.likelihood.size
        minimum = minimise(objective, objective.vector, iterations, gain, patience)
        objective.assign(minimum.vector)
        value = min(entrant.value, minimum.value)
        return replace(entrant, value=value, steps=entrant.steps + minimum.steps)

    def model(self, entrant: _Entrant) -> FittedProcess:
        """Return the fitted process at the entrant's present parameters."""
        kernel, rest = entrant.objective.kernel, entrant.objective.rest.describe()
        return FittedProcess(
            x=self.x,
            y=self.y,
            sigma=self.sigma,
            scaling=self.scaling,
            settings=self.solver.state(),
            stored_kernel=building.stored(self.recipe.kernel, entrant.start, kernel),
            scaled_terms=terms_of(kernel),
            scaled_mean=rest["mean"].numpy(),
            scaled_noise=rest["noise"].numpy(),
            objective=entrant.value,
            steps=entrant.steps,
            nlml=self.nlml(entrant.objective),
        )

    def nlml(self, objective: Objective) -> float | None:
        """Return the negative log likelihood in the user's units, unless it is of a sample."""
        if objective.likelihood.size < len(self.data):
            return None
        scaled = Objective(objective.likelihood, objective.kernel, objective.rest, 0.0).value()
        # The Jacobian of the scaling and of any logarithm makes transforms comparable.
        channel = self.data.channel
        stretch = np.log(self.scaling.output_unit[channel]).sum()
        stretch += np.log(self.y[self.scaling.log[channel]]).sum()
        return float(scaled + stretch) if np.isfinite(scaled) else None

"""The variational solver, for counts, classes and noise with heavy tails.

`inference.variational` turns such readings into Gaussian ones that have the same effect. This class
says which problems it takes, and hands those readings to the exact solver or to Vecchia's.
"""

from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from ...common import Array, channel_of
from ...common.checks import number, own_keys
from ...common.kinds import GAUSSIAN, TAKES, impossible
from ..data import Data
from ..fourier.periodic import Hidden, Prior
from ..recipe import STRUCTURAL, Recipe
from .base import Likelihood, Posterior, Problem, Process, Solver
from .exact import Exact
from .vecchia import EXACT_UP_TO, Vecchia

AS_STRUCTURAL = "kernel=auto uses the structural kernel here, since the solver is variational."
STRUCTURAL_EXACT_UP_TO = 700  # readings: it is fitted many times, so it goes to blocks early
DRAWS = 24  # from which the variances of a long record's holes are estimated
FITS = 3  # about how many Gaussian fits a variational one costs


@dataclass
class Variational(Vecchia):
    """Inference with any likelihood. Vecchia's options apply once there are many readings.

    Attributes:
        freedom: The degrees of freedom of Student's t. Fewer give heavier tails.
    """

    most_values: ClassVar[int] = 150_000  # it keeps 4 kB of covariances for each
    freedom: float = 3.0

    def __post_init__(self) -> None:
        super().__post_init__()
        number("inference.freedom", self.freedom, 1)

    def refusal(self, problem: Problem) -> str | None:
        """Refuse a reading that its likelihood cannot have, and whatever its inner solver would."""
        channel = channel_of(problem.x)
        for c, name in enumerate(problem.laws):
            values = problem.y[channel == c]
            if (wrong := impossible(name, values)).any():
                found = f"channel {c} has {values[wrong][0]:g}"
                return f"likelihood={name} takes {TAKES[name]}, but {found}."
            errors = problem.sigma is not None and np.any(problem.sigma[channel == c])
            if errors and name in TAKES:
                return f"A {name} column takes no known errors: give - for it in --sigma."
        plain, solver = self.gaussian(problem)
        return solver.refusal(plain)

    def preference(self, problem: Problem) -> int:
        """Ask for every problem with a likelihood that is not Gaussian, and for no other."""
        return 0 if problem.gaussian else 100

    def step_seconds(self, problem: Problem) -> float:
        """Return the inner solver's time, for as many fits as this one costs."""
        plain, solver = self.gaussian(problem)
        return FITS * solver.step_seconds(plain)

    def gaussian(self, problem: Problem) -> tuple[Problem, Solver]:
        """Return the problem as its surrogates are to be fitted, and the solver for that."""
        recipe = problem.recipe
        if recipe.automatic:
            about = {"label": "Structural", "stationary": False}
            recipe = replace(recipe, kernel={"_target_": STRUCTURAL, "about": about})
        most = STRUCTURAL_EXACT_UP_TO if recipe.structural else EXACT_UP_TO
        solver = self._inner(recipe.local and len(problem.y) > most)
        # The anchor would take the surrogates' own noise for signal.
        recipe = replace(
            recipe,
            likelihood=GAUSSIAN,
            transform="none",
            fit=replace(recipe.fit, anchor=0.0),
            inference=solver.state(),
        )
        return replace(problem, recipe=recipe, likelihoods=()), solver

    def likelihood(self, data: Data, kernel: Any, recipe: Recipe, rng: Generator) -> Likelihood:
        """Return the likelihood of Gaussian surrogates."""
        solver = self._inner(recipe.local and len(data) > EXACT_UP_TO)
        return solver.likelihood(data, kernel, recipe, rng)

    def condition(self, process: Process, data: Data) -> Posterior:
        """Return the process given Gaussian surrogates."""
        plain = self._inner(len(data) > EXACT_UP_TO).condition(process, data)
        prior = Prior.of(process.kernel, process.noise, data.x)
        return PeriodicPosterior(process, data, Hidden(prior, data), plain) if prior else plain

    def _inner(self, large: bool) -> Solver:
        return Vecchia(**own_keys(Vecchia, asdict(self))) if large else Exact()


@dataclass
class PeriodicPosterior(Posterior):
    """Answers for the holes of a long record on even steps by FFT, from all of its readings.

    Attributes:
        hidden: The posterior of the table.
        plain: The posterior that answers for any other point, and for the signal.
    """

    hidden: Hidden
    plain: Posterior

    def predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M] at the points x [M, 2]."""
        cells, holes = self._holes(x, noise)
        found = np.empty((2, len(x)))
        if holes.any():
            tables = self.hidden.mean(), self.hidden.variance(DRAWS)
            found[:, holes] = [table.ravel()[cells[holes]] for table in tables]
        if not holes.all():
            found[:, ~holes] = self.plain.predict(x[~holes], noise)
        return found[0], found[1]

    def draw(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return joint draws [count, M] at the points x [M, 2]."""
        cells, holes = self._holes(x, noise)
        if not holes.all() or len(np.unique(cells)) < len(cells):
            return self.plain.draw(x, noise, count, rng)
        errors = [error.ravel()[cells] for error, _ in self.hidden.errors(count, rng)]
        return self.hidden.mean().ravel()[cells] + np.reshape(errors, (count, len(x)))

    def _holes(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the points' places [M] in the table, and which are new readings at holes."""
        prior = self.hidden.prior
        steps, cells = prior.circle.steps, prior.circle.cells(x, prior.delay)
        position = steps.position(x[:, 0])
        on_step = (position == np.rint(position)) & (position >= 0) & (position < steps.count)
        return cells, noise & on_step & (self.hidden.weight.ravel()[cells] == 0)

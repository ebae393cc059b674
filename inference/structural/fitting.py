"""Fit `kernel=structural` to all the channels together."""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...common.host import one_thread
from ...kernels.structure import Shape, Structure
from ..data import Data, Scaling
from ..fitted import FittedProcess
from ..recipe import STRUCTURAL, Recipe, StructuralSettings
from ..solvers import Problem, Solver
from ..solvers.vecchia import Vecchia
from .amplitudes import Amplitudes, SharedAmplitudes, correlation_of
from .evidence import NOISE_FLOOR, LinearLikelihood
from .newton import ITERATIONS, Optimum, optimum
from .survey import FirstLook

IN_BLOCKS_FROM, BLOCK = 700, 100  # values: `auto` makes many fits, so it trains on blocks early
MOST_BLOCKS = 80  # of Vecchia's, since each keeps a matrix for every shape


@dataclass(frozen=True, eq=False)
class Learner:
    """Fixed shapes and a prior, whose amplitudes can be learned from any part of the readings.

    Attributes:
        shapes: The shapes.
        delay: Each channel's delay [C, D].
        amplitudes: The parameters and their prior.
        solver: The exact or the Vecchia solver.
        recipe: The settings.
    """

    shapes: list[Shape]
    delay: Array
    amplitudes: Amplitudes
    solver: Solver
    recipe: Recipe

    def learn(self, data: Data, start: Array | None, iterations: int = ITERATIONS) -> Optimum:
        """Return the likeliest amplitudes for scaled readings, searching from `start` [P].

        Raises:
            FitError: If the start gives no valid covariance matrix.
        """
        groups, solver = None, self.solver
        if not isinstance(solver, Vecchia) and self.recipe.automatic and len(data) > IN_BLOCKS_FROM:
            solver = Vecchia(block=BLOCK, neighbours=BLOCK)
        if isinstance(solver, Vecchia):
            rng, most = np.random.default_rng(self.recipe.seed), min(solver.blocks, MOST_BLOCKS)
            groups = solver.groups(data.shifted(self.delay), np.arange(len(data)), most, rng)
        evidence, fit = LinearLikelihood(data, self.shapes, self.delay, groups), self.recipe.fit
        return optimum(evidence, self.amplitudes, start, min(iterations, fit.iterations), fit.prior)

    def parts(self, found: Optimum) -> tuple[Structure, Array]:
        """Return the kernel that has these amplitudes, and its noise [C, C]."""
        noise = found.amplitude[-1] + NOISE_FLOOR * np.eye(len(self.delay))
        return Structure(self.shapes, found.amplitude[:-1], self.delay), noise


@dataclass(frozen=True, eq=False)
class Joint:
    """A fitted `structural` process, with what it takes to fit it again to other readings.

    Attributes:
        model: The process.
        learner: Its shapes and prior.
        found: Its amplitudes.
    """

    model: FittedProcess
    learner: Learner
    found: Optimum

    @classmethod
    def fit(
        cls, problem: Problem, solver: Solver, survey: FirstLook, log: Array, delay: Array
    ) -> "Joint":
        """Fit a surveyed problem, with logarithms of the channels `log` [C] and delays [C, D]."""
        x, y, sigma, shapes = problem.x, problem.y, problem.sigma, survey.layout.shapes
        scaling = Scaling.of(x, y, log)
        data = scaling.data(x, y, sigma)
        correlation = correlation_of(data.shifted(delay))
        if len(log) > Solver.most_channels:
            amplitudes: Amplitudes = SharedAmplitudes(survey.deviations(log), correlation)
        else:
            amplitudes = Amplitudes([one.usual for one in shapes], correlation)
        learner = Learner(shapes, delay, amplitudes, solver, problem.recipe)
        found = learner.learn(data, amplitudes.start(survey.deviations(log)))
        model = process_of(problem, solver, scaling, *learner.parts(found), found)
        return cls(model, learner, found)

    def refitted(self, model: FittedProcess, iterations: int) -> FittedProcess:
        """Return a copy of the process that holds other readings, after a few steps on those."""
        data = model.scaling.data(model.x, model.y, model.sigma)
        learner = replace(self.learner, amplitudes=self.learner.amplitudes.given(data))
        structure, noise = learner.parts(learner.learn(data, self.found.vector, iterations))
        return replace(model, scaled_structure=structure, scaled_noise=noise)


@one_thread()
def fit_structural(problem: Problem, solver: Solver) -> FittedProcess:
    """Fit `kernel=structural` to a problem that the exact or the Vecchia solver has accepted."""
    return fit_joint(problem, solver).model


def fit_joint(problem: Problem, solver: Solver) -> Joint:
    """Do the work of `fit_structural`, and keep what it takes to fit the process again."""
    settings = StructuralSettings.of(problem.recipe)
    survey = FirstLook.of(problem, settings.seasons, settings.delays)
    return Joint.fit(problem, solver, survey, survey.log_gain > 0, survey.delay)


def process_of(
    problem: Problem,
    solver: Solver,
    scaling: Scaling,
    kernel: Structure,
    noise: Array,
    found: Optimum,
) -> FittedProcess:
    """Return the process of a learned kernel and its noise [C, C], with the problem's readings."""
    options = vars(StructuralSettings.of(problem.recipe)) if problem.recipe.structural else {}
    return FittedProcess(
        x=problem.x,
        y=problem.y,
        sigma=problem.sigma,
        scaling=scaling,
        settings=solver.state(),
        stored_kernel={"config": {"_target_": STRUCTURAL, **options}},
        scaled_terms=None,
        scaled_mean=np.zeros(len(noise)),
        scaled_noise=noise,
        objective=found.value,
        steps=found.steps,
        scaled_structure=kernel,
    )

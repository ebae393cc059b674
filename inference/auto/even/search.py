"""Fit `kernel=bands` or `kernel=auto` to a record on even steps.

`auto` fits its candidates twice over, side by side: to all the readings, and in a rehearsal with
some of them hidden. The rehearsal's errors then decide how the first fit's candidates are averaged.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from ....common import Array, channel_of
from ....tables.steps import Steps
from ...data import Scaling
from ...fitted import FittedProcess
from ...fourier.conditioned import Conditioned
from ...fourier.first_guess import sample
from ...fourier.learning import Progress
from ...recipe import BANDS
from ...solvers import Problem, Process
from ...solvers.fourier import Fourier, FourierPosterior, centred, settings_of
from .ballot import Ballot, Regressions
from .ensemble import EvenEnsemble, Solved, draws_for
from .hiding import hide
from .lone import LoneHoles
from .outlook import Outlook
from .scores import Rehearsal, report
from .side_by_side import Job, part, side_by_side
from .weighing import Weighing

ENOUGH_READINGS = 60_000  # a smaller table is rehearsed several times, until they add up to this
MOST_REHEARSALS = 5
MOST_HIDDEN = 40_000  # hidden readings that the weighing is learned from


class _Workbench:
    """The scaled readings on their steps, and the settings, which all the fits share."""

    def __init__(self, problem: Problem, solver: Fourier) -> None:
        x, y, found = problem.x, problem.y, problem.steps
        self.x, self.y, self.recipe, self.solver = x, y, problem.recipe, solver
        self.scaling = Scaling.with_powers(x, y, self.recipe.transform)
        self.data = self.scaling.data(x, y, None)
        # The solver accepted the steps in the user's units, which rounding must not overturn.
        assert found is not None
        self.steps = found.rescaled(self.scaling.input_centre[0], self.scaling.input_unit[0])
        self.table = self.steps.table(self.data.x, self.data.y, len(self.scaling.log))

    def learn(self, table: Array, rng: Generator, progress: Progress) -> Process:
        return self.solver.learn(table, self.steps, self.recipe, rng, progress)

    def model(self, process: Process) -> FittedProcess:
        return FittedProcess(
            x=self.x,
            y=self.y,
            sigma=None,
            scaling=self.scaling,
            settings=self.solver.state(),
            stored_kernel={"config": {"_target_": BANDS}},
            scaled_terms=None,
            scaled_mean=process.mean,
            scaled_noise=process.noise,
            objective=0.0,
            steps=settings_of(self.recipe).rounds_for(self.table),
            scaled_bands=process.kernel,
        )

    def final(
        self, rng: Generator, progress: Progress
    ) -> tuple[FourierPosterior, LoneHoles, Regressions | None, Ballot]:
        """Fit the candidates to all the readings, and return their ballot for the real holes."""
        process = self.learn(self.table, rng, part(progress, 0, 0.4))
        # It finds its steps as a loaded model will, so that both give the same numbers.
        posterior = FourierPosterior(process, self.data, draws_for(self.solver.draws))
        return posterior, *_vote(posterior.conditioned, posterior.steps, rng, progress)

    def rehearse(self, wanted: Array, rng: Generator, progress: Progress) -> Rehearsal:
        """Hide some readings, fit the candidates to the rest, and return their ballot for them."""
        hidden, copies = hide(~np.isnan(self.table), wanted, rng)
        table = np.where(hidden, np.float32(np.nan), self.table)
        process = self.learn(table, rng, part(progress, 0, 0.4))
        draws = draws_for(self.solver.draws)
        given = Conditioned(process.kernel, centred(table, process.mean), draws)
        ballot = _vote(given, self.steps, rng, progress)[-1][hidden[np.isnan(table)]]
        truth, mean = centred(self.table, process.mean)[hidden], process.mean[ballot.channel]
        return Rehearsal([hidden], copies[hidden], ballot, truth, mean)

    def wanted(self, holes: Array | None) -> Array:
        """Return which cells [C, T] are to be predicted. By default they are all the holes."""
        if holes is None:
            return np.isnan(self.table)
        x, wanted = self.scaling.inputs(np.asarray(holes)), np.zeros(self.table.shape, dtype=bool)
        cell = np.rint(self.steps.position(x[:, 0]))
        inside = (cell >= 0) & (cell < self.steps.count)
        wanted[channel_of(x)[inside], cell[inside].astype(int)] = True
        return wanted & np.isnan(self.table)


@threadpool_limits.wrap(1)
def fit_bands(problem: Problem, solver: Fourier) -> FittedProcess:
    """Fit `kernel=bands` to a problem that the solver has accepted."""
    bench, rng = _Workbench(problem, solver), np.random.default_rng(problem.recipe.seed)
    (process,) = side_by_side([partial(bench.learn, bench.table, rng)], "Learning the spectra")
    return bench.model(process)


@threadpool_limits.wrap(1)
def search_even(
    problem: Problem, solver: Fourier, holes: Array | None, names: Sequence[str] | None
) -> EvenEnsemble:
    """Fit the candidates for even steps, and return their weighted average.

    Args:
        problem: The readings and the settings, with the candidates' options under `kernel.even`.
        solver: The Fourier solver, which has accepted the data.
        holes: The points [M, 2] that will be predicted, if they are known. The hidden readings copy
            their pattern.
        names: The channels' names, for the report.
    """
    bench, seeds = _Workbench(problem, solver), np.random.SeedSequence(problem.recipe.seed)
    count = min(-(-ENOUGH_READINGS // len(bench.y)), MOST_REHEARSALS) | 1  # odd, to fill two cores
    first, *others = map(np.random.default_rng, seeds.spawn(count + 1))
    wanted, C = bench.wanted(holes), len(bench.table)
    jobs: list[Job] = [partial(bench.final, first)]
    jobs += [partial(bench.rehearse, wanted, rng) for rng in others]
    (posterior, lone, regressions, ballot), *rehearsals = side_by_side(jobs, "Fitting and testing")
    tested, weighing = Rehearsal.joined(rehearsals), Weighing.usual(len(ballot.values), C)
    if len(rows := sample(np.arange(len(tested.truth)), MOST_HIDDEN)):
        weighing = Weighing.learn(tested.ballot[rows], tested.truth[rows], C)
    names = names or [f"channel {c}" for c in range(C)]
    lines = report(tested, weighing, bench.table, wanted, bench.scaling, names)
    solved, outlook = Solved.of(posterior, ballot, weighing), None
    if problem.forecasts or holes is None or np.any(np.asarray(holes)[:, 0] > bench.x[:, 0].max()):
        second = None if problem.time is None or not problem.steps else 1 / problem.steps.step
        outlook = Outlook.fit(*solved.filled, second, first)
    model = bench.model(posterior.process)
    return EvenEnsemble(model, lone, regressions, weighing, lines, [solved], outlook)


def _vote(
    given: Conditioned, steps: Steps, rng: Generator, progress: Progress
) -> tuple[LoneHoles, Regressions | None, Ballot]:
    """Fit the regressions to a posterior's table, and return them with the ballot of its holes."""
    progress(0.4)
    regressions = regressed = None
    if len(given.table) > 1:
        regressions, regressed = Regressions.fit(
            given, steps.clock(), rng, part(progress, 0.5, 0.7)
        )
    progress(0.8)
    lone = LoneHoles.fit(given, rng)
    ballot = Ballot.of(given, lone, regressed)
    progress(1.0)
    return lone, regressions, ballot

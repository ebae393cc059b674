"""The Fourier solver, for the `bands` kernel on even steps of one input.

Its time and memory grow about in proportion to the table. This module has the solver's interface,
and says which records suit it. The algebra is in `mogp.inference.fourier`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.random import Generator

from ...common import Array, InputError, channel_of
from ...common.checks import typed, whole
from ...common.targets import options_of
from ...tables import limits
from ...tables.steps import Steps
from ..data import Data
from ..fourier.conditioned import Conditioned
from ..fourier.gaps import runs
from ..fourier.learning import BandSettings, learn
from ..recipe import Recipe
from .base import Likelihood, Posterior, Problem, Process, Solver

MOST_CELLS = 60_000_000  # channels times steps
FEWEST_STEPS = 16
LEAST_OCCUPIED = 0.02  # the share of the steps that need a reading in some channel
# kernel=auto wants more: these shares of the steps, and of the cells.
AUTO_OCCUPIED, AUTO_FILLED = 0.25, 0.04
FEW_CHANNELS, LONG_GAP, LONG_SHARE = 8, 24, 0.125  # a long gap, in steps and in the record
FILLS_FROM = 0.3  # the share of `fewest` that a table needs if it is only to be filled


@dataclass
class EvenSettings(BandSettings):
    """The options under `kernel.even`, for `kernel=auto` on the Fourier solver.

    Attributes:
        shortest: A record of fewer steps goes to the other candidates, unless it is very wide.
        fewest: So does one of no more values than this.
    """

    shortest: int = 300
    fewest: int = 1000

    def __post_init__(self) -> None:
        super().__post_init__()
        whole("kernel.even.shortest", self.shortest, 0)
        whole("kernel.even.fewest", self.fewest, 0)


@dataclass
class Fourier(Solver):
    """Inference by FFT and conjugate gradients. It learns its kernel itself, with no optimiser.

    Attributes:
        draws: How many posterior draws each predictive variance is estimated from.
    """

    uses_gpflow: ClassVar[bool] = False
    most_channels: ClassVar[int] = limits.CHANNELS
    most_values: ClassVar[int] = limits.OBSERVATIONS

    draws: int = 32

    def __post_init__(self) -> None:
        whole("inference.draws", self.draws, 1)

    def refusal(self, problem: Problem) -> str | None:
        """Refuse any kernel but `bands` and `auto`, and records that are not on even steps."""
        recipe = problem.recipe
        if not (recipe.banded or recipe.even):
            return f"inference=fourier takes kernel=bands or auto, and not {recipe.about.label}."
        settings_of(recipe)
        reason = _obstacle(problem, automatic=False)
        return reason and f"{reason} The Fourier solver cannot take that: use kernel=auto or lmc."

    def preference(self, problem: Problem) -> int:
        """Ask for `bands` always, and for `auto` on a long or wide record with even steps."""
        suits = problem.recipe.even and not _obstacle(problem, automatic=True)
        return 4 if problem.recipe.banded or suits else 0

    def step_seconds(self, problem: Problem) -> float:
        """Return a hundredth of the rough time of the whole fit, which has no steps to count."""
        return 2e-7 * len(problem.y)

    def likelihood(self, data: Data, kernel: Any, recipe: Recipe, rng: Generator) -> Likelihood:
        """Raise `InputError`, since this solver gives an optimiser nothing. See `learn`."""
        raise InputError("The Fourier solver learns kernel=bands itself: use mogp.inference.fit.")

    def learn(self, table: Array, steps: Steps, recipe: Recipe, rng: Generator) -> Process:
        """Return the process that is learned from scaled readings, laid out by `Steps.table`."""
        bands, mean = learn(table, settings_of(recipe), rng)
        return Process.of_bands(replace(bands, step=steps.step), mean)

    def condition(self, process: Process, data: Data) -> "FourierPosterior":
        """Return the posterior given readings on steps of the kernel's own length."""
        return FourierPosterior(process, data, self.draws)


@dataclass
class FourierPosterior(Posterior):
    """A `bands` process that is conditioned on readings.

    Attributes:
        draws: How many posterior draws a variance is estimated from.
    """

    draws: int

    @cached_property
    def steps(self) -> Steps:
        """The steps that the readings lie on. It raises `InputError` if they do not suit."""
        return steps_of(self.data, self.process.kernel.step, len(self.process.mean))

    @cached_property
    def conditioned(self) -> Conditioned:
        """The posterior on the table of readings, less their channels' means."""
        mean = self.process.mean
        table = self.steps.table(self.data.x, self.data.y, len(mean))
        return Conditioned(
            self.process.kernel, table - mean.astype(np.float32)[:, None], self.draws
        )

    def predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M], on the steps, between them or beyond them."""
        channel, position = channel_of(x), self.steps.position(x[:, 0])
        mean, variance = self.conditioned.covering(position).predict(channel, position, noise)
        return mean + self.process.mean[channel], variance

    def draw(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return joint draws [count, M], each of which costs one more solve."""
        channel, position = channel_of(x), self.steps.position(x[:, 0])
        draws = self.conditioned.covering(position).draw(channel, position, noise, count, rng)
        return draws + self.process.mean[channel]

    def deviates(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return standardised draws, which are independent where it is too far out to draw."""
        position = self.steps.position(x[:, 0])
        return self.conditioned.covering(position).deviates(
            channel_of(x), position, noise, count, rng
        )


def steps_of(data: Data, step: float, channels: int, loose: bool = False) -> Steps:
    """Return the steps of a known length that readings lie on, or else raise `InputError`.

    If `loose`, the readings may lie anywhere between the steps.
    """
    steps = Steps.over(data.x, step) if loose else Steps.at(data.x, step)
    if steps is None or data.known_noise.any():
        raise InputError(
            "This model takes readings on the even steps that it was fitted to, with no known "
            "errors. Fit a new model to these."
        )
    if reason := _too_many(steps, channels):
        raise InputError(f"{reason} Check the first and the last of the times.")
    return steps


def settings_of(recipe: Recipe) -> BandSettings:
    """Return the checked options of `kernel=bands`, or those of `kernel=auto` for even steps."""
    if recipe.even:
        return _settings(recipe)
    options = options_of(recipe.kernel)
    return typed(BandSettings, options, "kernel")


def passed_over(problem: Problem) -> str | None:
    """Return why `kernel=auto` did not take this solver for a long series, if that is so."""
    chooses = problem.recipe.even and problem.recipe.inference.get("solver", "auto") == "auto"
    if not chooses or problem.x.shape[1] > 2:
        return None
    settings = _settings(problem.recipe)
    long = len(problem.y) > settings.fewest and len(np.unique(problem.x[:, 0])) >= settings.shortest
    if not long or _is_small(problem, steps_for(problem.x, problem.steps)):
        return None
    return _obstacle(problem, automatic=True)


def steps_for(x: Array, own: Steps | None) -> Steps:
    """Return the steps on which `kernel=auto` lays out the points x [N, 2].

    They are the points' `own` even steps, unless there are none or those are far finer than the
    readings are spaced, as when uneven times are rounded to the minute.
    """
    if own is not None and not _nearly_empty(own, x):
        return own
    over = Steps.over(x)
    return over if own is None or over.step > 2 * own.step else own


def _obstacle(problem: Problem, automatic: bool) -> str | None:
    """Return what in the data rules this solver out or, if `automatic`, makes another better."""
    if problem.images and problem.recipe.even:
        return None
    if problem.x.shape[1] > 2:
        return f"There are {problem.x.shape[1] - 1} inputs, and not one."
    if problem.sigma is not None and problem.sigma.any():
        return "The values have known errors."
    steps, channels = problem.steps, int(problem.x[:, -1].max()) + 1
    if problem.recipe.even and len(problem.y) > 2 * channels:
        steps = steps_for(problem.x, steps)
    if steps is None:
        return "The readings are not on even steps."
    # A table that is too wide for a dense solver to link well is taken however short it is.
    wide = problem.recipe.even and channels > Solver.most_channels
    choosy = automatic and not wide
    if steps.count < FEWEST_STEPS and not wide:
        return f"There are only {steps.count} steps."
    if automatic and (not wide or steps.loose) and _is_small(problem, steps):
        return f"There are only {len(problem.y):,} values, on {steps.count:,} steps."
    if _nearly_empty(steps, problem.x) if choosy else steps.occupied < LEAST_OCCUPIED:
        filled = len(problem.y) / (channels * steps.count)
        return f"On even steps the table would be nearly empty ({filled:.1%} full)."
    return _too_many(steps, channels)


def _is_small(problem: Problem, steps: Steps) -> bool:
    """Return whether a dense solver is worth its time. It gains most far from any reading."""
    settings, values = _settings(problem.recipe), len(problem.y)
    if problem.within and not _has_long_gap(problem, steps):
        return values <= FILLS_FROM * settings.fewest
    if steps.loose:
        return values <= max(settings.fewest, limits.SHORT)
    return steps.count < settings.shortest or values <= settings.fewest


def _has_long_gap(problem: Problem, steps: Steps) -> bool:
    """Return whether one of a few channels is out for long, so that its links decide."""
    channels = int(problem.x[:, -1].max()) + 1
    if not 1 < channels <= FEW_CHANNELS or _nearly_empty(steps, problem.x):
        return False
    missing = np.isnan(steps.table(problem.x, problem.y, channels))
    longest = runs(missing[:, ~missing.all(axis=0)])[2].max(initial=0)
    return bool(longest >= max(LONG_GAP, LONG_SHARE * steps.count))


def _nearly_empty(steps: Steps, x: Array) -> bool:
    filled = len(x) / ((x[:, -1].max() + 1) * steps.count)
    return steps.occupied < AUTO_OCCUPIED or filled < AUTO_FILLED


def _settings(recipe: Recipe) -> EvenSettings:
    return typed(EvenSettings, recipe.kernel["even"], "kernel.even")


def _too_many(steps: Steps, channels: int) -> str | None:
    if channels * steps.count <= MOST_CELLS:
        return None
    return f"The readings span {steps.count:,} steps, which makes more than {MOST_CELLS:,} cells."

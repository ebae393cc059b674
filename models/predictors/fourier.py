"""The main process by FFT, for a long record on even steps.

Each channel is the sum of its `seasons`, its `trend`, and a remainder with the `bands` kernel. The
first two hold through any gap, before the record and after it. The Fourier solver takes the third.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from ...common import Array, channel_of
from ...common.host import one_thread
from ...common.stored import learned
from ...inference import FittedProcess, Prediction, Recipe
from ...inference.data import Data, Scaling
from ...inference.entry import fit_process
from ...inference.fourier.conditioned import Conditioned
from ...inference.fourier.first_guess import interpolated
from ...inference.fourier.learning import learn
from ...inference.powers import grows
from ...inference.recipe import BANDS
from ...inference.solvers import Solver
from ...inference.solvers.fourier import Fourier, settings_of, steps_for, steps_of
from ...inference.structural.periodogram import sharp_lines
from ...inference.structural.periods import CALENDAR, COMMON_STEPS
from ...kernels import Bands
from ...tables.limits import WIDE
from ...tables.panel import Panel
from ...tables.steps import Steps
from ..distribution import with_common_part
from ..parallel import logger, part
from ..predictor import Predictor, Prior, Request, problem_of, remembered
from .curves import Curves
from .lone_holes import LoneHoles
from .seasons import Seasons, without_lines
from .trend import Trend, block_length

DRAW_SHARE = 6  # it takes this many times fewer draws than `bands`, as its intervals are calibrated
FEWEST_BLOCKS = 6  # in the period of a season that is left to the trend


@dataclass(frozen=True, eq=False)
class FourierProcess(Predictor):
    """Seasons, a trend and `bands`, all in scaled units.

    Attributes:
        scaling: The map to those units, with any logarithms.
        step: The length of a step.
        draws: How many posterior draws a variance is estimated from.
        seasons: The seasons that repeat many times.
        trend: The kernel of the trend.
        bands: The kernel of the remainder.
        mean: The remainder's mean [C].
        lone: The correction at lone holes, if it has one.
        unrest_steps: Over how many steps unrest is measured, in one channel and in all.
        handover: Over how many steps outside the record the channels' leads narrow an interval.
        first_steps: So many steps outside it do not depend on how much further it is asked.
        loose: Whether the times are uneven, so that each counts as at its nearest step.
    """

    kind = "fourier"
    leads = True
    fourier = True

    scaling: Scaling
    step: float
    draws: int
    seasons: Seasons = learned()
    trend: Trend = learned()
    bands: Bands = learned()
    mean: Array = learned()
    lone: LoneHoles | None = None
    unrest_steps: tuple[int, ...] = (21, 7)
    handover: float = 12.0
    first_steps: float = 12.0
    loose: bool = False

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return the process with its logarithms and its periods settled."""
        logger.debug("Looking for seasons")
        assert isinstance(request.solver, Fourier)
        steps = steps_for(panel.x, panel.steps)
        transform = request.recipe.transform
        log = np.full(panel.channels, transform == "log")
        if transform == "auto":
            log = np.array([grows(own.inputs[:, 0], own.values) for own in panel.traces])
        scaling = Scaling.of(panel.x, panel.y, log)
        unit = scaling.input_unit[0]
        # Among very many channels, most of a hole's variance is known without draws.
        draws = -(-request.solver.draws // (DRAW_SHARE * (2 if panel.channels >= WIDE else 1)))
        found = cls(scaling, steps.step / unit, draws, loose=steps.loose, panel=panel)
        table = found.table
        clock = found.steps.clock()

        periods = [one / steps.step for one in CALENDAR] if panel.dated else COMMON_STEPS
        slowest = 1 / (FEWEST_BLOCKS * block_length(*table.shape))
        frequencies = sharp_lines(interpolated(without_lines(table)), slowest, periods) / found.step
        seasons = Seasons.fit(table, clock, frequencies)
        second = 1 / unit if panel.dated else None
        trend = Trend.survey(table - seasons.table(clock), found.step, second)
        prior = Prior(lone=0.0, outside=0.0)
        return [replace(found, label="bands", prior=prior, seasons=seasons, trend=trend)]

    def fit(self, request: Request) -> "FourierProcess":
        """Learn the seasons, then the trend, and then the spectra of what they leave."""
        clock = self.steps.clock()
        seasons = Seasons.fit(self.table, clock, self.seasons.frequencies)
        trend = self.trend.fit(self.table - seasons.table(clock), self.step)
        found = self.further(seasons=seasons, trend=trend)

        rest = self.table - found.curves.table
        unit = np.nanstd(rest, axis=1) + np.float32(1e-6)
        progress = part(request.progress, 0.1, 0.7)
        settings = settings_of(request.recipe)
        if len(rest) >= WIDE and settings.rounds is None:  # the first guess is then nearly right
            settings = replace(settings, rounds=settings.rounds_for(rest) // 2)
        bands, mean = learn(rest / unit[:, None], settings, request.rng, progress=progress)
        found = found.further(bands=bands.rescaled(np.array([self.step]), unit), mean=mean * unit)
        if self.panel.channels >= WIDE:  # so many others leave little of a lone hole to correct
            return found
        return found.further(lone=LoneHoles.fit(found.posterior, found.curves.table, request.rng))

    @remembered
    @one_thread()
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the prediction on the steps, between them or beyond them."""
        channel = channel_of(x)
        position = self.position(x)
        mean, variance = np.empty((2, len(x)))
        for rows, posterior in self._posteriors(position):
            mean[rows], variance[rows] = posterior.predict(channel[rows], position[rows], noise)
        mean += self.mean[channel] + self.curves.at(channel, position)
        mean += self.read(self._lone_corrections, x)
        variance += self.curves.doubt(channel, position)
        if noise:
            variance += self._scatter[channel]
        return self.scaling.prediction(channel, mean, variance)

    def corrected(self, x: Array, noise: bool, values: Array) -> Prediction:
        """Return its prediction, moved to another candidate's values [C, T] at the holes.

        Those are of the remainder, less its mean.
        """
        found = self.predict(x, noise)
        own = self.posterior.mean[:, : self.steps.count]
        change = np.where(np.isnan(self.table), values - own, 0) - self._lone_corrections
        unit = self.scaling.output_unit[channel_of(x)]
        return replace(found, mean=found.mean + unit * self.read(change, x))

    @one_thread()
    def deviates(
        self, x: Array, prediction: Prediction, noise: bool, count: int, rng: Generator
    ) -> Array:
        """Return those of the remainder, with the doubt about the trend common to each gap."""
        channel = channel_of(x)
        position = self.position(x)
        posterior = self.posterior.covering(position)
        z = posterior.deviates(channel, position, noise, count, rng)
        variance = self.predict(x, noise).variance / self.scaling.output_unit[channel] ** 2
        if noise and self._scatter.any():
            share = self._scatter[channel] / variance
            z = with_common_part(z, share, np.arange(len(x)), rng)
        if (doubt := self.curves.doubt(channel, position)).any():
            # Within the record, the two ends of a gap pin the trend apart from each other.
            lasting = np.where(posterior.outside(position) > 0, 1, 0.5)
            share = lasting * (doubt / variance).clip(0, 1)
            z = with_common_part(z, share, self.panel.gaps(x), rng)
        return z

    def unrest(self, x: Array) -> Array:
        """Return how large the nearby readings' errors are, if each is predicted from the rest."""
        seen = (~np.isnan(self.table)).astype(np.float32)
        size = np.abs(self.posterior.pull[:, : seen.shape[1]]) * seen
        usual = (size.sum(axis=1) + 1e-20) / (seen.sum(axis=1) + 1e-20)
        size /= usual[:, None]

        def nearby(size: Array, count: Array, steps: int) -> Array:
            sums, counts = (steps * ndimage.uniform_filter1d(one, steps) for one in (size, count))
            return np.log((sums + 2) / (counts + 2))

        cell = np.rint(self.position(x)).clip(0, self.steps.count - 1).astype(int)
        own = nearby(size, seen, self.unrest_steps[0])
        crowd = nearby(size.sum(axis=0), seen.sum(axis=0), self.unrest_steps[1])
        return np.array([own[channel_of(x), cell], crowd[cell]])

    @property
    def periods(self) -> list[float]:
        """The periods of its seasons and their harmonics in scaled units, the strongest first."""
        slow = (one.frequency[0] for one in self.trend.shapes if one.frequency is not None)
        return [*(1 / self.seasons.frequencies), *(2 * np.pi / one for one in dict.fromkeys(slow))]

    def position(self, x: Array) -> Array:
        """Return the position [M] of the points x [M, 2] along the steps."""
        return self.steps.position(self.scaling.inputs(x)[:, 0])

    def read(self, table: Array, x: Array) -> Array:
        """Return a table's [C, T] values at the points x [M, 2], with lines between the steps."""
        channel = channel_of(x)
        position = self.position(x).clip(0, self.steps.count - 1)
        before = table[channel, position.astype(int)]
        after = table[channel, np.ceil(position).astype(int)]
        return before + position % 1 * (after - before)

    @cached_property
    def steps(self) -> Steps:
        """The steps of the readings. It raises `InputError` if they are not the model's own."""
        return steps_of(self._data, self.step, self.panel.channels, self.loose)

    @cached_property
    def table(self) -> Array:
        """The scaled readings [C, T], with NaN at the holes."""
        return self.steps.table(self._data.x, self._data.y, self.panel.channels)

    @cached_property
    def curves(self) -> Curves:
        """The seasons and the trend, given the readings."""
        return Curves(self.seasons, self.trend, self.table, self.steps)

    @cached_property
    def posterior(self) -> Conditioned:
        """The posterior of the remainder, less its mean."""
        rest = self.table - self.curves.table - self.mean.astype(np.float32)[:, None]
        return Conditioned(self.bands, rest, self.draws, handover=self.handover)

    @cached_property
    def spectral(self) -> FittedProcess:
        """The `bands` kernel of the readings themselves, whose spectra have the seasons in them."""
        scaled = replace(self.panel, y=self.scaling.transformed(self.panel.y, self.panel.channel))
        if self.loose:
            clock = self.steps.clock(self.position(self.panel.x))
            times = self.scaling.input_centre + self.scaling.input_unit * clock
            scaled = replace(scaled, x=np.column_stack([times, self.panel.channel]))
        recipe = Recipe({"_target_": BANDS}, transform="none")
        found = fit_process(problem_of(scaled, recipe), Fourier())
        return replace(found, y=self.panel.y, scaling=replace(found.scaling, log=self.log))

    @property
    def solver(self) -> Solver:
        """The Fourier solver."""
        return Fourier(self.draws)

    @property
    def log(self) -> Array:
        """Whether it models each channel [C] as its logarithm."""
        return self.scaling.log

    @cached_property
    def _data(self) -> Data:
        return self.scaling.data(self.panel.x, self.panel.y, self.panel.sigma)

    @cached_property
    def _lone_corrections(self) -> Array:
        if self.lone is None:
            return np.zeros_like(self.table)
        return self.lone.corrections(self.posterior, self.curves.table)

    @cached_property
    def _scatter(self) -> Array:
        """The variance [C] of readings that share a step about their mean, which the table has."""
        C = self.panel.channels
        counts = self.panel.counts
        repeats = counts - np.sum(~np.isnan(self.table), axis=1)
        if not repeats.any():
            return np.zeros(C)
        cell = np.rint(self.position(self.panel.x)).clip(0, self.steps.count - 1).astype(int)
        rest = self._data.y - self.table[self.panel.channel, cell]
        return np.bincount(self.panel.channel, rest**2, C) / counts.clip(1)

    def _posteriors(self, position: Array) -> list[tuple[Array, Conditioned]]:
        """Return the rows within the record, near it and far from it, each with its posterior."""
        outside = self.posterior.outside(position)
        far = outside >= self.first_steps
        zones = outside <= 0, (outside > 0) & ~far, far
        return [(rows, self.posterior.covering(position[rows])) for rows in zones if rows.any()]

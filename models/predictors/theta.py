"""The theta method (Assimakopoulos and Nikolopoulos 2000), for forecasts of short records.

It is a smoothed last value, with the record's mean season and half of its mean drift (Hyndman and
Billah 2003). It errs in other ways than a Gaussian process does, so their average gains. A
second variant, for noisy records, has the median of the last season as its level, and less drift.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ...common.stored import learned
from ...inference import Prediction
from ...inference.structural.periods import CALENDAR
from ...tables.panel import Panel
from ..predictor import NEVER, Predictor, Prior, Request
from ..simple_rules import periods_of
from .memory import averaged

LOGIT, MEDIAN_LOGIT = -0.3, -0.6
MEDIAN_DRIFT, FEWEST_IN_MEDIAN = 0.25, 4
FEWEST = 8  # readings in each channel
MEMORIES = (0.01, 0.5, 0.8, 1.25, 2.0, 2.8, 4.5, 6.0, 9.5, 19.5)  # steps, of the smoothing


@dataclass(frozen=True, eq=False)
class Theta(Predictor):
    """The method's settings for C channels.

    Attributes:
        step: The length of a step.
        cycle: The steps in a season, or 1 if there is none.
        memory: Over how many steps each channel's level [C] is smoothed.
        recent: The level is the median of so many last steps instead, unless this is 0.
        drift: The share of the record's slope that is carried on.
        fewest: With fewer readings than this, a channel is left to the other candidates.
    """

    kind = "theta"
    fourier = False

    step: float
    cycle: int
    memory: Array = learned()
    recent: int = 0
    drift: float = 0.5
    fewest: int = FEWEST

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse readings that do not fill even steps."""
        if reason := super().refusal(panel, request):
            return reason
        if panel.steps is None or panel.counts.min() < max(FEWEST, panel.steps.count / 2):
            return "It needs readings at most of some even steps."
        return None

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return both with a season of whole steps: the record's, or else one of the calendar.

        A season is kept only as far as it stands out, so one that is not there does no harm.
        """
        assert panel.steps is not None
        step, own = panel.steps.step, periods_of(panel)[-1:]
        cycles = [period / step for period in own or (CALENDAR if panel.dated else ())]
        whole = [round(one) for one in cycles if one > 1.5 and abs(one - round(one)) < 0.05]
        if own and not whole:  # it would miss the season
            return []
        cycle = min(whole, default=1)
        smoothed = cls(step, cycle, label=cls.kind, prior=Prior(NEVER, outside=LOGIT))
        median = cls(
            step,
            cycle,
            recent=max(cycle, FEWEST_IN_MEDIAN),
            drift=MEDIAN_DRIFT,
            label="recent median",
            prior=Prior(NEVER, outside=MEDIAN_LOGIT),
        )
        return [smoothed, median]

    def fit(self, request: Request) -> "Theta":
        """Choose each channel's smoothing, by its errors one step ahead."""
        memory = np.ones(self.panel.channels)
        if self.recent:  # a median is not smoothed
            return self.further(memory=memory)
        for c, (level, _, _) in self._parts.items():
            errors = [np.sum((level[1:] - _smoothed(level, one)[:-1]) ** 2) for one in MEMORIES]
            memory[c] = MEMORIES[np.argmin(errors)]
        return self.further(memory=memory)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the method's values after the record, with the main process's variances."""
        found = self.main.predict(x, noise)
        values = self._forecast(x)[0]
        return replace(found, mean=np.where(np.isnan(values), found.mean, values))

    def standing(self, x: Array) -> Array:
        """Return `NEVER` where it has no forecast, and less than 0 where a trend is beyond doubt.

        There the drift that it does not carry on is large beside the main process's deviation.
        """
        dropped = self._forecast(x)[1]
        log_likelihood = -(dropped**2) / (2 * self.main.predict(x).variance)
        return np.fmax(log_likelihood, NEVER)

    def _forecast(self, x: Array) -> Array:
        """Return its values, and the drift that they lack [2, M], or NaN where it has none."""
        found = np.full((2, len(x)), np.nan)
        groups = rows_by_channel(channel_of(x), self.panel.channels)
        for c, (level, slope, season) in self._parts.items():
            times = self.panel.traces[c].inputs[:, 0]
            rows = groups[c][x[groups[c], 0] > times[-1]]
            position = (x[rows, 0] - times[0]) / self.step
            found[0, rows] = self._levels[c] + slope * position
            found[0, rows] += season[np.rint(position).astype(int) % self.cycle]
            age = position - (len(level) - 1 - self.recent / 2)  # of the level
            found[1, rows] = slope * (1 / self.drift - 1) * age
        return found

    @cached_property
    def _levels(self) -> dict[int, float]:
        """Each channel's level at its end."""
        levels = {c: level for c, (level, _, _) in self._parts.items()}
        if self.recent:
            return {c: float(np.median(one[-self.recent :])) for c, one in levels.items()}
        return {c: _smoothed(one, self.memory[c])[-1] for c, one in levels.items()}

    @cached_property
    def _parts(self) -> dict[int, tuple[Array, float, Array]]:
        """What `_split` gives for each channel that has enough readings."""
        return {c: self._split(c) for c in np.flatnonzero(self.panel.counts >= self.fewest)}

    def _split(self, c: int) -> tuple[Array, float, Array]:
        """Return a channel's level [T], its slope and its season [cycle], on the main's scale."""
        own = self.panel.traces[c].merged
        position = np.rint((own.inputs[:, 0] - own.inputs[0, 0]) / self.step)
        steps = np.arange(int(position[-1]) + 1)
        values = np.interp(steps, position, np.log(own.values) if self.main.log[c] else own.values)
        season = _season(values, self.cycle)
        values = values - season[steps % self.cycle]
        centred = steps - steps.mean()
        slope = self.drift * float(centred @ values / (centred @ centred + 1e-9))
        return values - slope * steps, slope, season


def _season(values: Array, cycle: int) -> Array:
    """Return the mean departure from a moving average at each step of a cycle, less its chance."""
    if cycle == 1 or len(values) < 2 * cycle + 1:
        return np.zeros(cycle)
    average = uniform_filter1d(values, cycle) + uniform_filter1d(values[::-1], cycle)[::-1]
    steps = np.arange(cycle // 2, len(values) - cycle // 2)
    rest, phase = (values - average / 2)[steps], steps % cycle
    season = np.bincount(phase, rest) / np.bincount(phase)
    chance = np.sum((rest - season[phase]) ** 2) / (len(rest) - cycle) * cycle / len(rest)
    return (season - season.mean()) * max(1 - chance / (season.var() + 1e-300), 0)


def _smoothed(level: Array, memory: float) -> Array:
    start = level[: int(memory) + 1].mean()
    return start + averaged(level - start, memory).astype(float)

"""The theta method (Assimakopoulos and Nikolopoulos 2000), for forecasts of short records.

It is a smoothed last value, with the record's mean season and half of its mean drift (Hyndman and
Billah 2003). It errs in other ways than a Gaussian process does, so their average gains.
"""

from dataclasses import dataclass, replace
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

LOGIT = -0.6
FEWEST = 8  # readings in each channel
MEMORIES = (0.01, 0.5, 0.8, 1.25, 2.0, 2.8, 4.5, 6.0, 9.5, 19.5)  # steps, of the smoothing


@dataclass(frozen=True, eq=False)
class Theta(Predictor):
    """The method's settings for C channels.

    Attributes:
        step: The length of a step.
        cycle: The steps in a season, or 1 if there is none.
        memory: Over how many steps each channel's level [C] is smoothed.
        drift: The share of the record's slope that is carried on.
        fewest: With fewer readings than this, a channel is left to the other candidates.
    """

    kind = "theta"
    fourier = False

    step: float
    cycle: int
    memory: Array = learned()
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
        """Return it with a season of whole steps: the record's, or else one of the calendar.

        A season is kept only as far as it stands out, so one that is not there does no harm.
        """
        assert panel.steps is not None
        step, own = panel.steps.step, periods_of(panel)[-1:]
        cycles = [period / step for period in own or (CALENDAR if panel.dated else ())]
        whole = [round(one) for one in cycles if one > 1.5 and abs(one - round(one)) < 0.05]
        if own and not whole:  # it would miss the season
            return []
        prior = Prior(NEVER, outside=LOGIT)
        return [cls(step, min(whole, default=1), label=cls.kind, prior=prior)]

    def fit(self, request: Request) -> "Theta":
        """Choose each channel's smoothing, by its errors one step ahead."""
        memory = np.ones(self.panel.channels)
        for c in range(len(memory)):
            level = self._parts(c)[0]
            errors = [np.sum((level[1:] - _smoothed(level, one)[:-1]) ** 2) for one in MEMORIES]
            memory[c] = MEMORIES[np.argmin(errors)]
        return replace(self, memory=memory)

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
        return np.nan_to_num(-np.log1p(dropped**2 / self.main.predict(x).variance), nan=NEVER)

    def _forecast(self, x: Array) -> Array:
        """Return its values, and the drift that they lack [2, M], or NaN where it has none."""
        found = np.full((2, len(x)), np.nan)
        for c, rows in enumerate(rows_by_channel(channel_of(x), self.panel.channels)):
            times = self.panel.traces[c].inputs[:, 0]
            if len(times) >= self.fewest and len(rows := rows[x[rows, 0] > times[-1]]):
                level, slope, season = self._parts(c)
                position = (x[rows, 0] - times[0]) / self.step
                found[0, rows] = _smoothed(level, self.memory[c])[-1] + slope * position
                found[0, rows] += season[np.rint(position).astype(int) % self.cycle]
                found[1, rows] = slope * (1 / self.drift - 1) * (position - len(level) + 1)
        return found

    def _parts(self, c: int) -> tuple[Array, float, Array]:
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

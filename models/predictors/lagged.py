"""Forecast the next few cycles by regression on the channel's own last ones, and on its drivers.

A block is one cycle, such as a day of hours. `lagged_regressions` predicts one block, and each
prediction is then taken as read for the next. The intervals come from doing the same after each of
the last few blocks, so they widen when the record has lately been restless.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.host import one_thread
from ...common.stored import learned
from ...inference import Prediction
from ...inference.prediction import Z95
from ...tables.drivers import Driver
from ...tables.panel import Panel
from ..predictor import NEVER, Predictor, Prior, Request
from ..simple_rules import periods_of
from .lagged_regressions import BlockRegressions, Blocks
from .memory import laid_out

LOGIT = 0.5, 2.5  # without drivers, and with them
PLAIN_BLOCK, LONGEST_BLOCK = 7, 288  # steps: with no short cycle, and the most
FEWEST_BLOCKS = 45
MOST_CHANNELS, MOST_DRIVERS = 32, 12
ROWS = 30_000, 90_000  # the most steps that are regressed on, in one channel and in all


@dataclass(frozen=True, eq=False)
class Lagged(Predictor):
    """The regressions of C channels, in the main process's scaled units.

    Attributes:
        block: The steps in a block, B.
        rows: The most steps of a channel that are regressed on.
        seed: Fixes the random features.
        centre: The mean [D] of each driver.
        unit: Its standard deviation [D].
        regressions: Each channel's, for a record that ends at the step `phase` of a block.
        phase: That step. For a record that ends at another, they are solved again.
        blocks: How many blocks it forecasts.
        recent: After how many of the last blocks its errors are measured.
        restless: Over how many of those the present size of the errors is.
        fewest: The blocks that a table needs.
        draws: How many draws of estimated drivers it tries.
        most_drivers: How many of a channel's drivers it reads.
    """

    kind = "lagged readings"
    fourier = True

    block: int
    rows: int
    seed: int
    centre: Array = learned()
    unit: Array = learned()
    regressions: list[BlockRegressions] = learned()
    phase: int = 0
    blocks: int = 7
    recent: int = 60
    restless: float = 6.0
    fewest: int = 25
    draws: int = 20
    most_drivers: int = MOST_DRIVERS

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse a very wide table, and one that is not to be forecast."""
        if panel.channels > MOST_CHANNELS or not request.forecasts:
            return "There are too many channels, or nothing to forecast."
        return super().refusal(panel, request)

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return it with the record's shortest cycle as its block, if there are enough of those."""
        cycles = [
            period / (main.step * main.scaling.input_unit[0]) for period in periods_of(panel)[:1]
        ]
        whole = [round(one) for one in cycles if abs(one - round(one)) < 0.01]
        block = next((one for one in whole if one <= LONGEST_BLOCK), PLAIN_BLOCK)
        if main.steps.count < FEWEST_BLOCKS * block:
            return []
        rows = min(ROWS[0], ROWS[1] // panel.channels)
        prior = Prior(NEVER, outside=LOGIT[bool(panel.drivers)])
        return [cls(block, rows, request.recipe.seed, label=cls.kind, prior=prior)]

    def fit(self, request: Request) -> "Lagged":
        """Solve the regressions."""
        seen = self._drivers(self.panel.drivers)[:, : self.main.steps.count]
        found = self.further(centre=seen.mean(axis=1), unit=seen.std(axis=1) + 1e-300)
        return found.further(regressions=found._solved(), phase=self._phase)

    @one_thread()
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return its forecasts within its reach, and elsewhere the main process's prediction."""
        found = self.main.predict(x, noise)
        rows = np.flatnonzero(self._share(x))
        if not len(rows):
            return found
        mean, deviation, _ = self._at(x[rows])
        own = self.main.scaling.prediction(channel_of(x[rows]), mean, deviation**2)
        mean, variance = found.mean.copy(), found.variance.copy()
        mean[rows], variance[rows] = own.mean, own.variance
        return replace(found, mean=mean, variance=variance)

    def standing(self, x: Array) -> Array:
        """Return how far it speaks at each point, and make up for its own changes of width.

        Only its intervals widen at a hard hour or in a restless week, which is no reason to believe
        the others more.
        """
        share = self._share(x)
        found = np.full(len(x), NEVER)
        if (rows := share > 0).any():
            found[rows] = 2 * np.log(share[rows] * self._at(x[rows])[2])
        return found

    def _share(self, x: Array) -> Array:
        """Return 1 on the steps that follow the record, which fades to 0 over its last blocks."""
        ahead = self._ahead(x)
        speaks = (ahead > 0.5) & (ahead == np.rint(ahead)) & self._is_read[channel_of(x)]
        return speaks * (2 - 2 * (ahead - 1) / (self.blocks * self.block)).clip(0, 1)

    def _at(self, x: Array) -> Array:
        return self._forecasts[:, channel_of(x), np.rint(self._ahead(x)).astype(int) - 1]

    def _ahead(self, x: Array) -> Array:
        return self.main.position(x) - (self.main.steps.count - 1)

    @cached_property
    def _is_read(self) -> Array:
        """Whether each channel [C] has readings in its last block, and a long enough record."""
        enough = self.main.steps.count >= self.fewest * self.block
        return enough & ~np.isnan(self.main.table[:, -self.block :]).all(axis=1)

    @property
    def _step(self) -> float:
        return float(self.main.step * self.main.scaling.input_unit[0])

    @property
    def _count(self) -> int:
        """The number of steps from the time 0 to the first that is forecast."""
        return int(np.floor(self.panel.x[:, 0].max() / self._step + 1.3))

    @property
    def _phase(self) -> int:
        return self._count % self.block

    def _drivers(self, drivers: tuple[Driver, ...]) -> Array:
        """Return the drivers [D, T + H] on the record's steps, and on those that it forecasts."""
        T = self.main.steps.count
        start = self.panel.x[:, 0].max() - (T - 1) * self._step
        count = T + self.blocks * self.block
        rows = [laid_out(one, start, self._step, count) for one in drivers]
        return np.reshape(rows, (len(drivers), count))

    def _records(self, drivers: tuple[Driver, ...]) -> list[Blocks]:
        """Return each channel's record, whose holes have the main process's values."""
        main = self.main
        u = (self._drivers(drivers) - self.centre[:, None]) / self.unit[:, None]
        whole = main.posterior.mean[:, : main.steps.count] + main.curves.table + main.mean[:, None]
        found = []
        for c, (values, row) in enumerate(zip(whole, main.table, strict=True)):
            own = [d for d, one in enumerate(drivers) if one.drives(c)][: self.most_drivers]
            found.append(Blocks.of(values, ~np.isnan(row), u[own], self.block, self._count))
        return found

    def _solved(self) -> list[BlockRegressions]:
        records = self._records(self.panel.drivers)
        return [BlockRegressions.fit(one, self.rows, self.seed) for one in records]

    @cached_property
    def _forecasts(self) -> Array:
        """The means, the deviations and how unusual those are [3, C, H], after the record."""
        drivers = self.panel.drivers
        regressions = self.regressions if self._phase == self.phase else self._solved()
        reach = (self.blocks + 1) * self.block * self._step
        end = self.panel.x[:, 0].max()
        near = [one for one in drivers if np.any(np.abs(one.times[one.estimated] - end) < reach)]
        count = min(max((len(one.draws) for one in near), default=0), self.draws)
        drawn = [self._records(tuple(one.drawn(k) for one in drivers)) for k in range(count)]
        found = []
        for c, (own, record) in enumerate(zip(regressions, self._records(drivers), strict=True)):
            last = np.array([record.count])
            mean = own.forecast(record, last, self.blocks)[0]
            spread, unrest = self._spread(own, record)
            read = own.deviation(mean, spread)
            # Its usual deviation so many blocks ahead, whatever the hour, the level or the week.
            usual = own.deviation(0 * mean, spread / unrest).reshape(self.blocks, -1).mean(axis=1)
            if drawn:
                paths = np.array([own.forecast(one[c], last, self.blocks)[0] for one in drawn])
                spread = np.hypot(spread, np.sqrt(np.mean((paths - mean) ** 2, axis=0)))
            excess = read / np.repeat(usual, self.block)
            found.append([own.original(mean), own.deviation(mean, spread), excess])
        return np.transpose(found, (1, 0, 2))

    def _spread(self, own: BlockRegressions, record: Blocks) -> tuple[Array, float]:
        """Return the standard deviation [H] at each step ahead, and its factor for unrest."""
        origins = np.arange(record.count - 1, own.history - 1, -1)[: self.recent]
        forecasts = own.forecast(record, origins, self.blocks)
        truth = np.where(record.read, own.tamed(record.values), np.nan)
        truth = np.pad(truth, ((0, self.blocks), (0, 0)), constant_values=np.nan)
        truth = truth[origins[:, None] + np.arange(self.blocks)].reshape(len(origins), -1)
        seen = ~np.isnan(truth)
        errors = np.where(seen, np.abs(forecasts - truth), 0)
        # A step that was seldom read takes the size of the others' errors.
        usual = (errors.sum() + 0.1) / (seen.sum() + 0.1)
        sizes = (errors.sum(axis=0) + usual / 4) / (seen.sum(axis=0) + 1 / 4) + 1e-6
        weights = np.exp(-np.arange(len(origins)) / self.restless)[:, None] * seen[:, : self.block]
        lately = np.sum(weights * (errors / sizes)[:, : self.block]) + self.block
        lately /= weights.sum() + self.block
        # Errors have longer tails than a Gaussian's, and it is the 95% intervals that have to hold.
        tail = np.quantile((errors / sizes)[seen], 0.95) / Z95 if seen.any() else 0.0
        return max(tail, np.sqrt(np.pi / 2)) * own.optimism * sizes * lately, float(lately)

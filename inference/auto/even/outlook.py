"""Forecast a long table on even steps, with its trend and its seasons.

A forecast has three parts: the steady sine waves (`lines`), the slow changes (`slow`), and what is
left. That remainder is carried on by the best linear predictor for its own spectrum, which comes
from the spectrum's minimum-phase factor (Kolmogorov's method). The whole is tested from several
moments in the last third of the record, and its errors there set the intervals.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import fft

from ....common import Array
from ....kernels import Bands
from ...fourier.learning import BandSettings, learn, period_for
from ...structural.periods import CALENDAR, COMMON_STEPS
from ..general.ahead import STARTS, TESTED
from ..widening import Widening
from .lines import find_lines, fitted_lines, sum_of_lines
from .slow import SlowChanges, block_length

SCORED = 120  # distances ahead, for each start
FEWEST_BLOCKS = 6  # in the period of a season that is left to the slow changes


@dataclass(frozen=True, eq=False)
class Outlook:
    """What was learned for forecasts. Positions and distances are in steps.

    Attributes:
        frequencies: Those of the lines [L], in cycles per step.
        slow: The kernels of the slow changes.
        rest: The spectrum of what is left, in each channel by itself.
        widening: The factors on the intervals, by the distance ahead, or None if none was tested.
    """

    frequencies: Array
    slow: SlowChanges
    rest: Bands
    widening: Widening | None

    @classmethod
    def fit(cls, table: Array, seen: Array, second: float | None, rng: Generator) -> "Outlook":
        """Learn from a full table [C, T], whose readings are marked by `seen`, and test the result.

        `second` is the length of a second in steps, if the times are dates or clock times.
        """
        T = table.shape[1]
        periods = COMMON_STEPS if second is None else [second * one for one in CALENDAR]
        frequencies = find_lines(_levelled(table), 1 / (FEWEST_BLOCKS * block_length(T)), periods)
        rest = table - sum_of_lines(
            fitted_lines(_levelled(table), frequencies), frequencies, np.arange(T)
        )
        slow = SlowChanges.fit(rest, seen, second)
        rest -= slow.curves(rest, seen, T)[0](np.arange(T))
        unit = rest.std(axis=1) + np.float32(1e-5)
        bands, _ = learn(
            np.where(seen, rest / unit[:, None], np.nan), BandSettings(rounds=3), rng, False
        )
        found = cls(frequencies, slow, bands.rescaled(np.ones(1), unit), None)
        return replace(found, widening=found._tested(table, seen))

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "Outlook":
        """Return the outlook of which `dataclasses.asdict` made this state."""
        widening = state["widening"] and Widening(**state["widening"])
        return cls(
            state["frequencies"],
            SlowChanges.restore(state["slow"]),
            Bands(**state["rest"]),
            widening,
        )

    def forecast(self, table: Array, seen: Array, ahead: Array) -> tuple[Array, Array]:
        """Return the readings' mean and variance [C, M], `ahead` [M] of a full table's end."""
        T, block = table.shape[1], block_length(self.slow.steps)
        past, future = np.arange(T), T - 1 + ahead
        weights = fitted_lines(_levelled(table), self.frequencies)
        rest = table - sum_of_lines(weights, self.frequencies, past)
        curve, doubt = self.slow.curves(rest, seen, future.max())
        mean = sum_of_lines(weights, self.frequencies, future) + curve(future)
        bands = self.rest.lengthened(max(self.rest.period, period_for(2 * T)))
        # Further than a block ahead, the slow changes' own doubt takes over where it is larger.
        variance = (doubt(future) - doubt([T - 1 + block])) * (ahead > block)
        for c, row in enumerate(rest - curve(past)):
            path, spread = _carried_on(row, bands.root[c])
            mean[c] += np.interp(ahead, np.arange(len(path)), path, right=0.0)
            near, far = (
                np.interp(h, np.arange(len(path)) + 1, spread)
                for h in (ahead.clip(0, block), ahead)
            )
            variance[c] = np.maximum(near + variance[c], far)
        if self.widening:
            variance *= [
                self.widening(np.full(len(ahead), c), ahead) ** 2 for c in range(len(mean))
            ]
        return mean, variance

    def _tested(self, table: Array, seen: Array) -> Widening | None:
        (C, T), parts = table.shape, []
        for number, start in enumerate(np.unique(T - np.ceil(TESTED * T * STARTS).astype(int))):
            ahead = np.unique(
                np.ceil((T - start) * np.linspace(1e-3, 1, SCORED) ** 2.5).astype(int)
            )
            mean, variance = self.forecast(table[:, :start], seen[:, :start], ahead)
            error = (table[:, start - 1 + ahead] - mean) / np.sqrt(variance)
            channel, column = seen[:, start - 1 + ahead].nonzero()
            parts.append([error[channel, column], channel, channel + C * number, ahead[column]])
        error, channel, gap, depth = np.hstack(parts)
        return Widening.learn(error, channel.astype(int), gap, depth, C) if len(error) else None


def _levelled(table: Array) -> Array:
    """Return a table less each channel's straight line, which would leak into the sine waves."""
    time = np.linspace(-1, 1, table.shape[1], dtype=np.float32)
    return table - table.mean(axis=1, keepdims=True) - np.outer(table @ time / (time @ time), time)


def _carried_on(row: Array, root: Array) -> tuple[Array, Array]:
    """Return a series' last value with its forecast, and the variances from one step ahead on.

    `root` [F] is the root of its spectrum, over a period of at least twice its length.
    """
    cepstrum = fft.irfft(np.log(root))
    period = len(cepstrum)
    cepstrum[1 : period // 2] *= 2
    cepstrum[period // 2 + 1 :] = 0
    response = np.exp(fft.rfft(cepstrum))
    shocks = fft.irfft(fft.rfft(row, period) / response)[: len(row)]
    path = fft.irfft(fft.rfft(shocks, period) * response)[len(row) - 1 :][: period // 2]
    return path, np.cumsum(fft.irfft(response)[: len(path)] ** 2)

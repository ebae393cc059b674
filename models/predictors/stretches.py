"""The `structural` kernel of all the channels, worked out for one stretch of rows at a time.

The Fourier solver learns a free spectrum for each channel, which a short table cannot support, and
it moves uneven times to their nearest steps. This candidate has few parameters and keeps the true
times. It is solved by its modes, so its cost grows in proportion to the rows.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import spread_sample
from ...common.host import one_thread
from ...common.stored import learned, transient
from ...inference import Prediction
from ...inference.data import Data, Scaling
from ...inference.solvers import Solver
from ...inference.solvers.fourier import EvenSettings
from ...inference.structural.amplitudes import Amplitudes, correlation_of
from ...inference.structural.layout import SPAN, Layout
from ...inference.structural.modes import ModalLikelihood, ModalPosterior, Modes
from ...inference.structural.newton import ITERATIONS, optimum
from ...inference.structural.periods import CALENDAR_CYCLES, with_periods, with_seasons
from ...inference.structural.single import Single
from ...inference.structural.survey import log_stretch, may_be_logged
from ...kernels.structure import Shape
from ...tables.panel import Panel
from ..predictor import Predictor, Prior, Request, remembered

SURVEYED = 300  # rows in which seasons and logarithms are judged
ROWS, CELLS = 200, 2400  # the most of a stretch
FEWER_ROWS = 100  # where the main process knows the times nearly as well, or the table is long
LONG = 10_000  # rows
JUDGES = 3  # channels in which seasons are sought
LEARNED = 3000  # cells: the amplitudes are learned from a sample of the stretches
REFIT_STEPS = 3  # of Newton's method, from the whole table's fit to a fold's
FOLDS = (4500, 2), (1500, 3)  # a table of more readings than the first gets so many folds
LEAST_FILLED = 0.3  # of the cells: each hole costs more than a reading
CROWDED = 0.95  # uneven rows share steps if they occupy fewer steps than this share of their number
REMEMBERED = 48  # stretches whose modes are kept, since every fold has the same rows


@dataclass(frozen=True, eq=False)
class Stretches(Predictor):
    """Fills each hole from the stretch of rows around it. The points asked for count as rows.

    Attributes:
        scaling: The map to scaled units, with any logarithms.
        shapes: The kernel's K shapes.
        amplitude: Their amplitudes [K + 1, C, C], and then the noise.
        rows: The most rows in a stretch.
        margin: The share of a stretch, at each end, that only serves the rest of it.
        amplitudes: The parameters and their prior, while it is being fitted.
        vector: The parameters that were found, likewise.
        count: How many readings they were found from, likewise.
    """

    kind = "structural in stretches"
    fourier = True

    prior: Prior = transient(Prior(lone=1.5))
    scaling: Scaling = learned()
    shapes: list[Shape] = learned()
    amplitude: Array = learned()
    rows: int = ROWS
    margin: float = 0.15
    amplitudes: Amplitudes = transient()
    vector: Array = transient()
    count: int = transient(0)
    _modes: Callable[[bytes], Modes] | None = transient()

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return it, fitted, if the table is short or uneven and its channels share their rows."""
        times, counts = np.unique(panel.x[:, 0], return_counts=True)
        if not (request.fills and _is_worth_fitting(panel, main, len(times))):
            return []
        scaling = _around_fullest(main.scaling, times, counts)
        window = panel[np.abs(scaling.inputs(panel.x)[:, 0]) <= 1 + 1e-9]
        data = scaling.data(window.x, window.y, None)
        crowded = _is_crowded(main, len(times))
        shapes = _with_seasons(data, scaling, main, crowded).shapes
        small = len(times) <= ROWS or len(times) * panel.channels <= CELLS
        whole = small or (crowded and len(times) <= LONG)
        rows = min(ROWS if whole else FEWER_ROWS, CELLS // panel.channels)
        found = cls(label="structural", scaling=scaling, shapes=shapes, rows=rows)
        found = replace(found, _modes=_remembering(shapes))
        if request.recipe.transform == "auto":
            found = found._with_logs(panel, window)
        correlation = correlation_of(
            Scaling.of(panel.x, panel.y, found.log).data(panel.x, panel.y, None)
        )
        amplitudes = Amplitudes([one.usual for one in shapes], correlation)
        return [replace(found, amplitudes=amplitudes, panel=panel).fit(request)]

    def fit(self, request: Request) -> "Stretches":
        """Learn the amplitudes, in a few steps if the whole table's are known."""
        if len(self.panel.y) == self.count:
            return self
        times, table = self._table(self.panel)
        parts = np.array_split(np.arange(len(times)), -(-len(times) // self.rows))
        most = max(LEARNED // table[:, parts[0]].size, 1)
        parts = [parts[k] for k in spread_sample(np.arange(len(parts)), most)]
        evidence = ModalLikelihood([(self._modes_at(times[own]), table[:, own]) for own in parts])
        steps = ITERATIONS if self.vector is None else REFIT_STEPS
        best = optimum(evidence, self.amplitudes, self.vector, steps)
        return replace(self, amplitude=best.amplitude, vector=best.vector, count=len(self.panel.y))

    @remembered
    @one_thread()
    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the prediction at the holes, and the main process's where there is a reading."""
        channel, wanted = channel_of(x), self.scaling.inputs(x)[:, 0]
        times, table = self._table(self.panel, wanted)
        row = np.searchsorted(times, wanted)
        mean, variance = (one[channel, row] for one in self._completed(times, table, row))
        if not noise:
            variance = np.maximum(variance - self.amplitude[-1, channel, channel], variance / 100)
        found = self.scaling.prediction(channel, mean, variance)
        if (read := ~np.isnan(table[channel, row])).any():
            main = self.main.predict(x[read], noise)
            found.mean[read], found.variance[read] = main.mean, main.variance
            found.log[read] = main.log
        return found

    def most_tests(self, panel: Panel) -> int | None:
        """Ask for fewer folds where each takes long and hides plenty of readings."""
        return next((folds for count, folds in FOLDS if len(panel.y) > count), None)

    @property
    def log(self) -> Array:
        """Whether it models each channel [C] as its logarithm."""
        return self.scaling.log

    def _completed(self, times: Array, table: Array, wanted: Array) -> tuple[Array, Array]:
        """Return the means and the variances [C, T], in the stretches of the rows `wanted`."""
        mean, variance = np.zeros(table.shape), np.ones(table.shape)
        margin = int(self.margin * self.rows)
        count = 1 if len(times) <= self.rows else -(-len(times) // (self.rows - 2 * margin))
        edges = np.linspace(0, len(times), count + 1).astype(int)
        for k in np.unique(np.searchsorted(edges, wanted, "right")):
            first, last = edges[k - 1 : k + 1]
            wide = slice(max(first - margin, 0), last + margin)
            found = ModalPosterior(self._modes_at(times[wide]), table[:, wide], self.amplitude)
            own = slice(first - wide.start, last - wide.start)
            mean[:, first:last] = found.exact_mean()[:, own]
            variance[:, first:last] = found.variance[:, own]
        return mean, variance

    def _table(self, panel: Panel, more: Array | None = None) -> tuple[Array, Array]:
        """Return the scaled times [T] of the readings and of `more`, and their table [C, T]."""
        data = self.scaling.data(panel.x, panel.y, None)
        times = np.union1d(data.inputs[:, 0], [] if more is None else more)
        cell = data.channel * len(times) + np.searchsorted(times, data.inputs[:, 0])
        sums, counts = (np.bincount(cell, w, panel.channels * len(times)) for w in (data.y, None))
        table = np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0)
        return times, table.reshape(panel.channels, -1)

    def _modes_at(self, times: Array) -> Modes:
        modes = self._modes or _remembering(self.shapes)
        return modes((times - times.mean()).round(10).tobytes())

    def _with_logs(self, panel: Panel, window: Panel) -> "Stretches":
        """Return a copy with the logarithms that make each channel's own window the likelier."""

        def logging(log: Array) -> Stretches:
            scaling = Scaling.of(panel.x, panel.y, log)
            inputs = {name: getattr(self.scaling, name) for name in ("input_centre", "input_unit")}
            return replace(self, scaling=replace(scaling, **inputs))

        free = np.array([may_be_logged(own.values) for own in panel.traces]) & ~self.log
        free &= window.counts > 0
        other = logging(self.log | free)
        (times, plain), (_, logged) = self._table(window), other._table(window)
        modes = self._modes_at(times)
        amplitudes = Amplitudes([one.usual for one in self.shapes], np.ones((1, 1)))
        log = self.log.copy()
        for c in np.flatnonzero(free):
            first = optimum(ModalLikelihood([(modes, plain[[c]])]), amplitudes)
            second = optimum(ModalLikelihood([(modes, logged[[c]])]), amplitudes, first.vector)
            units = self.scaling.output_unit[c] / other.scaling.output_unit[c]
            values = window.traces[c].merged.values
            log[c] = first.value - second.value + log_stretch(values, units) > 0
        return logging(log)


def _is_worth_fitting(panel: Panel, main: Any, rows: int) -> bool:
    if panel.channels > Solver.most_channels or len(panel.y) < LEAST_FILLED * panel.channels * rows:
        return False
    steps = main.steps
    if not steps.loose:
        return steps.count < EvenSettings.shortest
    # Of a long table whose rows each have a step of their own, the main process loses little.
    return rows <= LONG or _is_crowded(main, rows)


def _is_crowded(main: Any, rows: int) -> bool:
    """Return whether the main process has to put many of the rows on the same steps."""
    return main.loose and np.count_nonzero(~np.isnan(main.table).all(axis=0)) < CROWDED * rows


def _around_fullest(scaling: Scaling, times: Array, counts: Array) -> Scaling:
    """Return the scaling in which the `SURVEYED` rows with the most readings run from −1 to 1."""
    rows = min(SURVEYED, len(times))
    first = np.convolve(counts, np.ones(rows), "valid").argmax()
    low, high = times[[first]], times[[first + rows - 1]]
    return replace(scaling, input_centre=(low + high) / 2, input_unit=(high - low) / 2)


def _with_seasons(data: Data, scaling: Scaling, main: Any, crowded: bool) -> Layout:
    """Return the layout of some readings, with the main process's seasons unless it blurs them."""
    layout, unit = Layout.of(data, None), scaling.input_unit[0]
    second = 1 / unit if main.panel.dated else None
    if crowded:
        judges = spread_sample(np.unique(data.channel), JUDGES)
        singles = [Single.fit(data[data.channel == c], layout) for c in judges]
        return with_seasons(singles, second)[0].layout
    periods = np.array(main.periods) * main.scaling.input_unit[0] / unit
    return with_periods(layout, periods[periods < SPAN / CALENDAR_CYCLES], second)


def _remembering(shapes: list[Shape]) -> Callable[[bytes], Modes]:
    """Return a function from the bytes of some times to their modes."""
    return lru_cache(REMEMBERED)(lambda times: Modes.of(shapes, np.frombuffer(times)[:, None]))

"""Settle all that a `structural` kernel has besides amplitudes, from each channel's own fit."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ..data import Data, Scaling, log_channels
from ..solvers import Problem, Solver
from .delays import channel_delays
from .evidence import LinearLikelihood
from .layout import Layout
from .periods import with_seasons
from .single import MOST_VALUES, Single, sample

FEWEST_FOR_LOGS, FEWEST_FOR_DELAYS = 10, 12  # values in a channel
LEAST_RANGE = 1.05  # of the highest value over the lowest: a logarithm is straight over less
STRETCH_GAIN = 10.0  # the log likelihood that a change of one input's stretch must add
STRETCH_CHANNELS = 4


@dataclass(frozen=True, eq=False)
class FirstLook:
    """What the channels' own fits found.

    Attributes:
        layout: The shapes.
        log_gain: The log likelihood [C] that each channel gains from a logarithm. It is ±∞ where
            there is no choice.
        delay: Each channel's delay [C, D], in scaled units.
        sure: Whether the delays are beyond doubt.
        singles: The fits, by the channel's number and whether it is of the logarithm.
    """

    layout: Layout
    log_gain: Array
    delay: Array
    sure: bool
    singles: dict[tuple[int, bool], Single]

    @classmethod
    def of(cls, problem: Problem, seasons: bool = True, delays: bool = True) -> "FirstLook":
        """Survey a problem's readings, looking for seasons and delays if those are allowed."""
        x, y, transform = problem.x, problem.y, problem.recipe.transform
        log = log_channels(x, y, transform)
        rows, scaling = rows_by_channel(channel_of(x), len(log)), Scaling.of(x, y, log)
        data = scaling.data(x, y, problem.sigma)
        layout = Layout.of(data, problem.along if problem.time is None else problem.time)
        if problem.metric is not None:
            extent = problem.metric * scaling.input_unit
            layout = layout.stretched(data, np.where(extent > 0, extent / extent.max(), 1))
        fits = [Single.fit(data[own], layout) for own in rows]
        if len(layout.stretch) > 1:
            fits = _stretched(fits, data)
        if seasons and layout.along is not None:
            second = None if problem.time is None else 1 / scaling.input_unit[layout.along]
            fits = with_seasons(fits, second)
        layout, gain = fits[0].layout, np.where(log, np.inf, -np.inf)
        singles = {(c, bool(log[c])): fit for c, fit in enumerate(fits)}
        free = np.array([transform == "auto" and may_be_logged(y[own]) for own in rows])
        other = Scaling.of(x, y, log ^ free)
        swapped = other.data(x, y, problem.sigma)
        for c in np.flatnonzero(free):
            singles[c, not log[c]] = Single.fit(swapped[rows[c]], layout, like=fits[c])
            values = y[rows[c]][sample(fits[c].whole.inputs, MOST_VALUES)]
            units = (scaling.output_unit[c] / other.output_unit[c]) ** (-1 if log[c] else 1)
            stretch = log_stretch(values, units)
            gain[c] = singles[c, False].found.value - singles[c, True].found.value + stretch
        delay, sure = np.zeros((len(log), len(layout.stretch))), True
        timed = [c for c, own in enumerate(rows) if len(own) >= FEWEST_FOR_DELAYS]
        if delays and delay.shape[1] == 1 and 1 < len(timed) <= Solver.most_channels:
            delay[timed, 0], sure = channel_delays([singles[c, bool(gain[c] > 0)] for c in timed])
        return cls(layout, gain, delay, sure, singles)

    def deviations(self, log: Array) -> Array:
        """Return each channel's own deviation [K + 1, C] in each shape, with logs [C] or not."""
        return np.column_stack([self.singles[c, bool(one)].deviations for c, one in enumerate(log)])


def log_stretch(values: Array, units: float) -> float:
    """Return what a fit to scaled logarithms gains over one to scaled values, by their Jacobians.

    `units` is the unit of the scaled values [n], over that of their scaled logarithms.
    """
    return float(len(values) * np.log(units) - np.log(values).sum())


def may_be_logged(values: Array) -> bool:
    """Return whether a channel's values [n] are positive, and vary enough for a log to matter."""
    return len(values) >= FEWEST_FOR_LOGS and values.max() > LEAST_RANGE * values.min() > 0


def _stretched(fits: list[Single], data: Data) -> list[Single]:
    """Return the fits after a search for how much each input counts, one input at a time."""
    judges = sorted(fits, key=lambda one: -len(one.whole))[:STRETCH_CHANNELS]
    layout = fits[0].layout
    D = len(layout.stretch)

    def loss(layout: Layout) -> float:
        shapes, delay = layout.shapes, np.zeros((1, D))
        return sum(
            LinearLikelihood(one.data, shapes, delay).value(one.found.amplitude) for one in judges
        )

    for factor in (4.0, 4.0, 2.0):
        before, least = layout, loss(layout)
        for axis, power in product(range(D if D > 2 else 1), (-1, 1)):
            tried = layout.stretched(data, layout.stretch * factor ** (power * np.eye(D)[axis]))
            if (value := loss(tried)) < least - STRETCH_GAIN:
                layout, least = tried, value
        if layout is not before:
            judges = [Single.fit(one.whole, layout, like=one) for one in judges]
    return (
        fits if layout is fits[0].layout else [Single.fit(one.whole, layout, one) for one in fits]
    )

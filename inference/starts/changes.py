"""Starting points for the change-point kernel, which passes from one process to another.

The two processes, before and after the change, are called regimes. They are the two channels of
each `Start`. Both begin with the spectrum of one stationary fit to the whole series (see `series`).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy.special import erf

from ...common import Array
from ...kernels import Start
from ...kernels.nonstationary.changepoint import stationary_class
from ..data import Data
from ..recipe import Recipe
from .series import LONGEST, Components, SeriesFit

SAMPLE = 1000  # the most observations that the stationary fit uses
SHELLS = 6  # blocks reserved for the trend, at frequencies below the first line
STRAY = 0.15  # the relative size of the random differences between draws


@dataclass(frozen=True)
class Change:
    """A guess at where and how the series changes.

    Attributes:
        location: The middle of the change, in scaled time.
        steepness: The weight of the later regime is sigmoid(steepness · (x − location)).
        size: Each regime's standard deviation, relative to that of the whole series' fit [2].
        correlation: The correlation between the two regimes.
    """

    location: float
    steepness: float
    size: Array
    correlation: float


def draw(data: Data, recipe: Recipe, rng: np.random.Generator) -> Iterator[Start]:
    """Yield starting points without end, which share one spectrum and differ in the change.

    The first is at the series' jump in level, if it has one. The next two, one gradual and one
    steep, are where the size of its prediction errors changes most. The rest are at random places.

    Args:
        data: The scaled training data, with one channel and one input.
        recipe: The change-point kernel, and its number of components.
        rng: The source of every random choice.

    Yields:
        Starts of two channels, whose `extra` holds "location", "steepness" and "noise" [1].

    Raises:
        InputError: If `kernel.regimes` does not name a stationary kernel of mogp.
    """
    if len(data) > SAMPLE:
        data = data[rng.choice(len(data), SAMPLE, replace=False)]
    blocks = stationary_class(recipe.kernel.get("regimes", "Minecraft")).disjoint
    # A kernel of disjoint blocks needs more components for the background, so it gets fewer lines.
    series = SeriesFit(data, most_lines=int((0.4 if blocks else 0.6) * recipe.Q))
    first_line = len(series.components) - series.lines
    background, lines = series.components[:first_line], series.components[first_line:]
    count = recipe.Q - len(lines)
    if blocks:
        series.components = _bands(series, background, lines, count) + lines
    else:
        series.components = _rungs(series, background, count) + lines
        series.refine(3)
    for change in _changes(series, rng):
        yield _start(series, change, rng)


def _rungs(series: SeriesFit, background: Components, count: int) -> Components:
    """Return the background spread over `count` components at frequency zero."""
    ladder = series.ladder(count)
    logs = np.interp(np.log(ladder.width), np.log(background.width), np.log(background.variance))
    return Components(ladder.frequency, ladder.width, np.exp(logs) * len(background) / count)


def _bands(series: SeriesFit, background: Components, lines: Components, count: int) -> Components:
    """Return the background as `count` blocks: bands of frequency that must not overlap.

    They run from zero to the first line, ever wider. Any beyond the first `SHELLS` go to the gaps
    above the lines, where there is room. A block of half-width h has standard deviation h / √3.
    """
    lines = lines[np.argsort(lines.frequency)]
    reach = np.sqrt(3) * lines.width
    low = lines.frequency + reach
    high = np.append(lines.frequency - reach, series.highest)
    roomy = np.flatnonzero(high[1:] > low + np.pi)[: max(count - SHELLS, 0)]
    top = high[0] if len(lines) else max(series.highest / 2, 1.0)
    shells = np.append(0.0, np.geomspace(top, 2 / LONGEST, count - len(roomy))[::-1])
    low, high = np.append(shells[:-1], low[roomy]), np.append(shells[1:], high[1:][roomy])
    below = [erf(edge[:, None] / (np.sqrt(2) * background.width)) for edge in (low, high)]
    variance = (below[1] - below[0]) @ background.variance + 1e-6
    return Components((low + high) / 2, (high - low) / np.sqrt(12), variance)


def _changes(series: SeriesFit, rng: np.random.Generator) -> Iterator[Change]:
    """Yield the jump if there is one, then the likeliest change in variance, then random ones."""
    times, splits = series.times, series.splits
    squares = np.cumsum(series.innovations**2 + 0.01)
    sizes = np.stack([splits, len(times) - splits]).clip(min=1)
    totals = np.stack([squares[splits - 1], squares[-1] - squares[splits - 1]])
    variance = (totals + 4) / (sizes + 4)  # pulled towards 1, since a few errors say little

    def at(split: int, steepness: float, correlation: float) -> Change:
        location = (times[splits[split] - 1] + times[splits[split]]) / 2
        return Change(location, steepness, np.sqrt(variance[:, split]), correlation)

    if series.jump_variance:
        yield at(series.jump_at - splits[0], 10 / series.spacing, 0.5)
    likeliest = int(np.argmin(np.sum(sizes * np.log(variance), axis=0)))
    for steepness in (5.0, 30.0):
        yield at(likeliest, steepness * rng.lognormal(0, STRAY), 0.95)
    for correlation in cycle((0.9, 0.5)):
        yield at(int(rng.integers(len(splits))), 10 ** rng.uniform(0.5, 2), correlation)


def _start(series: SeriesFit, change: Change, rng: np.random.Generator) -> Start:
    """Return the start in which the series' components undergo this change."""
    found, Q = series.components, len(series.components)
    angle = np.arccos(change.correlation) / 2
    # The first column is what the regimes share, for kernels of rank one.
    factor = np.array([[np.cos(angle), np.sin(angle)], [np.cos(angle), -np.sin(angle)]])
    deviation = change.size[:, None] * np.sqrt(found.variance) * rng.lognormal(0, STRAY, Q)
    loadings = deviation[..., None] * factor[:, None]
    if series.jump_variance:
        # The slowest component carries the difference in level.
        half = np.sqrt(series.jump_variance) / 2
        loadings[:, 0] = np.column_stack([[half, -half], deviation[:, 0]])
    scale = (found.width * np.exp(-STRAY * rng.random(Q) / 3))[:, None] ** 2
    extra = {"location": change.location, "steepness": change.steepness, "noise": [series.noise]}
    arrays = {name: np.array(value) for name, value in extra.items()}
    return Start.in_step(loadings, scale, found.frequency[:, None], **arrays)

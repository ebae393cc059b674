"""Starting points for a change point in one time series."""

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

SAMPLE = 1000  # observations that the series looks at
SHELLS = 6  # blocks that stay below the first line, for the trend
STRAY = 0.15  # the relative spread of the draws


@dataclass(frozen=True)
class Change:
    location: float
    steepness: float
    size: Array  # [2] each regime's deviation, relative to the whole series'
    correlation: float


def draw(data: Data, recipe: Recipe, rng: np.random.Generator) -> Iterator[Start]:
    """An endless sequence: one estimate of the spectrum, with the likely changes first."""
    if len(data) > SAMPLE:
        data = data[rng.choice(len(data), SAMPLE, replace=False)]
    blocks = stationary_class(recipe.kernel.get("regimes", "Minecraft")).disjoint
    # Blocks need more of the components to follow a smooth background.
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
    """The background, shared among `count` components at frequency zero."""
    ladder = series.ladder(count)
    logs = np.interp(np.log(ladder.width), np.log(background.width), np.log(background.variance))
    return Components(ladder.frequency, ladder.width, np.exp(logs) * len(background) / count)


def _bands(series: SeriesFit, background: Components, lines: Components, count: int) -> Components:
    """The background as `count` blocks: widening shells up to the first line, then the gaps."""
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
    """The series's jump, then where its errors change most in size, then anywhere."""
    times, splits = series.times, series.splits
    squares = np.cumsum(series.innovations**2 + 0.01)
    sizes = np.stack([splits, len(times) - splits]).clip(min=1)
    totals = np.stack([squares[splits - 1], squares[-1] - squares[splits - 1]])
    variance = (totals + 4) / (sizes + 4)  # a few errors say little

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

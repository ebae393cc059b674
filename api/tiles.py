"""Fill one stack of images, in overlapping tiles if it is large.

Each tile is a fit of its own, on the engine of sweeps. Where two overlap, one fades into the other.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import product

import numpy as np

from ..common import Array, FitError
from ..common.findings import Finding, Remark
from ..experiments.engine.calls import Call, Died
from ..experiments.engine.dispatch import results_of
from ..inference import Recipe
from ..models.findings import Accuracy, UnlikeTests
from ..models.treated import Treated
from ..tables.panel import IMAGES, Panel
from .settings import Settings

TILE_CELLS = 1_500_000  # a worker needs about 500 bytes for each
FEWEST_IMAGES, MOST_IMAGES = 20, 96  # in a tile, as the images are large or small
SHARED_IMAGES, SHARED_CELLS = 2, 48  # by two tiles that are next to each other
FEWEST = 20  # readings that a tile needs


@dataclass(frozen=True)
class Tile:
    """A block of a stack.

    Attributes:
        cells: Its images, rows and columns.
        fades: Its weight along each of those. The weights of all the tiles sum to 1.
    """

    cells: tuple[slice, ...]
    fades: tuple[Array, ...]

    @property
    def weights(self) -> Array:
        """Its weight in each of its cells."""
        return reduce(np.multiply.outer, self.fades)


def tiles_of(shape: Sequence[int]) -> list[Tile]:
    """Return tiles of about equal size that cover a stack of this shape."""
    images, rows, columns = shape
    most = int(np.clip(TILE_CELLS // (rows * columns), FEWEST_IMAGES, MOST_IMAGES))
    times = _spans(images, most, SHARED_IMAGES)
    area = TILE_CELLS // max(len(fade) for _, fade in times)
    down = _spans(rows, max(int(area**0.5), area // columns), SHARED_CELLS)
    across = _spans(columns, area // max(len(fade) for _, fade in down), SHARED_CELLS)
    return [
        Tile(tuple(span for span, _ in own), tuple(fade for _, fade in own))
        for own in product(times, down, across)
    ]


def filled_stack(
    name: str, images: Array, holes: Array, level: float, settings: Settings, out: Array
) -> list[Finding]:
    """Estimate the holes of a stack [T, rows, columns], and return what the tests found.

    `out` [3, T, rows, columns] gets the values and the ends of their intervals. It gets NaN in the
    other cells, and in holes whose tiles have too few readings.

    Raises:
        FitError: If a tile's fit fails.
    """
    calls = {}
    for tile in tiles_of(images.shape):
        own, wanted = images[tile.cells], holes[tile.cells]
        if wanted.any() and np.sum(~np.isnan(own)) >= FEWEST:
            calls[Call(partial(_filled, name, own, wanted, level, settings.recipe))] = tile
    out[:] = 0
    total = np.zeros(images.shape, np.float32)
    tests: list[list[Finding]] = []
    if len(calls) > 1:
        Remark(f"The stack is filled in {len(calls):,} overlapping tiles.").tell()
        results = results_of(list(calls), settings.engine, settings.folders, "tiles")
    else:
        results = ((one, one.function()) for one in calls)
    with closing(results):
        for call, result in results:
            if isinstance(result, Died):
                raise FitError(f"A tile could not be filled: {result.cause}")
            tile, (values, findings) = calls[call], result
            wanted = holes[tile.cells]
            weights = tile.weights[wanted]
            total[tile.cells][wanted] += weights
            for part, own in zip(out, values, strict=True):
                part[tile.cells][wanted] += weights * own
            tests.append(findings)
    total[total == 0] = np.nan
    out /= total
    return tests[0] if len(tests) == 1 else _pooled([one for own in tests for one in own])


def _spans(length: int, most: int, shared: int) -> list[tuple[slice, Array]]:
    """Return the fewest stretches of at most `most` that cover a length, each with its weights."""
    count = 1 if length <= most else -(-(length - shared) // (most - shared))
    starts = np.arange(count + 1) * (length - shared) // count
    rise = np.sin(np.pi / 2 * np.arange(1, shared + 1) / (shared + 1)) ** 2
    found = []
    for number in range(count):
        span = slice(int(starts[number]), int(starts[number + 1]) + shared)
        fade = np.ones(span.stop - span.start)
        if number > 0:
            fade[:shared] *= rise
        if number < count - 1:
            fade[-shared:] *= 1 - rise
        found.append((span, fade))
    return found


def _filled(
    name: str, images: Array, holes: Array, level: float, recipe: Recipe
) -> tuple[Array, list[Finding]]:
    """Return the values and the intervals [3, M] of one tile's holes, and what its tests found."""
    seen = ~np.isnan(images)
    corner = np.argwhere(seen | holes).min(axis=0)
    x, points = (np.pad(np.argwhere(one) - corner, ((0, 0), (0, 1))) for one in (seen, holes))
    values = images[seen].astype(float)
    if not np.ptp(values):
        return np.full((3, len(points)), values[0]), []
    panel = replace(Panel.of(x.astype(float), values, channels=[name]), layout=IMAGES)
    treated = Treated.fit(panel, recipe, points.astype(float))
    return treated.distribution(points).interval(level), getattr(treated.fitted, "findings", [])


def _pooled(findings: list[Finding]) -> list[Finding]:
    """Return the tiles' mean accuracy, and once that their holes are unlike the tests."""
    found: list[Finding] = []
    if tests := [one for one in findings if isinstance(one, Accuracy)]:
        scores = [(one.error, one.coverage, one.baseline_error) for one in tests]
        error, coverage, baseline = np.mean(scores, axis=0).tolist()
        found.append(replace(tests[0], error=error, coverage=coverage, baseline_error=baseline))
    return found + [one for one in findings if isinstance(one, UnlikeTests)][:1]

"""Estimate the drivers where they are unknown: in their holes, and beyond their ends.

The default model's main process does that, with no tests, for the drivers of one step together.
Each estimate keeps some joint draws, by which the targets' intervals allow for it.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from ..common import Array, usual_step
from ..common.arrays import ranges
from ..inference import Recipe
from ..tables import limits
from ..tables.drivers import Driver
from ..tables.observations import Channel
from ..tables.panel import Panel
from ..tables.schedule import Timetable, is_dated
from ..tables.steps import Steps
from ..tables.values.evidence import bounds_of
from .treated import Treated

DRAWS = 40
LEVELS = (np.arange(40) + 0.5) / 40  # the quantiles whose mean is an estimate
MOST_ADDED = 2_000_000  # steps of one driver


def completed(panel: Panel, times: Array, recipe: Recipe) -> Panel:
    """Return the panel with drivers that have a value at each step, up to any of some times [m].

    If they have that already, it is the same panel.

    Raises:
        InputError: If the times lie too many steps away.
    """
    times = np.append(times[~np.isnan(times)], panel.x[:, 0])
    drivers = [_with_absent(one, panel, times.min(), times.max()) for one in panel.drivers]
    paces = np.array([np.log(usual_step(one.times) or 1.0) for one in drivers])
    lacking = np.array([np.isnan(one.values).any() for one in drivers])
    if not lacking.any():
        return panel
    while lacking.any():
        alike = np.flatnonzero(np.abs(paces - paces[lacking.argmax()]) < 0.2)
        estimated = _estimated([drivers[d] for d in alike], panel, recipe)
        for d, one in zip(alike, estimated, strict=True):
            drivers[d] = one
        lacking[alike] = False
    return replace(panel, drivers=tuple(drivers))


def _with_absent(driver: Driver, panel: Panel, start: float, end: float) -> Driver:
    """Return a driver with a hole at each of its steps that it lacks, from `start` to `end`."""
    times = driver.times
    steps = Steps.of(np.column_stack([times, 0 * times]))
    step = steps.step if steps and steps.occupied > 0.5 else usual_step(times)
    before = max(np.ceil((times[0] - start) / step - 0.6), 0)
    after = max(np.ceil((end - driver.end) / step - 0.1), 0)
    limits.refuse_above(
        MOST_ADDED, int(before + after), "steps of a driver to estimate", "Ask nearer."
    )
    timetable = Timetable.of(panel.axis, times) if panel.axis and is_dated(panel.axis) else None
    if timetable:
        added = timetable.lacking(times, min(start, times[0]), max(end, times[-1]))
    else:
        missed = np.rint(np.diff(times) / step).astype(np.int64) - 1
        missed = np.where(missed > (0 if steps else 3), missed, 0)
        within = np.repeat(times[:-1], missed) + step * ranges(1, missed)
        early, late = (step * np.arange(1, count + 1) for count in (before, after))
        added = np.concatenate([times[0] - early, within, times[-1] + late])
    return driver.joined(added, np.full(len(added), np.nan))


def _estimated(drivers: list[Driver], like: Panel, recipe: Recipe) -> list[Driver]:
    """Return drivers of one step with their holes estimated."""

    def points(masks: list[Array]) -> Array:
        pairs = enumerate(zip(drivers, masks, strict=True))
        return np.vstack(
            [np.column_stack([one.times, np.full(len(on), d)])[on] for d, (one, on) in pairs]
        )

    values = [one.values[one.known] for one in drivers]
    pairs = zip(drivers, values, strict=True)
    panel = replace(
        like,
        x=points([one.known for one in drivers]),
        y=np.concatenate(values),
        sigma=None,
        names=tuple(one.name for one in drivers),
        kinds=tuple(bounds_of(Channel(one.name, one.column), own) for one, own in pairs),
        drivers=(),
        sitings=(),
        censored=None,
    )
    holes = points([np.isnan(one.values) for one in drivers])
    found = Treated.fit(panel, recipe, holes, tested=False).distribution(holes)
    # Totals matter in a driver, so an estimate is a mean. The median of most days' rain is 0.
    means = np.mean([found.quantile(float(z)) for z in ndtri(LEVELS)], axis=0)
    draws = found.draw(DRAWS, recipe.seed)[0]
    return [
        one.with_estimates(means[holes[:, 1] == d], draws[:, holes[:, 1] == d])
        for d, one in enumerate(drivers)
    ]

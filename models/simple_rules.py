"""The simple rules that a forecast has to beat: the last value, and the last season."""

import numpy as np

from ..common import Array
from ..common.arrays import spread_sample
from ..inference.structural.periods import CALENDAR, COMMON_STEPS
from ..tables.panel import Panel, Trace

SAMPLE = 2000  # readings that a change over some length of time is measured on
SHORTEST, FEWEST_CYCLES = 3.5, 2.0  # steps in a season, and seasons in the record
SEASONAL = 0.9  # in a season, the change over a whole period is under this share of those near it
NEAR = (0.5, 0.75, 1.25, 1.5)  # periods
LONGER = 0.95  # a longer season is the better rule if it leaves under this share of the error


def periods_of(panel: Panel) -> list[float]:
    """Return the usual periods at which most channels repeat, the shortest first.

    They are the day, the week and the year or, without dates, the common numbers of steps. A longer
    one is listed only if it repeats better than all the shorter ones, so the last is the best.
    """
    if panel.x.shape[1] > 2:
        return []
    traces = [own.merged for own in panel.traces if len(own.values) > 1 and np.ptp(own.values)]
    traces = sorted(traces, key=lambda own: -len(own.values))[:8]
    if not traces or not traces[0].step:
        return []
    step, span = traces[0].step, np.ptp(traces[0].inputs)
    found, least = [], np.inf
    for period in CALENDAR if panel.dated else step * np.array(COMMON_STEPS):
        if SHORTEST * step <= period <= span / FEWEST_CYCLES:
            lags = period * np.array([1, *NEAR])
            sizes = [_sizes(own, lags) for own in traces]
            sizes = [one for one in sizes if np.isfinite(one).all()]
            whole, *near = np.mean(sizes, axis=0) if sizes else np.ones(2)
            if whole < SEASONAL * np.mean(near) and whole < LONGER * least:
                found.append(float(period))
                least = whole
    return found


def changes(own: Trace, lag: float) -> Array:
    """Return a sample of a channel's changes over a length of time. It may be empty."""
    rows = spread_sample(np.flatnonzero(own.inputs[:, 0] >= own.inputs[0, 0] + 0.95 * lag), SAMPLE)
    found = own.values[rows] - own.at(own.inputs[rows] - lag, own.step)
    return found[~np.isnan(found)]


def repeated(own: Trace, times: Array, period: float | None) -> tuple[Array, Array]:
    """Return a simple rule's values [m] at times [m], and how long before or after they were read.

    With no period it is the nearest reading, which in a forecast is the last. With one, a time
    outside the readings gets the reading that is the fewest whole periods away.
    """
    read = own.inputs[:, 0]
    source = times
    if period:
        margin = own.step / 4  # months and years are not all alike
        back = np.ceil((times - read[-1] - margin) / period).clip(0)
        on = np.ceil((read[0] - margin - times) / period).clip(0)
        source = times + (on - back) * period
    nearest = np.searchsorted((read[1:] + read[:-1]) / 2, source)
    return own.values[nearest], np.abs(times - read[nearest])


def _sizes(own: Trace, lags: Array) -> Array:
    """Return the mean size of the changes over some lags, less their drift, in deviations."""
    found = [changes(own, lag) for lag in lags]
    sizes = [np.abs(one - np.median(one)).mean() if len(one) > 2 else np.nan for one in found]
    return np.array(sizes) / own.values.std()

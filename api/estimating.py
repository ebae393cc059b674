"""The steps between a table and a fitted model's arrays, which `fill` and `Model` share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from ..common import Array, InputError, channel_of, logger
from ..common.kinds import ANGLE, BERNOULLI, NUMBER, POISSON, TOTAL, Kind, nearest_turn
from ..models.treated import Treated
from ..tables.axes import Axis, clock_axis, time_axis
from ..tables.cells import point_at
from ..tables.durations import in_words
from ..tables.estimates import Estimate
from ..tables.observations import Channel, Observations, Series
from ..tables.panel import Panel
from .findings import BeyondReadings, BeyondTests, LiftedBound


def readings(table: Observations, series: Series) -> Array:
    """Return a channel's observations [n, D + 1]: their inputs, and then their value."""
    x, y, *_ = table.stack([series])
    return np.column_stack([x[:, :-1], y])


def panel_of(
    table: Observations, series: list[Series], kinds: Sequence[Kind]
) -> tuple[Panel, Array]:
    """Return the readings of some of a table's series, and the points [M, D + 1] of their holes."""
    x, y, sigma, holes = table.stack(series)
    along = time_axis(table.axes)
    panel = Panel(
        x,
        y,
        sigma,
        names=tuple(one.channel.name for one in series),
        kinds=tuple(kinds),
        along=along,
        dated=clock_axis(table.axes) is not None,
        axis=None if along is None else table.axes[along],
    )
    return panel, holes


def given(treated: Treated, channels: Sequence[Channel], table: Observations) -> Treated:
    """Return a model of these channels that predicts from the table's readings, not its own.

    Raises:
        InputError: If the table has no reading of any of them.
    """
    numbers = {channel: number for number, channel in enumerate(channels)}
    logged = {
        channel
        for channel, log, kind in zip(
            channels, treated.fitted.log, treated.panel.kinds, strict=False
        )
        if log and kind.form == NUMBER
    }
    series = [
        _positive(table, one) if one.channel in logged else one
        for one in table.series
        if one.channel in numbers
    ]
    if not any(one.observed.any() for one in series):
        raise InputError("The table has no readings to fill it from. mogp predict needs none.")
    x, y, sigma, _ = table.stack(series)
    x[:, -1] = np.array([numbers[one.channel] for one in series])[channel_of(x)]
    return treated.given(replace(treated.panel, x=x, y=y, sigma=sigma))


def warn_if_untested(treated: Treated | None, axes: Sequence[Axis], inputs: Array) -> None:
    """Warn if some inputs [M, D] lie further past the data's end than forecasts were tested."""
    along = time_axis(axes)
    if treated is None or along is None:
        return
    reach = treated.predictor.reach
    ahead = np.nanmax(inputs[:, along], initial=-np.inf) - treated.panel.x[:, along].max()
    if ahead > reach * (1 + 1e-6):
        tested = in_words(reach, axes[along]) if reach else None
        BeyondTests(in_words(ahead, axes[along]), tested).tell()


def tell_of_extremes(estimate: Estimate, kind: Kind, values: Array | None = None) -> None:
    """Say if estimates pass a guessed bound, or lie clearly outside the readings `values` [n]."""
    if kind.form != NUMBER or kind.discrete or not len(estimate.rows):
        return
    name = estimate.channel.name
    for outward, bound in zip((-1, 1), kind.bounds, strict=True):
        value, *ends = outward * estimate.values
        inner, outer = ends[::outward]
        if outer.max() > outward * bound:
            LiftedBound(name, bound, outward * outer.max()).tell()
        elif values is not None and len(values) and inner.max() > np.max(outward * values):
            reading = outward * np.max(outward * values)
            BeyondReadings(name, reading, outward * value.max()).tell()


def unfitted_values(
    data: Array, kind: Kind, inputs: Array, level: float, samples: int, rng: Generator
) -> Array:
    """Estimate a channel that is constant, or has only one or two readings.

    Its distribution is Student's t for one more value like those, so a single reading gives no
    interval. A total with two readings runs straight from one to the other.

    Args:
        data: Its readings [n, D + 1], with the value last.
        kind: What it holds.
        inputs: The points [m, D].
        level: The probability of the intervals.
        samples: The number of draws.
        rng: Their source.

    Returns:
        The values, the lower and the upper ends, and then the draws [3 + samples, m].
    """
    values, count, size = data[:, -1], len(data), (samples, len(inputs))
    ends = np.tile([[0.5], [(1 - level) / 2], [(1 + level) / 2]], len(inputs))
    shares = np.vstack([ends, rng.random(size) if count > 1 else np.full(size, 0.5)])
    values = nearest_turn(values, values[0]) if kind.form == ANGLE else values
    if not np.ptp(values):
        found = np.where((count > 1) | (shares == 0.5), values[0], np.nan)
    elif kind.form == TOTAL:
        line = np.interp(inputs[:, 0], data[:, 0], values)
        found = np.where(shares < 0.5, values.min(), values.max())
        found = line + np.abs(2 * shares - 1) * (found - line)
    else:
        reach = values.std(ddof=1) * np.sqrt(1 + 1 / count) * stdtrit(count - 1, shares)
        reach = reach.clip(-179, 179) if kind.form == ANGLE else reach
        found = values.mean() + np.where(shares == 0.5, 0, reach)
    if kind.likelihood == BERNOULLI:
        found[3:] = rng.random(size) < values.mean()
        return found.clip(0, 1)
    if kind.likelihood == POISSON:
        return np.rint(found.clip(0))
    return kind.written(found.clip(*kind.bounds))


def _positive(table: Observations, series: Series) -> Series:
    """Return a series without the readings that have no logarithm, and warn of them."""
    unusable = np.zeros(len(series.column), dtype=bool)
    unusable[series.rows] = series.values <= 0
    if not unusable.any():
        return series
    logger.warning(
        f"{point_at(table.frame.iloc[:, series.position], unusable)} has no logarithm, which the "
        f"model takes of this channel. Such cells are kept but not used: {unusable.sum():,} in all."
    )
    return replace(series, column=np.where(unusable, np.nan, series.column))

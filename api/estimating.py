"""The steps between a table and a fitted model's arrays, which `fill` and `Model` share."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..common import Array, FitError, InputError, channel_of, logger
from ..datasets.tables.axes import Axis, time_axis
from ..datasets.tables.cells import point_at
from ..datasets.tables.durations import in_words
from ..datasets.tables.estimates import Estimate, with_holes_filled
from ..datasets.tables.names import quoted
from ..datasets.tables.observations import Channel, Observations, Series
from ..inference import Fitted
from ..inference.data import row_numbers

MOST_NAMED = 12  # channels in the line that counts the filled cells


def filled(
    table: Observations,
    estimate: Callable[[list[Array]], list[Estimate]],
    plot: str | os.PathLike[str] | None,
) -> pd.DataFrame:
    """Return the table with its holes filled, and draw it if there is a file to `plot` in.

    `estimate` maps the rows of each series' holes to their estimates. It is not called if there
    are no holes.
    """
    holes = [series.rows[~series.observed] for series in table.series]
    if any(map(len, holes)):
        estimates = estimate(holes)
        counts = [f"{len(e.rows):,} of {quoted(e.channel.name)}" for e in estimates if len(e.rows)]
        if len(counts) > MOST_NAMED:
            counts = [f"{sum(map(len, holes)):,}, in {len(counts)} channels"]
        logger.info(f"Filled cells: {', '.join(counts)}.")
    else:
        logger.warning(
            "There is nothing to fill: no output cell is empty. If a code marks them, give "
            "--missing. For inputs that have no row, use mogp fit and mogp predict."
        )
        estimates = [
            Estimate(series.channel, rows, table.inputs[rows], np.empty((3, 0)))
            for series, rows in zip(table.series, holes, strict=True)
        ]
    if plot is not None:
        from ..reports.figures.own_data import draw_estimates

        draw_estimates(table.axes, [readings(table, one) for one in table.series], estimates, plot)
    return with_holes_filled(table, estimates)


def readings(table: Observations, series: Series) -> Array:
    """Return a channel's observations [n, D + 1]: their inputs, and then their value."""
    x, y, *_ = table.stack([series])
    return np.column_stack([x[:, :-1], y])


def given(fitted: Fitted, channels: Sequence[Channel], table: Observations) -> Fitted:
    """Return a model of these channels that predicts from the table's readings, not its own.

    Raises:
        InputError: If the table has no reading of any of them.
    """
    numbers = {channel: number for number, channel in enumerate(channels)}
    series = [
        _positive(table, one) if fitted.log[numbers[one.channel]] else one
        for one in table.series
        if one.channel in numbers
    ]
    if not any(one.observed.any() for one in series):
        raise InputError("The table has no readings to fill it from. mogp predict needs none.")
    x, y, sigma, _ = table.stack(series)
    x[:, -1] = np.array([numbers[one.channel] for one in series])[channel_of(x)]
    return fitted.given(x, y, sigma)


def with_intervals(fitted: Fitted, x: Array) -> Array:
    """Return the values and their intervals' ends [3, M] at the points x [M, D + 1].

    Each distinct point is predicted once, in sorted order, so the order of rows changes nothing.
    """
    if not len(x):
        return np.empty((3, 0))
    numbers = row_numbers(x)
    distinct = np.empty((numbers.max() + 1, x.shape[1]))
    distinct[numbers] = x
    prediction = fitted.predict(distinct)
    values = np.array([prediction.value, prediction.lower, prediction.upper])
    if not np.isfinite(values).all():
        raise FitError("Some predictions are not finite. Try transform=none, or another kernel.")
    return values[:, numbers]


def warn_if_untested(fitted: Fitted | None, axes: Sequence[Axis], inputs: Array) -> None:
    """Warn if some inputs [M, D] lie further past the data's end than forecasts were tested."""
    reach, along = getattr(fitted, "reach", None), time_axis(axes)
    if fitted is None or reach is None or along is None:
        return
    ahead = np.nanmax(inputs[:, along], initial=-np.inf) - fitted.spectral.x[:, along].max()
    if ahead > reach * (1 + 1e-6):
        asked, tested = (in_words(one, axes[along]) for one in (ahead, reach))
        limit = f"only up to {tested}" if reach else "at no distance, for want of readings"
        logger.warning(
            f"This goes {asked} past the last reading, and forecasts were tested {limit}. "
            "The intervals further on are unchecked."
        )


def mean_and_interval(values: Array) -> Array:
    """Return the mean and the 95% Student-t interval [3, 1] for one more value like these."""
    count = len(values)
    if count == 1 or not np.ptp(values):
        centre, reach = values[0], 0.0 if count > 1 else np.nan
    else:
        centre = values.mean()
        reach = stdtrit(count - 1, 0.975) * values.std(ddof=1) * np.sqrt(1 + 1 / count)
    return centre + np.array([[0.0], [-reach], [reach]])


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

"""Read a new table in the terms of an earlier one, whose inputs and channels a model has kept."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..common import Array, InputError, logger
from ..tables.axes import Axis
from ..tables.cells import point_at
from ..tables.conventions import Conventions
from ..tables.names import Names, find, key, listed
from ..tables.numbers import read_measurements
from ..tables.observations import Channel, Observations, Series
from ..tables.observations.columns import (
    check_size,
    error_columns,
    known_errors,
    levels_of,
    require_coded_columns,
    rows_of_levels,
    usable_rows,
    with_index,
)


def observe_like(
    table: pd.DataFrame,
    axes: tuple[Axis, ...],
    channels: Sequence[Channel],
    channel_column: str | None,
    sigma: Names | None,
    conventions: Conventions,
) -> Observations:
    """Find and parse, in a table, the inputs and the channels of a model.

    A channel with no values is kept, so that it can be filled from the others. One that the table
    lacks, and a level that the model lacks, are left out with a warning.

    Args:
        table: The new table, whose columns may be in any order.
        axes: The model's inputs, on whose scale the table's are read.
        channels: The model's channels.
        channel_column: The column that names each row's channel, if the model is of a long table.
        sigma: Columns of known errors: one for all the model's outputs, or one for each.
        conventions: How values are written, where the cells do not show it.

    Raises:
        InputError: If an input, the channel column or every channel is absent, a cell cannot be
            read, or a limit on size is passed.
    """
    frame = with_index(table, [name for axis in axes for name in axis.columns])
    names = [str(name) for name in frame.columns]
    require_coded_columns(conventions, names)
    inputs = np.column_stack([axis.read(frame, conventions) for axis in axes])
    labels = [] if channel_column is None else [find(channel_column, names, "the model's channel")]
    groups = rows_of_levels(frame, labels, ~np.isnan(inputs).any(axis=1))
    outputs = list(dict.fromkeys(channel.column for channel in channels))
    errors = known_errors(frame, error_columns(sigma, names), len(outputs), conventions)
    present, series = set(map(key, names)), []
    positions = {
        one: find(one, names, "the model's output") for one in outputs if key(one) in present
    }
    columns = read_measurements(frame, list(positions.values()), conventions)
    for output, error in zip(outputs, errors, strict=True):
        if (position := positions.get(output)) is None:
            continue
        column = columns[position]
        for channel in channels:
            if channel.column == output and (rows := groups.get(channel.level)) is not None:
                own = None if error is None else error[rows]
                series.append(Series(channel, position, rows, column.values, own, column.decimal))
    if not series:
        raise InputError(
            "The table has none of the model's channels, which are "
            f"{listed(channel.name for channel in channels)}. Name them as they were, or fit anew."
        )
    found = {one.channel for one in series}
    if absent := [channel.name for channel in channels if channel not in found]:
        logger.warning(f"The table lacks {listed(absent)}, so the model does without.")
    if unknown := groups.keys() - {channel.level for channel in channels}:
        logger.warning(f"Left {listed(sorted(map(str, unknown)))} unfilled: not in the model.")
    check_size(series)
    return Observations(table, axes, inputs, tuple(series), channel_column)


def with_levels(
    points: pd.DataFrame,
    inputs: Sequence[str],
    channels: Sequence[Channel],
    channel_column: str | None,
) -> pd.DataFrame:
    """Repeat each point for every channel of a long table, unless the points name theirs."""
    names = map(key, with_index(points, inputs).columns)
    if channel_column is None or key(channel_column) in names:
        return points
    levels = list(dict.fromkeys(channel.level for channel in channels))
    repeated = points.iloc[np.repeat(np.arange(len(points)), len(levels))].copy()
    repeated[channel_column] = levels * len(points)
    numbered = points.index.equals(pd.RangeIndex(len(points)))
    return repeated.reset_index(drop=True) if numbered else repeated


def rows_to_predict(
    points: pd.DataFrame, inputs: Array, channels: Sequence[Channel], channel_column: str | None
) -> list[Array]:
    """Return, for each channel, the rows at which to predict it, given their inputs [rows, D].

    Raises:
        InputError: If a row names a channel that is not among these.
    """
    usable = ~np.isnan(inputs).any(axis=1)
    if channel_column is None:
        return [np.flatnonzero(usable_rows(points, usable))] * len(channels)
    names = [str(name) for name in points.columns]
    column = points.iloc[:, find(channel_column, names, "the model's channel")]
    levels, known = levels_of(column), dict.fromkeys(one.level for one in channels)
    usable = usable_rows(points, usable & (levels != ""))
    if (unknown := usable & ~np.isin(levels, np.array(list(known)))).any():
        raise InputError(
            f"{point_at(column, unknown)} is not in the model, which has {listed(known)}."
        )
    return [np.flatnonzero(usable & (levels == one.level)) for one in channels]

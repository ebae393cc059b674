"""Read a new table in the terms of an earlier one, whose inputs and channels a model has kept."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Caution
from ..tables.axes import Axis
from ..tables.cells import place
from ..tables.conventions import Conventions, as_texts
from ..tables.names import Names, find, find_all, key, listed, quoted, split
from ..tables.numbers import read_measurements
from ..tables.observations import Channel, Observations, Series
from ..tables.observations.columns import (
    check_size,
    error_columns,
    known_errors,
    require_coded_columns,
    with_index,
)
from ..tables.observations.levels import BETWEEN, levels_of, rows_of_levels, spoken, usable_rows
from ..tables.values.stated import Bound, Ranges

CHANNEL = "the model's channel"


def remembered(table: Observations, conventions: Conventions | None) -> Conventions:
    """Return how a table's cells were read, with the codes that were found among those named.

    A code of one column is also one of each other whose readings are all far from it. The
    decimal mark, the zone and the order of a date are left out: they belong to a file, and the
    inputs keep what they need of them.
    """
    conventions = conventions or Conventions()
    every = {code for codes in table.codes.values() for code in codes}
    own = {name: as_texts(codes) for name, codes in conventions.missing_in.items()}
    for name, values in {one.channel.column: one.column for one in table.series}.items():
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        outside = {code for code in every if not low - abs(code) / 2 < code < high + abs(code) / 2}
        if codes := sorted(outside.union(table.codes.get(name, ()))):
            own[name] = (*own.get(name, ()), *map(repr, codes))
    form = conventions.dates if "%" in (conventions.dates or "") else None
    return replace(conventions, missing_in=own, decimal=None, timezone=None, dates=form)


def observe_like(
    table: pd.DataFrame,
    axes: tuple[Axis, ...],
    channels: Sequence[Channel],
    channel_column: str | None,
    sigma: Names | None,
    conventions: Conventions,
    earlier: Conventions | None,
    usual: Mapping[str, Array],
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
        earlier: How the model's own table was read. With None, which is what a model of an earlier
            release has, codes are looked for anew.
        usual: That table's readings, by the column's name.

    Raises:
        InputError: If an input, the channel column or every channel is absent, a cell cannot be
            read, or a limit on size is passed.
    """
    columns = [name for axis in axes for name in axis.columns]
    frame = with_index(table, columns + split(channel_column, []))
    names = [str(name) for name in frame.columns]
    require_coded_columns(conventions, names)
    conventions = conventions.after(earlier)
    inputs = np.column_stack([axis.read(frame, conventions) for axis in axes])
    labels = find_all(channel_column, names, CHANNEL)
    groups = rows_of_levels(frame, labels, ~np.isnan(inputs).any(axis=1))
    outputs = list(dict.fromkeys(channel.column for channel in channels))
    errors = known_errors(frame, error_columns(sigma, names), len(outputs), conventions)
    present, series = set(map(key, names)), []
    positions = {
        one: find(one, names, "the model's output") for one in outputs if key(one) in present
    }
    known = {at: usual[name] for name, at in positions.items()} if earlier else None
    parsed = read_measurements(frame, list(positions.values()), conventions, usual=known)
    for output, error in zip(outputs, errors, strict=True):
        if (position := positions.get(output)) is None:
            continue
        column = parsed[position]
        for channel in channels:
            if channel.column == output and (rows := groups.get(channel.level)) is not None:
                own = None if error is None else error[rows]
                one = Series(channel, position, rows, column.values, own, column.decimal)
                series.append(replace(one, limits=column.limits.among(rows)))
    if not series:
        raise InputError(
            "The table has none of the model's channels, which are "
            f"{listed(channel.name for channel in channels)}. Name them as they were, or fit anew."
        )
    found = {one.channel for one in series}
    if absent := [channel.name for channel in channels if channel not in found]:
        Caution(f"The table lacks {listed(absent)}, so the model does without.").tell()
    if unknown := groups.keys() - {channel.level for channel in channels}:
        Caution(f"Left {listed(sorted(map(spoken, unknown)))} unfilled: not in the model.").tell()
    check_size(series)
    censoring = conventions.censored == "below"
    return Observations(table, axes, inputs, tuple(series), channel_column, censoring=censoring)


def ranges_for(table: Observations, valid: Ranges) -> dict[str, tuple[Bound, Bound]]:
    """Return those of a model's valid ranges whose column or channel a table has."""
    channels = [series.channel for series in table.series]
    names = {key(name) for one in channels for name in (one.name, one.column)}
    return {name: pair for name, pair in valid.items() if key(name) in names}


def with_levels(
    points: pd.DataFrame,
    inputs: Sequence[str],
    channels: Sequence[Channel],
    channel_column: str | None,
) -> pd.DataFrame:
    """Repeat each point for every channel of a long table, unless the points name theirs."""
    if channel_column is None:
        return points
    levels = [str(one).split(BETWEEN) for one in dict.fromkeys(one.level for one in channels)]
    names = list(with_index(points, [*inputs, *split(channel_column, [])]).columns)
    labels = split(channel_column, names) if len(levels[0]) > 1 else [channel_column]
    if set(map(key, labels)) & set(map(key, names)):
        return points
    repeated = points.iloc[np.repeat(np.arange(len(points)), len(levels))].copy()
    for label, cells in zip(labels, zip(*levels, strict=True), strict=False):
        repeated[label] = list(cells) * len(points)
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
    levels = levels_of(points, find_all(channel_column, names, CHANNEL))
    known = dict.fromkeys(one.level for one in channels)
    usable = usable_rows(points, usable & (levels != ""))
    if (unknown := usable & ~np.isin(levels, np.array(list(known)))).any():
        row = int(np.argmax(unknown))
        where = place(points.index, row)
        raise InputError(
            f"{where[0].upper()}{where[1:]}, column {quoted(channel_column)}: "
            f"{quoted(spoken(levels[row]))} is not in the model, which has "
            f"{listed(map(spoken, known))}."
        )
    return [np.flatnonzero(usable & (levels == one.level)) for one in channels]

"""Count the rows that are absent from a record, or add them with empty cells."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, logger, usual_step
from ...common.arrays import ranges
from .. import limits
from ..axes import Axis
from ..durations import MONTH, as_option, read_length
from ..names import distinct, key, split
from ..numbers import table_decimal
from ..observations import Observations, Series
from ..observations.columns import check_size, with_index
from ..observations.outputs import IDENTIFIER, PLACE, TEXT
from ..schedule import Monthly, Timetable, is_dated, months_of
from ..source import ACROSS, separator_of
from ..times import DAY
from ..times.calendar import from_local, to_local
from .lengths import along_of, places_of
from .stamps import cells_like

EVEN = 0.6  # the share of a record's steps that have to be the usual one, for rows to be missed
USUAL = "usual"  # as a step: the table's own days and hours
LONGER_STEP = "Give --every a longer step, and check the first and the last of the times."


def tell_of_absent_rows(table: Observations) -> bool:
    """Warn if a record on even steps lacks some rows, and return whether it does."""
    if len(table.axes) > 1:
        return False
    times, count, steps = table.inputs[:, 0], 0, []
    timetable = Timetable.of(table.axes[0], times)
    for rows in _levels(table).values():
        own = np.unique(times[rows])
        if timetable:
            count += len(timetable.lacking(own, np.nanmin(times), np.nanmax(times)))
            continue
        step = usual_step(own)
        lapses = np.diff(own) / (step or 1)
        whole = np.rint(lapses)
        near = np.abs(lapses - whole) <= 0.11
        if len(own) > 4 and near.mean() > 0.9 and np.mean(near & (whole == 1)) >= EVEN:
            ends = np.array([own[0] - np.nanmin(times), np.nanmax(times) - own[-1]]) / step
            count += int(np.maximum(whole - 1, 0).sum() + np.floor(ends + 0.11).sum())
            steps.append(step)
    if count:
        every = USUAL if timetable else as_option(min(steps), table.axes[0])
        logger.warning(
            f"{count:,} row{' is' if count == 1 else 's are'} absent from the table, and not "
            f"filled. --every {every} adds them."
        )
    return count > 0


def with_absent_rows(table: Observations, every: str | float) -> Observations:
    """Return the table with an empty row at each step at which it has none.

    The steps run from the table's first time to its last, for each channel of a long table and at
    each place. The rows that it has keep their order, even those that are off the steps. With
    "usual", the steps are the table's own, without any days or hours at which it never has rows.

    Raises:
        InputError: If `every` is not a length, there is no input for it to run along, or the table
            would be too large.
    """
    along = along_of(table, "--every")
    axis, times, place = table.axes[along], table.inputs[:, along], places_of(table, along)
    timetable = Timetable.of(axis, times) if every == USUAL else None
    if every == USUAL:
        every = as_option(usual_step(times[~np.isnan(times)]), axis)
    step, levels = read_length(every, axis, "--every"), _levels(table)
    groups = [
        rows[own]
        for rows in levels.values()
        for own in pd.Series(rows).groupby(place[rows]).indices.values()
    ]
    span = np.array([np.nanmin(times), np.nanmax(times)])
    most, rows = limits.OBSERVATIONS // len({one.position for one in table.series}), len(groups)
    limits.refuse_above(most, int(rows * min(np.ptp(span) / step, 1e18)), "rows", LONGER_STEP)
    added = [
        timetable.lacking(own, *span) if timetable else _absent(axis, own, span, step)
        for own in (np.unique(times[rows]) for rows in groups)
    ]
    logger.info(f"Added {sum(map(len, added)):,} absent rows.")
    if not any(map(len, added)):
        return table
    source, ranks = map(np.concatenate, zip(*map(_Order(times).of, groups, added), strict=True))
    inputs = table.inputs[source]
    inputs[:, along] = np.concatenate(added)
    order = np.argsort(np.append(np.arange(len(times)), ranks), kind="stable")
    frame = _frame(table, axis, inputs[:, along], source, order)
    moved = order.argsort()
    columns = {
        one.position: np.append(one.column, np.full(len(source), np.nan))[order]
        for one in table.series
    }
    new = {
        level: len(times) + np.flatnonzero(np.isin(source, own)) for level, own in levels.items()
    }
    series = [_moved(one, new[one.channel.level], moved, columns) for one in table.series]
    check_size(series)
    inputs = np.vstack([table.inputs, inputs])[order]
    return replace(table, frame=frame, inputs=inputs, series=tuple(series))


def _levels(table: Observations) -> dict[str | None, Array]:
    """Return the rows of each level of a long table, or all the usable rows under None."""
    series = {one.channel.level: one for one in table.series}
    # A doubted reading that stays as it was typed belongs to no series, but its row is there.
    return {
        level: np.union1d(one.rows, one.doubted.rows) if len(one.doubted.rows) else one.rows
        for level, one in series.items()
    }


def _absent(axis: Axis, times: Array, span: Array, step: float) -> Array:
    """Return the steps within `span` [2] that none of some distinct, rising `times` is at."""
    months = step / MONTH
    if not is_dated(axis) or (step % DAY and months % 1):
        return _between(times / step, span / step) * step
    # Days and months follow the calendar and the local clock.
    if months % 1:
        own, outer = (to_local(axis.seconds(one), axis.zone) / step for one in (times, span))
        return from_local(_between(own, outer) * step, axis.zone) - axis.origin
    numbers = _between(months_of(axis, times) / months, months_of(axis, span) / months) * months
    return Monthly.of(axis, times).in_months(np.rint(numbers).astype(np.int64))


def _between(positions: Array, ends: Array) -> Array:
    """Return the whole steps that are missed between rising positions, and out to `ends` [2]."""
    shared = np.abs((np.diff(positions) + 0.5) % 1 - 0.5) < 1e-5
    steady = np.append(shared, False) | np.append(False, shared)
    # A lone row off the steps does not shift them. A logger that restarts on a new phase does.
    if 2 * steady.sum() > len(positions):
        on = pd.Series(np.where(steady, positions, np.nan)).ffill().bfill().to_numpy()
        positions = on + np.rint(positions - on)
    missed = np.append(np.rint(np.diff(positions)) - 1, np.floor(ends[1] - positions[-1] + 0.11))
    missed = missed.clip(0).astype(np.int64)
    early = positions[0] - np.arange(np.floor(positions[0] - ends[0] + 0.11), 0, -1)
    return np.append(early, np.repeat(positions, missed) + ranges(1, missed))


class _Order:
    """Finds where new rows go among a table's own, which have these times."""

    def __init__(self, times: Array) -> None:
        self.times, self.usable = times, np.flatnonzero(~np.isnan(times))
        changes = np.diff(times[self.usable])
        self.sorted = bool(np.all(changes >= 0) or np.all(changes <= 0))

    def of(self, rows: Array, new: Array) -> tuple[Array, Array]:
        """Return a row [m] of the group for each of its `new` times [m], and their ranks [m].

        A rank lies between the positions of the rows that the new one goes between.
        """
        among = self.usable if self.sorted else rows
        sign = 1 if self.times[among[0]] <= self.times[among[-1]] else -1
        among = among if self.sorted else rows[np.argsort(sign * self.times[rows], kind="stable")]
        before = np.searchsorted(sign * self.times[among], sign * new, "right") - 1
        first, last = np.sort(sign * np.array([np.nanmin(self.times), np.nanmax(self.times)]))
        share = 0.25 + (sign * new - first) / (last - first) / 2
        return np.full(len(new), rows[0]), among[before.clip(0)] - (before < 0) + share


def _frame(
    table: Observations, axis: Axis, new: Array, source: Array, order: Array
) -> pd.DataFrame:
    """Return the table's rows and then one for each of the `new` times, all in this `order`."""
    old, inputs = table.frame, [name for one in table.axes for name in one.columns]
    inputs += split(table.channel_column, distinct(old.columns))
    indexed = with_index(old, inputs).shape[1] > old.shape[1]
    levels = [str(name or "index") for name in old.index.names] * indexed
    whole = with_index(old, [*inputs, *levels]).reset_index(drop=True)
    names, times = list(map(str, whole.columns)), table.inputs[:, table.axes.index(axis)]
    known = np.flatnonzero(~np.isnan(times))
    own = whole.iloc[known, [names.index(name) for name in axis.columns]]
    written = cells_like(axis, own, times[known], new, table_decimal(old) or "point")
    labels = {name for name, why in table.skipped if why in (IDENTIFIER, PLACE, TEXT)}
    shared = {*inputs, *levels}
    if table.places and not table.places.stated:  # each station keeps its own
        shared.update(table.places.columns)
    groups = len(np.unique(source))
    columns = []
    for name, (_, column) in zip(names, whole.items(), strict=True):
        if name in written:
            columns.append(pd.concat([column, written[name]], ignore_index=True))
        elif name in shared or (name in labels and column.nunique() <= groups):
            columns.append(column.iloc[np.append(np.arange(len(old)), source)])
        elif separator_of(old) and column.dtype.kind in "OU":
            columns.append(column.astype(object).reindex(range(len(order)), fill_value=""))
        else:
            columns.append(column.reindex(range(len(order))))
    frame = pd.concat([one.iloc[order].reset_index(drop=True) for one in columns], axis=1)
    if indexed:
        keys = list(map(key, names))
        parts = [frame.iloc[:, keys.index(key(name))] for name in levels]
        index = pd.MultiIndex.from_arrays(parts, names=old.index.names)
        frame.index = index if len(levels) > 1 else index.get_level_values(0)
    elif ACROSS in old.attrs:  # the index is the header that it will be written with
        frame.index = pd.Index(np.append(old.index, written[axis.columns[0]])[order])
    frame = frame.iloc[:, : old.shape[1]].set_axis(old.columns, axis=1)
    frame.attrs = old.attrs
    return frame


def _moved(series: Series, new: Array, moved: Array, columns: dict[int, Array]) -> Series:
    """Return a series with holes at the rows `new`, after each row has `moved` to its new place."""
    rows = moved[np.append(series.rows, new)]
    order = rows.argsort()
    sigma = None if series.sigma is None else np.append(series.sigma, 0 * new)[order]
    doubted = replace(series.doubted, rows=moved[series.doubted.rows])
    column = columns[series.position]
    return replace(series, rows=rows[order], column=column, sigma=sigma, doubted=doubted)

"""Count the rows that are absent from a record, or add them with empty cells."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common import Array, usual_step
from ...common.arrays import ranges
from ...common.findings import Caution, Remark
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

FEWEST_SINGLE = 0.3  # the share of a record's lapses that have to be one step, for it to be even
SLACK = 0.11  # of a step, by which a row may be off, as the months of a year are
USUAL = "usual"  # as a step: the table's own days and hours
LONGER_STEP = "Give --every a longer step, and check the first and the last of the times."


@dataclass(frozen=True)
class Pace:
    """The times at which a record should have its rows.

    Attributes:
        axis: The input.
        step: The length of a step. Whole days and months follow the local calendar.
        timetable: Its days and hours, if it has no rows at some.
    """

    axis: Axis
    step: float
    timetable: Timetable | None = None

    @classmethod
    def of(cls, axis: Axis, times: Array, timetable: Timetable | None) -> "Pace | None":
        """Return the pace of some distinct, rising times, or None if they keep to no even step."""
        if timetable:
            return cls(axis, timetable.step, timetable)
        lapses = np.diff(times)
        if not len(lapses):
            return None
        # However many rows are lost at random, a single step is the commonest lapse.
        sizes, counts = np.unique(
            np.rint(4 * np.log(lapses / np.median(lapses))), return_counts=True
        )
        common = np.median(lapses) * np.exp(sizes[counts.argmax()] / 4)
        step = float(np.median(lapses[np.abs(np.log(lapses / common)) <= 0.13]))
        near = np.abs(lapses / step - np.rint(lapses / step)) <= SLACK
        if near.mean() <= 0.9 or np.mean(near & (lapses < 1.5 * step)) < FEWEST_SINGLE:
            return None
        return cls(axis, read_length(as_option(step, axis), axis, "--every"))

    @classmethod
    def usual(cls, axis: Axis, times: Array) -> "Pace":
        """Return the pace of the usual step between some times, however uneven they are."""
        return cls(axis, read_length(as_option(usual_step(times) or 1.0, axis), axis, "--every"))

    def lacking(self, times: Array, span: Array) -> Array:
        """Return the times of its rows within `span` [2] that none of some rising `times` is at."""
        if self.timetable:
            return self.timetable.lacking(times, *span)
        return _absent(self.axis, times, span, self.step)


Paces = Mapping[str | None, Pace | None]  # by the level of a long table, or else under None


def paces_of(table: Observations, every: str | float | None) -> Paces:
    """Return the paces that `--every` gives or, without it, each level's own.

    With "usual", the steps are the table's own, without any days or hours at which it never has
    rows.

    Raises:
        InputError: If `every` is not a length, or there is no input for it to run along.
    """
    along = along_of(table, "--every")
    axis, times, levels = table.axes[along], table.inputs[:, along], _levels(table)
    if every is None:
        timetable = Timetable.of(axis, times)
        return {
            level: Pace.of(axis, np.unique(times[rows]), timetable)
            for level, rows in levels.items()
        }
    if every == USUAL:
        pace = Pace.usual(axis, times[~np.isnan(times)])
        return dict.fromkeys(levels, replace(pace, timetable=Timetable.of(axis, times)))
    return dict.fromkeys(levels, Pace(axis, read_length(every, axis, "--every")))


def tell_of_absent_rows(table: Observations) -> bool:
    """Warn if a record on even steps lacks some rows, and return whether it does."""
    if len(table.axes) > 1:
        return False
    times, count, paces = table.inputs[:, 0], 0, []
    span = np.array([np.fmin.reduce(times), np.fmax.reduce(times)])
    for rows, pace in zip(_levels(table).values(), paces_of(table, None).values(), strict=True):
        own = np.unique(times[rows])
        if pace and pace.timetable:
            count += len(pace.lacking(own, span))
            paces.append(pace)
        elif pace and len(own) > 4:  # they are counted and not listed, as they may be very many
            missed = np.maximum(np.rint(np.diff(own) / pace.step) - 1, 0)
            count += int(
                missed.sum() + np.floor(np.abs(own[[0, -1]] - span) / pace.step + SLACK).sum()
            )
            paces.append(pace)
    if count:
        step = min(one.step for one in paces)
        every = USUAL if paces[0].timetable else as_option(step, table.axes[0])
        Caution(
            f"{count:,} row{' is' if count == 1 else 's are'} absent from the table, and not "
            f"filled. --every {every} adds them."
        ).tell()
    return count > 0


def with_absent_rows(table: Observations, paces: Paces) -> Observations:
    """Return the table with an empty row at each step at which it has none.

    The steps run from the table's first time to its last, for each channel of a long table and at
    each place. The rows that it has keep their order, even those that are off the steps.

    Raises:
        InputError: If the table would be too large.
    """
    along = along_of(table, "--every")
    axis, times, place = table.axes[along], table.inputs[:, along], places_of(table, along)
    levels = _levels(table)
    groups, steps = [], []
    for level, rows in levels.items():
        if pace := paces[level]:
            places = pd.Series(rows).groupby(place[rows]).indices.values()
            groups += [rows[own] for own in places]
            steps += [pace] * len(places)
    span = np.array([np.nanmin(times), np.nanmax(times)])
    most = limits.OBSERVATIONS // len({one.position for one in table.series})
    count = sum(min(np.ptp(span) / pace.step, 1e18) for pace in steps)
    limits.refuse_above(most, int(count), "rows", LONGER_STEP)
    added = [
        pace.lacking(np.unique(times[rows]), span) for rows, pace in zip(groups, steps, strict=True)
    ]
    if len(lengths := {pace.step for pace in steps}) > 1:  # a long step's slack is no part of it
        slack = SLACK * min(lengths)
        added = [one[(one > span[0] - slack) & (one < span[1] + slack)] for one in added]
    if not any(map(len, added)):
        return table
    Remark(f"Added {sum(map(len, added)):,} absent rows.", "--every").tell()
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
    missed = np.append(np.rint(np.diff(positions)) - 1, np.floor(ends[1] - positions[-1] + SLACK))
    missed = missed.clip(0).astype(np.int64)
    early = positions[0] - np.arange(np.floor(positions[0] - ends[0] + SLACK), 0, -1)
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
    series = replace(series, limits=replace(series.limits, rows=moved[series.limits.rows]))
    return replace(series, rows=rows[order], column=column, sigma=sigma, doubted=doubted)

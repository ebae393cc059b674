"""Write faults as a list that a person can edit, and read such a list for `--drop`."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.findings import Caution
from ..axes import Axis
from ..cells import place
from ..conventions import Conventions
from ..files.body import HARMLESS, NoTable
from ..files.read import Reader
from ..names import key, listed, quoted, some
from ..numbers import lenient_numbers
from ..observations import Observations
from ..source import omitted_from
from ..times import DAY, to_timestamps
from ..times.calendar import as_clock
from .faults import KINDS, Fault

FaultList: TypeAlias = pd.DataFrame | str | os.PathLike[str]
NEEDED = ("channel", "start", "end")
COLUMNS = ("channel", "kind", "start", "end", "readings", "size", "score", "reason")
BETWEEN = " | "  # the inputs of one point
EVERY, UNNAMED = "*", "listed"  # all the channels; the kind of a row that has none of the known
CLOSE = 1e-3  # seconds, by which a written time may miss its reading
YEAR_FIRST = re.compile(r"\d{4}-")
DOTTED = re.compile(r"\d+\. ?\d+\.")  # such a date has the day first, wherever it is written


def as_list(table: Observations, faults: Sequence[Fault]) -> pd.DataFrame:
    """Return a row for each fault. Dates are timestamps, and several inputs are joined as text."""
    ends = [_points(table.axes, table.inputs[[one.rows[at] for one in faults]]) for at in (0, -1)]
    columns = (
        [table.series[one.channel].channel.name for one in faults],
        [one.kind for one in faults],
        *ends,
        np.array([len(one.rows) for one in faults], dtype=np.int64),
        np.array([float(f"{one.size:.4g}") for one in faults]),
        np.array([float(f"{one.score:.3g}") for one in faults]),
        [one.reason for one in faults],
    )
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def in_iso(cell: Any) -> Any:
    """Return a cell of `start` or `end` as it is written: a timestamp in ISO 8601."""
    return cell.isoformat() if isinstance(cell, pd.Timestamp) else cell


def listed_faults(table: Observations, source: FaultList, conventions: Conventions) -> list[Fault]:
    """Return the readings of a table that lie in the stretches of a list.

    Args:
        table: The table.
        source: The list, or its file. It needs the columns channel, start and end.
        conventions: How the table is written, which may settle the order of a date in the list.

    Raises:
        InputError: If a column is absent, or a row has an unknown channel, a time that cannot be
            read, or an end before its start. The message names the line.
    """
    rows = _Rows(source)
    if rows.frame.empty:
        return []
    start, end = rows.points(table.axes, conventions)
    if (backwards := np.any(end < start, axis=1)).any():
        raise rows.error(backwards.argmax(), "its end is before its start. Swap them.")
    readings = [table.readings(one) for one in table.series]
    kinds = [cell if cell in KINDS else UNNAMED for cell in map(key, rows.cells("kind"))]
    reasons = [cell or "It is listed." for cell in rows.cells("reason")]
    sizes = np.nan_to_num(
        lenient_numbers(pd.Series(rows.cells("size"), dtype=object), Conventions())
    )
    found: list[Fault] = []
    outside = []
    for row, numbers in enumerate(rows.channels(table)):
        before = len(found)
        for number in numbers:
            inputs, _, own = readings[number]
            first = np.searchsorted(inputs[:, 0], start[row, 0])
            near = slice(first, np.searchsorted(inputs[:, 0], end[row, 0], "right"))
            inside = np.all((inputs[near] >= start[row]) & (inputs[near] <= end[row]), axis=1)
            if inside.any():
                found.append(Fault(number, kinds[row], own[near][inside], reasons[row], sizes[row]))
        if len(found) == before:
            outside.append(place(rows.frame.index, row))
    if outside:
        Caution(f"{rows.name}: there is no reading to drop at {some(outside, 6)}.").tell()
    return found


def lists_by_group(
    source: FaultList, groups: Sequence[str], columns: Sequence[str]
) -> list[pd.DataFrame]:
    """Split a list of faults among the groups of a table, whose outputs are these columns.

    A row names a group, or a column and a group as `check` does, or a column or "*" for all groups.

    Raises:
        InputError: If the list cannot be read, or a row names none of those.
    """
    rows = _Rows(source)
    meanings: dict[str, tuple[str | None, str]] = {
        key(name): (None, name) for name in (EVERY, *columns)
    }
    for group in groups:
        meanings |= {key(f"{column} {group}"): (group, column) for column in columns}
        meanings[key(group)] = group, EVERY
    meant = []
    for row, cell in enumerate(rows.cells("channel")):
        if key(cell.removeprefix("'")) not in meanings:
            raise rows.error(
                row, f"{quoted(cell)} is no group or column. Choose from {listed(groups)}, or *."
            )
        meant.append(meanings[key(cell.removeprefix("'"))])
    frame = rows.frame.copy()
    frame.isetitem(rows.positions["channel"], [column for _, column in meant])
    return [frame[np.array([own in (None, group) for own, _ in meant], bool)] for group in groups]


class _Rows:
    """A list of faults as it was given, whose errors name their lines."""

    def __init__(self, source: FaultList) -> None:
        if isinstance(source, pd.DataFrame):
            self.frame, self.name = source, "The list to drop"
        elif isinstance(source, str | os.PathLike):
            self.frame, self.name = pd.DataFrame(columns=NEEDED), str(source)
            try:
                self.frame = Reader(expected=NEEDED).read(Path(source))
            except NoTable:  # every row may have been deleted, but not the header
                if not Path(source).stat().st_size:
                    raise
        else:
            raise InputError("drop has to be a list of faults, as from check, or its file's path.")
        for lines, why in omitted_from(self.frame):
            if why not in HARMLESS:  # a stretch that is passed over would stay in the fit
                raise InputError(
                    f"{self.name}, {lines}: this is no row of the list. Mend or delete it."
                )
        self.positions = {key(name): at for at, name in enumerate(self.frame.columns)}
        if absent := [name for name in NEEDED if name not in self.positions]:
            raise InputError(
                f"{self.name} has no column {listed(absent)}. --drop needs channel, start and "
                "end, as mogp check -o writes them."
            )

    def cells(self, name: str) -> list[str]:
        """Return a column's cells as text, which are empty if there is no such column."""
        if name not in self.positions:
            return [""] * len(self.frame)
        column = self.frame.iloc[:, self.positions[name]]
        return ["" if pd.isna(cell) else str(cell).strip() for cell in column]

    def error(self, row: int, what: str) -> InputError:
        """Return the error for one row."""
        return InputError(f"{self.name}, {place(self.frame.index, row)}: {what}")

    def channels(self, table: Observations) -> list[list[int]]:
        """Return the numbers of the series that each row names: a channel, a column, or all."""
        exact: dict[str, list[int]] = {EVERY: list(range(len(table.series)))}
        for number, one in enumerate(table.series):
            for name in dict.fromkeys([one.channel.name, one.channel.column]):
                exact.setdefault(name, []).append(number)
        loose = {key(name): numbers for name, numbers in exact.items()}
        found = []
        for row, cell in enumerate(self.cells("channel")):
            # An apostrophe is written before a name that a spreadsheet would take for a formula.
            numbers = exact.get(cell) or loose.get(key(cell.removeprefix("'")))
            if not numbers:
                known = listed(one.channel.name for one in table.series)
                raise self.error(row, f"{quoted(cell)} is no channel. Choose from {known}, or *.")
            found.append(numbers)
        return found

    def points(self, axes: Sequence[Axis], conventions: Conventions) -> tuple[Array, Array]:
        """Return the inputs [rows, D] of the starts and of the ends, moved a little outward."""
        cells = self.cells("start") + self.cells("end")
        last = np.arange(len(cells)) >= len(self.frame)
        parts = [[part.strip() for part in cell.split(BETWEEN.strip())] for cell in cells]
        found = np.full((len(cells), len(axes)), np.nan)
        for number, axis in enumerate(axes):
            texts = [one[number] if len(one) == len(axes) else "" for one in parts]
            found[:, number] = _read(np.array(texts, object), axis, conventions, last)
        unread = np.isnan(found).any(axis=1).reshape(2, -1).T
        if unread.any():
            row, end = divmod(int(unread.argmax()), 2)
            like = in_iso(_points(axes, np.zeros((1, len(axes))))[0])
            cell = cells[row + end * len(self.frame)]
            order = ", or give --dates day-first or --dates month-first" if "/" in cell else ""
            raise self.error(
                row,
                f"its {NEEDED[1 + end]}, {quoted(cell)}, cannot be "
                f"read for certain. Write it like {like}{order}.",
            )
        return found[~last], found[last]


def _points(axes: Sequence[Axis], inputs: Array) -> Any:
    """Return the cells [m] of some points [m, D]."""
    columns: list[Any] = []
    for axis, values in zip(axes, inputs.T, strict=True):
        if axis.kind == "clock":
            columns.append([as_clock(one) for one in values])
        elif axis.is_time:
            columns.append(to_timestamps(values + axis.origin, axis.zone))
        else:
            whole = np.all((values % 1 == 0) & (np.abs(values) < 1e15))
            columns.append(values.astype(np.int64) if whole else values)
    if len(axes) == 1:
        return columns[0]
    return [BETWEEN.join(str(in_iso(one)) for one in row) for row in zip(*columns, strict=True)]


def _read(texts: Array, axis: Axis, conventions: Conventions, last: Array) -> Array:
    """Return the values [m] of one input, with NaN for a cell that is unreadable or ambiguous.

    `last` [m] marks the ends of stretches.
    """
    outward = np.where(last, 1, -1)
    if not axis.is_time:
        values = lenient_numbers(pd.Series(texts, dtype=object), Conventions())
        return values + outward * 1e-12 * np.abs(values)
    plain = Axis(("time",), "clock" if axis.kind == "clock" else "date", axis.origin, axis.zone)
    found = np.full(len(texts), np.nan)
    usual = np.array([bool(YEAR_FIRST.match(one)) for one in texts])
    found[usual] = _times(texts[usual], plain, None)
    others = np.isnan(found)
    found[others] = _in_either_order(texts[others], plain, conventions.dates or axis.order)
    if plain.kind == "date":  # a day with no time lasts until midnight
        found += np.where(last & np.array([":" not in one for one in texts]), DAY - 2 * CLOSE, 0)
    return found + outward * CLOSE


def _in_either_order(texts: Array, axis: Axis, usual: str | None) -> Array:
    """Return times [m] that a spreadsheet has rewritten, with NaN for those that stay in doubt.

    A list has no rhythm to show whether the day comes first. A date such as 17/06 does.
    """
    day, month = (
        np.array([_times(texts[[row]], axis, order)[0] for row in range(len(texts))])
        for order in ("day-first", "month-first")
    )
    fewer = np.isnan(month).sum() - np.isnan(day).sum()
    if fewer:
        return day if fewer > 0 else month
    if usual == "month-first":
        return month
    dotted = np.array([bool(DOTTED.match(one)) for one in texts], dtype=bool)
    return np.where((day == month) | dotted | (usual == "day-first"), day, np.nan)


def _times(texts: Array, axis: Axis, order: str | None) -> Array:
    """Return some times [m] on an axis, all of which are NaN if any cannot be read."""
    try:
        return axis.read(pd.DataFrame({"time": texts}, dtype=object), Conventions(dates=order))
    except InputError:
        return np.full(len(texts), np.nan)

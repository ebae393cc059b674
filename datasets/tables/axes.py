"""The inputs of a table, such as a time or a coordinate, and their conversion to numbers.

A model needs one number for each input. An `Axis` remembers how the cells became that number, so
that other tables can be read on the same scale, and new points written in the same form.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from .cells import Cells
from .conventions import COUNTS, Conventions
from .names import find, quoted
from .numbers import is_absent, is_typed, numeric_share, read_numbers
from .times import DAY, is_clock, is_compact, read_times, to_timestamps

# Seconds since 1970 = scale * count + shift.
SCALES = {"unix": (1.0, 0.0), "unix-ms": (1e-3, 0.0), "excel": (DAY, -25_569 * DAY)}
TIME_NAME = re.compile(r"time|date|epoch|unix|stamp|^ts?$", re.IGNORECASE)


@dataclass(frozen=True)
class Axis:
    """One input of a table. Numbers are used as they are, and times as seconds since `origin`.

    Attributes:
        columns: The name of its column, or of a date column and a time-of-day column.
        kind: "number", "date" (with or without a time), "clock" (a time with no date), or one of
            `COUNTS` for numbers that count time.
        origin: The earliest time in the data, in seconds since 1970. It is 0 for "number" and
            "clock".
        zone: The time zone, as a name or an offset such as +01:00, if the times have one.
        order: The order of day and month in the data, such as "day-first". It settles ambiguous
            dates in other tables.
    """

    columns: tuple[str, ...]
    kind: str = "number"
    origin: float = 0.0
    zone: str | None = None
    order: str | None = None

    @property
    def name(self) -> str:
        """The name in messages and figures: its columns' names, joined by a space."""
        return " ".join(self.columns)

    @property
    def is_time(self) -> bool:
        """Whether it holds dates or times, so that its values are in seconds."""
        return self.kind != "number"

    def read(self, frame: pd.DataFrame, conventions: Conventions) -> Array:
        """Return this input's values [rows] in another table, with NaN for empty cells.

        That table may write its times another way. Times with no zone are taken to be in the zone
        of `conventions`, or else in this input's.

        Raises:
            InputError: If a column is absent, a cell cannot be read, or the cells are of another
                kind, such as numbers in place of dates.
        """
        names = [str(name) for name in frame.columns]
        positions = [find(name, names, "the model's input") for name in self.columns]
        if not self.is_time:
            return read_numbers(frame, positions[0], conventions, is_input=True)[0]
        if self.kind in COUNTS and conventions.dates is None:
            conventions = replace(conventions, dates=self.kind)
        other, values = _read(frame, positions, conventions, self.order)
        if other.is_time and other.zone is None and self.zone:
            other, values = _read(frame, positions, _in_zone(conventions, self.zone), self.order)
            values = values - _fixed_offset(self.zone)
        if not other.is_time or (other.kind == "clock") != (self.kind == "clock"):
            wanted = "times of day" if self.kind == "clock" else "dates"
            raise InputError(f"The model was fitted to {wanted}: give {quoted(self.name)} as such.")
        if other.zone and not self.zone:
            logger.warning("These times have a zone and the model's have none: took those as UTC.")
        return values + (other.origin - self.origin)

    def display(self, values: Array) -> Any:
        """Return values for a figure: dates as local timestamps, and anything else unchanged."""
        if self.kind in ("number", "clock"):
            return values
        return to_timestamps(values + self.origin, self.zone).tz_localize(None)

    def write(self, values: Array) -> dict[str, Any]:
        """Return the cells, by column name, that `read` would turn back into these values."""
        name, values = self.columns[0], values + self.origin
        if self.kind in COUNTS:
            scale, shift = SCALES[self.kind]
            return {name: (values - shift) / scale}
        if self.kind == "number":
            return {name: values}
        if self.kind == "clock":
            parts = (divmod(round(value, 6), 60) for value in values)
            clocks = (f"{m // 60:02.0f}:{m % 60:02.0f}:{s:09.6f}" for m, s in parts)
            return {name: [clock.removesuffix(".000000") for clock in clocks]}
        stamps = to_timestamps(values, self.zone)
        if len(self.columns) == 1:
            return {name: stamps}
        dates, clocks_of_day = zip(*(str(stamp).split(" ") for stamp in stamps), strict=True)
        return {name: dates, self.columns[1]: clocks_of_day}


def read_axes(
    frame: pd.DataFrame, positions: list[int], conventions: Conventions
) -> list[tuple[Axis, Array]]:
    """Return each input in the columns at `positions`, with its values [rows].

    Empty cells give NaN. If there is exactly one column of dates and one of times of day, they make
    a single input.

    Raises:
        InputError: If a cell is not a number, a date or a time, or is ambiguous.
    """
    groups = [[position] for position in positions]
    if len(positions) > 1:
        columns = {position: frame.iloc[:, position] for position in positions}
        timed = [p for p, column in columns.items() if _holds_times(column, conventions)]
        clocks = [p for p in timed if is_clock(columns[p], conventions)]
        dates = [p for p in timed if p not in clocks]
        if len(clocks) == len(dates) == 1:
            groups = [group for group in groups if group != clocks]
            groups[groups.index(dates)] = dates + clocks
    return [_read(frame, group, conventions, None) for group in groups]


def time_axis(axes: Sequence[Axis]) -> int | None:
    """Return the position of the input that has a before and an after, or None if none has.

    That is the only input or, among several, the only one that is a time.
    """
    times = [number for number, axis in enumerate(axes) if axis.is_time or len(axes) == 1]
    return times[0] if len(times) == 1 else None


def clock_axis(axes: Sequence[Axis]) -> int | None:
    """Return what `time_axis` does if that input holds dates or times, and otherwise None."""
    along = time_axis(axes)
    return along if along is not None and axes[along].is_time else None


def _holds_times(column: pd.Series, conventions: Conventions) -> bool:
    if column.dtype.kind in "mM":
        return True
    if not numeric_share(column, conventions) > 0.5:
        return not is_typed(column)
    if "%" in (conventions.dates or ""):
        first = str(column.iloc[0]).strip()
        return pd.notna(pd.to_datetime(first, format=conventions.dates, errors="coerce"))
    return is_compact(column, conventions)


def _read(
    frame: pd.DataFrame, positions: list[int], conventions: Conventions, order: str | None
) -> tuple[Axis, Array]:
    """Return the axis and the values [rows] of one column, or of a date and a time column."""
    names = tuple(str(frame.columns[position]) for position in positions)
    column = frame.iloc[:, positions[0]]
    if len(positions) == 2:
        column = _joined(column, frame.iloc[:, positions[1]], conventions)
    if _holds_times(column, conventions):
        times = read_times(column, conventions, order)
        seconds = times.seconds
        axis = Axis(names, "date" if times.dated else "clock", 0.0, times.zone, times.order)
    else:
        values = read_numbers(frame, positions[0], conventions, is_input=True)[0]
        kind = _count_kind(names[0], values, conventions)
        if kind is None:
            return Axis(names), values
        seconds = values * SCALES[kind][0] + SCALES[kind][1]
        axis = Axis(names, kind, 0.0, None if kind == "excel" else conventions.timezone or "+00:00")
    origin = 0.0 if axis.kind == "clock" else float(np.nanmin(seconds))
    return replace(axis, origin=origin), seconds - origin


def _joined(dates: pd.Series, clocks: pd.Series, conventions: Conventions) -> pd.Series:
    """Return a date column and a time column as one, which is empty where either is."""

    def texts(column: pd.Series) -> Array:
        cells = Cells.of(column)
        # A spreadsheet's dates come with a time of midnight.
        bare = [re.sub(r"[ T]00:00(:00)?$|\.0$", "", text) for text in cells.texts]
        return np.where(is_absent(cells, conventions), "", bare).astype(object)[cells.codes]

    days, times = texts(dates), texts(clocks)
    joined = np.where((days == "") | (times == ""), "", days + " " + times)
    return pd.Series(joined, dates.index, dtype=object, name=dates.name)


def _count_kind(name: str, values: Array, conventions: Conventions) -> str | None:
    """Return which of `COUNTS` the numbers are, if any, by the conventions or by size and name."""
    known = values[~np.isnan(values)]
    if not len(known):
        return None
    if conventions.dates in COUNTS:
        scale, shift = SCALES[conventions.dates]
        if np.abs(known * scale + shift).max() > 6e10:
            raise InputError(f"{quoted(name)} is too large for --dates {conventions.dates}.")
        return conventions.dates
    for kind in ("unix", "unix-ms"):
        seconds = known * SCALES[kind][0]
        if TIME_NAME.search(name) and seconds.min() > 3e8 and seconds.max() < 4e9:
            return kind
    if (
        re.search("date|time", name, re.IGNORECASE)
        and known.min() > 32_000
        and known.max() < 55_000
    ):
        logger.warning(
            f"{quoted(name)} is used as a number. If it holds dates, give --dates excel."
        )
    return None


def _in_zone(conventions: Conventions, zone: str) -> Conventions:
    """Return conventions in a named zone, or in UTC for an offset, which the caller subtracts."""
    return replace(conventions, timezone=zone if "/" in zone else "UTC")


def _fixed_offset(zone: str) -> float:
    """Return the seconds in an offset such as +01:00, or 0 for a named zone."""
    return 0.0 if "/" in zone else pd.Timestamp(0, tz=zone).utcoffset().total_seconds()

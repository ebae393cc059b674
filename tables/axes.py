"""The inputs of a table, such as a time or a coordinate, and their conversion to numbers.

A model needs one number for each input. An `Axis` remembers how the cells became that number, so
that other tables can be read on the same scale, and new points written in the same form.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Caution
from .conventions import COUNTS, Conventions
from .names import find, quoted
from .numbers import is_typed, numeric_share, read_measurements
from .source import unit_of
from .times import DAY, Times, counts, to_timestamps
from .times.calendar import as_clock, from_years, to_years
from .times.parts import DATE, Parts, read_parts, write_parts
from .times.roles import find_times
from .times.spellings import CLOCK
from .times.zones import zones_beside


@dataclass(frozen=True)
class Axis:
    """One input of a table. Numbers are used as they are, and times as seconds since `origin`.

    Attributes:
        columns: The name of its column, or of each column of a time that is split over several.
        kind: "number", "date" (with or without a time), "clock" (a time with no year), or one of
            `COUNTS` for numbers that count time.
        origin: The earliest time in the data, in seconds since 1970. It is 0 for "number" and
            "clock".
        zone: The time zone, as a name or an offset such as +01:00, if the times have one.
        order: The spelling of the dates in the data, such as "day-first". It settles ambiguous
            dates in other tables.
        parts: The role of each of several columns, such as "year" or "hour". With two columns and
            no roles, they are a date and a time of day.
        years: Whether a "number" is a year of the calendar, such as 1950 or 2021.25.
        unit: A number's unit, if the table gives one.
    """

    columns: tuple[str, ...]
    kind: str = "number"
    origin: float = 0.0
    zone: str | None = None
    order: str | None = None
    parts: tuple[str, ...] = ()
    years: bool = False
    unit: str | None = None

    @classmethod
    def restored(cls, state: Mapping[str, Any]) -> "Axis":
        """Return the axis whose fields were stored as JSON, by this release or an earlier one."""
        lists = {name: tuple(state.get(name, ())) for name in ("columns", "parts")}
        return cls(**{**state, **lists})

    @property
    def name(self) -> str:
        """The name in messages and figures: its columns' names, joined by a space."""
        return " ".join(self.columns)

    @property
    def is_time(self) -> bool:
        """Whether it holds dates or times, so that its values are in seconds."""
        return self.kind != "number"

    @property
    def tells_time(self) -> bool:
        """Whether people read it as a time: it is one, or it holds years, which stay numbers."""
        return self.is_time or self.years

    def read(self, frame: pd.DataFrame, conventions: Conventions) -> Array:
        """Return this input's values [rows] in another table, with NaN for empty cells.

        That table may write its times another way. Times with no zone are taken to be in the zone
        of `conventions`, or else in this input's.

        Raises:
            InputError: If a column is absent, a cell cannot be read, or the cells are of another
                kind, such as numbers in place of dates.
        """
        names = [str(name) for name in frame.columns]
        # A model of format 2 may know its time as the column that has no name.
        nameless = next((one for at, one in enumerate(names, 1) if one == f"column {at}"), "")
        positions = [find(name or nameless, names, "the model's input") for name in self.columns]
        parts = dict(zip(self.roles, positions, strict=True))
        if not self.is_time:
            if self.years and numeric_share(frame.iloc[:, parts[DATE]], conventions) < 0.5:
                return to_years(read_parts(frame, parts, conventions).seconds)
            return read_measurements(frame, positions, conventions, True)[positions[0]].values
        if self.kind in COUNTS and conventions.dates is None:
            conventions = replace(conventions, dates=self.kind)
        other, values = read_axis(frame, parts, conventions, self)
        if other.is_time and other.zone is None and self.zone:
            other, values = read_axis(frame, parts, _in_zone(conventions, self.zone), self)
            values = values - _fixed_offset(self.zone)
        if not other.is_time or (other.kind == "clock") != (self.kind == "clock"):
            wanted = "times of day" if self.kind == "clock" else "dates"
            raise InputError(f"The model was fitted to {wanted}: give {quoted(self.name)} as such.")
        if other.zone and not self.zone:
            Caution(
                "These times have a zone and the model's have none: took those as UTC.",
                "--timezone",
            ).tell()
        return values + (other.origin - self.origin)

    def seconds(self, values: Array) -> Array:
        """Return the values of an input that tells time as seconds since 1970, or since 0:00."""
        return from_years(values) if self.years else values + self.origin

    def display(self, values: Array) -> Any:
        """Return values for a figure: dates as local timestamps, and anything else unchanged."""
        if self.kind in ("number", "clock"):
            return values
        return to_timestamps(values + self.origin, self.zone).tz_localize(None)

    def write(self, values: Array) -> dict[str, Any]:
        """Return the cells, by column name, that `read` would turn back into these values."""
        name, values = self.columns[0], values + self.origin
        if self.kind in COUNTS:
            scale, shift = counts.SCALES[self.kind]
            return {name: (values - shift) / scale}
        if self.kind == "number":
            return {name: values}
        if len(self.columns) > 1:
            cells = write_parts(self.roles, values, self.zone, self.order)
            return dict(zip(self.columns, cells, strict=True))
        if self.kind == "clock":
            return {name: [as_clock(value) for value in values]}
        return {name: to_timestamps(values, self.zone)}

    @property
    def roles(self) -> tuple[str, ...]:
        """The role of each of its columns, as in `parts`. A single column's is "date"."""
        return self.parts or (DATE, CLOCK)[: len(self.columns)]


def group_inputs(
    frame: pd.DataFrame, positions: list[int], conventions: Conventions
) -> list[Parts]:
    """Return the inputs that the user's columns make: one each, but for the parts of one time."""
    inputs = [{DATE: position} for position in positions]
    found = find_times(frame, positions, conventions, asked=True) if len(positions) > 1 else []
    # With two dates, nothing says which of them a time of day belongs to.
    if len(found) == 1 and len(parts := found[0]) > 1:
        inputs[positions.index(next(iter(parts.values())))] = parts
        inputs = [one for one in inputs if one is parts or one[DATE] not in parts.values()]
    return inputs


def read_axis(
    frame: pd.DataFrame, parts: Parts, conventions: Conventions, like: Axis | None = None
) -> tuple[Axis, Array]:
    """Return an input and its values [rows], with NaN for empty cells.

    Args:
        frame: The table.
        parts: The columns of a time, or a single column of any kind in any role.
        conventions: How values are written, where the cells do not show it.
        like: The same input in a model's table, which settles the spelling and the century.

    Raises:
        InputError: If a cell is not a number, a date or a time, or is ambiguous.
    """
    names = tuple(str(frame.columns[position]) for position in parts.values())
    order, near = (like.order, like.origin) if like else (None, None)
    if len(parts) > 1:
        times = read_parts(frame, parts, conventions, order, near)
        return _timed(Axis(names, parts=tuple(parts)), times)
    (position,) = parts.values()
    column = frame.iloc[:, position]
    compact = "%" in (order or "") and conventions.dates not in COUNTS
    numeric = is_typed(column) or numeric_share(column, conventions) > 0.5
    if not numeric or compact or counts.compact_spellings(column, conventions) != []:
        return _timed(Axis(names), read_parts(frame, {DATE: position}, conventions, order, near))
    values = read_measurements(frame, [position], conventions, is_input=True)[position].values
    kind = counts.count_kind(names[0], values, conventions)
    counts.warn_of_serials(names[0], values, kind, conventions)
    if kind is None:
        years = counts.holds_years(names[0], values, conventions)
        return Axis(names, years=years, unit=None if years else unit_of(frame, names[0])), values
    if kind == "excel" and zones_beside(frame):
        return _timed(Axis(names), read_parts(frame, {DATE: position}, conventions, kind, near))
    zone = None if kind == "excel" else conventions.timezone or "+00:00"
    axis, values = _timed(Axis(names), Times(counts.to_seconds(values, kind), True, zone))
    return replace(axis, kind=kind), values


def time_axis(axes: Sequence[Axis]) -> int | None:
    """Return the position of the input that has a before and an after, or None if none has.

    That is the only input or, among several, the only one that holds dates or times, or failing
    that the only one that holds years.
    """
    times = [number for number, axis in enumerate(axes) if axis.is_time or len(axes) == 1]
    times = times or [number for number, axis in enumerate(axes) if axis.years]
    return times[0] if len(times) == 1 else None


def clock_axis(axes: Sequence[Axis]) -> int | None:
    """Return what `time_axis` does if that input holds dates or times, and otherwise None."""
    along = time_axis(axes)
    return along if along is not None and axes[along].is_time else None


def _timed(axis: Axis, times: Times) -> tuple[Axis, Array]:
    """Return the axis of some times, and their values [rows] along it."""
    known = times.seconds[~np.isnan(times.seconds)]
    origin = float(known.min()) if times.dated and len(known) else 0.0
    if not times.dated and len(axis.columns) == 1:
        times = replace(times, seconds=_past_midnight(times.seconds))
    kind = "date" if times.dated else "clock"
    axis = replace(axis, kind=kind, origin=origin, zone=times.zone, order=times.order)
    return axis, times.seconds - origin


def _past_midnight(seconds: Array) -> Array:
    """Add a day to the times after midnight, in a record of under a day that runs through it."""
    steps = np.diff(seconds)
    falls = np.flatnonzero(~(steps > 0))
    if len(falls) != 1 or len(steps) < 4 or not seconds[-1] < seconds[0] < DAY:
        return seconds
    if not 0 < steps[falls[0]] + DAY <= 2 * steps.max():
        return seconds
    return seconds + DAY * (np.arange(len(seconds)) > falls[0])


def _in_zone(conventions: Conventions, zone: str) -> Conventions:
    """Return conventions in a named zone, or in UTC for an offset, which the caller subtracts."""
    return replace(conventions, timezone=zone if "/" in zone else "UTC")


def _fixed_offset(zone: str) -> float:
    """Return the seconds in an offset such as +01:00, or 0 for a named zone."""
    return 0.0 if "/" in zone else pd.Timestamp(0, tz=zone).utcoffset().total_seconds()

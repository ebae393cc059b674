"""Read and write a time that is split over several columns, such as year, month, day and hour.

`Parts` gives each column's role, from the coarsest to the finest. `roles.find_times` finds them.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ..cells import Cells, point_at
from ..conventions import Conventions
from ..numbers import absent_rows, numeric_share, read_numbers
from .calendar import (
    DAY,
    days_of,
    days_of_ordinal,
    days_of_week,
    full_years,
    snapped,
    to_timestamps,
)
from .counts import number_readings
from .fields import Wall
from .read import Times, as_formatted, readings, settled
from .spellings import CLOCK, PLAIN, month_number
from .zones import with_offsets, zones_beside

Parts = dict[str, int]  # a column's position, by its role

DATE, ELAPSED = "date", "elapsed day"  # whole dates, and days that belong to no calendar
OF_DAY = {"hour": 3600, "minute": 60, "second": 1, "day fraction": DAY}  # seconds in each unit
PACKED = ("hhmm", "hhmmss", "hh.mm")
WITHIN_DAY = {CLOCK, *OF_DAY, *PACKED}
NAMED = ("quarter", "month", "week")
LEAP, COMMON = "leap year", "common year"  # the calendars of months that have no year


def read_parts(
    frame: pd.DataFrame,
    parts: Parts,
    conventions: Conventions,
    usual_order: str | None = None,
    near: float | None = None,
) -> Times:
    """Return the times that one column or several make. A row that lacks a part has none.

    Without a year they are not dated, and count from the start of day 0, or of the year.
    `usual_order` is as for `read_times`. Two-digit years are put close to the time `near`.

    Raises:
        InputError: If a part is not valid, or as for `read_times`.
    """
    walls = part_readings(frame, parts, conventions, usual_order, near)
    first = frame.iloc[:, next(iter(parts.values()))]
    if beside := zones_beside(frame):
        offsets, zone = beside
        walls = {name: with_offsets(wall, offsets) for name, wall in walls.items()}
        conventions = replace(conventions, timezone=conventions.timezone or zone)
    return settled(walls, first, conventions, usual_order)


def part_readings(
    frame: pd.DataFrame,
    parts: Parts,
    conventions: Conventions,
    usual_order: str | None = None,
    near: float | None = None,
) -> dict[str, Wall]:
    """Return the times in each spelling of the date, for `read_parts` to choose among."""
    first = frame.iloc[:, next(iter(parts.values()))]
    if list(parts) == [DATE, CLOCK] and "%" in (conventions.dates or ""):
        # The user's format may cover the two columns together.
        clocks = frame.iloc[:, parts[CLOCK]]
        absent = absent_rows(first, conventions) | absent_rows(clocks, conventions)
        joined = (first.astype(str) + " " + clocks.astype(str)).mask(absent, "").rename(first.name)
        if not as_formatted(joined[~absent][:1], conventions).isin(joined).all():
            return readings(joined, conventions, near)
    if DATE not in parts:
        walls = _calendar(frame, parts, conventions, usual_order, near)
    elif numeric_share(first, conventions) > 0.5:
        walls = number_readings(frame, parts[DATE], conventions, usual_order, near)
    else:
        walls = readings(first, conventions, near)
    if len(parts) > 1 and DATE in parts:
        walls = {name: wall for name, wall in walls.items() if wall.dated} or walls
    for role, position in parts.items():
        if role in WITHIN_DAY:
            clock = _time_of_day(frame, position, role, conventions)
            walls = {name: _added(wall, clock) for name, wall in walls.items()}
    return walls


def day_seconds(values: Array, role: str) -> Array:
    """Return the numbers of a part of the day as seconds, with NaN for those out of its range."""
    if role in OF_DAY:
        most = {"minute": 3600, "second": 61}.get(role, DAY)
        seconds = values * OF_DAY[role]
        seconds = snapped(seconds, values, OF_DAY[role]) if role != "second" else seconds
        return np.where((seconds >= 0) & (seconds <= most), seconds, np.nan)
    digits = np.round(values * {"hhmm": 100, "hhmmss": 1, "hh.mm": 10**4}[role], 6)
    (hour, minute), second = np.divmod(digits // 100, 100), digits % 100
    seconds = 3600 * hour + 60 * minute + second
    whole = second < 60 if role == "hhmmss" else second == 0
    return np.where(whole & (minute < 60) & (seconds >= 0) & (seconds <= DAY), seconds, np.nan)


def keeps_time(values: Array, role: str | None, seconds: Array) -> bool:
    """Return whether the numbers [n] of a part are that part of these times [n], in any zone."""
    known = np.isfinite(values) & (np.abs(seconds) < 2e11)
    if role is None or not known.any():
        return False
    values, seconds = values[known], seconds[known]
    stamps = to_timestamps(seconds, None)
    if role in (*PACKED, "day fraction"):
        values, role = day_seconds(values, role) / 3600, "hour"
    # Each role's own value, and the number at which it starts again.
    own, cycle = {
        "year": (stamps.year, 100),
        "quarter": (stamps.quarter, 4),
        "month": (stamps.month, 12),
        "week": (stamps.day_of_year // 7, 52),
        "weekday": (stamps.day_of_week, 7),
        "day": (stamps.day, np.inf),
        "ordinal": (stamps.day_of_year, np.inf),
        ELAPSED: (seconds // DAY, np.inf),
        "hour": (stamps.hour, 24),
        "minute": (stamps.minute, 60),
        "second": (stamps.second, 60),
    }[role]
    ahead = np.floor(values) - np.asarray(own)
    ahead = ahead % cycle if np.isfinite(cycle) else ahead
    if role in ("year", "quarter", "month", "day", "ordinal"):
        return bool(np.mean(np.isin(ahead, [0, 1, -1, cycle - 1])) >= 0.9)
    # A zone or another way of counting shifts the rest, by one of two amounts.
    return bool(pd.Series(ahead).value_counts().iloc[:2].sum() >= 0.9 * len(ahead))


def named_numbers(column: pd.Series) -> Array:
    """Return the number [rows] in each cell such as "March", "Q1" or "W10", and 0 for others."""
    cells = Cells.of(column)
    lettered = (re.fullmatch(r"[QWM]([0-9]{1,2})", text) for text in cells.texts)
    pairs = zip(lettered, cells.texts, strict=True)
    return np.array([float(m[1] if m else month_number(text)) for m, text in pairs])[cells.codes]


def write_parts(
    roles: Sequence[str], seconds: Array, zone: str | None, order: str | None
) -> list[Any]:
    """Return the cells of each role that `read_parts` would turn back into these times.

    The finest part takes whatever is left over, as a fraction.
    """
    if roles[0] == "month":
        seconds = seconds + DAY * days_of(np.array(_year_of(order)), 1, 1)
    zoned = to_timestamps(seconds, zone)
    stamps = zoned.tz_localize(None)
    wall = stamps.to_numpy().astype(np.int64) / 1e6
    days, rest = np.divmod(wall, DAY) if roles[0] not in WITHIN_DAY else (0, wall)
    weeks, passed = stamps.isocalendar(), (stamps.day - 1 + rest / DAY) / stamps.days_in_month
    # Each role's whole units, and the share of the next one that has passed.
    units: dict[str, Any] = {
        "year": (weeks["year"] if "week" in roles else stamps.year, 0),
        "quarter": (stamps.quarter, ((stamps.month - 1) % 3 + passed) / 3),
        "month": (stamps.month, passed),
        "week": (weeks["week"], (stamps.day_of_week + rest / DAY) / 7),
        "day": (stamps.day, rest / DAY),
        "ordinal": (stamps.day_of_year, rest / DAY),
        ELAPSED: (days, rest / DAY),
        "hour": np.divmod(rest / 3600, 1),
        "minute": np.divmod(rest % 3600 / 60, 1),
        "second": (0, rest % 60),
        "day fraction": (0, rest / DAY),
    }
    columns: list[Any] = []
    for role in roles:
        if role in units:
            whole, share = (np.asarray(one, dtype=float) for one in units[role])
            cells = np.round(whole + share * (role == roles[-1]), 10)
            columns.append(cells if (cells % 1).any() else cells.astype(int))
        elif role == DATE:
            columns.append([str(stamp).split(" ")[0] for stamp in stamps])
        elif role == roles[-1]:
            columns.append([str(stamp).split(" ")[1] for stamp in zoned])
        else:
            columns.append(list(stamps.strftime("%H:%M")))
    return columns


def _year_of(calendar: str | None) -> int:
    return 2000 if calendar == LEAP else 2001


def _added(wall: Wall, clock: Wall) -> Wall:
    offsets = wall.offsets if clock.offsets is None else clock.offsets
    return replace(wall, seconds=wall.seconds + clock.seconds, offsets=offsets)


def _require_valid(column: pd.Series, wrong: Array, role: str) -> None:
    if wrong.any():
        what = {"ordinal": "day of the year"} | dict.fromkeys((CLOCK, *PACKED), "time of day")
        raise InputError(
            f"{point_at(column, wrong)} is not a valid {what.get(role, role)}. "
            "Correct it, or give --dates number if these columns are not one time."
        )


def _time_of_day(frame: pd.DataFrame, position: int, role: str, conventions: Conventions) -> Wall:
    column = frame.iloc[:, position]
    if not numeric_share(column, conventions) > 0.5:
        walls = readings(column, conventions)
        wall = walls.get(CLOCK) or next(iter(walls.values()))
        _require_valid(column, ~np.isnan(wall.seconds) & wall.dated, CLOCK)
        return wall
    role = "hour" if role == CLOCK else role
    values = read_numbers(frame, position, conventions, is_input=True)[0]
    seconds = day_seconds(values, role)
    _require_valid(column, np.isnan(seconds) & ~np.isnan(values), role)
    return Wall(seconds, False)


def _calendar(
    frame: pd.DataFrame,
    parts: Parts,
    conventions: Conventions,
    usual_order: str | None,
    near: float | None,
) -> dict[str, Wall]:
    """Return the start of the day that the calendar's parts give, as the only reading."""
    values, name = {}, PLAIN
    for role in parts.keys() - WITHIN_DAY:
        column = frame.iloc[:, parts[role]]
        if role in NAMED and numeric_share(column, conventions) < 0.5:
            values[role] = np.where(absent_rows(column, conventions), np.nan, named_numbers(column))
        else:
            values[role] = read_numbers(frame, parts[role], conventions, is_input=True)[0]
    if values.keys() <= {ELAPSED}:
        return {name: Wall(DAY * values.get(ELAPSED, np.zeros(len(frame))), False)}
    if "year" not in values:
        leap = ((values["month"] == 2) & (values.get("day", 1) >= 29)).any()
        name = usual_order or (LEAP if leap else COMMON)
    year = values.get("year", np.full(len(frame), _year_of(name)))
    if (short := (year >= 0) & (year < 100)).any():
        year[short] = full_years(year[short], near)
    days = start = days_of(year, 1, 1)
    for role in (role for role in parts if role in values):
        before, days = days, _days(year, role, values)
        wrong = np.isnan(days) & ~np.isnan(values[role]) & (~np.isnan(before) | (role == "year"))
        _require_valid(frame.iloc[:, parts[role]], wrong, role)
    last = values[next(role for role in reversed(parts) if role in values)]
    seconds = snapped(DAY * days, last, DAY) if parts.keys() & {"day", "ordinal"} else DAY * days
    dated = "year" in values
    return {name: Wall(seconds if dated else seconds - DAY * start, dated)}


def _days(year: Array, role: str, values: dict[str, Array]) -> Array:
    """Return the days since 1970 that the parts down to `role` give."""
    own = values[role]
    if role == "day":
        return days_of(year, np.floor(values["month"]), own)
    if role == "ordinal":
        return days_of_ordinal(year, own)
    if role == "week":
        return days_of_week(year, own)
    month = {"year": np.ones(len(own)), "quarter": 3 * own - 2, "month": own}[role]
    whole, share = np.divmod(month, 1)
    start = days_of(year, whole, 1)
    return start + share * (days_of(year + whole // 12, whole % 12 + 1, 1) - start)

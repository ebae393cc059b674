"""Calendar arithmetic on arrays. Days and seconds are counted from the start of 1970."""

import datetime
from functools import cache

import numpy as np
import pandas as pd

from ...common import Array

DAY = 86_400.0
YEAR = 365.25 * DAY
AHEAD = 5  # years by which a record with two-digit years may run past today


def days_of(year: Array, month: Array | int, day: Array | int) -> Array:
    """Return dates as days, with NaN for one that the calendar lacks. A day may have a fraction."""
    valid = (year >= 1) & (year <= 9998) & (month >= 1) & (month <= 12)
    index = np.where(valid, 12 * (year - 1) + month - 1, 0).astype(np.int64)
    days = _month_starts()[index] + (day - 1)
    return np.where(valid & (day >= 1) & (days < _month_starts()[index + 1]), days, np.nan)


def days_of_ordinal(year: Array, number: Array) -> Array:
    """Return the days of the year as days, or NaN. Loggers end a year on the day after its last."""
    return np.where((number >= 0) & (number <= 367), days_of(year, 1, 1) + number - 1, np.nan)


def days_of_week(year: Array, week: Array, weekday: Array | int = 1) -> Array:
    """Return ISO weeks as the days of their Mondays, or of another weekday, or NaN."""
    fourth = days_of(year, 1, 4)  # it is always in week 1, and day 0 was a Thursday
    days = fourth - (fourth + 3) % 7 + 7 * (week - 1) + weekday - 1
    return np.where((week >= 0) & (week < 54) & (weekday >= 1) & (weekday <= 7), days, np.nan)


def full_years(years: Array, near: float | None) -> Array:
    """Return two-digit years, in the order of their rows, with their centuries.

    They are put nearest to the time `near` if there is one, such as a model's first. Otherwise the
    record is taken to be the latest that is not in the future.
    """
    if near is not None:
        return years + 100 * np.round((1970 + near / YEAR + 25 - years) / 100)
    today, running = datetime.date.today().year, np.unwrap(years, period=100)
    steps = np.diff(running)
    if (steps > 0).any() and (steps < 0).any():
        return years + 100 * ((today - years) // 100)
    return running + 100 * (min(today - running.min(), today + AHEAD - running.max()) // 100)


def from_years(years: Array) -> Array:
    """Return decimal years, such as 2021.5, as seconds."""
    whole = np.floor(years)
    start, end = days_of(whole, 1, 1), days_of(whole + 1, 1, 1)
    return DAY * (start + (years - whole) * (end - start))


def to_years(seconds: Array) -> Array:
    """Return seconds as decimal years."""
    starts = DAY * _month_starts()[::12]
    return np.interp(seconds, starts, np.arange(1.0, len(starts) + 1))


def snapped(seconds: Array, written: Array, unit: float) -> Array:
    """Undo the rounding of times that were `written` as decimals of a unit, such as 0.1667 hours.

    If every time is within its last digit of a round step, such as ten minutes, it is moved there.
    """
    known = ~np.isnan(seconds)
    fractions = written[known] % 1
    places = next((n for n in range(9) if np.allclose(fractions, fractions.round(n), 0, 1e-10)), 9)
    slack = max(0.51 * unit / 10**places, 1e-4)
    for step in (3600, 1800, 900, 600, 300, 60, 1):
        moved = np.round(seconds / step) * step
        if step > 3 * slack and np.abs(moved - seconds)[known].max(initial=0) <= slack:
            return moved
    return seconds


def as_clock(seconds: float) -> str:
    """Return seconds since 0:00 as text, such as "07:30:00", whose hours may pass 24."""
    minutes, rest = divmod(round(seconds, 6), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{rest:09.6f}".removesuffix(".000000")


def to_timestamps(seconds: Array, zone: str | None) -> pd.DatetimeIndex:
    """Return seconds as timestamps, to the microsecond, in `zone` if there is one."""
    stamps = pd.DatetimeIndex(np.round(seconds * 1e6).astype("datetime64[us]"))
    return stamps.tz_localize("UTC").tz_convert(zone) if zone else stamps


def to_local(seconds: Array, zone: str | None) -> Array:
    """Return seconds as the clocks of a zone show them. With no zone they are as they were."""
    if not zone:
        return seconds
    return to_timestamps(seconds, zone).tz_localize(None).as_unit("us").asi8 / 1e6


def from_local(local: Array, zone: str | None) -> Array:
    """Undo `to_local`. An hour that comes twice is the first, and one that is skipped the next."""
    if not zone:
        return local
    zoned = to_timestamps(local, None).tz_localize(zone, np.ones(len(local), bool), "shift_forward")
    return zoned.as_unit("us").asi8 / 1e6


@cache
def _month_starts() -> Array:
    """Return the first day of each month from January of the year 1."""
    months = np.arange("0001-01", "10000-01", dtype="datetime64[M]")
    return months.astype("datetime64[D]").astype(float)

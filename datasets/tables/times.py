"""Read columns of dates and times, in the usual written forms, as seconds since 1970.

One order of day and month serves a whole column. If the cells allow more than one, the reader asks
instead of guessing.
"""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from .cells import Cells, point_at
from .conventions import ORDERS, Conventions
from .numbers import is_absent

DAY = 86_400.0
EPOCH = datetime.date(1970, 1, 1).toordinal()
CLOCK = r"(\d{1,4}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([AaPp])\.?[Mm]\.?)?"
ZONE = r"(?:UTC|GMT)?\s*([-+]\d\d?)(?::?(\d\d))?|([A-Z]{1,5})"
STAMP = re.compile(rf"(.*?)[T\s,_]*(?<![\d:])({CLOCK})\s*(?P<zone>{ZONE})?")
ISO = re.compile(r"(\d{4}[-/]\d\d[-/]\d\d)[ T](\d\d:\d\d(?::\d\d)?)")
TRIPLE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
COMPACT = re.compile(r"((?:1[89]|2[01])\d{6})(?:[T_ ]?(\d\d)(\d\d)(\d\d)?(Z?))?")
MONTH = re.compile(r"(?P<year>\d{4})[-/M](?P<month>\d\d?)|(\d\d?)[-/](\d{4})")
MONTH_NAME = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)


@dataclass(frozen=True)
class Times:
    """A parsed column of dates or times.

    Attributes:
        seconds: The times [rows], with NaN for missing ones. Dates are seconds since 1970, in UTC
            if there is a zone. Times with no date are seconds since 0:00.
        dated: Whether the cells have dates.
        zone: The zone's name if it is known, or else the latest time's offset, such as +01:00. It
            is None if the times have no zone.
        order: The order of day and month, such as "day-first", if the cells had to be read in one.
    """

    seconds: Array
    dated: bool
    zone: str | None = None
    order: str | None = None


def is_clock(column: pd.Series, conventions: Conventions) -> bool:
    """Return whether a column holds times of day with no dates, judging by a sample."""
    parts = [_split(text) for text in _sample(column, conventions)]
    return bool(parts) and all(clock and not date for date, clock, _ in parts)


def is_compact(column: pd.Series, conventions: Conventions) -> bool:
    """Return whether a column's numbers are all dates, such as 20200131, judging by a sample."""
    texts = [text.removesuffix(".0") for text in _sample(column, conventions)]
    return bool(texts) and all(
        COMPACT.fullmatch(text) and not np.isnan(_day(text[:8], "year-first")) for text in texts
    )


def read_times(column: pd.Series, conventions: Conventions, usual_order: str | None) -> Times:
    """Parse a column of dates, of times of day, or of dates with times.

    Args:
        column: Text, or pandas timestamps or durations.
        conventions: The dates' order or format, the time zone and the words for missing values.
        usual_order: The order of day and month to use if neither the cells nor the conventions
            settle it, such as that of the table that a model was fitted to.

    Raises:
        InputError: If a cell cannot be read, the order of day and month is ambiguous, or the column
            has time zones and one time's zone is not known.
    """
    if column.dtype.kind == "m":
        return Times(column.dt.total_seconds().to_numpy(dtype=float), dated=False)
    cells = Cells.of(column)
    if "%" in (conventions.dates or "") and column.dtype.kind != "M":
        cells = _as_iso(cells, conventions)
    absent = is_absent(cells, conventions)
    parts = [_split("" if gone else text) for text, gone in zip(cells.texts, absent, strict=True)]
    dates, clocks, zones = (Cells.of(pd.Series(part)) for part in zip(*parts, strict=True))
    seconds = np.array([_clock_seconds(text) for text in clocks.texts])[clocks.codes]
    dated, order = any(dates.texts), None
    if dated:
        days, order = _days(cells, dates, absent, conventions.dates, usual_order)
        seconds = np.where(seconds > DAY, np.nan, seconds) + DAY * days
    if (unread := np.isnan(seconds) & ~absent).any():
        raise InputError(
            f"{cells.point_at(unread)} is not a number, a date or a time. "
            "Correct it, or give the column's format, as in --dates '%d.%m.%Y %Hh%M'."
        )
    seconds = np.where(absent, np.nan, seconds)[cells.codes]
    if not dated or not (any(zones.texts) or conventions.timezone):
        return Times(seconds, dated, None, order)
    offsets = np.array([_offset(text) for text in zones.texts])[zones.codes][cells.codes]
    local = np.isnan(offsets) & ~np.isnan(seconds)
    if local.any():
        if conventions.timezone is None:
            raise InputError(
                f"{point_at(column, local)} has no offset from UTC that can be read, though the "
                "column has time zones. Name its zone, as in --timezone Europe/London."
            )
        offsets[local] = _local_offsets(seconds[local], conventions.timezone)
    seconds = seconds - offsets
    zone = conventions.timezone or str(getattr(column.dtype, "tz", "")).removeprefix("UTC")
    minutes = round(offsets[np.nanargmax(seconds)] / 60)
    latest = f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    return Times(seconds, dated, zone if "/" in zone and "(" not in zone else latest, order)


def to_timestamps(seconds: Array, zone: str | None) -> pd.DatetimeIndex:
    """Return seconds since 1970 as timestamps, to the microsecond, in `zone` if there is one."""
    stamps = pd.DatetimeIndex(np.round(seconds * 1e6).astype("datetime64[us]"))
    return stamps.tz_localize("UTC").tz_convert(zone) if zone else stamps


def _local_offsets(wall: Array, zone: str) -> Array:
    """Return the zone's offset from UTC, in seconds, at each of its local times."""
    stamps = to_timestamps(wall, None)
    try:
        local = stamps.tz_localize(zone, ambiguous="infer", nonexistent="shift_forward")
    except Exception:  # a ValueError, or pytz's own before pandas 3
        logger.warning("Some times fall in the hour that the clocks repeat: took the second.")
        winter = np.zeros(len(wall), bool)
        local = stamps.tz_localize(zone, ambiguous=winter, nonexistent="shift_forward")
    return (stamps - local.tz_convert(None)).total_seconds().to_numpy()


def _sample(column: pd.Series, conventions: Conventions) -> list[str]:
    cells = Cells.of(column)
    present = np.flatnonzero(~is_absent(cells, conventions))
    return [cells.texts[position] for position in present[:: len(present) // 500 + 1]]


def _as_iso(cells: Cells, conventions: Conventions) -> Cells:
    """Rewrite in ISO form the texts that match the format in `conventions.dates`."""

    def convert(text: str) -> str:
        try:
            return str(datetime.datetime.strptime(text, conventions.dates or ""))
        except (ValueError, re.error):
            return text

    return Cells(cells.column, [convert(text) for text in cells.texts], cells.codes)


def _split(text: str) -> tuple[str, str, str]:
    """Split a text into its date, its time of day and its zone, each of which may be empty."""
    if iso := ISO.fullmatch(text):  # the commonest form, which `STAMP` is slow to find
        return iso[1], iso[2], ""
    if stamp := STAMP.fullmatch(text):
        return stamp[1], stamp[2], stamp["zone"] or ""
    if compact := COMPACT.fullmatch(text.removesuffix(".0")):
        date, hour, minute, second, zone = compact.groups("00")
        return date, f"{hour}:{minute}:{second}", zone.strip("0")
    return text, "", ""


def _clock_seconds(text: str) -> float:
    clock = re.fullmatch(CLOCK, text)
    if clock is None:
        return 0.0
    hour, minute, second = (float(part.replace(",", ".")) for part in clock.groups("0")[:3])
    if clock[4]:
        hour = hour % 12 + 12 * (clock[4] in "Pp")
    return 3600 * hour + 60 * minute + second if minute < 60 and second < 61 else np.nan


def _offset(text: str) -> float:
    """Return a written zone's offset from UTC in seconds, or NaN if it is absent or ambiguous."""
    zone = re.fullmatch(ZONE, text)
    if zone is None or zone[3]:  # other abbreviations are ambiguous: there are three BSTs
        return 0.0 if text in ("Z", "UTC", "GMT") else np.nan
    return (3600 * abs(int(zone[1])) + 60 * int(zone[2] or 0)) * (-1 if "-" in zone[1] else 1)


def _days(
    cells: Cells, dates: Cells, absent: Array, given: str | None, usual: str | None
) -> tuple[Array, str | None]:
    """Return days since 1970 [texts] in the order that reads most dates, and that order."""
    triples = [m for m in map(TRIPLE.fullmatch, dates.texts) if m and len(m[1]) < 3]
    orders = ["day-first"]
    if given in ORDERS:
        orders = [given]
    elif triples and any(match[2] != "." for match in triples):  # 03.04.2020 is always day first
        short_years = all(match[2] == "-" and len(match[4]) == 2 for match in triples)
        orders = list(ORDERS if short_years else ORDERS[:2])
    readings = {
        order: np.array([_day(text, order) for text in dates.texts])[dates.codes]
        for order in orders
    }
    failures = {order: np.sum(np.isnan(days) & ~absent) for order, days in readings.items()}
    orders = [order for order in orders if failures[order] == min(failures.values())]
    order = usual if usual in orders else orders[0]
    differ = np.any([np.abs(readings[other] - readings[order]) > 0 for other in orders], axis=0)
    if differ.any() and order != usual:
        raise InputError(
            f"{cells.point_at(differ)} could be {' or '.join(orders)}, and no other date settles "
            f"it. Give {' or '.join(f'--dates {order}' for order in orders)}."
        )
    return readings[order], order if triples and (differ.any() or len(orders) == 1) else None


def _day(text: str, order: str) -> float:
    """Return a date as days since 1970, or NaN if it is not a date in this order."""
    if triple := TRIPLE.fullmatch(text):
        first, _, second, third = triple.groups()
        year, month, day = {
            "year-first": (first, second, third),
            "day-first": (third, second, first),
            "month-first": (third, first, second),
        }["year-first" if len(first) > 2 else order]
    elif COMPACT.fullmatch(text):
        year, month, day = text[:4], text[4:6], text[6:8]
    elif short := MONTH.fullmatch(text):
        year, month, day = short["year"] or short[4], short["month"] or short[3], "1"
    elif MONTH_NAME.search(text) and re.search(r"\d{4}|\d\D+\d\d", text):
        stamp = pd.to_datetime(text, errors="coerce", format="mixed", dayfirst=True)
        return np.nan if pd.isna(stamp) else stamp.toordinal() - EPOCH
    else:
        return np.nan
    century = 0 if len(year) > 2 else 1900 if int(year) > 68 else 2000
    try:
        return datetime.date(century + int(year), int(month), int(day)).toordinal() - EPOCH
    except ValueError:
        return np.nan

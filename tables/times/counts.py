"""Recognise the columns of numbers that are times: compact dates, counts from an epoch, and years.

Such a column is also a valid plain number, so its name and its regularity have to decide.
"""

import re

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.findings import Caution
from ..cells import glance
from ..conventions import COUNTS, ORDERS, Conventions
from ..names import quoted, words
from ..numbers import lenient_numbers, present_sample, read_numbers
from .calendar import DAY, YEAR, days_of, snapped
from .fields import Shapes, Wall
from .read import USUAL_COMPACT, as_formatted, readings
from .rivals import Rhythm
from .spellings import COMPACT_CLOCKS

# Seconds since 1970 = scale * count + shift.
SCALES = {"unix": (1.0, 0.0), "unix-ms": (1e-3, 0.0), "unix-us": (1e-6, 0.0)}
SCALES |= {"unix-ns": (1e-9, 0.0), "excel": (DAY, -25_569 * DAY)}
TIME_NAME = re.compile(r"time|date|epoch|unix|stamp|datum|zeit|fecha|^ts?$", re.IGNORECASE)
CALENDAR_WORD = re.compile(
    r"(dec|decimal)?years?|days?|weeks?|months?|hours?|period|dt|y+m+(dd)?(hh)?(mm)?|dd?mm?y+"
)
YEAR_NAMES = {"year", "yr", "yy", "yyyy", "jahr", "annee", "ano", "anno", "jaar"}
DOTTED = "%Y.%m"
TOP = 5000  # rows that show whether a column is regular


def is_named_as_time(name: object) -> bool:
    """Return whether a column's name speaks of a date or a time."""
    own = words(name)
    yearly = YEAR_NAMES.intersection(own) or "decimal" in own
    return bool(TIME_NAME.search(str(name)) or yearly) or any(map(CALENDAR_WORD.fullmatch, own))


def number_readings(
    frame: pd.DataFrame,
    position: int,
    conventions: Conventions,
    usual_order: str | None,
    near: float | None,
) -> dict[str, Wall]:
    """Return the `readings` of a column of numbers that has to hold dates, compact or counted.

    Raises:
        InputError: If it does not.
    """
    column = frame.iloc[:, position]
    names = compact_spellings(column, conventions)
    if names is None:
        return readings(column, conventions, near)
    if usual_order and "%" in usual_order and conventions.dates not in COUNTS:
        names = list(dict.fromkeys([usual_order, *names]))
    if DOTTED in names:
        values = read_numbers(frame, position, conventions, is_input=True)[0]
        if not (np.isnan(seconds := _dotted_months(values)) & ~np.isnan(values)).any():
            return {DOTTED: Wall(seconds, True)}
    if not names:
        values = read_numbers(frame, position, conventions, is_input=True)[0]
        usual = usual_order if usual_order in COUNTS else None
        if kind := count_kind(str(column.name), values, conventions) or usual:
            return {kind: Wall(to_seconds(values, kind), True)}
    return readings(column, conventions, near, names or [USUAL_COMPACT])


def compact_spellings(column: pd.Series, conventions: Conventions) -> list[str] | None:
    """Return the spellings in which a column of numbers is taken for dates such as 2021031300.

    A spelling counts if it makes the record clearly more even than the bare numbers are. If both
    are even, the year has to come first with all its digits, or the name has to speak of time.

    Returns:
        Their names, which are none if the numbers are not dates. If the user gave a format that the
        cells match, it is None: the format alone is to be used.
    """
    named, few = is_named_as_time(column.name), glance(column)
    if "%" in (conventions.dates or ""):
        first = present_sample(column, conventions).iloc[:1]
        return None if list(as_formatted(first, conventions)) != list(first.astype(str)) else []
    if not named and few and not any(re.match(r"\d{6}", cell) for cell in few):
        return []
    numbers = lenient_numbers(present_sample(column, conventions), conventions)
    if conventions.dates not in (None, *ORDERS) or not len(numbers):
        return []
    if (numbers % 1 != 0).any() and not numbers.min() > 1e13:  # only seconds have a fraction
        dotted = holds_years(str(column.name), numbers, conventions) and np.ptp(numbers) > 0.5
        return [DOTTED] if dotted and not np.isnan(_dotted_months(numbers)).any() else []
    if numbers.min() < 0 or numbers.max() < (100 if named else 10**5):
        return []
    top = column.iloc[:TOP].dropna()
    shapes, plain = Shapes(top, conventions), Rhythm.of(lenient_numbers(top, conventions))
    credible = (named or conventions.dates) and numbers.max() >= 10**5
    credible = credible and not _unix_kind(numbers)

    def counts(name: str) -> bool:
        seconds = shapes.read(name).seconds[~shapes.absent]
        read, rhythm = np.mean(~np.isnan(seconds)), Rhythm.of(seconds)
        if read >= 0.9 and rhythm.is_evener_than(plain):
            return named or name not in COMPACT_CLOCKS
        if read < 1 or name == USUAL_COMPACT:
            return read == 1
        if name in COMPACT_CLOCKS or ("%y" in name and rhythm.step > YEAR / 2):
            return False
        weeks = "week" in words(column.name)
        return bool(credible) and (name == "%G%V") == weeks and not plain.is_evener_than(rhythm)

    return list(filter(counts, shapes.names))


def count_kind(name: str, values: Array, conventions: Conventions) -> str | None:
    """Return which of `COUNTS` the numbers are, if any, by the conventions or by size and name.

    Raises:
        InputError: If they are too large for the kind that the conventions name.
    """
    known = values[~np.isnan(values)]
    if not len(known) or conventions.dates == "number":
        return None
    if conventions.dates in COUNTS:
        scale, shift = SCALES[conventions.dates]
        if np.abs(known * scale + shift).max() > 6e10:
            raise InputError(f"{quoted(name)} is too large for --dates {conventions.dates}.")
        return conventions.dates
    if TIME_NAME.search(name) and (kind := _unix_kind(known)):
        return kind
    if not _may_be_serials(name, known):
        return None
    # Steps such as 1/24 are the hours of a day. Seconds or Julian days would not have them.
    step = Rhythm.of(snapped(known * DAY, known, DAY)).step
    return "excel" if "date" in name.lower() or (step % 60 == 0 and step % 864 > 0) else None


def warn_of_serials(name: str, values: Array, kind: str | None, conventions: Conventions) -> None:
    """Say how numbers were read that could be a spreadsheet's dates, unless the user said how."""
    known = values[~np.isnan(values)]
    if conventions.dates in ("number", *COUNTS) or not _may_be_serials(name, known):
        return
    Caution(
        f"{quoted(name)} is read as a spreadsheet's dates. If it is not, give --dates number."
        if kind
        else f"{quoted(name)} is used as a number. If it holds dates, give --dates excel.",
        "--dates",
    ).tell()


def to_seconds(values: Array, kind: str) -> Array:
    """Return counts of one of the kinds in `COUNTS` as seconds since 1970."""
    scale, shift = SCALES[kind]
    seconds = values * scale + shift
    seconds[np.abs(seconds) > 6e10] = np.nan
    return snapped(seconds, values, DAY) if kind == "excel" else seconds


def holds_years(name: str, values: Array, conventions: Conventions) -> bool:
    """Return whether numbers are years of the calendar, whole or with decimals."""
    known, own = values[~np.isnan(values)], set(words(name))
    if not len(known) or conventions.dates == "number":
        return False
    if own & (YEAR_NAMES | {"years", "decyear", "decimalyear"}):
        return bool(known.min() >= 1000 and known.max() < 3000)
    named = TIME_NAME.search(name) or "decimal" in own
    return bool(named and known.min() >= 1700 and known.max() <= 2100)


def _dotted_months(values: Array) -> Array:
    """Return numbers such as 1958.03, for March, as seconds. Others are NaN."""
    month = np.round(values % 1 * 100, 6)
    return DAY * days_of(np.floor(values), np.where(month % 1 == 0, month, 0), 1)


def _unix_kind(known: Array) -> str | None:
    """Return the unit in which the numbers are Unix times from 1979 to 2096, if there is one."""
    # A clock that was not yet set gives a few others.
    low, high = np.quantile(known, [0.04, 0.96], method="nearest")
    fits = (kind for kind, (scale, _) in SCALES.items() if low * scale > 3e8 and high * scale < 4e9)
    return next((kind for kind in fits if kind != "excel"), None)


def _may_be_serials(name: str, known: Array) -> bool:
    named = re.search("date|time|month", name, re.IGNORECASE) and not re.search(
        "jul|jd", name.lower()
    )
    return bool(named and len(known) and known.min() > 32_000 and known.max() < 55_000)

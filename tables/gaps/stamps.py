"""Write new times as a table writes its own, by finding a template that gives its cells back."""

import datetime
import re
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
import pandas as pd

from ...common import Array
from ..axes import Axis
from ..cells import Stored, StoredNumber
from ..numbers import is_typed, to_number
from ..times import to_timestamps
from ..times.parts import DATE, PACKED

SAMPLE = 200
# What a template may hold, each part at most once. A leading "-" drops a number's leading zeros.
PARTS = {
    "year": ("%Y", "%G", "%y"),
    "month": ("%m", "-%m", "%B", "%b", "^%b"),
    "day": ("%d", "-%d", "%j", "-%j"),
    "week": ("%V", "-%V", "Q"),
    "hour": ("%H", "-%H", "%I", "-%I"),
    "minute": ("%M",),
    "second": ("%S",),
    "fraction": ("%f", "3%f", "2%f", "1%f"),
    "offset": (":%z", "%z", "3%z"),
    "half": ("%p",),
    "weekday": ("%A", "%a"),
}
Template = list[tuple[bool, str]]  # for each piece, whether it is a part, and its code or its text


def cells_like(
    axis: Axis, known: pd.DataFrame, times: Array, new: Array, decimal: str
) -> dict[str, pd.Series]:
    """Return the cells of each of an input's columns, for some new values of it.

    A date or a time that no template fits is written as ISO 8601 has it.

    Args:
        axis: The input.
        known: Its columns, in the rows that have a value.
        times: Those values [n].
        new: The values [m] to write.
        decimal: The table's decimal mark.
    """
    new = new.round(6) if axis.is_time else np.array([float(f"{one:.13g}") for one in new])
    rows = np.unique(np.linspace(0, len(times) - 1, SAMPLE).astype(int))
    sample, plain = known.iloc[rows], axis.write(new)
    found = {name: list(cells) for name, cells in plain.items()}
    if axis.kind in ("date", "clock"):
        old, stamps = (to_timestamps(one + axis.origin, axis.zone) for one in (times[rows], new))
        imitated = found | dict(_imitated(axis, sample, old, stamps))
        texts = pd.DataFrame(imitated).astype(str).set_axis(known.columns, axis=1)
        # A template with no hour would give two rows the same time.
        both = pd.concat([known.astype(str).drop_duplicates(), texts[~pd.Index(new).duplicated()]])
        shared = np.isin(np.unique(new), times).sum()
        found = imitated if both.duplicated().sum() <= shared else found
    pairs = zip(axis.columns, sample.items(), strict=True)
    return {name: _of_type(column, found[name], decimal) for name, (_, column) in pairs}


def _imitated(
    axis: Axis, sample: pd.DataFrame, old: pd.DatetimeIndex, new: pd.DatetimeIndex
) -> Iterator[tuple[str, list[str]]]:
    """Yield the name and the new cells of each column that a template fits."""
    free, past_midnight = list(PARTS), np.asarray(old != old.normalize())
    for name, role, (_, column) in zip(axis.columns, axis.roles, sample.items(), strict=True):
        texts = np.array([str(cell).strip() for cell in column])
        counted = not np.isnan(to_number(texts[0].replace(",", "."), "point"))
        if column.dtype.kind == "M" or (counted and role not in (DATE, "year", *PACKED)):
            free = [part for part in free if part != role]
            continue
        # Some loggers write midnight as 24:00 of the day before.
        for rows in (np.ones(len(old), dtype=bool), past_midnight):
            if rows.any() and (template := _template(list(texts[rows]), _writer(old[rows]), free)):
                used, write = {text for is_part, text in template if is_part}, _writer(new)
                free = [part for part in free if not used & set(PARTS[part])]
                pieces = [
                    write(text) if is_part else [text] * len(new) for is_part, text in template
                ]
                yield name, list(map("".join, zip(*pieces, strict=True)))
                break


def _writer(stamps: pd.DatetimeIndex) -> Callable[[str], list[str]]:
    """Return a function that writes one code of `PARTS` for each of these times."""

    @cache
    def write(code: str) -> list[str]:
        if code == "Q":
            return list(map(str, stamps.quarter))
        mark, texts = code[:-2], list(stamps.strftime(code[-2:]))
        if mark == "-":
            return [text.lstrip("0") or "0" for text in texts]
        if mark == ":":
            return [text and f"{text[:3]}:{text[3:]}" for text in texts]
        return [text.upper() if mark == "^" else text[: int(mark or 99)] for text in texts]

    return write


def _template(
    texts: list[str], write: Callable[[str], list[str]], free: list[str]
) -> Template | None:
    """Return the pieces that spell all these texts, from the parts that are `free`, or None."""
    if not any(texts):
        return []
    for part in free:
        for code in PARTS[part]:
            pairs = list(zip(texts, write(code), strict=True))
            if all(own and text.startswith(own) for text, own in pairs):
                rest, others = [text[len(own) :] for text, own in pairs], free.copy()
                others.remove(part)
                if (later := _template(rest, write, others)) is not None:
                    return [(True, code), *later]
    first = {text[:1] for text in texts}
    if len(first) > 1 or (mark := first.pop()).isdigit():
        return None
    later = _template([text[1:] for text in texts], write, free)
    return None if later is None else [(False, mark), *later]


def _of_type(column: pd.Series, cells: list, decimal: str) -> pd.Series:
    """Return new cells in the type, and for numbers in the digits, of a column's own."""
    first, found = column.iloc[0], pd.Series(cells, dtype=object)
    if is_typed(column):
        numbers = pd.to_numeric(found, errors="coerce")
        if numbers.notna().all():
            return numbers.astype(column.dtype) if (numbers % 1 == 0).all() else numbers
    elif isinstance(first, pd.Period):
        return pd.to_datetime(found).dt.to_period(first.freq)
    elif isinstance(first, datetime.date):
        stamps = pd.to_datetime(found)
        if not isinstance(first, datetime.datetime):
            return stamps.dt.date if (stamps == stamps.dt.normalize()).all() else stamps
        zoned = first.tzinfo and stamps.dt.tz
        return (stamps.dt.tz_convert if zoned else stamps.dt.tz_localize)(first.tzinfo)
    elif isinstance(first, datetime.timedelta):
        return pd.to_timedelta(found)
    elif isinstance(cells[0], int | float | np.number):
        return pd.Series(_as_written(column, np.array(cells, dtype=float), decimal), dtype=object)
    elif isinstance(first, Stored) and isinstance(first.value, datetime.date | datetime.time):
        return pd.Series([_stored_like(first.value, str(one)) for one in cells], dtype=object)
    return found.map(str)


def _stored_like(value: datetime.date | datetime.time, text: str) -> str:
    """Return a workbook's new cell, in the type of one that it has if the text suits that."""
    try:
        return Stored.of(type(value).fromisoformat(text), text)
    except ValueError:
        return text


def _as_written(column: pd.Series, numbers: Array, decimal: str) -> list[str]:
    """Return numbers as text, with the leading and trailing zeros that the column's cells have."""
    parts = [re.split("[.,]", f"{str(cell).strip()}.") for cell in column]
    width, places = (min(len(one[side]) for one in parts) for side in (0, 1))
    width *= any(re.match("0.", one[0]) for one in parts)
    texts = (np.format_float_positional(one, trim="-").partition(".") for one in numbers)
    joined = (
        f"{whole.zfill(width)}.{rest.ljust(places, '0')}".rstrip(".") for whole, _, rest in texts
    )
    return [one.replace(".", ",") if decimal == "comma" else StoredNumber(one) for one in joined]

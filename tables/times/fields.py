"""Turn a column's text into times on the wall clock, for all the cells of one shape at once."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...common import Array
from ..cells import MISSING, bytes_of, texts_of
from ..conventions import Conventions
from .calendar import DAY, days_of, days_of_ordinal, days_of_week, full_years
from .spellings import CLOCK, COMPACT_CLOCKS, PLAIN, Spelling, spellings

ZEROED = bytes.maketrans(b"123456789", b"0" * 9)
UTC = ("Z", "UTC", "GMT")  # other abbreviations are ambiguous: there are three BSTs


@dataclass(frozen=True)
class Wall:
    """A column's times as they were written, before any zone is applied.

    Attributes:
        seconds: The times [rows] since 1970, or since 0:00 without a date. They are NaN for a cell
            that is missing or cannot be read.
        dated: Whether they have dates.
        offsets: Their offsets from UTC [rows] in seconds, with NaN for a cell that has none or an
            ambiguous one. It is None if no cell names a zone.
    """

    seconds: Array
    dated: bool
    offsets: Array | None = None


class Shapes:
    """A column's cells, grouped by their shapes.

    Args:
        column: The cells, of any type.
        conventions: The codes for a missing value.

    Attributes:
        absent: Whether each cell [rows] is missing.
        names: The names of the spellings that some shape has.
        unknown: The first row of the first shape that has no spelling, or None.
    """

    def __init__(self, column: pd.Series, conventions: Conventions) -> None:
        texts, codes = texts_of(column), list(map(str, conventions.in_column(column.name).missing))
        if bytes_of(texts)[0].max() > 127:
            plain = [unicodedata.normalize("NFKC", text) for text in texts.to_pylist()]
            texts = pa.array(plain, texts.type)
        if len(texts) and pc.any(pc.ends_with(texts[:: len(texts) // 50 + 1], ".0")).as_py():
            texts = pc.replace_substring_regex(texts, r"^(\d+)\.0$", r"\1")
        if codes:
            texts = pc.if_else(pc.is_in(texts, pa.array(codes, texts.type)), "", texts)
        self._data, self._starts = bytes_of(texts)
        zeroed = pa.py_buffer(self._data.tobytes().translate(ZEROED))
        buffers = [None, pa.py_buffer(self._starts), zeroed]
        encoded = pa.Array.from_buffers(texts.type, len(texts), buffers).dictionary_encode()
        numbers, gone = encoded.indices.to_numpy(), MISSING | {one.casefold() for one in codes}
        order = np.argsort(numbers, kind="stable")
        ends = np.cumsum(np.bincount(numbers))
        self.absent, self.unknown = np.zeros(len(texts), bool), None
        self._groups: list[tuple[str, Array]] = []
        for shape, start, end in zip(encoded.dictionary, [0, *ends], ends, strict=False):
            shape, rows = shape.as_py(), order[start:end]
            if "0" not in shape and shape.casefold() in gone:
                self.absent[rows] = True
            elif spellings(shape):
                self._groups.append((shape, rows))
            else:
                self.unknown = int(rows[0])
                break
        self.names = list(dict.fromkeys(name for one, _ in self._groups for name in spellings(one)))

    def read(self, name: str, near: float | None = None) -> Wall:
        """Return the times in the spelling called `name`.

        `near` is a time that helps to give two-digit years their century.
        """
        count, dated = len(self.absent), name not in (CLOCK, *COMPACT_CLOCKS)
        groups = [
            (rows, spelling, self._fields(shape, rows, spelling))
            for shape, rows in self._groups
            if (spelling := spellings(shape).get(name, spellings(shape).get(PLAIN * dated)))
        ]
        short = np.full(count, np.nan)
        for rows, spelling, fields in groups:
            if dated and np.ptp(spelling.spans["year"]) < 3:
                short[rows] = fields["year"]
        if (known := ~np.isnan(short)).any():
            short[known] = full_years(short[known], near)
        seconds, offsets = np.full(count, np.nan), np.full(count, np.nan)
        for rows, spelling, fields in groups:
            clock = _clock(fields, spelling.half, limited=name != CLOCK)
            if dated:
                year = short[rows] if known[rows[0]] else fields["year"]
                clock = clock + DAY * _days(year, fields, spelling.month, name)
            seconds[rows], offsets[rows] = clock, _offset(fields, spelling.zone)
        zoned = any(spelling.zone for _, spelling, _ in groups)
        return Wall(seconds, dated, offsets if zoned else None)

    def _fields(self, shape: str, rows: Array, spelling: Spelling) -> dict[str, Array]:
        """Return the number [rows] in each field."""
        starts, fields = self._starts[rows], {}
        for name, span in spelling.spans.items():
            first, last = (len(shape[:end].encode()) for end in span)
            width, number = min(last - first, 9), np.zeros(len(rows), np.int32)
            for at in range(first, first + width):
                number = 10 * number + (self._data[at:].take(starts) - ord("0"))
            fields[name] = number / 10**width if name == "fraction" else number
        return fields


def _clock(fields: dict[str, Array], half: str, limited: bool) -> Array:
    """Return the seconds since 0:00. Unless `limited`, they may pass 24:00, as on a stopwatch."""
    hour, minute, second, fraction = (
        fields.get(name, np.zeros(1, int)) for name in ("hour", "minute", "second", "fraction")
    )
    if half:
        hour = hour % 12 + 12 * (half == "p")
    seconds = 3600 * hour + 60 * minute + second + fraction
    valid = (minute < 60) & (second < 61) & (seconds <= (DAY if limited else np.inf))
    return np.where(valid, seconds, np.nan)


def _days(year: Array, fields: dict[str, Array], month: int, name: str) -> Array:
    if "%" in name:  # few other numbers pass for a date in these years
        earliest = 1800 if "hour" in fields else 1600
        year = np.where((year >= earliest) & (year < 2200), year, 0)
    if "ordinal" in fields:
        return days_of_ordinal(year, fields["ordinal"])
    if "week" in fields:
        return days_of_week(year, fields["week"], fields.get("weekday", 1))
    if "quarter" in fields:
        return days_of(year, 3 * fields["quarter"] - 2, 1)
    return days_of(year, fields.get("month", month), fields.get("day", 1))


def _offset(fields: dict[str, Array], zone: str) -> Array | float:
    if zone not in ("+", "-"):
        return 0.0 if zone in UTC else np.nan
    seconds = 3600 * fields["east"] + 60 * fields.get("east_minute", 0)
    return np.where(seconds < DAY, seconds if zone == "+" else -seconds, np.nan)

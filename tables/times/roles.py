"""Find the columns that hold a time, alone or together, by their names and their values."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ..cells import GLANCED, sampled
from ..conventions import Conventions
from ..names import words
from ..numbers import lenient_numbers, numeric_share, present_sample
from .calendar import DAY
from .counts import TOP, YEAR_NAMES, compact_spellings, count_kind, is_named_as_time
from .fields import Shapes
from .parts import DATE, ELAPSED, NAMED, Parts, day_seconds, named_numbers, part_readings
from .read import as_formatted, likeliest
from .rivals import Rhythm
from .spellings import CLOCK, COMPACT_CLOCKS, is_time
from .zones import ZONES

DAY_NAMES = {"day", "dd", "dy", "da", "d", "dom", "dayofmonth", "tag", "jour", "dia", "dag"}
ORDINAL_NAMES = {"doy", "dayofyear", "dayofyr", "yday", "yearday", "jday", "julianday", "julian"}
NAMES = {
    "year": YEAR_NAMES | {"y"},
    "quarter": {"quarter", "qtr", "q"},
    "month": {"month", "mon", "mo", "mm", "mn", "m", "monat", "mois", "mes", "maand"},
    "week": {"week", "wk", "woche", "semaine", "semana"},
    "day": DAY_NAMES,
    "ordinal": ORDINAL_NAMES | DAY_NAMES | {"ddd", "jd", "julday", "decimalday"},
    ELAPSED: ORDINAL_NAMES | DAY_NAMES,
    "hour": {"hour", "hr", "hh", "h", "hhmm", "hhmmss", "hrmn", "hourminute", "hourofday"}
    | {"decimalhour", "time", "timeofday", "stunde", "uhrzeit", "zeit", "heure", "hora", "uur"},
    "minute": {"minute", "min", "mn", "mi", "mm", "m"},
    "second": {"second", "seconds", "sec", "ss", "s"},
}
RANGES = {"quarter": (1, 4), "month": (1, 12), "week": (0, 53), "day": (1, 31)}
RANGES |= {"ordinal": (0, 367), ELAPSED: (0, 10**5), "minute": (0, 60), "second": (0, 60)}
# These are also the names of measurements, such as a minimum, a discharge or a heat flux.
DOUBTFUL = {"min", "time", "zeit", "q", "d", "m", "h", "s"}
INITIALS = {"y", "dd", "dy", "da"}  # a yes or no, or the direction of the wind
FINER = {
    "year": ("month", "ordinal", "week", "quarter"),
    "month": ("day",),
    **dict.fromkeys((DATE, "day", "ordinal", ELAPSED), (CLOCK, "hour")),
    "hour": ("minute",),
    **dict.fromkeys(("minute", "hhmm"), ("second",)),
}


def find_times(
    frame: pd.DataFrame, positions: Sequence[int], conventions: Conventions, asked: bool
) -> list[Parts]:
    """Return each time that the columns hold, as a date or a time of day, or in several parts.

    Two of them may share a column. A time with no year is looked for only if there is no other.

    Args:
        frame: The table.
        positions: The columns to look among.
        conventions: How values are written.
        asked: Whether the user named these columns as inputs. If not, one that might be a
            measurement counts as a part only if it tells rows apart that the other parts do not.
    """
    search = _Search(frame, positions, conventions, asked)
    for coarsest in ((DATE, "year"), ("month",), (ELAPSED,), (CLOCK, "hour")):
        # With no year to vouch for it, d may be a diameter and Mn manganese.
        chains = (
            search.chain(role, at)
            for role in coarsest
            for at in search.suiting(role)
            if role in (DATE, "year", CLOCK)
            or search.names[at] not in (*DOUBTFUL, "mm", "mn", "mo")
        )
        if found := list(filter(search.is_time, chains)):
            return found
    return []


def written_as(column: pd.Series, conventions: Conventions) -> str | None:
    """Return `DATE` or `CLOCK` if that is what most of a column's cells are, and else None."""
    if column.dtype.kind in "mM":
        return DATE if column.dtype.kind == "M" else CLOCK
    share = numeric_share(column, conventions)
    if np.isnan(share):
        return None
    if share > 0.5:
        names = compact_spellings(column, conventions)
        if names is not None:
            counted = is_named_as_time(column.name) and count_kind(
                str(column.name), lenient_numbers(sampled(column), conventions), conventions
            )
            return DATE if counted or set(names) - set(COMPACT_CLOCKS) else None
    present = present_sample(column, conventions)
    present = as_formatted(present.iloc[:: len(present) // 100 + 1], conventions)
    known = np.array([is_time(str(cell).strip()) for cell in present])
    if known.mean() <= 0.5:
        return None
    shapes = Shapes(present[known], conventions)
    read = {name: np.mean(~np.isnan(shapes.read(name).seconds)) for name in shapes.names}
    clock = read.pop(CLOCK, -1)
    # 10.03.21 is both, so the name has to tell.
    dated = max(read.values(), default=-1)
    return CLOCK if (clock, _key(column.name) in NAMES["hour"]) > (dated, False) else DATE


def part_named(name: object) -> str | None:
    """Return the role of the part of a time whose full name a column has, or else None."""
    role = {"doy": "ordinal", "dayofyear": "ordinal"}.get(_key(name), _key(name))
    return role if role in NAMES or role == "weekday" else None


def _key(name: object) -> str:
    return "".join(word for word in words(name) if word not in ("#", "utc", "gmt", "local", "lst"))


def _in_range(values: Array, role: str) -> bool:
    """Return whether nine in ten of the values suit a role. The rest will be named as errors."""
    known = values[~np.isnan(values)]
    if role == "year":
        fits = (known % 1 == 0) & (((known >= 1000) & (known < 3000)) | (known // 100 == 0))
    elif role in RANGES:
        fits = (np.floor(known) >= RANGES[role][0]) & (np.floor(known) <= RANGES[role][1])
        fits &= (known % 1 == 0) | (role not in NAMED)
    else:
        fits = ~np.isnan(day_seconds(known, role))
    return len(known) > 0 and fits.mean() >= 0.9


class _Search:
    """Builds up a time from its coarsest column, judging by the first rows of the table."""

    def __init__(
        self, frame: pd.DataFrame, positions: Sequence[int], conventions: Conventions, asked: bool
    ) -> None:
        self.frame, self.conventions, self.asked = frame, conventions, asked
        self.top = frame.iloc[:TOP]
        self.names = {at: _key(frame.columns[at]) for at in positions}
        self.kinds = {at: written_as(frame.iloc[:, at], conventions) for at in positions}
        for at in positions if asked else ():
            # An input of text has to be a date, perhaps in a format that covers its time as well.
            if numeric_share(frame.iloc[:, at], conventions) < 0.5 and not any(
                self.names[at] in NAMES[role] for role in (*NAMED, "hour")
            ):
                self.kinds[at] = self.kinds[at] or DATE

    def suiting(self, role: str) -> list[int]:
        """Return the columns that could have a role. Those named as a time of day come first."""
        if role in (DATE, CLOCK):
            found = [at for at, kind in self.kinds.items() if kind == role]
            return sorted(found, key=lambda at: self.names[at] not in NAMES["hour"])
        if self.conventions.dates == "number":
            return []
        named = (at for at, name in self.names.items() if name in NAMES[role])
        return [at for at in named if not self.kinds[at] and self._readings(at, role)]

    def chain(self, role: str, position: int) -> Parts:
        """Return the parts of the time that starts with this column."""
        parts = {role: position}
        while finer := next(filter(None, self._longer(parts)), None):
            parts = finer
        return parts

    def is_time(self, parts: Parts) -> bool:
        """Return whether some parts make a time. Under a name such as Y, order has to show it."""
        if parts.keys() & {DATE, CLOCK}:
            return True
        first = next(iter(parts.values()))
        if len(parts) == 1 or self.asked or self.names[first] not in INITIALS:
            return len(parts) > 1
        full_years = np.any(lenient_numbers(self.top.iloc[:, first], self.conventions) >= 1000)
        return bool(full_years or Rhythm.of(self._seconds(parts)).ordered)

    def _longer(self, parts: Parts) -> list[Parts | None]:
        """Return the ways to add one more part, with None for those that are not credible."""
        last, coarse = next(reversed(parts)), self._seconds(parts)
        if (coarse % {"hour": 3600, "minute": 60, "hhmm": 60}.get(last, DAY) > 0).any():
            return []
        named = [
            self._with(parts, role, at, coarse)
            for role in FINER.get(last, ())
            for at in self.suiting(role)
            if at not in parts.values()
        ]
        if any(named) or "hour" not in FINER.get(last, ()) or self.conventions.dates == "number":
            return named
        return [self._with_any_clock(parts, coarse)]

    def _with_any_clock(self, parts: Parts, days: Array) -> Parts | None:
        """Add a time of day of any name, if it turns repeated days into an even record."""
        if not len(days) or 4 * Rhythm.of(days).count > len(days):
            return None
        for at in (at for at, kind in self.kinds.items() if not kind and at not in parts.values()):
            if np.any(lenient_numbers(self.top.iloc[:GLANCED, at], self.conventions) % 1 != 0):
                continue
            for role in self._readings(at, "hour"):
                rhythm = Rhythm.of(self._seconds(parts | {role: at}))
                zoned = str(self.frame.columns[at]).strip().upper() in ZONES and role != "hhmmss"
                if (rhythm.even > 0.9 or zoned) and rhythm.count > 2 * Rhythm.of(days).count:
                    return parts | {role: at}
        return None

    def _with(self, parts: Parts, role: str, at: int, coarse: Array) -> Parts | None:
        options = [parts | {reading: at} for reading in self._readings(at, role)]
        rhythm, best = max(
            ((Rhythm.of(self._seconds(one)), one) for one in options), key=lambda one: one[0].even
        )
        name, column = self.names[at], self.top.iloc[:, at]
        doubtful = name not in NAMES["hour"] if role == CLOCK else name in DOUBTFUL
        needed = rhythm.count > Rhythm.of(coarse).count or column.nunique() == 1
        return best if self.asked or needed or not doubtful else None

    def _readings(self, at: int, role: str) -> list[str]:
        """Return the roles that a column named like `role` may have: 130 is no hour, but 1:30."""
        if role == CLOCK:
            return [role]
        column = present_sample(self.frame.iloc[:, at], self.conventions)
        values = lenient_numbers(column, self.conventions)
        if role in NAMED and np.isnan(values).all():
            values = named_numbers(column)
        if np.isnan(values).sum() >= len(values) / 2:
            return []
        roles = [role]
        if role == "hour":
            highest = np.nanquantile(values, 0.9, method="higher")
            roles += ["hh.mm", "day fraction"] * bool((values % 1 > 0).any())
            roles = roles if highest <= 24 else ["hhmm"] * bool(highest <= 2400) + ["hhmmss"]
        return [one for one in roles if _in_range(values, one)]

    def _seconds(self, parts: Parts) -> Array:
        """Return the times of the first rows, in any one reading. Errors are for later."""
        with suppress(InputError):
            walls = part_readings(self.top, parts, self.conventions)
            return walls[likeliest(walls, self.top.iloc[:, next(iter(parts.values()))])[0]].seconds
        return np.zeros(0)

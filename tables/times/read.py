"""Read one column of dates or times.

One spelling serves a whole column. If the cells allow several, and none gives a clearly more
regular record, the reader asks instead of guessing.
"""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ..cells import Cells, point_at
from ..conventions import ORDERS, Conventions
from ..numbers import present_sample
from .calendar import YEAR
from .fields import Shapes, Wall
from .rivals import Rhythm, unbeaten
from .spellings import CLOCK, COMPACT_CLOCKS, PLAIN
from .zones import in_utc

USUAL_COMPACT = "%Y%m%d"
FIRST = {"day-first": "%d", "month-first": "%m", "year-first": "%y"}


@dataclass(frozen=True)
class Times:
    """A parsed column of dates or times.

    Attributes:
        seconds: The times [rows], with NaN for missing ones. Dates are seconds since 1970, in UTC
            if there is a zone. Times with no date are seconds since 0:00.
        dated: Whether the cells have dates.
        zone: The zone's name if it is known, or else the latest time's offset, such as +01:00. It
            is None if the times have no zone.
        order: The spelling that was chosen, such as "day-first" or "%y%m%d", if there was a choice.
    """

    seconds: Array
    dated: bool
    zone: str | None = None
    order: str | None = None


def read_times(column: pd.Series, conventions: Conventions, usual_order: str | None) -> Times:
    """Parse a column of dates, of times of day, or of dates with times.

    Args:
        column: Text, runs of digits, or pandas timestamps or durations.
        conventions: The dates' order or format, the time zone and the words for missing values.
        usual_order: The spelling to use if the cells allow it and the conventions name none, such
            as that of the table that a model was fitted to.

    Raises:
        InputError: If a cell cannot be read, the spelling is ambiguous, or the column has time
            zones and one time's zone is not known.
    """
    return settled(readings(column, conventions), column, conventions, usual_order)


def readings(
    column: pd.Series, conventions: Conventions, near: float | None = None, only: Sequence[str] = ()
) -> dict[str, Wall]:
    """Return a column's times in each spelling that reads all its cells and suits the conventions.

    `only` names the spellings to try, if some are already ruled out.

    Raises:
        InputError: If there is no such spelling.
    """
    if column.dtype.kind in "mM":
        return {PLAIN: _typed(column)}
    shapes = Shapes(as_formatted(column, conventions), conventions)
    unread = np.arange(len(column)) == shapes.unknown
    if not unread.any():
        names = list(only) or [name for name in shapes.names if name != PLAIN]
        names = _in_order(names, conventions.dates) + [PLAIN] * (set(names) <= {CLOCK})
        walls = {name: shapes.read(name, near) for name in names}
        failed = {name: np.isnan(wall.seconds) & ~shapes.absent for name, wall in walls.items()}
        if whole := {name: wall for name, wall in walls.items() if not failed[name].any()}:
            return whole
        unread = min(failed.values(), key=np.count_nonzero)
    raise InputError(
        f"{point_at(column, unread)} is not a number, a date or a time. "
        "Correct it, or give the column's format, as in --dates '%d.%m.%Y %Hh%M'."
    )


def settled(
    walls: dict[str, Wall], column: pd.Series, conventions: Conventions, usual_order: str | None
) -> Times:
    """Choose among the `readings` of a column, and apply its zone.

    Raises:
        InputError: If two readings differ and are equally good, or a time's zone is not known.
    """
    names = [usual_order] if usual_order and usual_order in walls else likeliest(walls, column)
    wall = walls[names[0]]
    differ = np.any([np.abs(walls[name].seconds - wall.seconds) > 0 for name in names], axis=0)
    if differ.any():
        options = [name if name in ORDERS else _whole_format(name, column) for name in names]
        raise InputError(
            f"{point_at(column, differ)} could be {' or '.join(options)}, and no other date "
            f"settles it. Give {' or '.join(f'--dates {option}' for option in options)}."
        )
    seconds, zone = in_utc(wall, column, conventions.timezone)
    chosen = len(names) == 1 and names[0] not in (PLAIN, CLOCK)
    return Times(seconds, wall.dated, zone, names[0] if chosen else None)


def likeliest(walls: dict[str, Wall], column: pd.Series) -> list[str]:
    """Return the names of the readings that neither regularity nor custom rules out."""
    if len(walls) == 1 or np.isnan(next(iter(walls.values())).seconds).all():
        return list(walls)
    left = unbeaten({name: wall.seconds for name, wall in walls.items()})
    if USUAL_COMPACT in left:
        return [USUAL_COMPACT]
    # 10.03.21 is a time of day only if no date is as good, other than one for each year.
    dated = {name: rhythm for name, rhythm in left.items() if walls[name].dated}
    if CLOCK in left and all(rhythm.step > YEAR / 2 for rhythm in dated.values()):
        return [CLOCK]
    left = dated or left
    if left.keys() & {"%d%m%Y", "%m%d%Y"}:  # 13032021 is not 21:00 on a day in 2020
        left = {name: rhythm for name, rhythm in left.items() if "%y" not in name}
    first = str(present_sample(column, Conventions()).iloc[0])
    if "day-first" in left and re.search(r"\d\. ?\d+\.", first[:8]):
        left.pop("month-first", None)  # 03.04.2020 is day first wherever it is written
    dashed = re.match(r"\s*\d+-\d+-", first) is not None
    for name in ("year-first", "%y%m%d"):
        others = [rhythm for other, rhythm in left.items() if other != name]
        if name in left and others and _is_unlikely(left[name], others, dashed or "%" in name):
            del left[name]
    for name in ("%d%m%y", "%m%d%y"):
        if name in left and len(left) > 1 and left[name].step > YEAR / 2:
            del left[name]
    return list(left)


def as_formatted(column: pd.Series, conventions: Conventions) -> pd.Series:
    """Rewrite in ISO form the cells that match the format in `conventions.dates`, if it is one."""
    form = conventions.dates or ""
    if "%" not in form:
        return column
    # Python wants a weekday with a week, and gives the year 1900 to a format with no date.
    monday = "%V" in form and not re.search("%[auwA]", form)
    dated = re.search("%[YyGcxdjmbB]", form)

    def convert(text: str) -> str:
        whole = text.removesuffix(".0") if "." not in form else text
        try:
            moment = datetime.datetime.strptime(whole + " 1" * monday, form + " %u" * monday)
        except (ValueError, re.error):
            return text
        return str(moment if dated else moment.timetz()).removesuffix(" 00:00:00")

    cells = Cells.of(column)
    texts = np.array([convert(text) for text in cells.texts], dtype=object)
    return pd.Series(texts[cells.codes], column.index, dtype=object, name=column.name)


def _is_unlikely(year_first: Rhythm, others: list[Rhythm], customary: bool) -> bool:
    """Return whether to drop a two-digit year that comes first, which is no worse than the others.

    Days read as years give a record of one date a year, which hardly anyone keeps. Unless the year
    is `customary` there, as with dashes, it stays only if it turns such a record into a finer one.
    """
    finest = min(rhythm.step for rhythm in others)
    if customary:
        return year_first.step > max(YEAR / 2, 2 * finest)
    return not (year_first.even >= 0.3 and 2 * year_first.step < finest)


def _in_order(names: list[str], dates: str | None) -> list[str]:
    """Return the spellings that have the order that the user named, and those that have none."""
    if dates not in ORDERS:
        return names
    own = [name for name in names if name == dates or name.lower().startswith(FIRST[dates])]
    fixed = [name for name in names if name in (CLOCK, USUAL_COMPACT, "%Y%m", *COMPACT_CLOCKS)]
    return [*(own or [dates]), *(name for name in fixed if name == CLOCK or not own)]


def _whole_format(name: str, column: pd.Series) -> str:
    """Return a compact date's format with that of the time that follows it in the cells."""
    digits = len(str(present_sample(column, Conventions()).iloc[0]).strip().removesuffix(".0"))
    if "%H" in name:
        return name
    rest = digits - len(datetime.date(2000, 1, 1).strftime(name))
    return name + "%H%M%S"[: max(rest + rest % 2, 0)]


def _typed(column: pd.Series) -> Wall:
    """Return the times in a column of pandas timestamps or durations."""
    if column.dtype.kind == "m":
        return Wall(column.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan), False)

    def seconds(stamps: pd.DatetimeIndex) -> Array:
        micro = stamps.to_numpy().astype("datetime64[us]").astype(np.int64)
        return np.where(stamps.isna(), np.nan, micro / 1e6)

    stamps = pd.DatetimeIndex(column)
    local = seconds(stamps.tz_localize(None))
    wall = Wall(local, True)
    if stamps.tz is None:
        return wall
    return replace(wall, offsets=np.round(local - seconds(stamps.tz_convert(None))))

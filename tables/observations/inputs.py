"""Find the inputs if the user names none: the table's one time, or its one pair of coordinates."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd

from ...common import Array, InputError, usual_step
from ...common.errors import cause_of
from ..axes import Axis, read_axis
from ..cells import sampled
from ..conventions import Conventions
from ..names import quoted, some, typed, words
from ..numbers import lenient_numbers, numeric_share
from ..times import DAY, to_timestamps
from ..times.across import times_across
from ..times.counts import TOP, holds_years, is_named_as_time
from ..times.parts import DATE, Parts
from ..times.rivals import Rhythm
from ..times.roles import find_times
from .levels import ROWS_EACH, STATIONS

_UNIT = r"( (in )?(n?s|[um]s|secs?|seconds|min|minutes|h|hrs?|hours|d|days|y|yrs?|years|utc))?"
COUNTED_TIME = re.compile(
    r"(t|(elapsed |run |decimal )?time|timestamp|elapsed|zeit|temps|tiempo|[hbm]?jd|[bt]jd|doy|date"
    r"|(jul|julian) (day|date)|(second|minute|hour|day|week|month|year)s?|(time ?)?step|epoch)"
    + _UNIT
)
_AFTER = r"( ?(loc|coord|coordinate|pos|utm|m|km|ft|deg|degrees|dd|wgs84))*"
PAIRS = [
    tuple(re.compile(rf"((decimal|utm|coord|pos|site|station) ?)?({one}){_AFTER}") for one in pair)
    for pair in (
        ("lon|long|lng|longitude", "lat|latitude"),
        ("east|easting|eastings|rechtswert", "north|northing|northings|hochwert"),
        ("x", "y"),
    )
]


def evident_inputs(
    frame: pd.DataFrame, free: list[int], labels: list[int], conventions: Conventions
) -> list[Parts]:
    """Return the columns of each input, if the table leaves no doubt about them.

    Args:
        frame: The table.
        free: The positions of the columns that have no other role.
        labels: The position of a long table's channel column, if there is one.
        conventions: How values are written, where the cells do not show it.

    Raises:
        InputError: If there are several choices, or none. The message lists the candidates.
    """
    numeric = [at for at in free if numeric_share(frame.iloc[:, at], conventions) > 0.5]
    times = _times(frame, free, numeric, conventions)
    pairs = [pair for pair in coordinate_pairs(frame, numeric) if _varies(frame, pair, labels)]
    if pairs and times:
        times = [one for one in times if _varies(frame, list(one.values()), [])]
        if len(times) == 1 and not labels:  # those of named stations are their places
            names = [at for at in free if _names_stations(frame, at, times[0], at in numeric)]
            pairs = [pair for pair in pairs if all(_varies(frame, pair, [at]) for at in names)]
        # Beside a time that never repeats, x and y are more likely to be what was measured.
        if len(times) == 1 and not frame.iloc[:TOP, list(times[0].values())].duplicated().any():
            pairs = [pair for pair in pairs if words(frame.columns[pair[0]]) != ["x"]]
    choices = [[one] for one in times] + [[{DATE: at} for at in pair] for pair in pairs]
    if len(choices) == 1 and (times or not times_across(list(map(str, frame.columns)))):
        return choices[0]
    columns = [[at for parts in choice for at in parts.values()] for choice in choices]
    if len(times) == len(pairs) == 1:
        columns.append(columns[1] + columns[0])
    if columns:
        options = " or ".join(_option(frame, one) for one in columns[:6])
        raise InputError(f"It is not evident which columns are the inputs. Give {options}.")
    numeric.sort(key=lambda at: not _is_ordered(frame.iloc[:, at], conventions))
    options = some([_option(frame, [at]) for at in numeric], 6)
    raise InputError(
        "No column is evidently a time, and no two are coordinates. "
        + (f"Name the inputs. The candidates are {options}." if options else "Name one with --x.")
    )


def coordinate_pairs(frame: pd.DataFrame, positions: Sequence[int]) -> list[list[int]]:
    """Return the pairs of columns that are named as coordinates, each with the eastward first."""
    names = {at: " ".join(words(frame.columns[at])) for at in positions}
    found = ([[at for at in names if one.fullmatch(names[at])] for one in pair] for pair in PAIRS)
    return [[east, north] for easts, norths in found for east in easts for north in norths]


def telling_levels(index: pd.Index) -> list[str]:
    """Return the names of an index's levels that hold times, or are named as inputs are."""
    patterns = [COUNTED_TIME, *(one for pair in PAIRS for one in pair)]
    return [
        str(name or "index")
        for level, name in enumerate(index.names)
        if isinstance(
            index.get_level_values(level)[:0], pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex
        )
        or any(one.fullmatch(" ".join(words(name))) for one in patterns)
    ]


@contextmanager
def hinting_at_wide(frame: pd.DataFrame) -> Iterator[None]:
    """Add advice on --wide to an `InputError` from the block, if the header is made of times."""
    try:
        yield
    except InputError as error:
        names = [str(name) for name in frame.columns]
        if not (across := times_across(names)):
            raise
        raise InputError(
            f"{cause_of(error)}. The columns from {quoted(names[across[0]])} "
            f"to {quoted(names[across[-1]])} are times: if each row is a series, give --wide."
        ) from error


def _times(
    frame: pd.DataFrame, free: list[int], numeric: list[int], conventions: Conventions
) -> list[Parts]:
    """Return the table's distinct times. A number counts only if nothing is written as a time."""
    found = find_times(frame, free, conventions, asked=False)
    used = {at for parts in found for at in parts.values()}
    for at in sorted(set(numeric) - used):
        name = str(frame.columns[at])
        if is_named_as_time(name) and holds_years(
            name, lenient_numbers(sampled(frame.iloc[:, at]), conventions), conventions
        ):
            found.append({DATE: at})
    if len(found) > 1:
        found = [one for one in found if _varies(frame, list(one.values()), [])] or found[:1]
    if len(found) > 1:
        return _without_echoes(frame, found, conventions)
    for at in [] if found else numeric:
        column, name = frame.iloc[:, at], " ".join(words(frame.columns[at]))
        # A capital T is a temperature.
        if COUNTED_TIME.fullmatch(name) and str(column.name).split()[0] != "T":
            found += [{DATE: at}] * (name == "time" or _is_ordered(column, conventions))
    # Other text under such a name was meant as the time, and reading it will say what is wrong.
    named = [at for at in free if words(frame.columns[at]) in (["time"], ["date"], ["timestamp"])]
    return found or [{DATE: at} for at in named if at not in numeric][:1]


def _without_echoes(
    frame: pd.DataFrame, times: list[Parts], conventions: Conventions
) -> list[Parts]:
    """Keep the best time alone if the others only tell it again, or are no record's times at all.

    The best is the finest, then one with a zone, and then the earliest, as a period's start is.
    """
    read: list[tuple[Parts, Axis, Array]] = []
    for parts in times:
        try:
            axis, values = read_axis(frame, parts, conventions)
        except InputError:
            if DATE in parts:
                return times
        else:
            read.append((parts, axis, axis.seconds(values)))
    # Columns that only have the names of a time's parts give dates in no order, or none.
    if any(Rhythm.of(seconds).ordered for *_, seconds in read):
        read = [one for one in read if DATE in one[0] or Rhythm.of(one[2]).ordered]
    if not read:
        return times

    def merit(one: tuple[Parts, Axis, Array]) -> tuple[float, bool, float]:
        _, axis, seconds = one
        return len(pd.unique(seconds)) - axis.years / 2, bool(axis.zone), -np.nanmin(seconds)

    best, _, finest = max(read, key=merit)
    if all(_echoes(seconds, finest, axis.years) for _, axis, seconds in read):
        return [best]
    return [parts for parts, *_ in read]


def _echoes(coarse: Array, fine: Array, years: bool) -> bool:
    """Return whether one time is another, but for a zone, a step, or what its spelling omits."""
    known = coarse[~np.isnan(coarse)]
    grain = 1e-3
    if years:
        grain = 1.01 * usual_step(known)
    elif not (known % DAY).any():
        stamps = to_timestamps(pd.unique(known), None)
        grain = DAY * (1 if (stamps.day > 1).any() else 31 if (stamps.month > 1).any() else 366)
    apart = (fine - coarse)[~np.isnan(fine - coarse)]
    if not (np.abs(apart) >= grain).any():
        return True
    in_zone = np.abs(apart).max() <= DAY / 2 + 7200 and len(np.unique(apart)) <= 2
    step = usual_step(fine[~np.isnan(fine)])
    return bool(in_zone or np.all((apart <= 0) & (apart >= -1.11 * step)))


def _varies(frame: pd.DataFrame, positions: list[int], labels: list[int]) -> bool:
    """Return whether some columns change, other than from one level of a long table to the next."""
    for rows in (frame.iloc[:TOP], frame):
        own = len(rows.iloc[:, labels].drop_duplicates()) if labels else 1
        if (~rows.iloc[:, positions + labels].duplicated()).sum() > own:
            return True
    return False


def _names_stations(frame: pd.DataFrame, at: int, time: Parts, numeric: bool) -> bool:
    """Return whether a column of text or of identifiers has values that recur at many times."""
    named = not numeric or STATIONS.fullmatch(" ".join(words(frame.columns[at])))
    if at in time.values() or not named:
        return False
    return 1 < frame.iloc[:, at].astype(str).nunique() <= len(frame) / ROWS_EACH


def _is_ordered(column: pd.Series, conventions: Conventions) -> bool:
    return Rhythm.of(lenient_numbers(column.iloc[:TOP], conventions)).ordered


def _option(frame: pd.DataFrame, positions: list[int]) -> str:
    return f"--x {typed(','.join(str(frame.columns[at]) for at in positions))}"

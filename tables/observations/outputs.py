"""Tell the columns of measurements from the others, such as notes, counters and flags."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ...common import Array
from ...common.findings import Caution, Detail, Remark
from ..axes import Axis
from ..cells import glance, looks_whole, sampled
from ..conventions import Conventions
from ..names import quoted, words
from ..numbers import lenient_numbers, numeric_share
from ..source import Omission, tell_of
from ..times import YEAR
from ..times.calendar import from_years
from ..times.counts import TOP, holds_years, is_named_as_time
from ..times.parts import DATE, keeps_time
from ..times.roles import find_times, part_named
from ..times.spellings import CLOCK
from .inputs import COUNTED_TIME, coordinate_pairs
from .levels import STATIONS

EMPTY, MOSTLY_TEXT, TEXT = "no values", "mostly text, which --y would include", "text"
ONLY_LIMITS = "too few values beside its limits, which --censored half would count as values"
COUNTER, FLAG, TIME = "a row counter", "quality flags", "the time, told again"
UNNAMED = "not named by --y"
IDENTIFIER, SERIAL = "the number of a station", "serial numbers"
PLACE, INTERVAL = "a coordinate", "the interval of another column"
AUDIT = "the audit of another column"
STATUS = re.compile(r"measured|filled|(suspect|replaced): \w+")
COUNTERS = re.compile(
    r"(rec|record|row|scan|seq|sequence|sample|line|obs|entry)( ?(no|nr|num|number|id))?"
    r"|#|no|nr|id|idx|index|rownames|fid|objectid"
)
FLAGS = re.compile(r".*(flags?|flg|qc)|q[afn]\d?|dqf")
CODED = re.compile(r"quality|qual|qualifier|status|cd|grade|valid|validity")
NAMELESS = re.compile(r"column \d+|Unnamed: \d+")
MOST_FLAGS = 16  # distinct values in a column of flags


def sorted_out(
    frame: pd.DataFrame,
    free: list[int],
    axes: Sequence[Axis],
    inputs: Array,
    conventions: Conventions,
) -> tuple[list[int], dict[int, str]]:
    """Return the positions of the columns that hold measurements, and why each other does not.

    A name only suggests what a column is. Its cells have to agree before it is left out.

    Args:
        frame: The table.
        free: The positions of the columns that have no other role.
        axes: The D inputs.
        inputs: Their values [rows, D].
        conventions: How values are written, where the cells do not show it.
    """
    names = {str(name) for name in frame.columns}
    along = next((n for n, axis in enumerate(axes) if axis.tells_time), None)
    known = {at: INTERVAL for ends in interval_columns(frame, conventions).values() for at in ends}
    known |= {at: AUDIT for added in audit_columns(frame).values() for at in added}
    if along is not None:
        seconds = axes[along].seconds(inputs[:, along])
        known |= dict.fromkeys(_times(frame, free, seconds, conventions), TIME)
        known |= dict.fromkeys(_places(frame, free), PLACE)
    reasons = {at: known.get(at) or _fault(frame.iloc[:, at], names, conventions) for at in free}
    return [at for at in free if not reasons[at]], {at: why for at, why in reasons.items() if why}


def tell_of_skipped(skipped: Sequence[Omission]) -> None:
    """Log a line for each reason why columns are skipped, as a warning if it may be a surprise."""
    remarks = {
        Caution: (EMPTY, MOSTLY_TEXT, ONLY_LIMITS),
        Remark: (COUNTER, FLAG, TIME, PLACE, IDENTIFIER, SERIAL),
        Detail: (TEXT, INTERVAL, AUDIT),
    }
    for remark, reasons in remarks.items():
        own = (Omission(quoted(name), why) for name, why in skipped if why in reasons)
        tell_of(own, remark, "--y")


def _fault(column: pd.Series, names: Collection[str], conventions: Conventions) -> str | None:
    """Return why a column is no measurement, among columns of these names, or None if it is one."""
    share = numeric_share(column, conventions)
    if np.isnan(share):
        return EMPTY
    own = words(column.name)
    flagged = any(map(FLAGS.fullmatch, own))
    if share < 0.5:
        return FLAG if flagged else MOSTLY_TEXT if share else TEXT
    # Cd alone is cadmium.
    coded = any(map(CODED.fullmatch, own[own[:1] == ["cd"] :]))
    if flagged or coded or (own[:1] == ["q"] and str(column.name)[2:] in names):
        values = lenient_numbers(sampled(column), conventions)
        distinct = np.unique(values[values > -999])
        few = len(distinct) <= MOST_FLAGS and not (distinct % 1).any()
        if few or (len(own) > 1 and flagged and ((distinct >= 0) & (distinct <= 1)).all()):
            return FLAG
    numbered = STATIONS.fullmatch(" ".join(own)) or own[1:][-1:] == ["number"]
    if numbered and sampled(column).nunique(dropna=False) == 1:
        return IDENTIFIER
    # No instrument reads to sixteen digits, and a fill would round them all.
    if share == 1 and all(re.fullmatch(r"\d{16,}", cell) for cell in glance(column) or [""]):
        return SERIAL
    return COUNTER if _is_counter(column, conventions) else None


def _is_counter(column: pd.Series, conventions: Conventions) -> bool:
    """Return whether a column counts the rows. With a name that says so, it may skip or restart."""
    nameless = NAMELESS.fullmatch(str(column.name))  # as pandas and R write their row numbers
    named = nameless or COUNTERS.fullmatch(" ".join(words(column.name)))
    if not named and not looks_whole(column):
        return False
    for rows in (20, TOP):  # the first few are enough to clear most measurements
        values = lenient_numbers(column.iloc[:rows], conventions)
        values = values[~np.isnan(values)] if named else values
        if len(values) < (3 if named else 10) or not np.isfinite(values).all() or any(values % 1):
            return False
        by_one = max(np.mean(np.diff(values) == step) for step in (1, -1))
        if not named and by_one < 1:
            return False
    distinct = len(np.unique(values)) == len(values)
    return bool(by_one >= 0.8 or (distinct and (nameless or np.ptp(values) < 3 * len(values))))


def interval_columns(frame: pd.DataFrame, conventions: Conventions) -> dict[int, tuple[int, int]]:
    """Return the columns NAME_lower and NAME_upper that are given together, by that of NAME."""
    found = {}
    for at, ends in _companions(frame, "lower", "upper").items():
        own, lower, upper = (
            lenient_numbers(sampled(frame.iloc[:, one]), conventions) for one in (at, *ends)
        )
        given = ~np.isnan(lower)
        together = np.array_equal(given, ~np.isnan(upper)) and not np.isnan(own[given]).any()
        # The interval of an angle may wrap, and then holds its value the other way round.
        within = (lower <= own).astype(int) + (own <= upper) + (upper < lower) >= 2
        if together and within[given].sum() >= 0.9 * given.sum():
            found[at] = ends
    return found


def audit_columns(frame: pd.DataFrame) -> dict[int, tuple[int, int]]:
    """Return the columns NAME_status and NAME_raw that `fill --audit` added, by that of NAME."""
    found = {}
    for at, added in _companions(frame, "status", "raw").items():
        cells = set(sampled(frame.iloc[:, added[0]]).dropna()) - {""}
        if cells and all(STATUS.fullmatch(str(cell)) for cell in cells):
            found[at] = added
    return found


def _companions(frame: pd.DataFrame, first: str, second: str) -> dict[int, tuple[int, int]]:
    """Return the positions of the columns NAME_first and NAME_second, by that of NAME."""
    positions = {str(name): at for at, name in enumerate(frame.columns)}
    return {
        at: (positions[f"{name}_{first}"], positions[f"{name}_{second}"])
        for name, at in positions.items()
        if f"{name}_{first}" in positions and f"{name}_{second}" in positions
    }


def _times(
    frame: pd.DataFrame, positions: list[int], seconds: Array, conventions: Conventions
) -> set[int]:
    """Return the columns that are times, or that keep step with the input's `seconds` [rows]."""
    found, time = set(), seconds[:TOP]
    roles = {at: part_named(frame.columns[at]) for at in positions}
    for parts in find_times(frame, positions, conventions, asked=False):
        for role, at in parts.items():
            if role in (DATE, CLOCK) or numeric_share(frame.iloc[:, at], conventions) < 0.5:
                found.add(at)
            roles[at] = role
    for at in set(positions) - found:
        name = str(frame.columns[at])
        named = is_named_as_time(name) or COUNTED_TIME.fullmatch(" ".join(words(name)))
        if roles[at] or (named and name != "T"):
            values = lenient_numbers(frame.iloc[:TOP, at], conventions)
            years = from_years(values) if holds_years(name, values, conventions) else np.nan
            if (
                keeps_time(values, roles[at], time)
                or np.mean(np.abs(years - time) < 2 * YEAR) > 0.5
                or _in_step(values, time)
            ):
                found.add(at)
    return found


def _in_step(values: Array, time: Array) -> bool:
    """Return whether values are a straight line along the time, but for their rounding."""
    known = np.isfinite(time)
    values, time = values[known], time[known]
    if len(time) < 3 or not (np.abs(values) < 1e100).all() or not np.ptp(values) * np.ptp(time):
        return False
    return bool(np.corrcoef(values, time)[0, 1] > 1 - 1e-6)


def _places(frame: pd.DataFrame, free: list[int]) -> list[int]:
    """Return the coordinates of the stations: pairs that take few values for so many rows."""
    top, found = frame.iloc[:TOP], []
    for pair in coordinate_pairs(frame, free):
        # A plain x and y that change at all may be what was measured.
        most = 1 if words(frame.columns[pair[0]]) == ["x"] else max(len(top) / 10, 1)
        found += pair * bool((~top.iloc[:, pair].duplicated()).sum() <= most)
    return found

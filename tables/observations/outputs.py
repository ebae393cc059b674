"""Tell the columns of measurements from the others, such as notes, counters and flags."""

import logging
import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ..axes import Axis
from ..cells import glance, sampled
from ..conventions import Conventions
from ..names import find, quoted, words
from ..numbers import lenient_numbers, numeric_share
from ..source import Omission, tell_of
from ..times.counts import TOP, holds_years, is_named_as_time
from ..times.roles import find_times, is_part
from .inputs import COUNTED_TIME, coordinate_pairs
from .series import Observations

EMPTY, MOSTLY_TEXT, TEXT = "no values", "mostly text, which --y would include", "text"
COUNTER, FLAG, TIME = "a row counter", "quality flags", "the time, told again"
UNNAMED = "not named by --y"
IDENTIFIER = "the number of a station"
PLACE, INTERVAL, NAMELESS = "a coordinate", "the interval of another column", "no name"
COUNTERS = re.compile(
    r"(rec|record|row|scan|seq|sequence|sample|line|obs|entry)( ?(no|nr|num|number|id))?"
    r"|#|no|nr|id|idx|index|rownames|fid|objectid"
)
FLAGS = re.compile(r".*(flags?|flg|qc)|q[afn]\d?|dqf")
CODED = re.compile(r"quality|qual|qualifier|status|cd|grade|valid|validity")
STATION = re.compile(r"(stn|stations?|site|wmo|sou|sta)( ?(id|no|nr|number|code))?|.* (id|number)")
MOST_FLAGS = 16  # distinct values in a column of flags


def default_outputs(
    frame: pd.DataFrame,
    free: list[int],
    axes: Sequence[Axis],
    inputs: Array,
    conventions: Conventions,
) -> tuple[list[int], list[Omission]]:
    """Return the positions of the columns that hold measurements, and why the others do not.

    Args:
        frame: The table.
        free: The positions of the columns that have no other role.
        axes: The D inputs.
        inputs: Their values [rows, D].
        conventions: How values are written, where the cells do not show it.

    Raises:
        InputError: If no column holds measurements, or two of them have one name.
    """
    names = [str(name) for name in frame.columns]
    outputs, skipped = _sorted_out(frame, free, axes, inputs, conventions)
    if not outputs:
        tell_of_skipped(skipped)
        raise InputError("No other column holds numbers. Name the outputs with --y to see why.")
    for name, count in Counter(names).items():
        if count > 1 and any(names[at] == name for at in outputs):
            find(name, names, "The output")  # which raises, as the name is not unique
    return outputs, skipped


def unused_measurements(table: Observations, conventions: Conventions) -> list[str]:
    """Return the columns that would have been outputs, had `--y` not left them out."""
    names = [str(name) for name in table.frame.columns]
    unnamed = {name for name, why in table.skipped if why == UNNAMED}
    free = [at for at, name in enumerate(names) if name in unnamed]
    if not free:
        return []
    return [
        names[at] for at in _sorted_out(table.frame, free, table.axes, table.inputs, conventions)[0]
    ]


def _sorted_out(
    frame: pd.DataFrame,
    free: list[int],
    axes: Sequence[Axis],
    inputs: Array,
    conventions: Conventions,
) -> tuple[list[int], list[Omission]]:
    names = [str(name) for name in frame.columns]
    counts = Counter(names)
    intervals = {f"{name}_{end}" for name in names for end in ("lower", "upper")}
    along = next((n for n, axis in enumerate(axes) if axis.tells_time), None)
    known = dict[int, str]()
    if along is not None:
        known |= dict.fromkeys(_times(frame, free, inputs[:, along], conventions), TIME)
        known |= dict.fromkeys(_places(frame, free), PLACE)
    outputs, skipped = [], []
    for at in free:
        name, column = names[at], frame.iloc[:, at]
        # pandas and R write their row numbers in a column with no name.
        why = NAMELESS if not name or name.startswith("Unnamed: ") else None
        why = why or (
            INTERVAL if name in intervals else known.get(at) or _fault(column, counts, conventions)
        )
        if why:
            skipped.append(Omission(name or f"column {at + 1}", why))
        else:
            outputs.append(at)
    return outputs, skipped


def tell_of_skipped(skipped: Sequence[Omission]) -> None:
    """Log a line for each reason why columns are skipped, as a warning if it may be a surprise."""
    levels = {
        logging.WARNING: (EMPTY, MOSTLY_TEXT),
        logging.INFO: (COUNTER, FLAG, TIME, PLACE, IDENTIFIER),
    }
    for level, reasons in levels.items():
        tell_of((Omission(quoted(name), why) for name, why in skipped if why in reasons), level)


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
        if few or (flagged and ((distinct >= 0) & (distinct <= 1)).all()):
            return FLAG
    if STATION.fullmatch(" ".join(own)) and sampled(column).nunique(dropna=False) == 1:
        return IDENTIFIER
    return COUNTER if _is_counter(column, conventions) else None


def _is_counter(column: pd.Series, conventions: Conventions) -> bool:
    """Return whether a column counts the rows. With a name that says so, it may skip or restart."""
    named = COUNTERS.fullmatch(" ".join(words(column.name)))
    if not named and not all(cell.removesuffix(".0").isdigit() for cell in glance(column)):
        return False
    for rows in (20, TOP):  # the first few are enough to clear most measurements
        values = lenient_numbers(column.iloc[:rows], conventions)
        if len(values) < (3 if named else 10) or not np.isfinite(values).all() or any(values % 1):
            return False
        by_one = max(np.mean(np.diff(values) == step) for step in (1, -1))
        if not named and by_one < 1:
            return False
    distinct = len(np.unique(values)) == len(values)
    return bool(by_one >= 0.8 or (distinct and np.ptp(values) < 3 * len(values)))


def _times(
    frame: pd.DataFrame, positions: list[int], time: Array, conventions: Conventions
) -> set[int]:
    """Return the columns that are times or parts of one, or that rise in step with the input."""
    chains = find_times(frame, positions, conventions, asked=False)
    found = {at for parts in chains for at in parts.values()}
    for at in set(positions) - found:
        column = frame.iloc[:, at]
        name = str(column.name)
        named = is_named_as_time(name) or COUNTED_TIME.fullmatch(" ".join(words(name)))
        if is_part(column, conventions):
            found.add(at)
        elif named and name != "T":
            values = lenient_numbers(column.iloc[:TOP], conventions)
            if holds_years(name, values, conventions) or _in_step(values, time[:TOP]):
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

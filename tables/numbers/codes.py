"""Find the numbers, such as -9999, that a table uses to say that it has no value.

A value is taken for a code if it looks like one, repeats exactly, and lies well outside its
column's other values. So 999.0 is a hole among dew points, and a reading among pressures. If the
evidence falls short, the value is used and a warning says so.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from ..cells import SAMPLED, point_at
from ..conventions import Conventions
from ..names import listed, quoted, some
from ..source import reading_log
from .read import parsed, require_finite
from .text import code_value

# These are matched against a number's first seven digits, which single precision keeps.
LOOK = re.compile(
    r"-9(\.9+)?|9\.99+|-?99+(\.9+|\.[09]*8)?|-?99+[0-8]|-99+\.25|-?[67]999|-(666+|777+|888+)(\.\d+)?"
    r"|-[12]00+|-127|-273\.15|-?327(\.?6[678]|6\.[678])|655(\.?3[45]|3\.[45])"
    r"|-?(1|9\.9+|2\.147484|4\.294967)e\+\d+|-?[\d.]+e\+([3-9]\d|\d{3})"
)
BLATANT = re.compile(r"-999.*|9999.*|-3276[78]|.*e\+([2-9]\d|\d{3})")
MOST = 6  # codes in one column
MOST_FAULTS = 4  # columns that one error tells of


@dataclass(frozen=True)
class Measurements:
    """A parsed column, without its missing-value codes.

    Attributes:
        values: Its numbers [rows], with NaN where one is missing.
        decimal: The decimal mark for new cells.
        codes: How many cells held each code that was found without being named.
    """

    values: Array
    decimal: str
    codes: dict[float, int]


@dataclass(frozen=True)
class _Suspect:
    """A value that looks like a code, and lies beyond the ordinary gaps between the others."""

    value: float
    count: int
    far: bool


def read_measurements(
    frame: pd.DataFrame, positions: Sequence[int], conventions: Conventions, is_input: bool = False
) -> dict[int, Measurements]:
    """Parse columns of numbers, and make holes of the codes in them.

    One line tells of the codes that were found, and one of the doubtful values that are used.

    Args:
        frame: The whole table.
        positions: The positions of the columns. A code that one of them shows is evidence for the
            same value in another, where it still has to lie apart.
        conventions: How values are written. Those in its `keep` are never taken for codes.
        is_input: Whether they are inputs, in which only a code as plain as -9999 is looked for.

    Returns:
        Each column's measurements, by its position.

    Raises:
        InputError: As `read_numbers` does, or if `keep` holds something that is not a number.
    """
    keep = [code_value(code) for code in conventions.keep]
    if np.isnan(keep).any():
        wrong = conventions.keep[int(np.argmax(np.isnan(keep)))]
        raise InputError(f"--keep {quoted(wrong)} is not valid: give numbers, as in --keep=-200.")
    columns, faults = {}, []
    for at in positions:
        try:
            columns[at] = parsed(frame, at, conventions, is_input)
        except InputError as error:
            faults.append(str(error))
    if faults:  # together, so that one more try can settle them all
        raise InputError("\n".join(faults[:MOST_FAULTS]))
    suspects = {at: _suspects(values, keep, is_input) for at, (values, _) in columns.items()}
    repeats = Counter[float]()
    for one in (one for own in suspects.values() for one in own if one.far):
        repeats[one.value] += one.count
    found, doubtful = {}, []
    for at, (values, decimal) in columns.items():
        codes = {}
        for one in suspects[at]:
            if repeats[one.value] > 1 and (one.far or BLATANT.fullmatch(_digits(one.value))):
                values[values == one.value], codes[one.value] = np.nan, one.count
            elif not is_input:
                doubtful.append((at, one.value))
        require_finite(frame.iloc[:, at], values)
        found[at] = Measurements(values, decimal, codes)
    _tell(frame, found)
    if doubtful:
        _warn(frame, found, doubtful)
    return found


def _digits(value: float) -> str:
    return f"{value:.7g}"


def _suspects(values: Array, keep: list[float], is_input: bool) -> list[_Suspect]:
    """Return the values at either end of a column's range that might be codes."""
    known = values[np.isfinite(values)]
    if not len(known):
        return []
    # A wild reading beyond a code hides it from the extremes, but not from a sample.
    sample = known[:: len(known) // SAMPLED | 1]
    distinct = np.unique([known.min(), known.max(), *sample])
    ends = {*distinct[:MOST], *distinct[-MOST:]}
    looks = [one for one in ends if LOOK.fullmatch(_digits(one)) and one not in keep]
    looks = [one for one in looks if not is_input or BLATANT.fullmatch(_digits(one))]
    found: list[_Suspect] = []
    # From the inside out, so that a real 99 still counts among the others when 999 is judged.
    for value in sorted(looks, key=abs):
        outer = [one for one in looks if abs(one) >= abs(value)]
        others = known[~np.isin(known, outer + [one.value for one in found])]
        far = _is_far(value, others)
        if far is not None:
            found.append(_Suspect(float(value), int(np.sum(known == value)), far))
    return found


def _is_far(value: float, others: Array) -> bool | None:
    """Return True for a value well outside the others, False if just outside, and else None."""
    blatant = bool(BLATANT.fullmatch(_digits(value)))
    if not len(others):
        return blatant
    above = int(np.sum(others > value))
    if min(above, len(others) - above) > max(len(others) // 100, len(others) > 20):
        return None
    distances = np.abs(others - value)
    nearest = min(len(distances) - 1, SAMPLED)
    distances = np.unique(np.partition(distances, nearest)[: nearest + 1])
    gap, usual = distances[0], np.diff(distances[: len(distances) // 2 + 2]).max(initial=0)
    if blatant and gap > 0.99 * abs(value):
        return True
    if gap <= 3 * usual or gap < abs(value) / 20:
        return None
    # A switch that reads 0 or 99 has no spread to lie outside of.
    return bool(gap >= abs(value) / 2 and (abs(value) > 100 or np.ptp(others) > 0))


def _tell(frame: pd.DataFrame, found: dict[int, Measurements]) -> None:
    cells, names = Counter[float](), dict[float, list[str]]()
    for at, column in found.items():
        for code, count in column.codes.items():
            cells[code] += count
            names.setdefault(code, []).append(frame.columns[at])
    if cells:
        each = [f"{_digits(code)} in {listed(names[code], 4)} ({cells[code]:,})" for code in cells]
        reading_log.warning(
            f"Cells with a missing-value code are holes: {some(each, 4)}. "
            f"If one is a real value, say so as in --keep={next(iter(cells)):.15g}."
        )


def _warn(
    frame: pd.DataFrame, found: dict[int, Measurements], doubtful: list[tuple[int, float]]
) -> None:
    (at, value), *rest = doubtful
    more = [f"{_digits(code)} in {quoted(frame.columns[other])}" for other, code in rest]
    logger.warning(
        f"{point_at(frame.iloc[:, at], found[at].values == value)} looks like a missing-value code"
        f"{f' (as does {some(more, 3)})' if more else ''}, but is used as a value. If it is a "
        f"code, give --missing={value:.15g}, or --missing-in for one column."
    )

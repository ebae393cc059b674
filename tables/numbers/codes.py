"""Find the numbers, such as -9999, that a table uses to say that it has no value.

A value is taken for a code only if there is no doubt: it looks like one, repeats exactly, and lies
far outside its column's other values. So 999.0 is a hole among dew points, and a reading among
pressures. If the evidence falls short, the value is used and a warning says so.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.findings import Caution
from ..cells import SAMPLED, point_at
from ..conventions import Conventions
from ..names import listed, quoted, some, typed
from ..source import reading_log, unit_of
from .flags import tell_of_comma_flags
from .limits import Limits, limits_in
from .read import parsed, require_finite
from .text import code_value

# These are matched against a number's first seven digits, which single precision keeps.
LOOK = re.compile(
    r"-9(\.9+)?|(9|-0)\.99+|-?99+(\.9+|\.[09]*8)?|-?99+[0-8]|-99+\.25|-?[67]999"
    r"|-(666+|777+|888+)(\.\d+)?|-[12]00+|-127|-273\.15|-?327(\.?6[678]|6\.[678])"
    r"|655(\.?3[45]|3\.[45])|-?(1|9\.9+|2\.147484|4\.294967)e\+\d+|-?[\d.]+e\+([3-9]\d|\d{3})"
)
BLATANT = re.compile(r"-999.*|9999.*|-3276[78]|.*e\+([2-9]\d|\d{3})")
PERCENT = re.compile(r"%|percent|pct|charge|batt|soc\b|humid", re.IGNORECASE)
MOST = 6  # codes in one column
MOST_FAULTS = 4  # columns that one error tells of


@dataclass(frozen=True)
class Measurements:
    """A parsed column, without its missing-value codes.

    Attributes:
        values: Its numbers [rows], with NaN where one is missing.
        decimal: The decimal mark for new cells.
        codes: How many cells held each code that was found without being named.
        limits: The holes that give a limit.
    """

    values: Array
    decimal: str
    codes: dict[float, int]
    limits: Limits


@dataclass(frozen=True)
class _Suspect:
    """A value that looks like a code, and stands apart from the others in its column.

    Attributes:
        position: Its column's position.
        value: The value.
        rows: The rows that hold it.
        leap: How far it is from the nearest other value, as a share of its own size.
        plausible: Whether its column gives some reason to think it a reading even so.
    """

    position: int
    value: float
    rows: Array
    leap: float
    plausible: bool

    @property
    def far(self) -> bool:
        """Whether no reading could lie so far out. Full scales and limits are positive nines."""
        least = 0.5 if self.value < 0 else 0.6 if self.value > 100 else 0.7
        return self.leap >= least and not self.plausible

    @property
    def absurd(self) -> bool:
        """Whether it is a code as plain as -9999, among values of less than a hundredth of it."""
        return self.leap > 0.99 and not self.plausible and _is_blatant(self.value)


def read_measurements(
    frame: pd.DataFrame,
    positions: Sequence[int],
    conventions: Conventions,
    is_input: bool = False,
    usual: Mapping[int, Array] | None = None,
) -> dict[int, Measurements]:
    """Parse columns of numbers, and make holes of the codes in them.

    One line tells of the codes that were found, and one of the doubtful values that are used.

    Args:
        frame: The whole table.
        positions: The positions of the columns. A code that is beyond doubt in one of them is a
            code in the others, wherever it stands apart at all.
        conventions: How values are written. Those in its `keep` are never taken for codes.
        is_input: Whether they are inputs, in which only a code as plain as -9999 is looked for.
        usual: Each column's readings in a model's own table, if the conventions hold that model's
            codes. Nothing is then concluded from this table, and a further code has to be absurd
            beside those readings.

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
    if conventions.decimal != "comma":
        tell_of_comma_flags(frame, positions)
    suspects = []
    for at, (values, _) in columns.items():
        looks = [one for one in _looks(values) if _digits(one) not in map(_digits, keep)]
        looks = [one for one in looks if not is_input or _is_blatant(one)]
        suspects += _suspects(frame, at, values, looks, None if usual is None else usual[at])
    sure = _beyond_doubt(suspects) if usual is None else [one.absurd for one in suspects]
    found = {
        at: Measurements(*one, {}, limits_in(frame.iloc[:, at], *one, conventions))
        for at, one in columns.items()
    }
    doubtful = []
    for one, is_code in zip(suspects, sure, strict=True):
        if is_code:
            found[one.position].values[one.rows] = np.nan
            found[one.position].codes[one.value] = len(one.rows)
        elif one.leap >= 0.05 and not is_input:
            doubtful.append(one)
    for at, column in found.items():
        require_finite(frame.iloc[:, at], column.values)
    _tell(frame, found)
    if doubtful:
        _warn(frame, doubtful)
    return found


def _is_blatant(value: float) -> bool:
    """Return whether a value is one of the plainest codes, such as -9999."""
    return bool(BLATANT.fullmatch(_digits(value)))


def _digits(value: float) -> str:
    return f"{value:.7g}"


def _looks(values: Array) -> list[float]:
    """Return the values that look like codes, of those at either end of a column or often in it."""
    known = values[np.isfinite(values)]
    if not len(known):
        return []
    # A spike beyond a code hides it from the extremes, but not from a sample.
    sample = known[:: len(known) // SAMPLED | 1]
    distinct, counts = np.unique([known.min(), known.max(), *sample], return_counts=True)
    commonest = distinct[np.argsort(-counts, kind="stable")[:MOST]]
    found = {*distinct[:MOST].tolist(), *distinct[-MOST:].tolist(), *commonest.tolist()}
    return [one for one in found if LOOK.fullmatch(_digits(one))]


def _suspects(
    frame: pd.DataFrame, position: int, values: Array, looks: list[float], usual: Array | None
) -> list[_Suspect]:
    """Return those of the `looks` that stand apart from a column's values, or from `usual` ones."""
    found: list[_Suspect] = []
    name = str(frame.columns[position])
    # From the inside out, so that a real 99 still counts among the others when 999 is judged.
    for value in sorted(looks, key=abs):
        outer = [one for one in looks if abs(one) >= abs(value)]
        others = values[np.isfinite(values) & ~np.isin(values, outer + [s.value for s in found])]
        rows = np.flatnonzero(values == value)
        count = len(rows)
        if usual is not None:
            others = usual
            count = 1
        leap = _leap(value, count, others)
        if leap is not None:
            share = bool(0 < value <= 100 and PERCENT.search(f"{name} {unit_of(frame, name)}"))
            plausible = share or _is_plausible(value, count, others, leap)
            found.append(_Suspect(position, value, rows, leap, plausible))
    return found


def _leap(value: float, count: int, others: Array) -> float | None:
    """Return a suspect's `leap`, or None if the value does not stand apart.

    The leap is 0 for a value that lies among the others, but is far commoner than those beside it.
    """
    if not len(others):
        return np.inf
    distances = np.abs(others - value)
    nearest = min(len(distances) - 1, SAMPLED)
    distances, counts = np.unique(
        np.partition(distances, nearest)[: nearest + 1], return_counts=True
    )
    above = int(np.sum(others > value))
    outside = min(above, len(others) - above) <= max(len(others) // 100, len(others) > 20)
    leap = distances[0] / abs(value)
    widest = np.diff(distances[: len(distances) // 2 + 2]).max(initial=0)
    absurd = leap > 0.99 and _is_blatant(value)
    if outside and leap >= 0.05 and (distances[0] > 3 * widest or absurd):
        return float(leap)
    # A sensor may rest at a limit such as 99 or -200, but hardly at -999 or 9999.
    return 0.0 if _is_blatant(value) and count >= 3 * counts[:10].max() else None


def _is_plausible(value: float, count: int, others: Array, leap: float) -> bool:
    """Return whether a column's other values suggest that a suspect is a reading too."""
    if not len(others):
        return not _is_blatant(value)
    switch = abs(value) <= 100 and not np.ptp(others)  # it reads 0 or 99
    prices = value % 1 > 0 and np.mean(np.abs(others - value).round(6) % 1 == 0) > 0.25
    limit = value > 0 and count > len(others) and leap < 0.85  # as in "10 km or more"
    return bool(switch or (prices and abs(value) < 1000) or limit or abs(value) < 1)


def _beyond_doubt(suspects: list[_Suspect]) -> list[bool]:
    """Return whether each suspect is a code: by its own column, or because another vouches.

    Another does if it has the same code, or has its own code in the same rows.
    """
    repeats = Counter[float]()
    for one in suspects:
        if one.far:
            repeats[one.value] += len(one.rows)
    sure = [one for one in suspects if one.far and repeats[one.value] > 1]
    if not sure:
        return [False] * len(suspects)
    codes = {one.value for one in sure}
    # A column that is nothing but a code says nothing of any row.
    outages = [one.rows for one in sure if np.isfinite(one.leap)]

    def vouched(one: _Suspect) -> bool:
        if one.value in codes:
            return True
        if len(one.rows) < 2 or one.leap < 0.5:
            return False
        return any(
            2 * np.isin(one.rows, rows).sum() > max(len(rows), len(one.rows)) for rows in outages
        )

    return [vouched(one) for one in suspects]


def _tell(frame: pd.DataFrame, found: dict[int, Measurements]) -> None:
    cells, names = Counter[float](), dict[float, list[str]]()
    for at, column in found.items():
        for code, count in column.codes.items():
            cells[code] += count
            names.setdefault(code, []).append(frame.columns[at])
    if cells:
        each = [f"{_digits(code)} in {listed(names[code], 4)} ({cells[code]:,})" for code in cells]
        Caution(
            f"Cells with a missing-value code are holes: {some(each, 4)}. "
            f"If one is a real value, say so as in --keep={_digits(next(iter(cells)))}.",
            "--keep",
        ).tell(reading_log)


def _warn(frame: pd.DataFrame, doubtful: list[_Suspect]) -> None:
    first, *rest = doubtful
    column = frame.iloc[:, first.position]
    more = [f"{_digits(one.value)} in {quoted(frame.columns[one.position])}" for one in rest]
    Caution(
        f"{point_at(column, np.arange(len(column)) == first.rows[0])} looks like a missing-value "
        f"code{f' (as does {some(more, 3)})' if more else ''}, but is used as a value. If it is a "
        f"code, give --missing={first.value:.15g}, or for this column alone --missing-in "
        f"{typed(f'{column.name}={first.value:.15g}')}.",
        "--missing, or --missing-in",
    ).tell()

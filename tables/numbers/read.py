"""Read a column of numbers."""

import re
from contextlib import suppress
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...common import Array, InputError
from ..cells import (
    MISSING,
    SAMPLED,
    Cells,
    StoredNumber,
    bytes_of,
    glance,
    point_at,
    sampled,
    texts_of,
)
from ..conventions import Conventions
from ..names import listed, typed
from .flags import bare_texts, unflagged
from .marks import column_decimal, majority
from .text import OVER, UNDER, both_ways, code_value, to_number, uncensored

BARE = re.compile(r"-?[0-9]*[.,]?[0-9]+")
FLAGGED = re.compile(r"-?\d[\d.,]*\s*([A-Za-z*#]{1,2})")
LARGEST = 1e150  # a variance is a square, which has to be finite too
DIGIT, LEADING = (np.isin(np.arange(256), list(one)) for one in (b"0123456789", b"0123456789-.,"))


def is_typed(column: pd.Series) -> bool:
    """Return whether a column has an integer or float type, and so needs no parsing."""
    return column.dtype.kind in "iuf"


def is_single(column: pd.Series) -> bool:
    """Return whether a column holds floats of single precision."""
    return column.dtype.kind == "f" and column.dtype.itemsize == 4


def numeric_share(column: pd.Series, conventions: Conventions) -> float:
    """Return the share of a column's non-missing cells that are numbers, or NaN if it has none.

    Either decimal mark counts, and so do limits such as <0.5. A long column is sampled.
    """
    if is_typed(column):
        return 1.0 if column.notna().any() else np.nan
    if len(few := glance(column)) >= 10 and all(map(BARE.fullmatch, few)):
        return 1.0
    if not few and is_absent(Cells.of(column), conventions).all():
        return np.nan
    cells = Cells.of(present_sample(column, conventions))
    texts = [cells.texts[code] for code in cells.codes[:: len(cells.codes) // 300 + 1]]
    if not texts:
        return np.nan
    both = both_ways([*map(uncensored, unflagged(texts, conventions.flags))])
    return float(np.mean(~np.isnan(both).all(axis=0) | ~np.isnan(_stated(texts, conventions))))


def present_sample(column: pd.Series, conventions: Conventions) -> pd.Series:
    """Return a sample of the cells that are not missing, or all of them if they are few."""
    for part in (sampled(column), column):
        present = part[~absent_rows(part, conventions)]
        if len(present) >= SAMPLED // 10 or len(part) == len(column):
            break
    return sampled(present)


def read_numbers(
    frame: pd.DataFrame, position: int, conventions: Conventions, is_input: bool = False
) -> tuple[Array, str]:
    """Parse a column of numbers, with the missing-value codes that the conventions name.

    `codes.read_measurements` also finds the codes that they do not name.

    Args:
        frame: The whole table, whose other cells may settle the decimal mark.
        position: The column's position in it.
        conventions: The missing-value codes, the decimal mark and the treatment of limits.
        is_input: Whether the column is an input. A numeric code for all columns then counts as
            missing only if it lies far from the other values.

    Returns:
        The values [rows], with NaN where one is missing, and the decimal mark for new cells.

    Raises:
        InputError: If a cell is not a number or is too large, or if the conventions are needed to
            settle a limit or the decimal mark and do not.
    """
    values, decimal = parsed(frame, position, conventions, is_input)
    require_finite(frame.iloc[:, position], values)
    return values, decimal


def parsed(
    frame: pd.DataFrame, position: int, conventions: Conventions, is_input: bool = False
) -> tuple[Array, str]:
    """Return what `read_numbers` does, with values of any size."""
    column = frame.iloc[:, position]
    own = conventions.in_column(column.name)
    if is_typed(column):
        values, decimal = column.to_numpy(dtype=float, na_value=np.nan, copy=True), "point"
    elif (exact := stored_as_numbers(column)).any():
        values = np.empty(len(column))
        values[exact] = [float(cell) for cell in column.to_numpy()[exact]]
        values[~exact], decimal = _from_text(frame, column[~exact], own)
        decimal = decimal if np.isnan(values[exact]).all() else "point"
    else:
        values, decimal = _from_text(frame, column, own)
    for code in own.missing:
        number = code_value(code)
        if is_single(column):
            with np.errstate(over="ignore"):
                number = float(np.float32(number))
        # A code such as 0 or 9999 may also be a true value of an input.
        if not is_input or code not in conventions.missing or _stands_apart(number, values):
            values[values == number] = np.nan
    return values, decimal


def require_finite(column: pd.Series, values: Array) -> None:
    """Raise `InputError` if one of a column's values is too large to be fitted."""
    huge = np.abs(values) > LARGEST
    if huge.any():
        raise InputError(
            f"{point_at(column, huge)} is infinite or too large. "
            f"Correct it, or count it as empty with --missing={values[huge][0]}."
        )


def stored_as_numbers(column: pd.Series) -> Array:
    """Return which cells [rows] of a column of mixed objects are numbers, and not text to parse."""
    cells = column.to_numpy() if column.dtype == object else ()
    kinds = {kind for kind in set(map(type, cells)) if issubclass(kind, StoredNumber | Real)} - {
        bool
    }
    if not kinds:
        return np.zeros(len(column), dtype=bool)
    return np.array([type(cell) in kinds for cell in cells], dtype=bool)


def lenient_numbers(column: pd.Series, conventions: Conventions) -> Array:
    """Return the number in each cell [rows], with NaN and no error for an infinity or text."""
    exact, values = stored_as_numbers(column) | is_typed(column), np.empty(len(column))
    values[exact] = column[exact].to_numpy(dtype=float, na_value=np.nan)
    cells = Cells.of(column[~exact])
    both = both_ways(cells.texts)
    values[~exact] = both[int((majority(both) or conventions.decimal) == "comma"), cells.codes]
    return np.where(np.isinf(values), np.nan, values)


def absent_rows(column: pd.Series, conventions: Conventions) -> Array:
    """Return what `is_absent` does, for each of a column's cells [rows]."""
    cells = Cells.of(column)
    return is_absent(cells, conventions)[cells.codes]


def is_absent(cells: Cells, conventions: Conventions) -> Array:
    """Return whether each distinct text [texts] is blank or a word for a missing value.

    Codes that are numbers, such as -999, are not marked: `read_numbers` matches those by value.
    """
    words = (str(code) for code in conventions.in_column(cells.column.name).missing)
    codes = MISSING | {code.casefold() for code in words if np.isnan(to_number(code, "point"))}
    codes -= conventions.read_as.keys()
    return np.array([text.casefold() in codes for text in cells.texts])


def _stated(texts: list[str], conventions: Conventions) -> Array:
    """Return the value [texts] that the user gave to each text, or NaN."""
    if not conventions.read_as:
        return np.full(len(texts), np.nan)
    return np.array([conventions.read_as.get(text.casefold(), np.nan) for text in texts])


def _from_text(
    frame: pd.DataFrame, column: pd.Series, conventions: Conventions
) -> tuple[Array, str]:
    if len(column) > 2 * SAMPLED:
        # Whatever the quick way cannot do, the careful way does, or names the first bad cell.
        with suppress(InputError, pa.ArrowInvalid):
            return _quickly(frame, column, conventions)
    return _carefully(frame, Cells.of(column), conventions)


def _quickly(frame: pd.DataFrame, column: pd.Series, conventions: Conventions) -> tuple[Array, str]:
    """Take the decimal mark from a sample, and let Arrow parse the cells that are bare numbers."""
    _, decimal = _carefully(frame, Cells.of(present_sample(column, conventions)), conventions)
    texts = texts_of(column)
    data, starts = bytes_of(texts)
    first, last = (data.take(at, mode="clip") for at in (starts[:-1], starts[1:] - 1))
    bare = (starts[1:] > starts[:-1]) & LEADING[first] & DIGIT[last]
    texts = texts if bare.all() else texts.filter(pa.array(bare))
    if decimal == "comma":
        # A point separates thousands here, which Arrow has to refuse.
        texts = pc.replace_substring(pc.replace_substring(texts, ".", " "), ",", ".")
    values = np.empty(len(column))
    values[bare] = texts.cast(pa.float64()).to_numpy()
    rest = Cells.of(column[~bare])
    values[~bare], _ = _carefully(frame, rest, replace(conventions, decimal=decimal))
    return values, decimal


def _carefully(frame: pd.DataFrame, cells: Cells, conventions: Conventions) -> tuple[Array, str]:
    texts = bare_texts(cells, conventions)
    stated = _stated(cells.texts, conventions)
    words = is_absent(cells, conventions) | ~np.isnan(stated)
    both = both_ways([uncensored(text) for text in texts])
    both[:, words] = np.nan
    # Those that lost a flag after a comma are whole, and say nothing of the decimal mark.
    paired = any("," in old and "," not in new for old, new in zip(cells.texts, texts, strict=True))
    decimal = conventions.decimal or ("point" if paired else column_decimal(frame, cells, both))
    values = both[int(decimal == "comma")]
    unread = np.isnan(values) & ~words
    if unread.any():
        first = cells.codes[np.argmax(unread[cells.codes])]
        if not np.isnan(both[:, first]).all():
            raise InputError(
                f"{cells.point_at(unread)} is not a number with a decimal {decimal}. "
                "Use one decimal mark in the column, and name it with --decimal point or comma."
            )
        raise InputError(f"{cells.point_at(unread)} is not a number. {_advice(cells, unread)}")
    signs = np.array([text[:1] for text in texts])
    censored = np.isin(signs, UNDER + OVER) & ~words
    if censored.any() and conventions.censored is None:
        raise InputError(
            f"{cells.point_at(censored)} is a limit, not a value. Give --censored below to have "
            "such cells estimated within their limits. The other rules are half, limit and missing."
        )
    if conventions.censored in ("below", "missing"):
        values[censored] = np.nan
    elif conventions.censored == "half":
        values[np.isin(signs, UNDER)] /= 2
    return np.where(words, stated, values)[cells.codes], decimal


def _advice(cells: Cells, unread: Array) -> str:
    """Say what can be done about the first unread text, and name the column's others."""
    first, *others = dict.fromkeys(cells.texts[code] for code in np.flatnonzero(unread))
    code = typed(first) if first.isprintable() and len(first) < 40 else "TEXT"
    advice = (
        f"Correct it, count it as empty with --missing={code}, or give it a value with "
        f"--read-as {code}=NUMBER."
    )
    if flagged := FLAGGED.fullmatch(first):
        flag = typed(flagged[1])
        advice = f"If {flag} is only a flag, pass over it with --flags={flag}. If not, correct it."
        others = [one for one in others if not one.endswith(flagged[1])]
    return f"{advice} The column also has {listed(others, 5)}." if others else advice


def _stands_apart(value: float, values: Array) -> bool:
    """Return whether a value lies beyond the others by over three times their widest gap."""
    others = np.unique(values[np.isfinite(values) & (values != value)])
    if len(others) < 2:
        return len(others) == 1
    return max(others[0] - value, value - others[-1]) > 3 * np.diff(others).max()

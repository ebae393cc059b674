"""Columns of numbers, with either decimal mark, thousands separators and missing-value codes."""

import re
import shlex
import unicodedata

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from .cells import MISSING, Cells, point_at
from .conventions import Conventions, separator_of

PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}((,\d\d)*,\d{3}|([, '’]\d{3})+)(\.\d*)?")
SWAP_MARKS = str.maketrans(".,", ",.")
CENSORED = re.compile(r"([<>≤≥])=?\s*(.+)")
USUAL_CODE = re.compile(r"-?9{2,}(\.9*)?|-999\.25|-32768|32767|65535|-?[\d.]+e\+3\d")
LARGEST = 1e150  # a variance is a square, which has to be finite too


def to_number(text: str, decimal: str) -> float:
    """One cell under one convention, or NaN."""
    if decimal == "comma":
        text = text.translate(SWAP_MARKS)
    if PLAIN.fullmatch(text):
        return float(text)
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    text = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text)  # as accountants write negatives
    text = re.sub(r"(?<=\d)[dD](?=[-+]\d)", "e", text)  # as Fortran writes exponents
    if PLAIN.fullmatch(text) or GROUPED.fullmatch(text):
        return float(re.sub("[, '’]", "", text))
    return float(text) if re.fullmatch(r"[-+]?inf(inity)?", text.lower()) else np.nan


def is_typed(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def numeric_share(column: pd.Series, conventions: Conventions) -> float:
    """The share of numbers among the cells that hold anything. NaN if none does."""
    if is_typed(column):
        return 1.0 if column.notna().any() else np.nan
    cells = Cells.of(column)
    present = cells.codes[~is_absent(cells, conventions)[cells.codes]]
    sample = [_uncensored(cells.texts[code]) for code in present[:: len(present) // 1000 + 1]]
    return float(np.mean(~np.isnan(_both_ways(sample)).all(axis=0))) if sample else np.nan


def table_decimal(frame: pd.DataFrame) -> str | None:
    """The decimal mark that most of a table's cells show, if any shows one."""
    sample = frame.iloc[:: frame.size // 20_000 + 1].to_numpy(dtype=object).ravel()
    return _majority(_both_ways([cell.strip() for cell in sample if isinstance(cell, str)]))


def read_numbers(
    frame: pd.DataFrame, position: int, conventions: Conventions, is_input: bool = False
) -> tuple[Array, str]:
    """A column's values [rows], with NaN where there is none, and its decimal mark."""
    column = frame.iloc[:, position]
    if is_typed(column):
        values, decimal = column.to_numpy(dtype=float, na_value=np.nan, copy=True), "point"
    else:
        values, decimal = _from_text(frame, Cells.of(column), conventions)
    for code in conventions.missing:
        number = to_number(str(code), "comma" if "," in str(code) else "point")
        # An input may well pass through 0 or 9999 on its way.
        if not is_input or _stands_apart(number, values):
            values[values == number] = np.nan
    huge = np.abs(values) > LARGEST
    if huge.any():
        raise InputError(
            f"{point_at(column, huge)} is infinite or too large. "
            f"Correct it, or count it as empty with --missing={values[huge][0]}."
        )
    if not is_input:
        _warn_of_codes(column, values)
    return values, decimal


def lenient_numbers(cells: Cells, conventions: Conventions) -> Array:
    """[texts] values, with NaN for whatever is not plainly a number."""
    both = _both_ways(cells.texts)
    return both[int((_majority(both) or conventions.decimal) == "comma")]


def is_absent(cells: Cells, conventions: Conventions) -> Array:
    """[texts] whether each stands for no value. Codes that are numbers are matched by value."""
    words = (str(code) for code in conventions.missing)
    codes = MISSING | {code.casefold() for code in words if np.isnan(to_number(code, "point"))}
    return np.array([text.casefold() in codes for text in cells.texts])


def to_text(values: Array, widths: Array, decimal: str) -> list[str]:
    """Six significant digits, or as many as show a ten-thousandth of the interval's width."""
    with np.errstate(all="ignore"):
        needed = np.ceil(np.log10(np.abs(values) / widths)) + 4
    digits = np.clip(np.nan_to_num(needed, nan=15), 6, 17).astype(int)
    digits[widths == 0] = 15
    mark = "," if decimal == "comma" else "."
    return [
        "" if np.isnan(value) else repr(float(f"{value:.{count}g}")).replace(".", mark)
        for value, count in zip(values, digits, strict=True)
    ]


def _from_text(frame: pd.DataFrame, cells: Cells, conventions: Conventions) -> tuple[Array, str]:
    absent = is_absent(cells, conventions)
    both = _both_ways([_uncensored(text) for text in cells.texts])
    both[:, absent] = np.nan
    decimal = conventions.decimal or _majority(both) or _decimal_by_context(frame, cells, both)
    values = both[int(decimal == "comma")]
    unread = np.isnan(values) & ~absent
    if unread.any():
        first = cells.codes[np.argmax(unread[cells.codes])]
        if not np.isnan(both[:, first]).all():
            raise InputError(
                f"{cells.point_at(unread)} is not a number with a decimal {decimal}. "
                "Use one decimal mark in the column, and name it with --decimal point or comma."
            )
        text = cells.texts[first]
        code = shlex.quote(text) if text.isprintable() and len(text) < 40 else "TEXT"
        raise InputError(
            f"{cells.point_at(unread)} is not a number. "
            f"Correct it, or count it as empty with --missing={code}."
        )
    signs = np.array([text[:1] for text in cells.texts])
    censored = np.isin(signs, list("<>≤≥")) & ~absent
    if censored.any() and conventions.censored is None:
        raise InputError(
            f"{cells.point_at(censored)} is a limit, not a value. Count such cells as half the "
            "limit, the limit or empty, with --censored half, limit or missing."
        )
    if conventions.censored == "missing":
        values[censored] = np.nan
    elif conventions.censored == "half":
        values[np.isin(signs, list("<≤"))] /= 2
    return values[cells.codes], decimal


def _uncensored(text: str) -> str:
    match = CENSORED.fullmatch(text)
    return match[2] if match else text


def _both_ways(texts: list[str]) -> Array:
    """[2, texts] the values with a decimal point, and with a decimal comma."""
    point = [to_number(text, "point") for text in texts]
    comma = [
        # A lone point can separate thousands only if three digits follow it.
        np.nan if "," not in text and "." in text[-3:] else to_number(text, "comma")
        for text in texts
    ]
    return np.array([point, comma], dtype=float)


def _majority(both: Array) -> str | None:
    point, comma = (~np.isnan(both)).sum(axis=1)
    return None if point == comma else "point" if point > comma else "comma"


def _decimal_by_context(frame: pd.DataFrame, cells: Cells, both: Array) -> str:
    """For a column whose cells, such as 12 and 1,234, are numbers under either convention."""
    separator = separator_of(frame) or ","
    ambiguous = np.isfinite(both).all(axis=0) & (both[0] != both[1])
    commas = any("," in cells.texts[position] for position in np.flatnonzero(ambiguous))
    if ambiguous.any() and not commas and separator == ",":
        return "point"
    decimal = table_decimal(frame)
    if decimal or not ambiguous.any():
        return decimal or "point"
    if commas == (separator == ";"):
        return "comma" if commas else "point"
    raise InputError(
        f"{cells.point_at(ambiguous)} could have a decimal mark or a thousands separator. "
        "Name the decimal mark with --decimal point or --decimal comma."
    )


def _stands_apart(value: float, values: Array) -> bool:
    """Whether it lies beyond the other values by far more than they lie from each other."""
    others = np.unique(values[np.isfinite(values) & (values != value)])
    if len(others) < 2:
        return len(others) == 1
    return max(others[0] - value, value - others[-1]) > 3 * np.diff(others).max()


def _warn_of_codes(column: pd.Series, values: Array) -> None:
    distinct = np.unique(values[~np.isnan(values)])
    for value in {*distinct[:1], *distinct[-1:]}:
        code = f"{value:.15g}"
        if USUAL_CODE.fullmatch(code) and _stands_apart(value, distinct):
            logger.warning(
                f"{point_at(column, values == value)} looks like a missing-value code, but is "
                f"used as a value. If it is a code, give --missing={code}."
            )

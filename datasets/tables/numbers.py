"""Read columns of numbers as people write them, and write predictions back as text.

The decimal mark is "point" or "comma", and is worked out for each column. Cells may also have
thousands separators, codes for a missing value, or censored values: limits such as <0.5. The shape
[texts] has an entry for each of a column's distinct texts, as in `Cells`.
"""

import re
import shlex
import unicodedata
from collections import Counter
from functools import lru_cache
from math import isnan

import numpy as np
import pandas as pd

from ...common import Array, InputError, logger
from .cells import MISSING, Cells, point_at
from .conventions import Conventions, separator_of

PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}", re.ASCII)
SIMPLE = re.compile(rf"(?!{THOUSANDS.pattern}$){PLAIN.pattern}", re.ASCII)
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}((,\d\d)*,\d{3}|([, '’]\d{3})+)(\.\d*)?")
SWAP_MARKS = str.maketrans(".,", ",.")
CENSORED = re.compile(r"([<>≤≥])=?\s*(.+)")
USUAL_CODE = re.compile(r"-?9{2,}(\.9*)?|-999\.25|-32768|32767|65535|-?[\d.]+e\+3\d")
LARGEST = 1e150  # a variance is a square, which has to be finite too


def to_number(text: str, decimal: str) -> float:
    """Return the number in a cell with the given decimal mark, or NaN if it holds none."""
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
    """Return whether a column has an integer or float type, and so needs no parsing."""
    return column.dtype.kind in "iuf"


def numeric_share(column: pd.Series, conventions: Conventions) -> float:
    """Return the share of a column's non-missing cells that are numbers, or NaN if it has none.

    Either decimal mark counts, and so do limits such as <0.5. A long column is sampled.
    """
    if is_typed(column):
        return 1.0 if column.notna().any() else np.nan
    # A sample of the rows will do, unless it finds few cells that are not missing.
    for stride in (len(column) // 5000 | 1, 1):
        cells = Cells.of(column.iloc[::stride])
        present = cells.codes[~is_absent(cells, conventions)[cells.codes]]
        if len(present) >= 500 or stride == 1:
            break
    sample = [_uncensored(cells.texts[code]) for code in present[:: len(present) // 1000 + 1]]
    return float(np.mean(~np.isnan(_both_ways(sample)).all(axis=0))) if sample else np.nan


def table_decimal(frame: pd.DataFrame) -> str | None:
    """Return the decimal mark under which more of a table's text cells are numbers.

    The result is "point" or "comma", or None for a tie. A large table is sampled.
    """
    sample = frame.iloc[:: frame.size // 20_000 + 1].to_numpy(dtype=object).ravel()
    return _usual_mark(tuple(cell for cell in sample.tolist() if isinstance(cell, str)))


@lru_cache(maxsize=1)  # each column of whole numbers asks about the same table
def _usual_mark(cells: tuple[str, ...]) -> str | None:
    # No time of day is a number, and each would be slow to refuse.
    counts = Counter(cell.strip() for cell in cells if ":" not in cell)
    return _majority(np.repeat(_both_ways(list(counts)), list(counts.values()), axis=1))


def read_numbers(
    frame: pd.DataFrame, position: int, conventions: Conventions, is_input: bool = False
) -> tuple[Array, str]:
    """Parse a column of numbers.

    Args:
        frame: The whole table, whose other cells may settle the decimal mark.
        position: The column's position in it.
        conventions: The missing-value codes, the decimal mark and the treatment of limits.
        is_input: Whether the column is an input. A numeric code then counts as missing only if it
            lies far from the other values. In any other column, an outlying value that looks like
            an undeclared code, such as -999, draws a warning.

    Returns:
        The values [rows], with NaN where one is missing, and the column's decimal mark.

    Raises:
        InputError: If a cell is not a number or is too large, or if the conventions are needed to
            settle a limit or the decimal mark and do not.
    """
    column = frame.iloc[:, position]
    if is_typed(column):
        values, decimal = column.to_numpy(dtype=float, na_value=np.nan, copy=True), "point"
    else:
        values, decimal = _from_text(frame, Cells.of(column), conventions)
    for code in conventions.missing:
        number = to_number(str(code), "comma" if "," in str(code) else "point")
        # A code such as 0 or 9999 may also be a true value of an input.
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
    """Return the number in each distinct text [texts], with NaN and no error for other text."""
    both = _both_ways(cells.texts)
    return both[int((_majority(both) or conventions.decimal) == "comma")]


def is_absent(cells: Cells, conventions: Conventions) -> Array:
    """Return whether each distinct text [texts] is blank or a word for a missing value.

    Codes that are numbers, such as -999, are not marked: `read_numbers` matches those by value.
    """
    words = (str(code) for code in conventions.missing)
    codes = MISSING | {code.casefold() for code in words if np.isnan(to_number(code, "point"))}
    return np.array([text.casefold() in codes for text in cells.texts])


def to_text(values: Array, widths: Array, decimal: str) -> list[str]:
    """Return values as text, with as many digits as their intervals call for.

    Each is rounded to six significant digits, or to more if they are needed to show a
    ten-thousandth of its interval's width. NaN becomes "".

    Args:
        values: The numbers to write [m].
        widths: Their intervals' widths [m]. A width of 0 or NaN gives 15 digits.
        decimal: The decimal mark, "point" or "comma".
    """
    with np.errstate(all="ignore"):
        needed = np.ceil(np.log10(np.abs(values) / widths)) + 4
    digits = np.clip(np.nan_to_num(needed, nan=15), 6, 17).astype(int)
    digits[widths == 0] = 15
    mark = "," if decimal == "comma" else "."
    return [
        "" if isnan(value) else repr(float(f"{value:.{count}g}")).replace(".", mark)
        for value, count in zip(np.asarray(values).tolist(), digits.tolist(), strict=True)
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
    match = text[:1] in "<>≤≥" and CENSORED.fullmatch(text)
    return match[2] if match else text


def _both_ways(texts: list[str]) -> Array:
    """Return the texts' values [2, texts]: with a decimal point, and with a decimal comma."""
    both, cells = np.empty((2, len(texts))), np.array(texts, dtype=object)
    # Most cells are plain digits, with a point that could not be a thousands separator.
    plain = np.array([bool(match) for match in map(SIMPLE.fullmatch, texts)], dtype=bool)
    both[0, plain] = cells[plain].astype(float)
    both[1, plain] = np.where(["." in text for text in cells[plain]], np.nan, both[0, plain])
    for position in np.flatnonzero(~plain):
        text = texts[position]
        if THOUSANDS.fullmatch(text):
            both[:, position] = float(text), float(text.replace(".", ""))
        else:
            # A lone point can separate thousands only if three digits follow it.
            no_comma = "," not in text and "." in text[-3:]
            comma = np.nan if no_comma else to_number(text, "comma")
            both[:, position] = to_number(text, "point"), comma
    return both


def _majority(both: Array) -> str | None:
    """Return the decimal mark under which more texts are numbers, or None for a tie."""
    point, comma = (~np.isnan(both)).sum(axis=1)
    return None if point == comma else "point" if point > comma else "comma"


def _decimal_by_context(frame: pd.DataFrame, cells: Cells, both: Array) -> str:
    """Choose the mark by the table and its separator, for cells like 1,234 that suit either."""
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
    """Return whether a value lies beyond the others by over three times their widest gap."""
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

"""Give a table's cells the types in which they are stored, for the formats that have types.

A cell that came with a type keeps it. Only the cells of a text file have theirs worked out.
"""

import datetime
import re

import numpy as np
import pandas as pd
import pyarrow as pa

from ....common import Array
from ...cells import MISSING, Cells, Stored, StoredNumber
from ...conventions import Conventions
from ...numbers import lenient_numbers, table_decimal
from ...numbers.flags import has_comma_flags
from ...numbers.read import is_single
from ...source import is_plain_text, separator_of

ISO = re.compile(r"(19|2\d)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{3}|\.\d{6})?)?)?")
# Such identifiers would not survive as numbers.
IDENTIFIER = re.compile(r"0\d+|\d{16,}")
EXACT = 2**53  # up to here, a float holds every whole number
WHOLE = re.compile(r"-?\d+")


def typed_columns(frame: pd.DataFrame) -> list[Array | pd.Series]:
    """Return each column as it is if it has a type, and otherwise its cells' values [rows].

    An empty cell is None.
    """
    guess = is_plain_text(frame)
    conventions = Conventions(decimal=table_decimal(frame) if guess else None)
    found: list[Array | pd.Series] = []
    for _, column in frame.items():
        if column.dtype != object and not isinstance(column.dtype, pd.StringDtype):
            found.append(column)
        elif guess:
            found.append(_guessed(column, conventions))
        else:
            found.append(_values(column, blank=separator_of(frame) is not None))
    return found


def widened(values: Array) -> Array:
    """Return single-precision numbers as doubles of the same digits: 4.6, and not 4.5999999."""
    texts = pa.array(values.ravel()).cast(pa.string())
    return texts.cast(pa.float64()).to_numpy().reshape(values.shape)


def in_double(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its single-precision columns `widened`, for a format without them."""
    frame = frame.copy(deep=False)
    for at, (_, column) in enumerate(list(frame.items())):
        if is_single(column):
            frame.isetitem(at, widened(column.to_numpy(np.float32, na_value=np.nan)))
    return frame


def stored_value(cell: object) -> object:
    """Return what a cell stands for: the value that it was stored as, or else itself."""
    if isinstance(cell, StoredNumber):
        return int(cell) if WHOLE.fullmatch(cell) else float(cell)
    return cell.value if isinstance(cell, Stored) else cell


def is_missing_word(value: object) -> bool:
    """Return whether a value is text such as NA, which a column of numbers has to store as null."""
    return isinstance(value, str) and value.strip().casefold() in MISSING


def _values(column: pd.Series, blank: bool) -> Array:
    """Return what the cells stand for. `blank` says that "" is how their file had an empty one."""
    values = np.empty(len(column), dtype=object)
    for row, (cell, absent) in enumerate(zip(column, column.isna(), strict=True)):
        if not absent and not (blank and isinstance(cell, str) and not cell):
            values[row] = stored_value(cell)
    return values


def _guessed(column: pd.Series, conventions: Conventions) -> Array:
    """Return a text file's cells as numbers or dates, if that is what most of the column holds."""
    cells = Cells.of(column)
    values = _values(column, blank=True)
    present = np.array([not is_missing_word(text) for text in cells.texts])[cells.codes]
    numbers = lenient_numbers(column, conventions)
    known = np.isfinite(numbers)
    whole = np.array([bool(WHOLE.fullmatch(text)) for text in cells.texts])[cells.codes]
    identifies = 2 * whole.sum() > known.sum() and any(map(IDENTIFIER.fullmatch, cells.texts))
    if 2 * known.sum() > present.sum():
        if not identifies and not has_comma_flags(cells):
            values[known] = numbers[known].tolist()
        return values
    dates = np.array([_date(text) for text in cells.texts], dtype=object)[cells.codes]
    return np.where(pd.isna(dates), values, dates)


def _date(text: str) -> datetime.date | None:
    try:
        moment = datetime.datetime.fromisoformat(text) if ISO.fullmatch(text) else None
    except ValueError:
        return None
    return moment if moment is None or len(text) > 10 else moment.date()

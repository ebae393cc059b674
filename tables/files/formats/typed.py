"""Give cells of text their types again, for the formats that store numbers and dates as such."""

import datetime
import re

import numpy as np
import pandas as pd

from ....common import Array
from ...cells import Cells
from ...conventions import Conventions
from ...numbers import lenient_numbers

ISO = re.compile(r"(19|2\d)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{3}|\.\d{6})?)?)?")


def typed_cells(column: pd.Series, conventions: Conventions) -> Array:
    """Return a column's cells [rows] as floats or dates where they are such, and else as text.

    `conventions` gives the decimal mark if the cells do not show one.
    """
    cells = Cells.of(column)
    numbers = lenient_numbers(column, conventions)
    known = np.isfinite(numbers)
    # Identifiers such as 007, or of twenty digits, would not survive as numbers.
    whole = np.array([text.isdigit() for text in cells.texts])
    if np.array_equal(known, whole[cells.codes]) and any(
        len(text) > 15 or (len(text) > 1 and text[0] == "0")
        for text in cells.texts
        if text.isdigit()
    ):
        known[:] = False
    values = np.array([_date_or_text(text) for text in cells.texts], dtype=object)[cells.codes]
    values[known] = numbers[known].tolist()
    return values


def _date_or_text(text: str) -> object:
    try:
        moment = datetime.datetime.fromisoformat(text) if ISO.fullmatch(text) else None
    except ValueError:
        return text
    return text if moment is None else moment if len(text) > 10 else moment.date()

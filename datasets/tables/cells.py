"""Tell values from labels in a table's cells, and name a cell in an error message."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common import Array
from .names import quoted

Row = tuple[int, list[str]]  # a line's number, and its cells

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "nat", "<na>", "null", "none", "missing"}
    | {"-", "--", "---", "–", "—", ".", "?"}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
_VALUE = re.compile(
    r"[-+−<>(]?[.,]?\d[-+\d.,:/'’\sTZeE)]*|\d\d?[-\s][A-Za-z]{3,9}[-\s]\d{2,4}[\s\d:]*"
)


def is_value(cell: str) -> bool:
    """Return whether a cell looks like a number, a date or a time.

    The test is rough, and only good enough to tell rows of data from headers.
    """
    return _VALUE.fullmatch(cell.strip()) is not None


def is_label(cell: str) -> bool:
    """Return whether a cell holds text that is neither a value nor a word for a missing one."""
    return not is_value(cell) and cell.strip().casefold() not in MISSING


@dataclass(frozen=True)
class Cells:
    """A column reduced to its distinct texts, so that each has to be parsed only once.

    An array with an entry for each text is said to have the shape [texts]. Indexing it with `codes`
    gives an entry for each row.

    Attributes:
        column: The original column.
        texts: Its distinct cells, stripped of spaces, and lastly "" for the null cells.
        codes: Each row's position in `texts` [rows].
    """

    column: pd.Series
    texts: list[str]
    codes: Array

    @classmethod
    def of(cls, column: pd.Series) -> "Cells":
        """Return the distinct texts of a column of any type."""
        codes, distinct = pd.factorize(column)
        # pandas gives nulls the code -1, which picks the empty text at the end.
        return cls(column, [*map(str.strip, map(str, distinct.tolist())), ""], codes)

    def point_at(self, chosen: Array) -> str:
        """Return the place and text of the first cell whose text is marked in `chosen` [texts]."""
        return point_at(self.column, np.asarray(chosen)[self.codes])


def point_at(column: pd.Series, chosen: Array) -> str:
    """Return the place and text of the first cell that the mask `chosen` [rows] marks.

    The result starts a message, as in "Line 7, column 'depth': 'abc'". It says "Row" if the index
    does not hold a file's line numbers.
    """
    row = int(np.argmax(chosen))
    word = "Line" if column.index.name == "line" else "Row"
    text = quoted(str(column.iloc[row]).strip())
    return f"{word} {column.index[row]}, column {quoted(column.name)}: {text}"

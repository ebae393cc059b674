"""What the text of one cell looks like, and how a message points at it."""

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
    """Whether it is roughly a number, a date or a time: enough to tell data from labels."""
    return _VALUE.fullmatch(cell.strip()) is not None


def is_label(cell: str) -> bool:
    return not is_value(cell) and cell.strip().casefold() not in MISSING


@dataclass(frozen=True)
class Cells:
    """A column as its distinct texts, so that each is parsed once."""

    column: pd.Series
    texts: list[str]
    codes: Array  # [rows] positions in texts

    @classmethod
    def of(cls, column: pd.Series) -> "Cells":
        codes, distinct = pd.factorize(column)
        # pandas gives nulls the code -1, which picks the empty text at the end.
        return cls(column, [*(str(cell).strip() for cell in distinct.tolist()), ""], codes)

    def point_at(self, chosen: Array) -> str:
        """The place and text of the first cell whose text is `chosen` [texts]."""
        return point_at(self.column, np.asarray(chosen)[self.codes])


def point_at(column: pd.Series, chosen: Array) -> str:
    """The place and text of the first cell among the `chosen` [rows]."""
    row = int(np.argmax(chosen))
    word = "Line" if column.index.name == "line" else "Row"
    text = quoted(str(column.iloc[row]).strip())
    return f"{word} {column.index[row]}, column {quoted(column.name)}: {text}"

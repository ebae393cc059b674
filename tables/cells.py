"""Get at the text of a table's cells, and name a cell in a message."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ..common import Array
from .names import quoted

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "nat", "<na>", "null", "none", "missing"}
    | {"unavailable", "unknown"}
    | {"-", "--", "---", "----", "–", "—", ".", "..", "...", "?", "***", "****"}
    | {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)
SAMPLED = 2000  # rows that stand for a long column, where its kind is decided
GLANCED = 40


class StoredNumber(str):
    """The text of a cell that was stored as a number, as in a workbook.

    It always has a decimal point, whatever the text cells around it have.
    """

    __slots__ = ()


class Stored(str):
    """The text of a cell that was stored as something else, such as a date, a truth or a list.

    Attributes:
        value: What was stored, which is written back in place of the text.
    """

    value: object

    @classmethod
    def of(cls, value: object, text: str | None = None) -> "Stored":
        """Return the cell of a value. Its text is by default what Python prints."""
        cell = cls(value if text is None else text)
        cell.value = value
        return cell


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
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # cells such as lists cannot be hashed
            codes, distinct = pd.factorize(column.map(str, na_action="ignore"))
        # pandas gives nulls the code -1, which picks the empty text at the end.
        return cls(column, [*map(str.strip, map(str, distinct.tolist())), ""], codes)

    def point_at(self, chosen: Array) -> str:
        """Return the place and text of the first cell whose text is marked in `chosen` [texts]."""
        return point_at(self.column, np.asarray(chosen)[self.codes])


def sampled(column: pd.Series) -> pd.Series:
    """Return about `SAMPLED` cells from all along a column, or the whole of a short one."""
    # An odd stride does not fall in step with a day of hours.
    return column if len(column) < 2 * SAMPLED else column.iloc[:: len(column) // SAMPLED | 1]


def glance(column: pd.Series) -> list[str]:
    """Return the text of a few cells from all along a column, without those that are missing.

    It is far quicker than `Cells`, which matters when each of hundreds of columns is looked at.
    """
    texts = (str(cell).strip() for cell in column.array[:: len(column) // GLANCED | 1])
    return [text for text in texts if text.casefold() not in MISSING]


def looks_whole(column: pd.Series) -> bool:
    """Return whether a `glance` at a column finds only whole numbers with no sign."""
    return all(cell.removesuffix(".0").isdigit() for cell in glance(column))


def texts_of(column: pd.Series) -> pa.LargeStringArray:
    """Return a column's cells as stripped text, with "" for nulls, in one block of memory."""
    try:
        texts = pa.array(column, from_pandas=True)
        plain = pa.types.is_string(texts.type) or pa.types.is_large_string(texts.type)
        if not (plain or pa.types.is_integer(texts.type)):
            raise TypeError("Python writes these cells differently.")
    except (pa.ArrowException, TypeError, OverflowError, UnicodeError):
        cells = Cells.of(column)
        distinct = pa.array([text.encode(errors="replace") for text in cells.texts])
        texts = distinct.take(cells.codes % len(distinct))
    texts = pc.utf8_trim_whitespace(texts.cast(pa.large_string()).fill_null(""))
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def bytes_of(texts: pa.LargeStringArray) -> tuple[Array, Array]:
    """Return the texts' bytes, and where each starts and the last ends [rows + 1], uncopied."""
    _, offsets, data = texts.buffers()
    starts = np.frombuffer(offsets, np.int64)[texts.offset :][: len(texts) + 1]
    return np.frombuffer(data or b"\0", np.uint8), starts


def place(index: pd.Index, row: int) -> str:
    """Return where the row at a position came from, such as "line 7" or "line 7 of a.csv".

    It says "row" if the index does not hold a file's line numbers.
    """
    if list(index.names) == ["file", "line"]:
        return "line {1} of {0}".format(*index[row])
    return f"{'line' if index.name == 'line' else 'row'} {index[row]}"


def point_at(column: pd.Series, chosen: Array) -> str:
    """Return the place and text of the first cell that the mask `chosen` [rows] marks.

    The result starts a message, as in "Line 7, column 'depth': 'abc'".
    """
    row = int(np.argmax(chosen))
    where, text = place(column.index, row), quoted(str(column.iloc[row]).strip())
    return f"{where[0].upper()}{where[1:]}, column {quoted(column.name)}: {text}"

"""A file's rows before its header is known, and rough tests of what their cells hold."""

import re
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ...common import Array
from ..cells import MISSING
from ..times.spellings import is_time

Row = tuple[int, list[str]]  # a line's number, and its cells

_VALUE = re.compile(r"[-+−<>(]?[.,]?\d[-+\d.,:/'’\sTZeE)]*")


@dataclass(frozen=True)
class RawTable:
    """The cells of a file or a sheet.

    Attributes:
        rows: Its rows, in order. For a long text file they are only those near either end or near
            something odd, and the rest are in `columns`.
        separator: The character between cells.
        lines: The line of each of the remaining rows, which are plainly data.
        columns: Those rows' cells, column by column.
    """

    rows: list[Row]
    separator: str = ","
    lines: Array = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    columns: list[pa.ChunkedArray] = field(default_factory=list)


def is_value(cell: str) -> bool:
    """Return whether a cell looks like a number, a date or a time.

    The test is rough, and only good enough to tell rows of data from headers.
    """
    cell = cell.strip()
    return _VALUE.fullmatch(cell) is not None or is_time(cell)


def is_label(cell: str) -> bool:
    """Return whether a cell holds text that is neither a value nor a word for a missing one."""
    return cell.strip().casefold() not in MISSING and not is_value(cell)


def is_comment(cells: list[str]) -> bool:
    """Return whether a row is a comment. A cell such as #12 or #N/A may start a row of data."""
    first = cells[0].lstrip()
    if first[:1] != "#" or first.casefold() in MISSING:
        return first[:2] in ("% ", "//") or (first[:1] == "%" and not any(map(is_value, cells)))
    alone = not any(map(is_value, cells[1:]))
    return (
        alone or first[:2] in ("#", "# ", "##") or (is_time(first[1:]) and not first[1:].isdigit())
    )


def without_blanks(rows: list[Row]) -> list[Row]:
    """Return the rows that hold something, other than the fence around a table in Markdown."""
    return [row for row in rows if "".join(row[1]).strip() and not row[1][0].startswith("```")]


def filled(cells: list[str]) -> list[int]:
    """Return the positions of the cells that are not blank."""
    return [position for position, cell in enumerate(cells) if cell.strip()]


def cell_at(cells: list[str], position: int) -> str:
    """Return a cell without its spaces, or "" if the row stops short of it."""
    return cells[position].strip() if position < len(cells) else ""

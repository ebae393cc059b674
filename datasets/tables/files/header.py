"""Make a table from a file's rows, by finding the header and dropping rows that are not data."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd

from ....common import InputError, logger
from .. import limits
from ..cells import Row, is_label, is_value
from ..names import key, quoted

SEARCHED = 200  # the header is looked for in this many rows from the top
SUMMARY = re.compile(r"((grand )?totals?|sum|summe|mean|average):?", re.IGNORECASE)


def to_frame(
    rows: list[Row], name: str, header: int | None, expected: Sequence[str]
) -> pd.DataFrame:
    """Return the rows as a DataFrame of text, whose index "line" holds their lines in the file.

    Titles above the header, blank rows, comments, repeats of the header, and empty columns with no
    name are dropped. So are rows of units under the header and totals at the end, with a warning.
    Short rows are padded with empty cells.

    Args:
        rows: Each row's line number and cells.
        name: What to call the file in messages.
        header: The line of the column names, or None to find it. With 0, or if none is found, the
            columns are named "1", "2" and so on.
        expected: Column names that should be there, which help to find the header.

    Raises:
        InputError: If there is no data, there are too many cells, the header's line is empty, or a
            row has cells beyond the header's last column.
    """
    rows = [row for row in rows if "".join(row[1]).strip() and not row[1][0].startswith("```")]
    if not rows:
        raise InputError(f"{name} is empty. Give a table with a header and some rows.")
    width = max(len(cells) for _, cells in rows)
    limits.check_cells(width * len(rows), name)
    numeric = _numeric_columns(rows[: 2 * SEARCHED])
    if header is None:
        header = _header_line(rows[:SEARCHED], numeric, expected)
    if header == 0:
        logger.warning(f"{name} has no header, so its columns are named 1 to {width}.")
        names = [str(number + 1) for number in range(width)]
    else:
        names = next((cells for line, cells in rows if line == header), [])
        if not names:
            raise InputError(f"Line {header} of {name} is empty: give --header the names' line.")
    body = [row for row in rows if row[0] > header and row[1] != names and not _is_comment(row[1])]
    body = _without_units_and_totals(body, numeric)
    if not body:
        raise InputError(f"{name} has a header but no rows. Give a table with some values.")
    width, blank = len(names), [""] * len(names)
    for line, cells in body:
        if len(cells) > width and "".join(cells[width:]).strip():
            raise InputError(
                f"Line {line} of {name} has {len(cells)} cells, but the header on line {header} "
                f"has {width}. Quote cells that hold the separator, or give --separator or "
                "--header."
            )
    even = (cells if len(cells) == width else (cells + blank)[:width] for _, cells in body)
    grid = np.fromiter(chain.from_iterable(even), object, len(body) * width).reshape(-1, width)
    names = [column.strip() for column in names]
    kept = [i for i, column in enumerate(names) if column or "".join(grid[:, i]).strip()]
    lines = pd.Index(np.array([line for line, _ in body], dtype=np.int64), name="line")
    return pd.DataFrame(grid[:, kept], lines, [names[i] for i in kept], dtype=object)


def _numeric_columns(rows: list[Row]) -> set[int]:
    """Return the columns that have more values than labels in the later half of the rows."""
    votes: dict[int, int] = {}
    for _, cells in rows[len(rows) // 2 :]:
        for position, cell in enumerate(cells):
            votes[position] = votes.get(position, 0) + is_value(cell) - is_label(cell)
    return {position for position, vote in votes.items() if vote > 0}


def _labels_over_numbers(cells: list[str], numeric: set[int]) -> int:
    return sum(is_label(cell) for position, cell in enumerate(cells) if position in numeric)


def _header_line(rows: list[Row], numeric: set[int], expected: Sequence[str]) -> int:
    """Return the line with the expected names, or else the most labels, or 0 if that is data."""
    wanted = set(map(key, expected))

    def merit(row: Row) -> tuple[int, int, int]:
        labels = {key(cell) for cell in row[1] if is_label(cell)}
        return len(labels & wanted), len(labels), sum(bool(cell.strip()) for cell in row[1])

    best = max(rows, key=merit)
    if merit(best)[0] or not numeric:
        return best[0]
    # Data above the best row shows that its labels are only stray text.
    above = [cells for line, cells in rows if line < best[0]]
    stray = above and not _labels_over_numbers(above[-1], numeric) and is_value(above[-1][0])
    return best[0] if _labels_over_numbers(best[1], numeric) and not stray else 0


def _is_comment(cells: list[str]) -> bool:
    first = cells[0]
    return first[:1] == "#" and (first[:2] == "# " or not "".join(cells[1:]).strip())


def _without_units_and_totals(body: list[Row], numeric: set[int]) -> list[Row]:
    start, stop = 0, len(body)
    for line, cells in body[:3]:
        if any(re.match(r"\W?\d+\b(?!/[a-z])", cell.strip()) or is_value(cell) for cell in cells):
            break
        if not _labels_over_numbers(cells, numeric):
            break
        logger.warning(f"Left out line {line}, which holds units or labels and no values.")
        start += 1
    for line, cells in body[:-3:-1]:
        first = cells[0].strip()
        if not SUMMARY.fullmatch(first) or sum(row[0] == cells[0] for _, row in body) > 1:
            break
        logger.warning(f"Left out line {line}, which is a summary ({quoted(first)}).")
        stop -= 1
    return body[start:stop]

"""Split the middle of a long text file with Arrow, which is many times faster than Python.

Arrow takes only the lines that are plainly data. Any other line is handed back with its neighbours,
so the same rules decide what it is as in a short file.
"""

import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....common import Array
from ... import limits
from ...cells import bytes_of
from ..rows import Row

NEAR = 4  # lines on either side of an odd one that are handed back too
LAST = 200  # lines at the end that are handed back, since a footer may be among them
STARTS_A_VALUE = np.isin(np.arange(256), list(b"0123456789-+."))
SPACE, NEWLINE = b" \n"


def split_bulk(
    text: str, name: str, separator: str, head: list[Row], padded: bool
) -> tuple[Array, list[pa.ChunkedArray], dict[int, str]] | None:
    """Split the lines that follow the head of a file.

    Args:
        text: Those lines.
        name: What to call the file in messages.
        separator: The character between cells.
        head: The rows before them, one for each line.
        padded: Whether the spaces before a cell are to be dropped.

    Returns:
        The numbers of the plain lines, their cells column by column, and the text of each other
        line by its number. It is None if the text has to be split the slow way, as when a cell
        holds a line break.

    Raises:
        InputError: If there are too many cells.
    """
    from pyarrow import csv

    sample = [cells for _, cells in head[len(head) // 2 :] if cells]
    if not sample or not separator.isascii() or (separator != " " and f'{separator} "' in text):
        return None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    data = np.frombuffer((text if text.endswith("\n") else text + "\n").encode(), np.uint8)
    ends = np.flatnonzero(data == NEWLINE)
    if separator == " ":
        sample = [cells[:-1] if not cells[-1] else cells for cells in sample]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [cells for cells in sample if len(cells) == width]
    digits = [
        sum(bool(re.match(r"[-+.\d]", one)) for one in cells) for cells in zip(*sample, strict=True)
    ]
    if not any(digits):
        return None
    limits.check_cells(len(ends) * np.count_nonzero(digits), name)
    ragged: list[int] = []

    def set_aside(row: csv.InvalidRow) -> str:
        ragged.append(row.number - 1)
        return "skip"

    names = [str(number) for number in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(_single_spaced(data) if separator == " " else data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=2**22),
            csv.ParseOptions(
                delimiter=separator, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False
            ),
        )
    except pa.ArrowException:
        return None
    if not len(table) or len(table) + len(ragged) != len(ends):
        return None
    if separator != " " and padded:
        table = pa.table([pc.ascii_ltrim(column, " ") for column in table.columns], names)
    split = np.delete(np.arange(len(ends)), ragged)
    odd = np.ones(len(ends), dtype=bool)
    odd[split] = ~_starts_value(table.column(int(np.argmax(digits))))
    odd |= np.isin(data[np.append(0, ends[:-1] + 1)], list(b"#%/`"))
    odd = np.convolve(odd, np.ones(2 * NEAR + 1, dtype=bool))[NEAR:-NEAR]
    odd[:NEAR], odd[-LAST:] = True, True
    plain = ~odd[split]
    first, count = int(np.argmax(plain)), int(plain.sum())
    table = (
        table[first : first + count]
        if plain[first:][:count].all()
        else table.filter(pa.array(plain))
    )
    others = {
        len(head) + 1 + at: data[ends[at - 1] + 1 if at else 0 : ends[at]].tobytes().decode()
        for at in np.flatnonzero(odd).tolist()
    }
    return len(head) + 1 + split[plain], table.columns, others


def _single_spaced(data: Array) -> Array:
    """Return lines with one space between their cells, and none at either end."""
    data = np.where(data == ord("\t"), np.uint8(SPACE), data)
    before = np.append(np.uint8(NEWLINE), data[:-1])
    data = data[(data != SPACE) | ((before != SPACE) & (before != NEWLINE))]
    return data[(data != SPACE) | (np.roll(data, -1) != NEWLINE)]


def _starts_value(column: pa.ChunkedArray) -> Array:
    found = [np.zeros(0, dtype=bool)]
    for data, starts in map(bytes_of, column.chunks):
        first = data.take(starts[:-1], mode="clip")
        found.append(STARTS_A_VALUE[first] & (starts[1:] > starts[:-1]))
    return np.concatenate(found)

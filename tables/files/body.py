"""Tell a table's rows of data from what interrupts or follows them, and make the DataFrame."""

import re
from collections.abc import Sequence
from itertools import chain, groupby

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ...common import Array, InputError
from ...common.findings import Caution
from .. import limits
from ..names import distinct
from ..source import HEADING, LEFT_OUT, SEPARATOR, UNITS, Notes, Omission
from .header import outline_of
from .heading import heading_of
from .outline import Outline, heads
from .rows import RawTable, Row, cell_at, filled, is_comment, is_label, is_value, without_blanks

ABOVE, COMMENT, REPEAT = "above the table", "a comment", "a repeat of the header"
UNDER, MESSAGE = "between the names and the data", "text or a summary among the data"
FOOTER, SECOND = "a footer, after the table", "a second table, which --header can choose"
EARLIER = "an earlier table, which --header can choose"
HARMLESS = (ABOVE, COMMENT, REPEAT)
SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|mean|mittel(wert)?|average|avg|median|m(in|ax)(imum)?|count"
    r"|std|st\.? ?dev|sd)[.:]?",
    re.IGNORECASE,
)


class NoTable(InputError):
    """A file has no rows of data. Among a folder's files, that is no reason to stop."""


def to_frame(
    grid: RawTable, name: str, header: int | None, expected: Sequence[str]
) -> pd.DataFrame:
    """Return the table in a file's cells, as text whose index "line" holds the rows' lines.

    Blank rows, and empty columns with no name, are dropped. Short rows are padded with empty cells.
    The separator, the units and the lines that are left out are noted as `source` describes.

    Args:
        grid: The cells.
        name: What to call the file in messages.
        header: The line of the column names, or None to find it. With 0, or if none is found, the
            columns are named "1", "2" and so on.
        expected: Column names that should be there, which help to find the header.

    Raises:
        InputError: If there is no data, there are too many cells, the header's line is empty, or a
            row has cells beyond the header's last column.
    """
    rows = without_blanks(grid.rows)
    if not rows:
        raise NoTable(f"{name} is empty. Give a table with a header and some rows.")
    outline = outline_of(rows, name, grid.separator, header, expected)
    top = [row for row in rows if row[0] < outline.start]
    body, reasons = _Sieve(outline, top, grid).sift(rows[len(top) :])
    numbers = sum(sum(map(is_value, cells)) > 1 and not is_comment(cells) for _, cells in top)
    for line, _ in top:
        if line not in outline.used:
            reasons[line] = UNDER if line > outline.line > 0 else EARLIER if numbers > 3 else ABOVE
    if not body:
        raise NoTable(f"{name} has a header but no rows. Give a table with some values.")
    names = outline.names
    if not outline.line:
        width = max(len(grid.columns), *(len(cells) for _, cells in body))
        Caution(f"{name} has no header, so its columns are named 1 to {width}.", "--header").tell()
        names = [str(number + 1) for number in range(width)]
    ends = [line for line, why in reasons.items() if why in (FOOTER, SECOND)]
    count = int(np.searchsorted(grid.lines, min(ends))) if ends else len(grid.lines)
    plain = RawTable(
        body, grid.separator, grid.lines[:count], [one[:count] for one in grid.columns]
    )
    if not outline.sample and any(filled(cells[len(names) :]) for _, cells in body):
        raise NoTable(f"{name} holds text, and no table of values.")
    if grid.separator == " ":  # words after the last column are a remark, such as "Provisional"
        remarks = [cells for _, cells in body if not any(map(is_value, cells[len(names) :]))]
        names = names + [""] * (max(map(len, remarks), default=0) - len(names))
    _require_width(plain, len(names), name, outline.line)
    frame = _assembled(plain, names)
    kept = [at for at, name in enumerate(names) if name or any(frame.iloc[:, at].str.strip() != "")]
    frame = frame if len(kept) == len(names) else frame.iloc[:, kept]
    frame.attrs[SEPARATOR] = grid.separator
    own = distinct(frame.columns)
    units = [cell_at(outline.units, at) for at in kept]
    if any(units):
        frame.attrs[UNITS] = Notes(pair for pair in zip(own, units, strict=True) if pair[1])
    if outline.rows:
        header_cells = [
            [cells[at] if at < len(cells) else "" for at in kept] for cells in outline.rows
        ]
        frame.attrs[HEADING] = heading_of(own, header_cells, outline.naming)
    if reasons:
        frame.attrs[LEFT_OUT] = Notes(_as_ranges(reasons, rows))
    return frame


class _Sieve:
    """Sorts the rows from the first of the data to the end of the file."""

    def __init__(self, outline: Outline, top: list[Row], grid: RawTable) -> None:
        self.outline, self.plain = outline, grid.lines
        self.top = [cells for _, cells in top]
        self.header = [cells for line, cells in top if line == outline.line]
        self.blank = {line for line, cells in grid.rows if not "".join(cells).strip()}
        self.firsts = [cell_at(cells, 0) for cells in outline.sample[:-3]]
        few = outline.sample[: -1 : len(outline.sample) // 30 + 1] or outline.sample
        self.shapes = {_shape(self._key(cells)) for cells in few}

    def sift(self, rows: list[Row]) -> tuple[list[Row], dict[int, str]]:
        """Return the rows of data, and the reason why each other line is left out."""
        reasons: dict[int, str] = {}
        last, at = self._end(rows), 0
        for odd, group in groupby(rows[:last], lambda row: self._is_odd(row[1])):
            stretch = list(group)
            at += len(stretch)
            if not odd:
                continue
            if at < last and self._starts_table(stretch, rows[at][1]):
                reasons |= dict.fromkeys((line for line, _ in rows[at - len(stretch) :]), SECOND)
                break
            repeat = any(cells in self.header for _, cells in stretch)
            for line, cells in stretch:
                if why := REPEAT if repeat or cells in self.top else self._fault(cells):
                    reasons[line] = why
        for line, cells in rows[last:]:
            reasons.setdefault(line, COMMENT if is_comment(cells) else FOOTER)
        return [row for row in rows if row[0] not in reasons], reasons

    def _key(self, cells: list[str]) -> str:
        return "" if self.outline.key is None else cell_at(cells, self.outline.key)

    def _is_summary(self, cells: list[str]) -> bool:
        first = cells[filled(cells)[0]].strip()
        return bool(SUMMARY.fullmatch(first)) and first not in self.firsts

    def _is_odd(self, cells: list[str]) -> bool:
        own = self._key(cells)
        if own[:1].isdigit() and cells[0][:1] not in "#%/":
            return cells in self.header
        if is_comment(cells) or is_label(own) or cells in self.top:
            return True
        return not any(map(is_value, cells)) and self.outline.labels_over_numbers(cells) > 0

    def _end(self, rows: list[Row]) -> int:
        """Return how many rows come before the footer."""
        floor = self.plain[-1] if len(self.plain) else 0
        last = len(rows)
        while last and rows[last - 1][0] > floor and not self._is_surely_data(rows[last - 1][1]):
            last -= 1
        # A row that only lacks its time is data, unless it stands apart.
        for line, cells in rows[last:]:
            lacking = not is_label(self._key(cells)) and not self._is_odd(cells)
            if not lacking or line - 1 in self.blank or self._is_summary(cells):
                break
            last += 1
        return last

    def _is_surely_data(self, cells: list[str]) -> bool:
        own = self._key(cells)
        if is_comment(cells) or self._is_summary(cells) or cells in self.header:
            return False
        values = sum(
            is_value(cell_at(cells, at)) for at in self.outline.numeric - {self.outline.key}
        )
        # With values beside it, a bad time is a slip to point out, and not a footer.
        first = self.outline.key in (0, None)
        slip = values > 0 and (own[:1].isdigit() or self.outline.key is None or (not first and own))
        return bool(slip) or (is_value(own) and _shape(own) in self.shapes)

    def _fault(self, cells: list[str]) -> str | None:
        """Return why an odd row is left out, or None if it is data that has a bad cell."""
        if is_comment(cells):
            return COMMENT
        keyed = self.outline.key == 0 or len(filled(cells)) == 1
        valueless = not any(is_value(cell_at(cells, at)) for at in self.outline.numeric)
        return MESSAGE if (keyed and valueless) or self._is_summary(cells) else None

    def _starts_table(self, stretch: list[Row], below: list[str]) -> bool:
        """Return whether some odd rows are the title and the header of another table."""
        apart = stretch[0][0] - 1 in self.blank or stretch[0][1] not in self.header
        if any(cells in self.header for _, cells in stretch):
            return apart and self._restarts(below)
        texts = [cells for _, cells in stretch if not is_comment(cells) and cells not in self.top]
        apart = len(texts) > 1 or stretch[0][0] - 1 in self.blank or self.outline.key == 0
        return apart and any(
            len({cell for cell in cells if is_label(cell)}) >= max(2, len(filled(below)) - 1)
            and len(filled(cells)) <= max(len(below), len(self.outline.names))
            and self.outline.labels_over_numbers(cells) + len(filled(below)) > 2
            and sum(map(is_value, cells)) == 0
            and heads(cells, below)
            for cells in texts
        )

    def _restarts(self, cells: list[str]) -> bool:
        """Return whether a row has the time of the table's first, which may take several cells."""
        sample = self.outline.sample[:8]
        distinct = (
            n for n in range(1, 8) if len({tuple(one[:n]) for one in sample}) == len(sample)
        )
        count = next(distinct, len(cells))
        return bool(sample) and cells[:count] == sample[0][:count]


def _shape(cell: str) -> str:
    """Return a cell with each number as 0 and each word as a, or just 0 if it is a number."""
    return re.sub(r"[^\W\d]+", "a", re.sub(r"^[-+]?[\d.,]+$|\d+", "0", cell))


def _as_ranges(reasons: dict[int, str], rows: list[Row]) -> list[Omission]:
    """Return the lines that are left out, with each run of them as one."""
    runs = groupby((line for line, _ in rows), reasons.get)
    spans = ((why, list(lines)) for why, lines in runs if why)
    return [
        Omission(f"lines {one[0]} to {one[-1]}" if len(one) > 1 else f"line {one[0]}", why)
        for why, one in spans
    ]


def _require_width(grid: RawTable, width: int, name: str, header: int) -> None:
    wide = [(n, len(cells)) for n, cells in grid.rows if "".join(cells[width:]).strip()][:1]
    for column in grid.columns[width:]:
        if (at := pc.index(pc.not_equal(pc.utf8_trim_whitespace(column), ""), True).as_py()) >= 0:
            wide.append((grid.lines[at], len(grid.columns)))
    if wide:
        raise InputError(
            "Line {} of {name} has {} cells, but the header on line {header} has {width}. Quote "
            "cells that hold the separator, or give --separator or --header.".format(
                *min(wide), name=name, header=header, width=width
            )
        )
    limits.check_cells(len(grid.rows) * width, name)


def _assembled(grid: RawTable, names: list[str]) -> pd.DataFrame:
    """Return the rows and the columns of a grid as one table, in the order of their lines."""
    width, blank = len(names), [""] * len(names)
    even = (cells if len(cells) == width else (cells + blank)[:width] for _, cells in grid.rows)
    cells = np.fromiter(chain.from_iterable(even), object, len(grid.rows) * width).reshape(
        -1, width
    )
    lines = np.array([line for line, _ in grid.rows], dtype=np.int64)
    if len(grid.lines):
        frame = _with_bulk(cells, lines, grid)
    else:
        frame = pd.DataFrame(cells, pd.Index(lines, name="line"), dtype=object)
    frame.columns = [str(name) for name in names]
    return frame


def _with_bulk(cells: Array, lines: Array, grid: RawTable) -> pd.DataFrame:
    """Return the cells [rows, width] of some lines, merged with the rows that Arrow split."""
    before = int(np.searchsorted(lines, grid.lines[0]))
    lines = np.concatenate([lines[:before], grid.lines, lines[before:]])
    order = None if (np.diff(lines) > 0).all() else np.argsort(lines, kind="stable")
    empty = pa.chunked_array([pa.repeat(pa.scalar("", pa.large_string()), len(grid.lines))])
    columns = {}
    for at in range(cells.shape[1]):
        own = pa.array(cells[:, at], pa.large_string())
        plain = grid.columns[at] if at < len(grid.columns) else empty
        column = pa.chunked_array([own[:before], *plain.chunks, own[before:]])
        columns[at] = pd.arrays.ArrowStringArray(column if order is None else column.take(order))
    index = pd.Index(lines if order is None else lines[order], name="line")
    return pd.DataFrame(columns, index, copy=False)

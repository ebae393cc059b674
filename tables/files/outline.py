"""Find the rows of data near the top of a file, and which of their columns hold values."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from ..times.across import times_across
from .rows import Row, cell_at, is_comment, is_label, is_value

TALLEST = 12  # rows of a header
NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")


@dataclass
class Outline:
    """What the top of a file shows of its table.

    Attributes:
        sample: Some rows of data.
        numeric: The columns that hold values, as opposed to text.
        key: The column that has a value in every row of data, such as the time, if there is one.
        start: The line from which the data runs.
        line: The line of the columns' names, or 0 if there are none.
        names: Those names.
        units: Each column's unit or "", as far as a row gives them.
        used: The lines that gave names or units.
        rows: The header's cells as they are to be written back, unless they are just the names.
        naming: Which of those rows is the last that gave names.
    """

    sample: list[list[str]]
    numeric: set[int]
    key: int | None
    start: int
    line: int = 0
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    used: set[int] = field(default_factory=set)
    rows: list[list[str]] = field(default_factory=list)
    naming: int = 0

    def labels_over_numbers(self, cells: list[str]) -> int:
        """Return how many of a row's cells are text in a column of values."""
        return sum(is_label(cell_at(cells, at)) for at in self.numeric)


def _longest_early_run(rows: list[Row]) -> list[Row]:
    """Return the first run of values under one header that is too long to be a preamble."""
    runs: list[list[Row]] = [[]]
    texts: list[list[str]] = []
    seen: set[tuple[str, ...]] = set()
    for row in rows:
        if not any(map(is_value, row[1])):
            texts.append(row[1])
            continue
        headers = {
            tuple(one) for one in texts if sum(map(is_label, one)) > 1 and heads(one, row[1])
        }
        # A repeated header does not start another table.
        if headers - seen:
            runs.append([])
        runs[-1].append(row)
        texts, seen = [], seen | headers
    longest = max(map(len, runs))
    return next(one for one in runs if len(one) >= max(longest / 5, min(longest, 4)))


def find_data(rows: list[Row], end: int) -> Outline:
    """Return an outline that has no names yet. `end` is the line after the file's last."""
    rows = [row for row in rows if not is_comment(row[1])]
    if not (run := _longest_early_run(rows)):
        return Outline([], set(), None, rows[1][0] if len(rows) > 1 else end)
    later = run[len(run) // 2 :]
    sample = [cells for _, cells in later[:: len(later) // 60 + 1]]
    values = Counter(at for cells in sample for at, cell in enumerate(cells) if is_value(cell))
    labels = Counter(at for cells in sample for at, cell in enumerate(cells) if is_label(cell))
    numeric = {at for at, count in values.items() if count > labels[at]}
    full = sorted(at for at in numeric if values[at] >= 0.8 * len(sample))
    timed = [at for at in full if not any(NUMBER.fullmatch(cell_at(one, at)) for one in sample)]
    outline = Outline([cells for _, cells in run], numeric, next(iter(timed + full), None), end)
    across = [row for row, below in pairwise(run[:TALLEST]) if _is_across(row[1], below[1])]
    if timed:  # the times run down a column, so a row that has one there is data
        across = [row for row in across if not is_value(cell_at(row[1], timed[0]))]
    data = (row for row in run if row[0] > across[0][0]) if across else run
    outline.start = next((line for line, cells in data if across or _is_data(cells, outline)), end)
    outline.sample = [cells for line, cells in run if line >= outline.start]
    return outline


def heads(names: list[str], cells: list[str]) -> bool:
    """Return whether a row of text has a name over a value in the row below it."""
    return any(is_label(one) and is_value(cell) for one, cell in zip(names, cells, strict=False))


def _is_across(cells: list[str], below: list[str]) -> bool:
    across = times_across(cells)
    return bool(across) and len(times_across(below)) < len(across) / 2


def _is_data(cells: list[str], outline: Outline) -> bool:
    own = "" if outline.key is None else cell_at(cells, outline.key)
    labels = outline.labels_over_numbers(cells)
    if outline.key is None or is_value(own):
        return 2 * labels <= len(outline.numeric) or not NUMBER.fullmatch(own or "0")
    return not labels or (outline.key > 0 and 2 * labels < len(outline.numeric) and is_label(own))

"""Find the empty cells in columns of spaces, where splitting alone would shift the rest left."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from ..rows import Row, is_comment, is_value
from ..units import says_how_measured

WORD = re.compile(r"\S+")


def realigned(rows: list[Row], lines: Mapping[int, str]) -> None:
    """Put empty cells into the short rows, where the text of their `lines` shows the gaps.

    A short row is left as it is if the full rows do not line up, so its last cells count as empty.
    """
    for _, cells in rows:
        if cells and not cells[-1]:
            cells.pop()
    data = [row for row in rows if row[1] and is_value(row[1][-1]) and not is_comment(row[1])]
    counts = Counter(len(cells) for _, cells in data)
    # A few long rows are titles.
    width = max((one for one, count in counts.items() if 20 * count >= len(data)), default=0)
    # A row of units, just above the data, has gaps under the columns of the time.
    first = next((line for line, cells in data if len(cells) == width), 0)
    above = [row for row in rows if row[0] == first - 1 and says_how_measured(row[1])]
    short = [row for row in above + data if len(row[1]) < width and '"' not in lines[row[0]]]
    if not short:
        return
    full = [_spans(lines[line]) for line, cells in data if len(cells) == width]
    full = [spans for spans in full[:: len(full) // 200 + 1] if len(spans) == width]
    extents = [(min(a for a, _ in one), max(b for _, b in one)) for one in zip(*full, strict=True)]
    lined_up = all(left[1] <= right[0] for left, right in pairwise(extents))
    for line, cells in short:
        places = [
            next((at for at, (a, b) in enumerate(extents) if start < b and a < end), None)
            for start, end in _spans(lines[line])
        ]
        if lined_up and None not in places and len(set(places)) == len(cells):
            own = dict(zip(places, cells, strict=False))
            cells[:] = [own.get(at, "") for at in range(width)]
        elif len(single := re.split(r"[ \t]", lines[line])) == width:
            cells[:] = single


def _spans(line: str) -> list[tuple[int, int]]:
    return [word.span() for word in WORD.finditer(line.expandtabs())]

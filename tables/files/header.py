"""Find the columns' names and units, in the rows above a file's data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ...common import InputError
from ..names import key
from ..times.across import times_across
from ..times.counts import is_named_as_time
from ..times.spellings import CLOCK, spellings_of
from .outline import NUMBER, TALLEST, Outline, find_data
from .rows import Row, cell_at, filled, is_comment, is_label, is_value
from .units import says_how_measured, units_in

SEARCHED = 900  # the data has to start within this many rows of the top
RULE = re.compile(r"[-=_*#+:|\s]*")


def outline_of(
    rows: list[Row], name: str, separator: str, header: int | None, expected: Sequence[str]
) -> Outline:
    """Return the outline of the table in a file's rows, of which none is blank.

    Args:
        rows: The rows.
        name: What to call the file in messages.
        separator: The character between cells.
        header: The line of the column names, or None to find it, or 0 if there is none.
        expected: Column names that should be there, which help to find the header.

    Raises:
        InputError: If the header's line is empty.
    """
    if header and header not in (line for line, _ in rows):
        raise InputError(f"Line {header} of {name} is empty: give --header the names' line.")
    after = [row for row in rows if row[0] > (header or 0)][:SEARCHED]
    outline = find_data(after, rows[-1][0] + 1)
    if header == 0:
        outline.start = 0
        return outline
    top = [(line, _bare(cells, separator)) for line, cells in rows if line < outline.start]
    block = _block([row for row in top if row[0] >= (header or 0)], outline)
    wanted = set(map(key, expected))

    def hits(cells: list[str]) -> int:
        return len(wanted & {key(cell) for cell in cells if is_label(cell)}) if wanted else 0

    if header:
        best = next(row for row in top if row[0] == header)
        block = [best, *(row for row in block if row[0] > header)]
    else:
        comments = {line for line, cells in rows[: len(top)] if is_comment(cells)}
        best = max(
            block, key=lambda r: (hits(r[1]), *_merit(r, outline, comments)), default=(0, [])
        )
        # The names may be further up, or over a later table. In a row of data they are labels.
        texts = (row for row in rows[len(top) :][:SEARCHED] if not any(map(is_value, row[1])))
        named = max([*top, *texts], key=lambda r: (hits(r[1]), len(filled(r[1]))), default=best)
        if hits(named[1]) > hits(best[1]) and named[0] not in comments:
            return outline_of(rows, name, separator, named[0], expected)
        if not best[1] or 2 * len(filled(best[1])) < len(outline.numeric):
            # A first row with text over numbers is a header of which some names are numbers.
            first = next((row for row in rows if row[0] == outline.start), rows[0])
            if not outline.numeric or outline.labels_over_numbers(first[1]) or _lacks_key(outline):
                return outline_of(rows, name, separator, first[0], expected)
            if len(filled(best[1])) < 2:
                return outline
    below = [row for row in block if row[0] > best[0]]
    outline.line, outline.used = best[0], {best[0]}
    outline.names = _whole_names(best, block, outline)
    naming = max(outline.used)
    outline.units = units_in([cells for line, cells in below if line not in outline.used])
    if separator == " " and len(outline.units) < min(len(outline.names), len(outline.numeric)):
        outline.units = []  # nothing shows which columns have none
    outline.used |= {line for line, cells in top if RULE.fullmatch("".join(cells))}
    outline.used |= {line for line, cells in below if not any(map(NUMBER.fullmatch, cells))}
    if separator == " ":
        _name_the_clock(outline)
        outline.rows = [outline.names, outline.units] if any(outline.units) else []
    else:
        _keep_rows(outline, rows[: len(top)], {line for line, _ in block}, naming)
    if not header and best[0] in comments and len(outline.names) < len(outline.numeric):
        return Outline(outline.sample, outline.numeric, outline.key, outline.start)  # only prose
    return outline


def _keep_rows(outline: Outline, top: list[Row], block: set[int], naming: int) -> None:
    """Note the header's rows as the file has them. `naming` is the last line that gave names."""
    own = {line: cells for line, cells in top if line in outline.used & block or line == naming}
    # A comment's mark is dropped, or the columns that are added would be in the comment too.
    rows = [_bare(cells, ",") if is_comment(cells) else cells for cells in own.values()]
    if len(rows) > 1 or any(type(cell) is not str for cell in rows[0]):
        outline.rows = rows
        outline.naming = list(own).index(naming)


def _lacks_key(outline: Outline) -> bool:
    """Return whether the first row alone has no first cell, as a header over an index does."""
    firsts = [bool(cell_at(cells, 0)) for cells in outline.sample]
    return len(firsts) > 2 and not firsts[0] and all(firsts[1:])


def _bare(cells: list[str], separator: str) -> list[str]:
    """Return a row's cells without spaces, and without the mark that makes it a comment."""
    first, *rest = (cell.strip() for cell in cells)
    name = re.sub(r"^(#+|%+|//)\s*", "", first)
    return [name, *rest] if name else rest if separator == " " and first else [first, *rest]


def _block(top: list[Row], outline: Outline) -> list[Row]:
    """Return the rows that may be the header: those that stand together just above the data."""
    block: list[Row] = []
    least = min(2, len(outline.sample and filled(outline.sample[0])))
    for line, cells in reversed(top[-4 * TALLEST :]):
        whole = [one for _, one in block if len(set(one) - {""}) >= least]
        if RULE.fullmatch("".join(cells)):
            continue
        if (whole and block[0][0] > line + 1) or len(block) == TALLEST:
            break
        if cells[0] not in ("TOA5", "TOACI1"):  # the line in which a Campbell logger names itself
            block.insert(0, (line, cells))
    return block


def _merit(row: Row, outline: Outline, comments: set[int]) -> tuple[float, ...]:
    """Return numbers by which the row of names outranks the header's other rows."""
    line, cells = row
    used = {at for one in outline.sample[:50] for at in filled(one)} or set(range(len(cells)))
    over = {cells[at] for at in filled(cells) if at in used}
    extra = len(filled(cells)) - len([at for at in filled(cells) if at in used])
    texts = sum(is_label(cell) for cell in over) + len(times_across(cells))
    timed = outline.key is not None and is_named_as_time(cell_at(cells, outline.key))
    # Prose and pairs such as "Station,Hill" come before the names, and descriptions after them.
    late = line in comments or len(used) < 3
    return (
        2 * len(over) > len(used) and not (extra and line in comments and not timed),
        not says_how_measured(cells),
        (len(over) + texts) / 2 - min(extra, 1) / 4,
        timed and line not in comments,
        line if late else -line,
    )


def _whole_names(best: Row, block: list[Row], outline: Outline) -> list[str]:
    """Return the names, with those of the other header rows added where they are needed."""
    used = {at for cells in outline.sample[:50] for at in filled(cells)}

    def faults(names: list[str]) -> int:
        return len(used) - len({cell_at(names, at) for at in used} - {""})

    rows = [
        (line, cells)
        for line, cells in block
        if line == best[0]
        or (abs(line - best[0]) < 3 and (line < best[0] or not says_how_measured(cells)))
    ]
    if not faults(best[1]) or not rows:
        return best[1]
    width = max(len(cells) for _, cells in rows)
    names, lines = [cell_at(rows[-1][1], at) for at in range(width)], {rows[-1][0]}
    for line, cells in reversed(rows[:-1]):
        repeated, group = max(Counter(filter(None, names)).values(), default=0) > 1, ""
        for at, name in enumerate(names):
            # A group's name stands over its first column alone.
            group = cell_at(cells, at) or group
            if not name:
                names[at] = cell_at(cells, at)
            elif repeated and group != name and at in outline.numeric - {outline.key}:
                names[at] = f"{group} {name}".strip()
        lines.add(line)
        if not faults(names):
            break
    if faults(names) >= faults(best[1]):
        return best[1]
    outline.used |= lines
    return names


def _name_the_clock(outline: Outline) -> None:
    """Add a name where spaces have split a date from its time, and the header has one for both."""
    cells = max(outline.sample[:50], key=len, default=[])
    if len(cells) != len(outline.names) + 1:
        return
    for at, (date, clock) in enumerate(pairwise(cells)):
        if is_value(date) and CLOCK in spellings_of(clock):
            outline.names.insert(at + 1, "clock")
            outline.units.insert(at + 1, "")
            return

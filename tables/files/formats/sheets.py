"""What all kinds of workbook share: choosing a sheet, and giving its cells as text."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence

from ....common import InputError
from ....common.findings import Caution
from ... import limits
from ...cells import Stored, StoredNumber
from ...names import key, listed, quoted
from ...times.calendar import as_clock
from ..rows import Row, is_value

Range = tuple[int, int, int, int]  # top, left, bottom and right, from 0 and with both ends
ACCOUNT = "mogp account"  # the title of the sheet that says what was done to a table
FIRST_DAY = datetime.datetime(1900, 1, 1)


class Unsaved(str):
    """The place of a formula whose value the workbook does not hold, such as "C12"."""

    __slots__ = ()


def choose_sheet(
    titles: Mapping[str, bool],
    top: Callable[[str], list[Row]],
    name: str,
    wanted: str | None,
    expected: Sequence[str],
) -> str:
    """Return the title of the sheet to read.

    Args:
        titles: Whether each of the workbook's sheets is visible, by its title.
        top: Gives the first rows of the sheet with a title.
        name: What to call the file in messages.
        wanted: The user's choice. With None, it is the visible sheet with most of the `expected`
            names. Ties go to a sheet that holds values, and then to the first, with a warning.
        expected: Column names that should be there.

    Raises:
        InputError: If there is no such sheet.
    """
    if not titles:
        raise InputError(f"{name} has no sheets. Give a table with a header and some rows.")
    if wanted is not None:
        for title in titles:
            if key(title) == key(wanted):
                return title
        raise InputError(
            f"{name} has no sheet {quoted(wanted)}. Choose --sheet from {listed(titles)}."
        )
    keys = set(map(key, expected))

    def promise(title: str) -> tuple[int, bool, bool]:
        rows = [cells for _, cells in top(title)]
        counts = [sum(map(is_value, cells)) for cells in rows]
        named = keys & {key(cell) for cells in rows for cell in cells}
        return len(named), sum(count > 1 for count in counts) > 2, sum(counts) > 3

    shown = [title for title in titles if titles[title] and title != ACCOUNT] or list(titles)
    promises = [promise(title) for title in shown] if len(shown) > 1 else [(0, True, True)]
    chosen = shown[promises.index(max(promises))]
    if promises.count(max(promises)) > 1:
        Caution(f"Reading the sheet {quoted(chosen)}. --sheet names another.", "--sheet").tell()
    return chosen


def as_rows(values: Iterable[Sequence[object]], name: str) -> list[Row]:
    """Return a sheet's rows, numbered from 1, without the empty cells at their ends."""
    rows, count, above = [], 0, dict[int, object]()
    for line, row in enumerate(values, 1):
        cells = []
        for at, value in enumerate(row):
            # The time 24:00 is stored as the calendar's first day.
            if value == FIRST_DAY and isinstance(above.get(at), datetime.time):
                value = datetime.timedelta(days=1)
            cells.append(cell_text(value))
            above[at] = above.get(at) if value is None else value
        while cells and not cells[-1]:
            cells.pop()
        count += len(cells)
        limits.check_cells(count, name)
        rows.append((line, cells))
    return rows


def cell_text(value: object) -> str:
    """Return a cell's value as text that keeps its type. A number is never to be parsed again."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, datetime.timedelta):
        return Stored.of(value, as_clock(value.total_seconds()))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return StoredNumber(repr(value).removesuffix(".0"))
    return Stored.of(value)


def mark_unsaved(rows: list[Row], places: Iterable[tuple[int, int]]) -> None:
    """Put an `Unsaved` in each of some cells, given as a row and a column counted from 0."""
    from openpyxl.utils import get_column_letter

    for row, column in places:
        rows += [(line, []) for line in range(len(rows) + 1, row + 2)]
        cells = rows[row][1]
        cells += [""] * (column + 1 - len(cells))
        cells[column] = Unsaved(f"{get_column_letter(column + 1)}{row + 1}")


def spread_merged(rows: list[Row], ranges: Iterable[Range], name: str) -> None:
    """Copy the value of each merged range to all its cells. A file holds it in the first alone."""
    width, count = max((len(cells) for _, cells in rows), default=0), 0
    for top, left, bottom, right in ranges:
        if not (0 <= top < len(rows) and 0 <= left < len(rows[top][1])):
            continue
        value, end = rows[top][1][left], max(min(right + 1, width), left + 1)
        for _, cells in rows[top : bottom + 1]:
            cells += [""] * (end - len(cells))
            cells[left:end] = [value] * (end - left)
            count += end
        limits.check_cells(count, name)


def require_saved(cells: Iterable[object], name: str) -> None:
    """Raise `InputError` if one of a table's cells is `Unsaved`."""
    if unsaved := [cell for cell in cells if isinstance(cell, Unsaved)]:
        more = f", as do {len(unsaved) - 1:,} more" * (len(unsaved) > 1)
        raise InputError(
            f"Cell {unsaved[0]} of {name} holds a formula with no saved value{more}. Open the "
            "workbook in a spreadsheet and save it, which stores the values."
        )

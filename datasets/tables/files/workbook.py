"""Read a sheet of an Excel workbook (xlsx) as rows of text, and write a table as a workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....common import InputError, logger
from ....common.archive import damage_as, zipped
from ....common.unpacking import BoundedZip
from .. import limits
from ..cells import Cells, Row, is_value
from ..conventions import Conventions
from ..names import key, listed, quoted
from ..numbers import lenient_numbers

ROWS, COLUMNS = 1_048_576, 16_384  # the most that Excel allows in a sheet
ISO = re.compile(r"(19|2\d)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{3}|\.\d{6})?)?)?")


def read_rows(data: bytes, name: str, sheet: str | None, expected: Sequence[str]) -> list[Row]:
    """Return the rows of one sheet, each as its number (from 1) and its cells as text.

    A formula gives the value that was saved with it.

    Args:
        data: The file's contents.
        name: What to call it in messages.
        sheet: The sheet's name. With None, it is the one with most of the `expected` names in its
            first 50 rows. Ties go to a sheet that holds values, and then to the first.
        expected: Column names that should be there.

    Raises:
        InputError: If the file is not a workbook, is damaged or too large, or lacks the sheet.
    """
    import openpyxl

    damaged = f"{name} is not an xlsx workbook, or is damaged. Save the table again as xlsx or CSV."
    with damage_as(damaged):
        # openpyxl would unpack it with no bound, so it gets a copy that is unpacked already.
        file = BoundedZip(io.BytesIO(data), limits.BYTES, name, limits.SMALLER)
        data = zipped({member: file.read(member) for member in file.sizes}, zipfile.ZIP_STORED)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _rows(_choose(book.worksheets, name, sheet, expected), name)


def _choose(sheets: list[Any], name: str, wanted: str | None, expected: Sequence[str]) -> Any:
    if wanted is not None:
        for sheet in sheets:
            if key(sheet.title) == key(wanted):
                return sheet
        titles = listed(sheet.title for sheet in sheets)
        raise InputError(f"{name} has no sheet {quoted(wanted)}. Choose --sheet from {titles}.")
    keys = set(map(key, expected))

    def promise(sheet: Any) -> tuple[int, bool]:
        cells = [cell for _, row in _rows(sheet, name, last=50) for cell in row]
        return len(keys & set(map(key, cells))), sum(map(is_value, cells)) > 3

    promises = [promise(sheet) for sheet in sheets]
    chosen = sheets[promises.index(max(promises))]
    if promises.count(max(promises)) > 1:
        logger.warning(f"Reading the sheet {quoted(chosen.title)}. --sheet names another.")
    return chosen


def _rows(sheet: Any, name: str, last: int = ROWS) -> list[Row]:
    sheet.reset_dimensions()  # some programs record the wrong size
    rows, count = [], 0
    for line, row in zip(range(1, last + 1), sheet.iter_rows(values_only=True), strict=False):
        count += len(row)
        limits.check_cells(count, name)
        rows.append((line, [_text(value) for value in row]))
    return rows


def _text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


def write_sheet(frame: pd.DataFrame, path: Path, conventions: Conventions) -> None:
    """Write a table, without its index, as a workbook with one sheet.

    Numbers and ISO dates get their Excel types. Everything else is text, and never a formula.
    `conventions` gives the decimal mark for columns whose cells do not show one.

    Raises:
        InputError: If the table has more rows or columns than a sheet can hold.
    """
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    limits.refuse_above(ROWS - 1, len(frame), "rows for an xlsx sheet", "Write a .csv file.")
    limits.refuse_above(COLUMNS, frame.shape[1], "columns for an xlsx sheet", "Write a .csv file.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"
        return text if value else None

    sheet.append([cell(str(name)) for name in frame.columns])
    for row in zip(*(_typed(column, conventions) for _, column in frame.items()), strict=True):
        sheet.append([cell(value) for value in row])
    book.save(path)


def _typed(column: pd.Series, conventions: Conventions) -> Iterable[object]:
    """Return a column's cells as numbers or dates where they are such, and otherwise as text."""
    cells = Cells.of(column)
    numbers = lenient_numbers(cells, conventions)
    # Identifiers such as 007, or of twenty digits, would not survive as numbers.
    whole = [text for text in cells.texts if text.isdigit()]
    if np.isfinite(numbers).sum() == len(whole) and any(
        len(text) > 15 or (len(text) > 1 and text[0] == "0") for text in whole
    ):
        numbers[:] = np.nan
    values = [
        float(number) if np.isfinite(number) else _date_or_text(text)
        for text, number in zip(cells.texts, numbers, strict=True)
    ]
    return (values[code] for code in cells.codes)


def _date_or_text(text: str) -> object:
    try:
        moment = datetime.datetime.fromisoformat(text) if ISO.fullmatch(text) else None
    except ValueError:
        return text
    return text if moment is None else moment if len(text) > 10 else moment.date()

"""Read a sheet of an Excel workbook (xlsx) as rows of text, and write a table as a workbook."""

import datetime
import io
import math
import posixpath
import re
import zipfile
from collections.abc import Sequence
from decimal import Decimal
from itertools import islice, repeat
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ....common.archive import damage_as, zipped
from ....common.host import ignoring
from ... import limits
from ...source import Mark
from ..heading import header_rows
from ..rows import Row
from .sheets import ACCOUNT, as_rows, choose_sheet, mark_unsaved, spread_merged
from .typed import EXACT, in_double, stored_value, typed_columns

ROWS, COLUMNS = 1_048_576, 16_384  # the most that Excel allows in a sheet
MERGED = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
MAIN = ".main+xml"  # how the type of a workbook's own file ends
FORMULA = re.compile(rb"<(\w+:)?f[ />]")
HEADING = "heading"

AccountRow = tuple[Mark | str | None, Sequence[Any]]  # a tint, `HEADING` or None, and the cells


def read_xlsx(
    members: dict[str, bytes], name: str, sheet: str | None, expected: Sequence[str]
) -> list[Row]:
    """Return the rows of one sheet. A formula gives its saved value, or else is `Unsaved`.

    Args:
        members: The files in the workbook, which is a zip file.
        name: What to call it in messages.
        sheet: The sheet's name, or None to choose one.
        expected: Column names that should be there.

    Raises:
        InputError: If the workbook is damaged or too large, or lacks the sheet.
    """
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    damaged = f"{name} is a damaged xlsx workbook. Save the table again as xlsx or CSV."
    with damage_as(damaged), ignoring():  # it warns of styles and extensions, which are not read
        # openpyxl would unpack the file with no bound, so it gets a copy that is unpacked already.
        data = zipped(members, zipfile.ZIP_STORED)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        titles = {one.title: one.sheet_state == "visible" for one in book.worksheets}

        def rows_of(title: str, last: int = 50) -> list[Row]:
            return as_rows(_cells(book[title], last, values_only=True), name)

        title = choose_sheet(titles, rows_of, name, sheet, expected)
        rows = rows_of(title, ROWS)
        xml = members[_sheet_file(members, title)]
        if FORMULA.search(xml):
            formulas = load_workbook(io.BytesIO(data), read_only=True)[title]
            stale = b'fullCalcOnLoad="1"' in members.get("xl/workbook.xml", b"")
            mark_unsaved(rows, _unsaved(book[title], formulas, stale))
        # Reading row by row, openpyxl does not report merged cells.
        ranges = (range_boundaries(one.decode()) for one in MERGED.findall(xml))
        spread_merged(rows, ((r - 1, c - 1, r2 - 1, c2 - 1) for c, r, c2, r2 in ranges), name)
        return rows


def _sheet_file(members: dict[str, bytes], title: str) -> str:
    """Return the name of the file that holds a sheet, which openpyxl keeps to itself."""
    kinds = ElementTree.fromstring(members["[Content_Types].xml"])
    named = [one.get("PartName") for one in kinds if one.get("ContentType", "").endswith(MAIN)]
    book = next(filter(None, named), "xl/workbook.xml").lstrip("/")
    sheets = ElementTree.fromstring(members[book]).iterfind(".//{*}sheet")
    sheet = next(one for one in sheets if one.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))

    folder, file = posixpath.split(book)
    links = ElementTree.fromstring(members[posixpath.join(folder, "_rels", f"{file}.rels")])
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    return posixpath.normpath(posixpath.join(folder, target)).lstrip("/")


def _cells(sheet: Any, last: int = ROWS, values_only: bool = False) -> Any:
    sheet.reset_dimensions()  # some programs record the wrong size
    return islice(sheet.iter_rows(values_only=values_only), last)


def _unsaved(values: Any, formulas: Any, stale: bool) -> list[tuple[int, int]]:
    """Return the formulas that have no value. In a `stale` workbook, all zeros are placeholders."""
    saved = [
        (formula, value)
        for own, other in zip(_cells(formulas), _cells(values), strict=True)
        for formula, value in zip(own, other, strict=True)
        if formula.data_type == "f"
    ]
    placeholders = stale and all(value.value == 0 for _, value in saved)
    # A formula that gave "" has the type of text, and is a hole.
    return [
        (formula.row - 1, formula.column - 1)
        for formula, value in saved
        if placeholders or (value.value is None and value.data_type == "n")
    ]


def check_sheet(rows: int, columns: int) -> None:
    """Raise `InputError` if a sheet cannot hold so many rows under its header, or columns."""
    limits.refuse_above(ROWS - 1, rows, "rows for an xlsx sheet", "Write a .csv file.")
    limits.refuse_above(COLUMNS, columns, "columns for an xlsx sheet", "Write a .csv file.")


def write_sheet(
    frame: pd.DataFrame,
    path: Path,
    marks: pd.DataFrame | None = None,
    account: Sequence[AccountRow] = (),
) -> None:
    """Write a table, without its index, as the first sheet of a workbook.

    Each cell has its own type, as far as Excel has it, and is otherwise text, never a formula. It
    is tinted where `marks` has a `Mark`. Any `account` goes on a second sheet.

    Raises:
        InputError: If the table has more rows or columns than a sheet can hold.
    """
    import openpyxl
    from openpyxl.cell.cell import ERROR_CODES, ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.styles import Font, PatternFill

    header = header_rows(frame)
    check_sheet(len(frame) + len(header) - 1, frame.shape[1])
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Sheet1")

    tints = {mark: PatternFill("solid", fgColor=mark.value) for mark in Mark}

    def cell(value: Any, look: object = None) -> object:
        value = _storable(value)
        # openpyxl would round a number to sixteen digits.
        long = isinstance(value, int | float) and float(f"{value:.16g}") != value
        if long or isinstance(value, str):
            found = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", str(value)))
            found.data_type = "n" if long else "e" if value in ERROR_CODES else "s"
        elif isinstance(look, Mark):
            found = WriteOnlyCell(sheet, value)
        else:
            return value
        if isinstance(look, Mark):
            found.fill = tints[look]
        elif look is HEADING:
            found.font = Font(bold=True)
        return found

    for row in header:
        sheet.append([cell(stored_value(one) or None) for one in row])
    looks = repeat([None] * frame.shape[1]) if marks is None else marks.to_numpy(object)
    for values, own in zip(zip(*typed_columns(in_double(frame)), strict=True), looks, strict=False):
        sheet.append(list(map(cell, values, own)))
    if account:
        sheet = book.create_sheet(ACCOUNT)
        for letter in "ABCDEFGHIJ":
            sheet.column_dimensions[letter].width = 22
        for look, texts in account:
            sheet.append([cell(value, look) for value in texts])
    book.save(path)


def _storable(value: Any) -> Any:
    """Return a value as a number, a truth or a time that a cell holds exactly, or else as text."""
    if value is None or value is pd.NA or value is pd.NaT or isinstance(value, str):
        return value if isinstance(value, str) else None
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, Decimal) and Decimal(repr(float(value))) == value:
        value = float(value)
    if isinstance(value, float):
        return None if math.isnan(value) else value if math.isfinite(value) else str(value)
    if isinstance(value, int):
        return value if abs(value) <= EXACT else str(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        exact = not getattr(value, "tzinfo", None) and getattr(value, "year", 1900) >= 1900
        return value if exact else str(value)
    return str(value)

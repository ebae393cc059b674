"""Read a sheet of an old Excel workbook (xls) or of an OpenDocument one (ods)."""

import io
import re
import zipfile
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from xml.etree import ElementTree

from ....common import InputError
from ....common.apart import call_apart
from ....common.archive import damage_as, zipped
from ... import limits
from ..rows import Row
from .sheets import Range, as_rows, choose_sheet, mark_unsaved, spread_merged
from .signatures import SAVE
from .unsaved import unsaved_formulas

# Other documents come in the same container as xls, under these names.
STREAMS = {
    "EncryptedPackage": "a workbook with a password",
    "WordDocument": "a Word document",
    "PowerPoint Document": "a PowerPoint presentation",
}
TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def read_xls(data: bytes, name: str, sheet: str | None, expected: Sequence[str]) -> list[Row]:
    """Return the rows of the sheet that is named, or else of the one that `choose_sheet` picks.

    A formula with no saved value is `Unsaved`.

    Raises:
        InputError: If the file is another kind of document, is damaged, or lacks the sheet.
    """
    for stream, kind in STREAMS.items():
        if stream.encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
            raise InputError(f"{name} is {kind}, which is not read. {SAVE}")
    with _damage(name, "xls"):
        titles, title, rows, merged = _read(data, name, sheet, expected, merged=True)
        unsaved = unsaved_formulas(data, titles.index(title))
        limits.check_cells(sum(dict(unsaved).values()), name)
        mark_unsaved(rows, unsaved)
        spread_merged(rows, merged, name)
        return rows


def read_ods(
    members: dict[str, bytes], name: str, sheet: str | None, expected: Sequence[str]
) -> list[Row]:
    """Return what `read_xls` does, from the files in an ods workbook."""
    with _damage(name, "ods"):
        layouts = _layouts(members["content.xml"], name)
        data = zipped(members, zipfile.ZIP_STORED)
        _, title, rows, _ = _read(data, name, sheet, expected, merged=False)
        merged, unsaved = layouts[title]
        mark_unsaved(rows, unsaved)
        spread_merged(rows, merged, name)
        return rows


def _damage(name: str, kind: str) -> AbstractContextManager[None]:
    return damage_as(f"{name} is a damaged {kind} workbook, or has a password. {SAVE}")


def _read(
    data: bytes, name: str, wanted: str | None, expected: Sequence[str], merged: bool
) -> tuple[list[str], str, list[Row], list[Range]]:
    """Return all the titles, and one sheet's title, rows and, if asked, `merged` ranges."""
    # calamine is written in Rust, which panics or aborts on some damaged files.
    apart = partial(call_apart, seconds=limits.patience(len(data)))
    titles = apart(_titles, data)
    title = choose_sheet(
        titles, lambda one: apart(_sheet, data, name, one, 50, False)[0], name, wanted, expected
    )
    return list(titles), title, *apart(_sheet, data, name, title, None, merged)


def _book(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _titles(data: bytes) -> dict[str, bool]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = (one for one in _book(data).sheets_metadata if one.typ == SheetTypeEnum.WorkSheet)
    return {one.name: one.visible == SheetVisibleEnum.Visible for one in sheets}


def _sheet(
    data: bytes, name: str, title: str, last: int | None, merged: bool
) -> tuple[list[Row], list[Range]]:
    sheet = _book(data).get_sheet_by_name(title)
    # Newer releases of calamine raise if an ods sheet is asked for these.
    corners = sheet.merged_cell_ranges if merged else None
    ranges = [(*start, *end) for start, end in corners or ()]
    return as_rows(sheet.to_python(False, nrows=last), name), ranges


def _layouts(xml: bytes, name: str) -> dict[str, tuple[list[Range], list[tuple[int, int]]]]:
    """Return each sheet's merged ranges, and its formulas that have no value, by its title.

    calamine reports neither. One cell may stand for a billion, so their extent is checked too.
    """
    if re.search(rb"<!(DOCTYPE|ENTITY)", xml):
        raise ValueError("No spreadsheet writes entities, which can expand without bound.")
    found, merged, unsaved = {}, list[Range](), list[tuple[int, int]]()
    row = height = width = 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{TABLE}table-row":
            column, repeats = 0, _count(element, "rows-repeated")
            for cell in element:
                across = _count(cell, "columns-repeated")
                formula, valued = f"{TABLE}formula" in cell.attrib, VALUE_TYPE in cell.attrib
                if formula or valued or len(cell):
                    height, width = row + repeats, max(width, column + across)
                if formula and not valued and not len(cell):
                    unsaved.append((row, column))
                down, right = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                merged += [(row, column, row + down - 1, column + right - 1)] * (down * right > 1)
                column += across
            limits.check_cells(height * width, name)
            row += repeats
            element.clear()
        elif element.tag == f"{TABLE}table":
            found[element.get(f"{TABLE}name", "")] = merged, unsaved
            merged, unsaved, row, height, width = [], [], 0, 0, 0
    return found


def _count(element: ElementTree.Element, what: str) -> int:
    return max(int(element.get(f"{TABLE}number-{what}", 1)), 1)

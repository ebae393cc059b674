"""Find the formulas of an old Excel workbook (xls) that were written without their values.

No library that reads such a workbook tells them from empty cells, so its records are walked here.
"""

import re
import struct

SHEET_START = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
FORMULA, SHEET_END = 0x0006, 0x000A
BLANK = b"\x03\0\0\0\0\0\xff\xff"  # the saved value that is an empty text


def unsaved_formulas(data: bytes, sheet: int) -> list[tuple[int, int]]:
    """Return the rows and columns, from 0, of the formulas in the worksheet with this number.

    There are none if any formula has a value, since a spreadsheet then worked them all out.
    """
    starts = [match.start() for match in SHEET_START.finditer(data)]
    at = starts[sheet] if sheet < len(starts) else len(data)
    found = []
    while at + 18 <= len(data):
        kind, length, row, column, _, value = struct.unpack_from("<5H8s", data, at)
        if kind == SHEET_END:
            break
        if kind == FORMULA:
            if value != BLANK:
                return []
            found.append((row, column))
        at += 4 + length
    return found

"""The cells of a CSV file in a known layout, however a spreadsheet has saved it."""

import codecs
import csv
import gzip
import math
import zlib
from pathlib import Path

from ..common.errors import InputError

MAX_BYTES = 500_000_000
MISSING = {"", "-", "n/a", "#n/a", "na", "null", "none"}


def read_rows(path: Path) -> list[tuple[int, list[str]]]:
    """Each row that is not blank, with its line number."""
    try:
        with (gzip.open if path.suffix.lower() == ".gz" else open)(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
        wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        lines = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace").splitlines()
        middle = lines[len(lines) // 2] if lines else ""
        delimiter = next((mark for mark in "\t;|" if mark in middle), ",")
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return [(rows.line_num, row) for row in rows if any(row)]
    except (OSError, EOFError, zlib.error, csv.Error) as error:
        raise InputError(f"Cannot read {path}: {error}.") from error


def to_number(cell: str, path: Path, line: int) -> float:
    """NaN for a missing value."""
    try:
        return float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        if cell.strip().lower() in MISSING:
            return math.nan
        raise InputError(
            f"{path}, line {line}: {cell[:40]!r} is not a number. Correct it or leave it empty."
        ) from None

"""The one reader of users' files."""

import os
from pathlib import Path

import pandas as pd

from ....common import InputError
from ..conventions import SEPARATOR
from ..names import Names, candidates
from . import decoding, delimited, workbook
from .header import to_frame


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    expected: Names | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV, GSLIB or xlsx, gzipped or not, from a file or from standard input (`-`).

    Every cell keeps its text, and the index is the line in the file. `header` is the line of the
    column names, or 0 for none. `expected` are columns that should be there, which help to find
    the header, the sheet and the code page.
    """
    name = "Standard input" if str(path) == "-" else str(path)
    if header is not None and header < 0:
        raise InputError(f"--header {header} is not valid: give a line's number, or 0 for none.")
    names = candidates(expected)
    data = decoding.read_bytes(Path(path), name)
    if data.startswith(b"PK\x03\x04"):
        rows, separator = workbook.read_rows(data, name, sheet, names), ","
    else:
        text = decoding.decode(data, name, encoding, names)
        rows, separator = delimited.split_rows(text, name, separator, names)
    frame = to_frame(rows, name, header, names)
    frame.attrs[SEPARATOR] = separator
    return frame

"""Read a user's table from a file, working out its format from its contents."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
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
    r"""Read a table from a CSV, TSV, GSLIB or Excel (xlsx) file, which may be gzipped.

    The format, the encoding, the separator and the header are worked out from the contents, so the
    path is usually enough. Titles, blank rows and comments are left out. So are a row of units and
    a closing total, with a warning.

    Args:
        path: The file, or "-" for standard input.
        encoding: The text's encoding, such as "cp1252", if the guess is wrong.
        separator: The character between cells, or "tab", "space", "comma" or "semicolon".
        sheet: The name of a workbook's sheet. The default is the one that has most of the
            `expected` columns, or else the first that holds data.
        header: The line of the column names, counted from 1, or 0 if there is none. Without a
            header, the columns are named "1", "2" and so on.
        expected: A column's name that should be there, or a list of them. They help to find the
            header, the separator, the sheet and the encoding, but need not be present.

    Returns:
        A DataFrame in which every cell is text, and an empty one is "". `fill`, `fit` and `compare`
        parse the text themselves, so that `write_table` can give your cells back as they were
        typed. The index, "line", holds each row's line in the file.

    Raises:
        InputError: If the file cannot be read, is too large, or does not hold a table, or if an
            argument is not valid.

    Example:
        This file has a title, semicolons, decimal commas and a hole.

        >>> from pathlib import Path
        >>> from mogp.api import read_table
        >>> lines = ["River survey", "day;level", "1;2,50", "2;", "3;2,75"]
        >>> _ = Path("river.csv").write_text("\n".join(lines))
        >>> table = read_table("river.csv")
        >>> table.to_dict("list")
        {'day': ['1', '2', '3'], 'level': ['2,50', '', '2,75']}
        >>> table.index.tolist()
        [3, 4, 5]
    """
    name = "Standard input" if str(path) == "-" else str(path)
    if header is not None and header < 0:
        raise InputError(f"--header {header} is not valid: give a line's number, or 0 for none.")
    names = candidates(expected)
    data = decoding.read_bytes(Path(path), name)
    with _collector_paused():
        if data.startswith(b"PK\x03\x04"):
            rows, separator = workbook.read_rows(data, name, sheet, names), ","
        else:
            text = decoding.decode(data, name, encoding, names)
            rows, separator = delimited.split_rows(text, name, separator, names)
        frame = to_frame(rows, name, header, names)
        del rows
    frame.attrs[SEPARATOR] = separator
    return frame


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause Python's search for cycles, which would take longer over the rows than parsing does."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()

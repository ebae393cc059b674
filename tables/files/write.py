"""Write a table as CSV, TSV, xlsx or Parquet, and check beforehand that a file can be written."""

import gzip
import io
import os
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from ...common import InputError
from ...common.files import atomic
from ..estimates import rounded_by_intervals
from ..numbers import table_decimal
from ..source import TYPED, separator_of
from .formats.parquet import parquet_bytes
from .formats.typed import in_double
from .formats.xlsx import AccountRow, check_sheet, write_sheet
from .heading import header_rows
from .wide import turned_back

TABS = (".tsv", ".tab")
PARQUET = (".parquet", ".pq")
UNWRITABLE = (".xls", ".xlsm", ".ods", ".json", ".nc", ".zip", ".png", ".pdf")


def check_destination(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Check, before any work is done, that a result can be written to `path`.

    Args:
        path: The file to write. Its folder need not exist yet.
        inputs: Files that must not be overwritten. "-" is standard input, and None is skipped.

    Raises:
        InputError: If the path is a folder or one of the inputs, or its folder cannot be written
            to.
    """
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    for source in filter(None, inputs):
        if _same_file(path, source):
            raise InputError(f"Writing {path} would overwrite an input. Give another name.")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not _is_stream(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"Cannot write {path}: {folder} is not a folder that you can write to.")


def check_format(path: Path) -> None:
    """Raise `InputError` if the suffix promises a format that is not written, such as .json."""
    if path.suffix.lower() in UNWRITABLE or path.name.lower().endswith((".xlsx.gz", ".parquet.gz")):
        raise InputError(
            f"Cannot write a table as {path.name}. End it in .csv, .tsv, .xlsx or .parquet."
        )


def is_workbook(path: Path) -> bool:
    """Return whether a table is written there as xlsx."""
    return path.suffix.lower() == ".xlsx"


def check_room(path: Path, frame: pd.DataFrame, samples: int | None) -> None:
    """Raise `InputError` if the file's format cannot hold a table, or so many samples of it."""
    if is_workbook(path):
        rows, columns = (frame if samples else turned_back(frame)).shape
        check_sheet(rows * (samples or 1), columns)


def write_table(
    frame: pd.DataFrame, path: str | os.PathLike[str] | None = None, *, rounded: bool = False
) -> None:
    """Write a table to a CSV, TSV, Excel (xlsx) or Parquet file, or to standard output.

    The DataFrame's index is not written, so call `reset_index` first if it holds your times. Text
    is UTF-8. A table that `read_table` found to have semicolons or decimal commas is written with
    them, and one that it read with `wide=True` has its times across the columns again. Such a table
    also gets back its header and its row of units, the types of its cells, and a Parquet file's
    index.

    Args:
        frame: The table, such as the result of `fill` or `Model.predict`.
        path: The file, whose name chooses the format: .csv, .tsv, either with .gz added for gzip,
            .xlsx or .parquet. An existing file is replaced, and missing folders are made. None or
            "-" is standard output.
        rounded: Whether to drop meaningless digits from predictions. Each column of floats that has
            NAME_lower and NAME_upper beside it gets six significant digits, or more where its
            interval is narrow. Rows with no interval keep 15.

    Returns:
        None. A file is written whole or not at all.

    Raises:
        InputError: If the name asks for a format that is not written, such as .json or .xls, or the
            table is too large for an Excel sheet.
        OSError: If the file cannot be written.

    Examples:
        >>> from pathlib import Path
        >>> import pandas as pd
        >>> from mogp.api import write_table
        >>> table = pd.DataFrame({"day": [1, 2], "level": [2.123456789, 3.5]})
        >>> table["level_lower"], table["level_upper"] = table["level"] - 1, table["level"] + 1
        >>> write_table(table, "river.csv", rounded=True)
        >>> print(Path("river.csv").read_text(), end="")
        day,level,level_lower,level_upper
        1,2.12346,1.12346,3.12346
        2,3.5,2.5,4.5
    """
    write_annotated(frame, Path("-" if path is None else path), rounded)


def write_annotated(
    frame: pd.DataFrame,
    path: Path,
    rounded: bool = False,
    marks: pd.DataFrame | None = None,
    account: Sequence[AccountRow] = (),
) -> None:
    """Do the work of `write_table`. A workbook also gets tints, and a sheet with an account.

    `marks` is a table of the same shape, with a `Mark` in each cell that is to be tinted.
    """
    check_format(path)
    frame = turned_back(rounded_by_intervals(frame) if rounded else frame)
    if str(path) == "-":
        if sys.stdout is None:
            raise InputError("There is no standard output to write to. Give the name of a file.")
        text = _delimited(frame, "")
        if sys.stdout.isatty():  # a cell's control characters would drive the terminal
            text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
        if buffer := getattr(sys.stdout, "buffer", None):  # a notebook's output has none
            sys.stdout.flush()
            buffer.write(text.encode())
            buffer.flush()
        else:
            sys.stdout.write(text)
    elif _is_stream(path):
        path.write_bytes(_encoded(frame, path))
    else:
        with atomic(path) as temporary:
            if is_workbook(path):
                write_sheet(
                    frame, temporary, None if marks is None else turned_back(marks), account
                )
            else:
                temporary.write_bytes(_encoded(frame, path))


def _encoded(frame: pd.DataFrame, path: Path) -> bytes:
    name = path.name.lower()
    if name.endswith(PARQUET):
        return parquet_bytes(frame)
    data = _delimited(frame, Path(name.removesuffix(".gz")).suffix).encode()
    return gzip.compress(data, compresslevel=6, mtime=0) if name.endswith(".gz") else data


def _delimited(frame: pd.DataFrame, suffix: str) -> str:
    original = separator_of(frame)
    tabs = suffix in TABS or (original == "\t" and suffix != ".csv")
    typed_file = frame.attrs.get(TYPED) and not original
    comma = not typed_file and table_decimal(frame) == "comma"
    options = {
        "sep": "\t" if tabs else ";" if original == ";" else ",",
        "decimal": "," if comma else ".",
        # A file's own numbers need every digit. Those that were computed have noise in the last.
        "float_format": _every_digit if typed_file else "%.15g",
        "header": False,
        "index": False,
    }
    parts = [pd.DataFrame(header_rows(frame), dtype=object), in_double(frame)]
    text = "".join(part.to_csv(lineterminator="\n", **options) for part in parts)
    if "\r" not in text:
        return text
    # A cell is quoted only for the characters that end a row, so both have to.
    file = _UnixLines()
    for part in parts:
        part.to_csv(file, lineterminator="\r\n", **options)
    return file.getvalue()


def _every_digit(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


class _UnixLines(io.StringIO):
    """Takes rows of CSV one at a time, and ends each with a line feed alone."""

    def write(self, row: str) -> int:
        return super().write(row.removesuffix("\r\n") + "\n")


def _is_stream(path: Path) -> bool:
    """Return whether it is a pipe or a device, which must be written to and not replaced."""
    return path.exists() and not path.is_file()


def _same_file(path: Path, source: Path) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if str(source) == "-" else source.stat()
        return path.is_file() and os.path.samestat(path.stat(), status)
    except (OSError, ValueError):
        return False

"""Tables out: CSV, TSV or xlsx, by the file's suffix."""

import gzip
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ....common import InputError
from ....common.files import atomic
from ..conventions import Conventions, separator_of
from ..estimates import rounded_by_intervals
from ..numbers import table_decimal
from .workbook import write_sheet

TABS = (".tsv", ".tab")
UNWRITABLE = (".xls", ".xlsm", ".ods", ".json", ".parquet", ".zip", ".png", ".pdf")


def check_destination(path: Path, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, a path that is an input or cannot be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    for source in filter(None, inputs):
        if _same_file(path, source):
            raise InputError(f"Writing {path} would overwrite an input. Give another name.")
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not _is_stream(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"Cannot write {path}: {folder} is not a folder that you can write to.")


def check_format(path: Path) -> None:
    if path.suffix.lower() in UNWRITABLE or path.name.lower().endswith(".xlsx.gz"):
        raise InputError(f"Cannot write a table as {path.name}. End it in .csv, .tsv or .xlsx.")


def write_table(
    frame: pd.DataFrame, path: str | os.PathLike[str] | None = None, *, rounded: bool = False
) -> None:
    """Write the columns, without the index, to a file or else to standard output.

    Text is UTF-8, and gzipped if the name ends in .gz. A table that was read with semicolons or
    decimal commas is written with them. With `rounded`, each column that has NAME_lower and
    NAME_upper beside it gets six digits, or as many as its interval calls for.
    """
    path = Path("-" if path is None else path)
    check_format(path)
    frame = rounded_by_intervals(frame) if rounded else frame
    if str(path) == "-":
        text = _delimited(frame, "")
        if sys.stdout.isatty():  # a cell's control characters would drive the terminal
            text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
    elif _is_stream(path):
        path.write_bytes(_encoded(frame, path))
    else:
        with atomic(path.resolve()) as temporary:
            if path.suffix.lower() == ".xlsx":
                write_sheet(frame, temporary, Conventions(decimal=table_decimal(frame)))
            else:
                temporary.write_bytes(_encoded(frame, path))


def _encoded(frame: pd.DataFrame, path: Path) -> bytes:
    name = path.name.lower()
    data = _delimited(frame, Path(name.removesuffix(".gz")).suffix).encode()
    return gzip.compress(data, compresslevel=6, mtime=0) if name.endswith(".gz") else data


def _delimited(frame: pd.DataFrame, suffix: str) -> str:
    original = separator_of(frame)
    tabs = suffix in TABS or (original == "\t" and suffix != ".csv")
    return frame.to_csv(
        sep="\t" if tabs else ";" if original == ";" else ",",
        decimal="," if table_decimal(frame) == "comma" else ".",
        float_format="%.15g",
        index=False,
        lineterminator="\n",
    )


def _is_stream(path: Path) -> bool:
    """A pipe or a device, such as /dev/null, has to be written to and not replaced."""
    return path.exists() and not path.is_file()


def _same_file(path: Path, source: Path) -> bool:
    try:
        status = os.fstat(sys.stdin.fileno()) if str(source) == "-" else source.stat()
        return path.is_file() and os.path.samestat(path.stat(), status)
    except (OSError, ValueError):
        return False

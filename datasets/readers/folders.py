"""Folders of CSV files in a known layout, however a spreadsheet has saved them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...common import InputError
from ..tables.cells import Row
from ..tables.files import decoding, delimited


def csv_files(folder: object) -> list[Path]:
    """The CSV files in `dataset.folder` and below it, gzipped or not, in name order."""
    root = Path(str(folder)).expanduser()
    if not root.is_dir():
        raise InputError(f"dataset.folder={folder} is not a folder: check the path.")
    return sorted(
        path
        for path in root.rglob("*")
        if path.name.lower().endswith((".csv", ".csv.gz")) and not path.name.startswith(".")
    )


def read_rows(path: Path) -> list[Row]:
    """Each row that is not blank, with its line number."""
    with blaming(path):
        text = decoding.decode(decoding.read_bytes(path, "The file"), "The file", None, ())
        # The rows hold only numbers and dates, so any other mark in the last ones separates them.
        separator = next((mark for mark in "\t;|" if mark in text[-200:]), ",")
        rows, _ = delimited.split_rows(text, "the file", separator, ())
    return [(line, cells) for line, cells in rows if "".join(cells).strip()]


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name the file in the table reader's errors, without its advice on flags that a run lacks."""
    try:
        yield
    except InputError as error:
        cause = str(error).split(". ")[0].rstrip(".")
        raise InputError(f"{path}: {cause}. Correct the file, or download it again.") from error

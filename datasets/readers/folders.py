"""Read folders of CSV files in a known layout, even after a spreadsheet has saved them again."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...common import InputError
from ...common.errors import cause_of
from ...tables.files import decoding
from ...tables.files.formats import delimited
from ...tables.files.rows import Row, without_blanks


def csv_files(folder: object) -> list[Path]:
    """Return the CSV files in a folder and its subfolders, gzipped or not, sorted by path.

    Files whose names start with a dot are left out.

    Raises:
        InputError: If `folder`, which is the option `dataset.folder`, is not a folder.
    """
    root = Path(str(folder)).expanduser()
    if not root.is_dir():
        raise InputError(f"dataset.folder={folder} is not a folder: check the path.")
    return sorted(
        path
        for path in root.rglob("*")
        if path.name.lower().endswith((".csv", ".csv.gz")) and not path.name.startswith(".")
    )


def read_rows(path: Path) -> list[Row]:
    """Return each row of a CSV file that is not blank, as its line number and its cells.

    The encoding and the separator are detected.

    Raises:
        InputError: If the file cannot be read as text in rows.
    """
    with blaming(path):
        text = decoding.decode(decoding.read_bytes(path, "The file"), "The file", None, ())
        # The last rows hold only numbers and dates, so a tab, ; or | there must be the separator.
        separator = next((mark for mark in "\t;|" if mark in text[-200:]), ",")
        rows = delimited.split_rows(text, "the file", separator, (), quick=False).rows
    return without_blanks(rows)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Rewrite any `InputError` from the block, so that it names this file.

    Only the message's first sentence is kept. The rest advises options such as --missing, which
    `mogp run` does not have.
    """
    try:
        yield
    except InputError as error:
        cause = cause_of(error)
        raise InputError(f"{path}: {cause}. Correct the file, or download it again.") from error

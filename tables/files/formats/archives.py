"""Open a zip file, and tell a workbook from an archive that holds a table."""

import io
import re
from pathlib import PurePosixPath

from ....common import InputError
from ....common.archive import damage_as
from ....common.unpacking import BoundedZip
from ... import limits
from ...names import key, listed, typed
from .signatures import SAVE

TABLES = (
    *(".csv", ".tsv", ".tab", ".txt", ".dat", ".data", ".log", ".asc", ".prn", ".gslib", ".gz"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".pq", ".nc", ".nc4", ".cdf"),
)
ABOUT = re.compile(r"read.?me|meta.?dat|licen[cs]e|citation|change(s|log)|^notes?\b", re.IGNORECASE)
# Members that give away what a zip file is.
KINDS = {"xl/workbook.xml": "xlsx", "content.xml": "ods"}
FOREIGN = {
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "a Numbers document",
    "model.json": "a saved model",
}


def members_of(data: bytes, name: str) -> dict[str, bytes]:
    """Return the contents of each file in a zip file, within the limit on size.

    Raises:
        InputError: If it is damaged, too large or protected by a password.
    """
    with damage_as(f"{name} is a damaged workbook or zip file, or has a password. Save it again."):
        file = BoundedZip(io.BytesIO(data), limits.BYTES, name, limits.SMALLER)
        return {member: bytes(file.read(member)) for member in file.sizes}


def kind_of(members: dict[str, bytes], name: str) -> str:
    """Return "xlsx" or "ods" for a workbook, and "zip" for an archive.

    Raises:
        InputError: If it is a document of another kind.
    """
    found = [kind for member, kind in FOREIGN.items() if member in members]
    if b"opendocument" in (mime := members.get("mimetype", b"")) and b"spreadsheet" not in mime:
        found.append("an OpenDocument text or presentation")
    if members and all(member.endswith(".npy") for member in members):
        found.append("a file of NumPy arrays")
    if found:
        raise InputError(f"{name} is {found[0]}, which is not read as a table. {SAVE}")
    other = "xlsx" if "[Content_Types].xml" in members else "zip"
    return next((kind for member, kind in KINDS.items() if member in members), other)


def is_table_name(path: PurePosixPath) -> bool:
    """Return whether a file's name could be a table's, and is not hidden or a program's own."""
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts)
    return not hidden and path.suffix.lower() in TABLES


def table_in(members: dict[str, bytes], name: str, wanted: str | None) -> tuple[str, bool]:
    """Return the name of the one table in an archive, and whether it was `wanted` by that name.

    Raises:
        InputError: If there is none, or there are several and none is wanted.
    """
    paths = {one: PurePosixPath(one) for one in members if not one.endswith("/")}
    named = [one for one, path in paths.items() if key(wanted) in map(key, (one, path.name))]
    if wanted is not None and named:
        return named[0], True
    tables = [one for one, path in paths.items() if is_table_name(path)] or list(paths)[:2]
    tables = [one for one in tables if not ABOUT.search(paths[one].name)] or tables
    if len(tables) == 1:
        return tables[0], False
    if not tables or not is_table_name(paths[tables[0]]):
        raise InputError(
            f"{name} is a zip archive with no table in it: {listed(paths) or 'empty'}."
        )
    raise InputError(
        f"{name} is a zip archive of {len(tables)} tables: {listed(tables, 6)}. Choose one, as in "
        f"--sheet {typed(tables[0])}, or unpack them and give the folder to join them."
    )

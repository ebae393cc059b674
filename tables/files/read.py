"""Read a user's table from a file, working out its format from its contents."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ...common import InputError
from ...common.findings import Caution, Detail, Finding, recording
from ...common.host import uncollected
from .. import limits
from ..names import Names, candidates, quoted
from ..source import READ, TYPED, Notes, Omission, omitted_from, tell_of
from . import decoding
from .body import HARMLESS, NoTable, to_frame
from .folders import files_of, joined
from .formats import archives, delimited, signatures
from .formats.netcdf import read_netcdf
from .formats.parquet import read_parquet
from .formats.sheets import require_saved
from .formats.spreadsheets import read_ods, read_xls
from .formats.xlsx import read_xlsx
from .rows import RawTable, Row
from .wide import turned


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    separator: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    expected: Names | None = None,
    wide: bool = False,
) -> pd.DataFrame:
    r"""Read a table from a file, or from a folder of files that continue one another.

    It reads CSV and other text, GSLIB, workbooks (xlsx, xls and ods), Parquet and NetCDF, which may
    be gzipped or alone in a zip archive. The format, the encoding, the separator and the header are
    worked out from the contents, so the path is usually enough. Titles, blank rows and comments are
    left out. So are a footer and a second table, with a warning. `inspect` shows the result.

    Args:
        path: The file, or "-" for standard input. A folder, or a pattern such as "logs/*.csv",
            gives the rows of all its files, with their columns matched by name.
        encoding: The text's encoding, such as "cp1252", if the guess is wrong.
        separator: The character between cells, or "tab", "space", "comma" or "semicolon".
        sheet: The name of a workbook's sheet. The default is the one that has most of the
            `expected` columns, or else the first that holds data. In a zip archive of several
            tables, it is the name of one.
        header: The line of the column names, counted from 1, or 0 if there is none. Without a
            header, the columns are named "1", "2" and so on.
        expected: A column's name that should be there, or a list of them. They help to find the
            header, the separator, the sheet and the encoding, but need not be present.
        wide: Whether years or dates run across the columns, with a series in each row. The table
            is then turned, so that its first column holds them. `write_table` turns it back.

    Returns:
        A DataFrame in which every cell is text, and an empty one is "". `fill`, `fit` and `compare`
        parse the text themselves, so that `write_table` can give your cells back as they were
        typed. The index, "line", holds each row's line in the file. Parquet and NetCDF keep their
        columns' types instead. `attrs` holds the units, and what was left out.

    Raises:
        InputError: If the file cannot be read, is too large, or does not hold a table, or if an
            argument is not valid.

    Examples:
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
    frame = Reader(encoding, separator, sheet, header, candidates(expected), wide).read(Path(path))
    texts = [isinstance(kind, pd.StringDtype) for kind in frame.dtypes]
    return frame.astype(object) if all(texts) else frame


@dataclass(frozen=True)
class Reader:
    """Reads files with the options of `read_table`, which are its attributes.

    Unlike `read_table`, it leaves the text of a long file in Arrow's arrays, where it takes far
    less time and memory than as Python's strings.
    """

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header: int | None = None
    expected: Sequence[str] = ()
    wide: bool = False

    def read(self, path: Path) -> pd.DataFrame:
        """Return the table in a file, a folder or a pattern, and warn of what is left out."""
        name = "Standard input" if str(path) == "-" else str(path)
        if self.header is not None and self.header < 0:
            raise InputError(
                f"--header {self.header} is not valid: give a line's number, or 0 for none."
            )
        files = [path] if str(path) == "-" else files_of(path)
        with uncollected(), recording() as findings:
            earlier = len(findings)
            if files == [path]:
                frame = self._parse(decoding.read_bytes(path, name), name)
            else:
                frame = self._join(files, name)
            omitted = omitted_from(frame)
            tell_of((one for one in omitted if one.why not in HARMLESS), Caution, "--header")
            tell_of((one for one in omitted if one.why in HARMLESS), Detail, "--header")
        frame.attrs[READ] = Notes((str(n), one.state()) for n, one in enumerate(findings[earlier:]))
        return turned(frame, name) if self.wide else frame

    def _join(self, files: list[Path], name: str) -> pd.DataFrame:
        tables, skipped, size = {}, [], 0
        folder = os.path.commonpath([one.parent for one in files] or [Path()])
        with _each_guess_once():
            for path in files:
                short = str(path.relative_to(folder))
                data = decoding.read_bytes(path, str(path))
                limits.check_bytes(size := size + len(data), name)
                try:
                    tables[short] = self._parse(data, str(path))
                except NoTable:
                    skipped.append(Omission(short, "it has no rows of data"))
        if not tables:
            example = quoted(Path(name) / "**" / "*.csv")
            advice = f"For its subfolders, give a pattern such as {example}."
            raise InputError(
                f"The folder {name} has no table. {advice}"
                if Path(name).is_dir()
                else f"No table matches {name}. Check the path."
            )
        return joined(tables, skipped, name)

    def _parse(self, data: bytes, name: str, zipped: bool = False) -> pd.DataFrame:
        """Return the table in one file's contents. A `zipped` file may not be an archive itself."""
        if data.startswith(signatures.PARQUET) and b"\0" in data:
            return _with_rows(read_parquet(data, name), name)
        if data.startswith(signatures.NETCDF):
            return _with_rows(read_netcdf(data, name), name)
        if data.startswith(signatures.OLE):
            return self._sheet(read_xls(data, name, self.sheet, self.expected), name)
        if not data.startswith(signatures.ZIP):
            text = decoding.decode(data, name, self.encoding, self.expected)
            grid = delimited.split_rows(text, name, self.separator, self.expected)
            return to_frame(grid, name, self.header, self.expected)
        members = archives.members_of(data, name)
        kind = archives.kind_of(members, name)
        if kind == "xlsx":
            return self._sheet(read_xlsx(members, name, self.sheet, self.expected), name)
        if kind == "ods":
            return self._sheet(read_ods(members, name, self.sheet, self.expected), name)
        if zipped:
            raise InputError(f"{name} is an archive inside an archive. Unpack it first.")
        member, chosen = archives.table_in(members, name, self.sheet)
        inner, name = replace(self, sheet=None) if chosen else self, f"{quoted(member)} in {name}"
        return inner._parse(decoding.unpacked(members[member], name), name, zipped=True)

    def _sheet(self, rows: list[Row], name: str) -> pd.DataFrame:
        # In a sheet, a cell beyond the last name is a note, and no sign of a wrong separator.
        width = max((len(cells) for _, cells in rows), default=0)
        limits.check_cells(width * sum(bool(cells) for _, cells in rows), name)
        rows = [(line, cells and cells + [""] * (width - len(cells))) for line, cells in rows]
        frame = to_frame(RawTable(rows), name, self.header, self.expected)
        require_saved(frame.to_numpy().flat, name)
        frame.attrs[TYPED] = True
        return frame


def _with_rows(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    if frame.empty:
        raise NoTable(f"{name} has no rows. Give a table with some values.")
    return frame


@contextmanager
def _each_guess_once() -> Iterator[None]:
    """Let only the first file warn of its encoding or its sheet, since the rest are like it."""
    try:
        with recording(alone=True, quiet=True) as held:
            yield
    finally:
        first: dict[object, Finding] = {}
        for one in held:
            first.setdefault(one.option or one, one)
        for one in first.values():
            one.tell()

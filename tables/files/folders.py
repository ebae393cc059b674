"""Find the files that a folder or a pattern stands for, and join their tables into one."""

import glob
import re
from collections import ChainMap
from contextlib import suppress
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from ...common import InputError
from .. import limits
from ..conventions import Conventions
from ..names import key, listed, quoted
from ..source import (
    HEADING,
    LEFT_OUT,
    SCHEMA,
    SEPARATOR,
    SERIES,
    TYPED,
    UNITS,
    Notes,
    Omission,
    omitted_from,
    separator_of,
)
from ..times.parts import read_parts
from ..times.roles import find_times
from .formats.archives import ABOUT, is_table_name
from .origins import PARTITION, with_origins

UNRELATED, RESULT = "it shares no column with the others", "it holds filled values"
TWICE = "another file has the same"


def files_of(path: Path) -> list[Path]:
    """Return the tables in a folder, the files that match a pattern, or else the path itself.

    They are sorted by name, with day2 before day10. A path that exists is never a pattern. Of a
    folder's subfolders, only partitions such as site=hill are entered.
    """
    if path.is_dir():
        found = [one for one in path.iterdir() if is_table_name(PurePosixPath(one.name))]
        found = [one for one in found if not ABOUT.search(one.name)]
        parts = (one for one in path.iterdir() if PARTITION.fullmatch(one.name) and one.is_dir())
        found += [file for one in parts if not one.is_symlink() for file in files_of(one)]
    elif not path.exists() and glob.has_magic(str(path)):
        # A folder that exists may have brackets in its name.
        base = next(one for one in path.parents if one.is_dir())
        names = glob.glob(str(path.relative_to(base)), root_dir=base, recursive=True)  # noqa: PTH207
        found = [base / name for name in names]
    else:
        return [path]

    def natural(one: Path) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(one))

    return sorted(filter(Path.is_file, found), key=natural)


def joined(tables: dict[str, pd.DataFrame], skipped: list[Omission], name: str) -> pd.DataFrame:
    """Return the rows of several files as one table, whose index holds their files and lines.

    Columns are matched by name, and a file that lacks one has it empty. The files are put in the
    order of their times, and a row that an earlier file has too is dropped. What the files' paths
    say of their series becomes columns, as `origins` describes.

    Args:
        tables: Each file's table, by the file's name.
        skipped: The files that are left out already.
        name: What to call them all in messages.

    Raises:
        InputError: If two files give a column different units, or there are too many cells.
    """
    tables, skipped = _related(tables, skipped)
    tables, series = with_origins(tables)
    names: dict[tuple[str, int], str] = {}
    units: dict[str, tuple[str, str]] = {}
    parts = {}
    for file, table in tables.items():
        keys = list(map(key, table.columns))
        own = [(one, keys[:at].count(one)) for at, one in enumerate(keys)]
        for one, column in zip(own, table.columns, strict=True):
            first = names.setdefault(one, column)
            if unit := table.attrs.get(UNITS, {}).get(column):
                other, source = units.setdefault(first, (unit, file))
                if key(other) != key(unit):
                    raise InputError(
                        f"{quoted(first)} is in {quoted(other)} in {source}, and in {quoted(unit)} "
                        f"in {file}. Convert one, or choose the files with a pattern."
                    )
        skipped += [Omission(f"{what} of {file}", why) for what, why in omitted_from(table)]
        parts[file] = table.set_axis([list(names).index(one) for one in own], axis=1)
        parts[file].attrs = {}
    limits.check_cells(sum(map(len, parts.values())) * len(names), name)
    separators = [separator_of(table) for table in tables.values()]
    frame = _stacked(parts, list(names.values()), all(separators))
    frame = _in_time(frame)
    frame, repeats = _without_overlaps(frame)
    skipped += [Omission(f"{repeats:,} row{'s' * (repeats > 1)}", TWICE)] * (repeats > 0)
    notes = {
        SEPARATOR: separators[0] if all(separators) else None,
        UNITS: Notes((column, unit) for column, (unit, _) in units.items()),
        HEADING: _heading(list(tables.values())),
        TYPED: all(table.attrs.get(TYPED) for table in tables.values()),
        SCHEMA: next(iter(tables.values())).attrs.get(SCHEMA),
        SERIES: series,
        LEFT_OUT: Notes(skipped),
    }
    frame.attrs = {about: value for about, value in notes.items() if value}
    return frame


def _heading(tables: list[pd.DataFrame]) -> Notes | None:
    """Return the first header of several rows, with what those like it say of other columns."""
    found = [table.attrs[HEADING] for table in tables if HEADING in table.attrs]
    if not found:
        return None

    def shape(one: Notes) -> tuple[int, int]:
        return one["naming"], len(next(iter(one["columns"].values())))

    columns = ChainMap(*(one["columns"] for one in found if shape(one) == shape(found[0])))
    return Notes(found[0], columns=dict(columns))


def _related(
    tables: dict[str, pd.DataFrame], skipped: list[Omission]
) -> tuple[dict[str, pd.DataFrame], list[Omission]]:
    """Leave out an earlier result, and any file that is of something else."""
    keys = {file: set(map(key, table.columns)) for file, table in tables.items()}
    results = [
        file
        for file, own in keys.items()
        if any(f"{one}lower" in own and f"{one}upper" in own for one in own)
    ]
    reasons = dict.fromkeys(results if len(results) < len(tables) else (), RESULT)
    kept = [file for file in tables if file not in reasons]
    counts = pd.Series([one for file in kept for one in keys[file]]).value_counts()
    usual = set(counts.index[counts == counts.max()])
    if counts.max() == 1 and len(kept) > 1:
        raise InputError(f"{listed(kept, 4)} share no column. Give one file, or a pattern.")
    reasons |= {file: UNRELATED for file in kept if not keys[file] & usual}
    tables = {file: table for file, table in tables.items() if file not in reasons}
    return tables, skipped + [Omission(*one) for one in reasons.items()]


def _stacked(parts: dict[str, pd.DataFrame], names: list[str], text: bool) -> pd.DataFrame:
    columns = range(len(names))
    if text:
        parts = {
            file: one.astype(object).reindex(columns=columns, fill_value="")
            for file, one in parts.items()
        }
    frame = pd.concat(parts, names=["file", "line"]).reindex(columns=columns)
    return frame.set_axis(names, axis=1)


def _in_time(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with their files in the order of their first times, if that is plain."""
    files = pd.factorize(frame.index.codes[0])[0]
    firsts = frame.iloc[np.unique(files, return_index=True)[1]]
    with suppress(InputError):
        for parts in find_times(frame, range(frame.shape[1]), Conventions(), asked=False)[:1]:
            starts = read_parts(firsts, parts, Conventions()).seconds
            return frame.iloc[np.argsort(starts[files], kind="stable")]
    return frame


def _without_overlaps(frame: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Drop the rows that an earlier file has. Those that one file repeats are separate readings."""
    rows = pd.util.hash_pandas_object(frame.set_axis(range(frame.shape[1]), axis=1), index=False)
    turn = rows.groupby([frame.index.codes[0], rows.to_numpy()]).cumcount()
    again = pd.DataFrame({"row": rows.to_numpy(), "turn": turn.to_numpy()}).duplicated().to_numpy()
    return frame[~again], int(again.sum())

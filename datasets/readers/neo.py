"""Read the monthly temperature grids of NASA Earth Observations (NEO).

Each CSV file covers the whole globe for one month, north row first, in °C with 99999 for water.
Months are numbered from January of the year 0.
"""

import re
from functools import lru_cache
from itertools import dropwhile
from operator import itemgetter
from pathlib import Path
from statistics import mode

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...tables.conventions import Conventions
from ...tables.files.rows import Row, is_value
from ...tables.numbers import read_measurements
from .folders import blaming, csv_files, read_rows

MONTH = r"(?<!\d)(\d{4})-(0[1-9]|1[0-2])(?!\d)"
CONVENTIONS = Conventions(missing=(99999,))  # water


def month_number(match: re.Match[str]) -> int:
    """Return the number of the month in a match of the pattern `MONTH`."""
    return 12 * int(match[1]) + int(match[2]) - 1


def month_name(number: int) -> str:
    """Return a month's number as text, such as "2000-02"."""
    return f"{number // 12}-{number % 12 + 1:02}"


def monthly_files(folder: object) -> dict[int, Path]:
    """Return a folder's grids by month number, taken from the YYYY-MM in each file's name.

    Raises:
        InputError: If there is no such folder, it has no grids, or two are for the same month.
    """
    files: dict[int, Path] = {}
    for path in csv_files(folder):
        if match := re.search(MONTH, path.name):
            other = files.setdefault(month_number(match), path)
            if other != path:
                raise InputError(f"{other} and {path} are both for {match[0]}: keep one of them.")
    if not files:
        raise InputError(
            f"{folder} has no monthly grids: add CSV files named like MOD_LSTD_M_2000-02-01.CSV."
        )
    return files


def axes(files: dict[int, Path], months: range) -> tuple[Array, Array]:
    """Return the latitudes [H] of the grids' rows and the longitudes [2H] of their columns.

    They are in degrees at the cells' centres, from north to south and from west to east.

    Raises:
        InputError: If one of the months has no file in `files`, or has a grid that is damaged or of
            another size than the rest.
    """
    paths = [_file(files, month) for month in months]
    heights = [_height(path, path.stat().st_mtime_ns) for path in paths]
    height = mode(heights)
    for path, own in zip(paths, heights, strict=True):
        if own != height:
            raise InputError(
                f"{path} has {2 * own} × {own} cells and other months {2 * height} × {height}: "
                "download every month at one resolution."
            )
    step = 180 / height
    return 90 - step * (np.arange(height) + 0.5), step * (np.arange(2 * height) + 0.5) - 180


def read_months(files: dict[int, Path], months: range, rows: Array, columns: Array) -> Array:
    """Return part of each month's grid, as [month, row, column] in °C with NaN for water.

    Args:
        files: What `monthly_files` returned.
        months: The numbers of the months to read. Call `axes` first, which checks their sizes.
        rows: The indices of the rows to keep, of which there must be at least two.
        columns: The indices of the columns to keep.

    Raises:
        InputError: If a month has no file, or a chosen cell is not a number.
    """
    paths = [_file(files, month) for month in months]
    part = tuple(rows.tolist()), tuple(columns.tolist())
    return np.stack([_read(path, path.stat().st_mtime_ns, *part) for path in paths])


def _file(files: dict[int, Path], month: int) -> Path:
    if month not in files:
        known, path = next(iter(files.items()))
        expected = path.with_name(path.name.replace(month_name(known), month_name(month)))
        raise InputError(f"The grid for {month_name(month)} is missing: add {expected}.")
    return files[month]


@lru_cache(maxsize=1024)
def _height(path: Path, modified: int) -> int:
    """Check a grid's shape and count its rows. `modified` only renews the cache after an edit."""
    rows = _rows(path)
    width = mode(len(cells) for _, cells in rows) if rows else 0
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells, where other rows have {width}. "
                "Download it again."
            )
    if not rows or width != 2 * len(rows):
        raise InputError(
            f"{path} has {width} × {len(rows)} cells, which is not a grid of the whole globe "
            "(360 × 180, 720 × 360, …): download it again."
        )
    return len(rows)


@lru_cache(maxsize=128)
def _read(path: Path, modified: int, rows: tuple[int], columns: tuple[int]) -> Array:
    chosen = itemgetter(*rows)(_rows(path))
    lines = pd.Index(np.repeat([line for line, _ in chosen], len(columns)), name="line")
    texts = [cells[column] for _, cells in chosen for column in columns]
    with blaming(path):
        cells = pd.DataFrame({"°C": texts}, lines, dtype=object)
        values = read_measurements(cells, [0], CONVENTIONS)[0].values
    return values.reshape(len(rows), len(columns))


def _rows(path: Path) -> list[Row]:
    """Return the rows of numbers, without a title, coordinates or trailing empty columns."""
    rows = list(dropwhile(lambda row: not any(map(is_value, row[1])), read_rows(path)))
    while rows and not any(cells[-1].strip() for _, cells in rows):
        rows = [(line, cells[:-1]) for line, cells in rows]
    # "CSV for Excel" has the longitudes in a first row and the latitudes in a first column.
    if rows and rows[0][1][0].strip().lower() == "lat/lon":
        return [(line, cells[1:]) for line, cells in rows[1:]]
    return rows

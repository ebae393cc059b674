"""NASA Earth Observations' monthly CSV grids: the whole globe, north row first."""

import re
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..common.errors import InputError
from .delimited import read_rows, to_number
from .options import csv_files

MONTH = r"(?<!\d)(\d{4})-(0[1-9]|1[0-2])(?!\d)"
WATER = 99999.0


def month_number(match: re.Match[str]) -> int:
    """Months since January of the year 0, from a match of `MONTH`."""
    return 12 * int(match[1]) + int(match[2]) - 1


def month_name(number: int) -> str:
    return f"{number // 12}-{number % 12 + 1:02}"


def monthly_files(folder: object) -> dict[int, Path]:
    """By the month in each file's name."""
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
    """The latitudes of the rows and the longitudes of the columns, at the cells' centres."""
    path = _file(files, months[0])
    height, width = _shape(path, _cells(path))
    if width != 2 * height:
        raise InputError(
            f"{path} has {width} × {height} cells, which is not a grid of the whole globe "
            "(360 × 180, 720 × 360, …): download it again."
        )
    step = 180 / height
    return 90 - step * (np.arange(height) + 0.5), step * (np.arange(width) + 0.5) - 180


def read_months(
    files: dict[int, Path], months: range, shape: tuple[int, int], rows: Array, columns: Array
) -> Array:
    """[month, row, column] in °C, with NaN for water. Each file must have `shape`."""
    paths = [_file(files, month) for month in months]
    part = tuple(rows.tolist()), tuple(columns.tolist())
    return np.stack([_read(path, path.stat().st_mtime_ns, shape, *part) for path in paths])


def _file(files: dict[int, Path], month: int) -> Path:
    if month not in files:
        known, path = next(iter(files.items()))
        expected = path.with_name(path.name.replace(month_name(known), month_name(month)))
        raise InputError(f"The grid for {month_name(month)} is missing: add {expected}.")
    return files[month]


@lru_cache(maxsize=128)
def _read(
    path: Path, modified: int, shape: tuple[int, int], rows: tuple[int], columns: tuple[int]
) -> Array:
    """`modified` is part of the cache's key."""
    cells = _cells(path)
    if (found := _shape(path, cells)) != shape:
        raise InputError(
            f"{path} has {found[1]} × {found[0]} cells and the first month {shape[1]} × "
            f"{shape[0]}: download every month at one resolution."
        )
    chosen = (cells[row] for row in rows)
    values = np.array([[to_number(row[c], path, line) for c in columns] for line, row in chosen])
    return np.where(np.abs(values) < WATER, values, np.nan)


def _cells(path: Path) -> list[tuple[int, list[str]]]:
    rows = read_rows(path)
    # "CSV for Excel" has the longitudes in a first row and the latitudes in a first column.
    if rows and rows[0][1][0].strip().lower() == "lat/lon":
        return [(line, row[1:]) for line, row in rows[1:]]
    return rows


def _shape(path: Path, cells: list[tuple[int, list[str]]]) -> tuple[int, int]:
    if not cells:
        raise InputError(f"{path} is empty: download it again.")
    width = len(cells[0][1])
    for line, row in cells:
        if len(row) != width:
            raise InputError(
                f"{path}, line {line}: {len(row)} cells, where the first row has {width}. "
                "Download it again."
            )
    return len(cells), width

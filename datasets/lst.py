"""Monthly maps of land surface temperature (LST), to be forecast a few months ahead.

Remes, Heinonen and Kaski used grids from NASA Earth Observations, which users have to supply. The
default is a stand-in: 24 × 24 cells around Central America, from 1995 to 2000.
"""

import re
from collections.abc import Sequence

import numpy as np

from ..common import Array, InputError
from ..common.checks import number, whole
from .layout import grid
from .readers import neo
from .readers.rdata_files import read_columns
from .registry import locate
from .task import Target, Task

ATMOS_MONTHS = range(1995 * 12, 2001 * 12)
MAX_VALUES = 10_000_000


def load(
    seed: int,
    months: int = 48,
    ahead: int = 3,
    start: str | None = None,
    box: Sequence[float] | None = None,
    folder: str | None = None,
) -> list[Task]:
    """Return one task: to forecast the next maps from a run of monthly ones.

    The inputs are longitude, latitude and the months since the first. Values are in kelvin for the
    stand-in, and in °C for grids in a folder. Cells with no value, such as water, are given their
    month's mean so that the training grid is full, and are not scored.

    Args:
        seed: Chooses the first month, unless `start` does. Each seed starts a month later than the
            one before, and wraps round when the data runs out.
        months: The number of months to train on.
        ahead: The number of months after those to forecast and score.
        start: The first month, such as "2000-02".
        box: The region [west, south, east, north] in degrees, which may cross the 180th meridian.
            The default is the whole map.
        folder: A folder of NASA Earth Observations CSV grids, to use instead of the stand-in.

    Raises:
        InputError: If an option is not valid, a month's data cannot be had, or the box holds too
            few cells, too many, or no land.
    """
    length = whole("dataset.months", months, 2) + whole("dataset.ahead", ahead, 1)
    if folder is None:
        window = _window(ATMOS_MONTHS, length, start, seed)
        latitude, longitude, maps = _atmos()
        maps = maps[window.start - ATMOS_MONTHS.start :][:length]
        rows, columns, longitude = _inside(box, latitude, longitude, length)
        values = maps[:, rows[:, None], columns]
        note = "The data is a stand-in for the paper's: NASA's, from the ASA Data Expo 2006. "
    else:
        files = neo.monthly_files(folder)
        window = _window(range(min(files), max(files) + 1), length, start, seed)
        latitude, longitude = neo.axes(files, window)
        rows, columns, longitude = _inside(box, latitude, longitude, length)
        values = neo.read_months(files, window, rows, columns)
        note = "Data: NASA Earth Observations. Water is set to the month's mean and not scored. "

    values = values.transpose(2, 1, 0)  # longitude, latitude, month
    land = ~np.isnan(values)
    if not land.any(axis=(0, 1)).all():
        empty = neo.month_name(window[int(np.argmin(land.any(axis=(0, 1))))])
        raise InputError(f"The box has no land temperature in {empty}: change dataset.box.")
    values = np.where(land, values, np.nanmean(values, axis=(0, 1)))
    x = grid(longitude, latitude[rows], np.arange(length))
    train = x[:, 2] < months
    test = ~train & land.ravel()
    task = Task(
        name="lst",
        x_train=x[train],
        y_train=values.ravel()[train],
        x_test=x[test],
        y_test=values.ravel()[test],
        targets=(Target("forecast", np.arange(test.sum())),),
        inputs=("Longitude (°E)", "Latitude (°N)", "Time (months)"),
        channels=("temperature",),
        unit="K" if folder is None else "°C",
        baseline="seasonal",
        note=f"{note}The baseline is each cell's mean for the calendar month.",
        truth={
            "dataset": "lst",
            "stand_in": folder is None,
            "first_month": window.start,
            "land": land.ravel()[train],
        },
    )
    return [task]


def _window(available: range, length: int, start: object, seed: int) -> range:
    """Return the `length` months to use, counted from January of the year 0."""
    starts = range(available.start, available.stop - length + 1)
    if not starts:
        raise InputError(
            f"The data spans {len(available)} months ({neo.month_name(available[0])} to "
            f"{neo.month_name(available[-1])}) and {length} are needed: lower dataset.months."
        )
    if start is None:
        return range(first := starts[seed % len(starts)], first + length)
    match = re.fullmatch(neo.MONTH + r"(-01)?", str(start))
    if match is None or (first := neo.month_number(match)) not in starts:
        raise InputError(
            f"dataset.start={start} is not valid: give a month from "
            f"{neo.month_name(starts[0])} to {neo.month_name(starts[-1])}."
        )
    return range(first, first + length)


def _inside(
    box: Sequence[float] | None, latitude: Array, longitude: Array, months: int
) -> tuple[Array, Array, Array]:
    """Return the box's rows from the south, its columns from the west, and their longitudes."""
    edges = (-180, -90, 180, 90) if box is None else box
    if not isinstance(edges, Sequence) or len(edges) != 4:
        raise InputError(f"dataset.box={box} is not valid: give [west,south,east,north].")
    west, south, east, north = (number("dataset.box", edge, -180, 180) for edge in edges)
    if east < west:  # across the 180th meridian
        east, longitude = east + 360, np.where(longitude < west, longitude + 360, longitude)
    rows, columns = (
        np.argsort(axis)[(np.sort(axis) >= low) & (np.sort(axis) <= high)]
        for axis, low, high in ((latitude, south, north), (longitude, west, east))
    )
    if min(len(rows), len(columns)) < 2:
        raise InputError(
            f"dataset.box={box} holds under 2 × 2 cells: give [west,south,east,north] within "
            f"[{longitude.min():g},{latitude.min():g},{longitude.max():g},{latitude.max():g}]."
        )
    if (count := len(rows) * len(columns) * months) > MAX_VALUES:
        raise InputError(
            f"The grids come to {count:,} values and the limit is {MAX_VALUES:,}: "
            "give a smaller dataset.box, or use coarser grids."
        )
    return rows, columns, longitude[columns]


def _atmos() -> tuple[Array, Array, Array]:
    """Return the stand-in's latitudes, longitudes and maps [month, latitude, longitude]."""
    table = read_columns(locate("lst", "atmos.rdata"))
    latitude, longitude = np.unique(table["lat"]), np.unique(table["long"])
    order = np.lexsort([table[name] for name in ("long", "lat", "month", "year")])
    return latitude, longitude, table["surftemp"][order].reshape(-1, len(latitude), len(longitude))

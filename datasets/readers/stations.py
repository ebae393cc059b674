"""Read air temperatures from the weather stations Cambermet, Chimet, Sotonmet and Bramblemet.

Their CSV files have the columns Date (day first), Time and ATMP (the air temperature in °C).
"""

from functools import cache, lru_cache
from operator import itemgetter
from pathlib import Path

import pandas as pd

from ...common import InputError
from ...tables.conventions import Conventions
from ...tables.files.body import SUMMARY
from ...tables.names import key
from ...tables.numbers import read_measurements
from ...tables.times import read_times, to_timestamps
from ..registry import locate
from .folders import blaming, csv_files, read_rows

STATIONS = ("cambermet", "chimet", "sotonmet", "bramblemet")
COLUMNS = ["Date", "Time", "ATMP"]
CONVENTIONS = Conventions(missing=(-99, -99.9, -999, -9999, 99.9, 999, 9999), dates="day-first")


def record(folder: str | Path | None = None) -> pd.DataFrame:
    """Return every reading of air temperature from the four stations.

    Args:
        folder: A folder of their files. The first three letters of a name say whose it is, as in
            the stations' own `Cam30Mar2017.csv`. The default is the public record of January to
            July 2020, which is downloaded if need be.

    Returns:
        The columns `time`, `station` and `temperature` (°C), in the order of `STATIONS` and then of
        time. Missing readings are left out.

    Raises:
        InputError: If a file cannot be had or read, or the folder has no readings from a station.
    """
    stations = []
    for name in STATIONS:
        if folder is None:
            readings = _public(locate("climate", f"{name}.csv.gz"))
        else:
            readings = _gather(folder, name)
        stations.append(readings.sort_values("time", kind="stable").assign(station=name))
    return pd.concat(stations, ignore_index=True)[["time", "station", "temperature"]]


@cache
def _public(path: Path) -> pd.DataFrame:
    # The checksum guarantees this file's layout, so the much faster parser of pandas will do.
    return _readings(pd.read_csv(path, usecols=COLUMNS, dtype=object, index_col=False))


def _gather(folder: str | Path, station: str) -> pd.DataFrame:
    """Return one station's readings from all of its files in a folder."""
    paths = [path for path in csv_files(folder) if path.name.lower().startswith(station[:3])]
    parts = [_read(path, path.stat().st_mtime_ns) for path in paths]
    if not any(len(part) for part in parts):
        raise InputError(
            f"{folder} has no readings from {station}: add its files, "
            f"named like {station[:3].title()}12Mar2017.csv or {station}.csv.gz."
        )
    # A time that one file repeats is two readings. A time that two files share is one.
    numbered = [part.assign(repeat=part.groupby("time").cumcount()) for part in parts if len(part)]
    return pd.concat(numbered).drop_duplicates(["time", "repeat"])


@lru_cache(maxsize=4096)
def _read(path: Path, modified: int) -> pd.DataFrame:
    """Return one file's readings. `modified` only renews the cache after an edit."""
    rows, wanted = read_rows(path), list(map(key, COLUMNS))
    if not rows:
        return pd.DataFrame()
    first, header = next((row for row in rows if set(wanted) <= set(map(key, row[1]))), (0, []))
    if not header:
        raise InputError(f"{path} has no header with Date, Time and ATMP: download it again.")
    positions = [list(map(key, header)).index(name) for name in wanted]
    last, pick = max(positions), itemgetter(*positions)
    # A row that stops short of the temperature has none. Joined files repeat the header.
    body = {
        line: pick(cells)
        for line, cells in rows
        if line > first
        and len(cells) > last
        and cells != header
        and not SUMMARY.fullmatch(cells[0])
    }
    lines = pd.Index(list(body), name="line")
    with blaming(path):
        return _readings(pd.DataFrame(list(body.values()), lines, COLUMNS, dtype=object))


def _readings(cells: pd.DataFrame) -> pd.DataFrame:
    (measured,) = read_measurements(cells, [COLUMNS.index("ATMP")], CONVENTIONS).values()
    day, clock = (read_times(cells[name], CONVENTIONS, None) for name in ("Date", "Time"))
    time = to_timestamps(day.seconds + clock.seconds, None)
    return pd.DataFrame({"time": time, "temperature": measured.values}).dropna()

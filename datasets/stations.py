"""The CSV files of the Cambermet, Chimet, Sotonmet and Bramblemet weather stations."""

from functools import lru_cache
from pathlib import Path

import pandas as pd

from ..common.errors import InputError
from .options import csv_files
from .registry import locate

STATIONS = ("cambermet", "chimet", "sotonmet", "bramblemet")


def record(folder: str | Path | None = None) -> pd.DataFrame:
    """Every reading of air temperature, with the columns `time`, `station` and `temperature` (°C).

    The default is the public record, January to July 2020. In a folder, the first three letters
    of a file's name say whose it is, as in the stations' own `Cam30Mar2017.csv`.
    """
    files = None if folder is None else csv_files(folder)
    stations = []
    for name in STATIONS:
        if files is None:
            paths = [locate("climate", f"{name}.csv.gz")]
        else:
            paths = [path for path in files if path.name.lower().startswith(name[:3])]
        parts = [_read(path, path.stat().st_mtime_ns) for path in paths]
        if not any(len(part) for part in parts):
            raise InputError(
                f"{folder} has no readings from {name}: add its files, "
                f"named like {name[:3].title()}12Mar2017.csv or {name}.csv.gz."
            )
        # A time that one file repeats is two readings. A time that two files share is one.
        readings = pd.concat(parts).drop_duplicates(["time", "repeat"])
        stations.append(readings.sort_values("time", kind="stable").assign(station=name))
    return pd.concat(stations, ignore_index=True)[["time", "station", "temperature"]]


@lru_cache(maxsize=4096)
def _read(path: Path, modified: int) -> pd.DataFrame:
    """`modified` is part of the cache's key."""
    table = pd.read_csv(path, usecols=["Date", "Time", "ATMP"], dtype=str, index_col=False)
    table = table.dropna()
    time = pd.to_datetime(table["Date"], format="%d/%m/%Y") + (
        pd.to_datetime(table["Time"], format="%H:%M") - pd.Timestamp("1900-01-01")
    )
    readings = pd.DataFrame({"time": time, "temperature": pd.to_numeric(table["ATMP"])})
    return readings.assign(repeat=readings.groupby("time").cumcount())

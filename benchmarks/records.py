"""Holes to cut in the weather stations' record, simple ways to fill holes, and their scores."""

import numpy as np
import pandas as pd

from mogp.common.arrays import Array
from mogp.datasets.readers.stations import STATIONS
from mogp.experiments.scoring.baselines import baseline

EVERY = 5  # days between holes


def day_long_holes(table: pd.DataFrame, first: int = 2) -> Array:
    """[N] booleans. Every fifth day one station fails, each in its turn."""
    day = (table["time"] - table["time"].min().normalize()).dt.days
    turn = table["station"].map(STATIONS.index)
    return ((day - first) % (EVERY * len(STATIONS)) == EVERY * turn).to_numpy()


def least_squares(table: pd.DataFrame, hidden: Array) -> Array:
    """Each hidden reading from the other stations, interpolated linearly in time."""
    day = (table["time"] - table["time"].min()).dt.total_seconds() / 86400
    x = np.column_stack([day, table["station"].map(STATIONS.index)])
    y = table["temperature"].to_numpy()
    return baseline("regression", x[~hidden], y[~hidden], x[hidden]).value


def by_station(table: pd.DataFrame) -> pd.DataFrame:
    """The long record with a column for each station, and a row for every five minutes."""
    steps = table.assign(time=table["time"].dt.round("5min"))
    return steps.pivot_table("temperature", "time", "station").asfreq("5min")[list(STATIONS)]


def simple_fills(holed: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A table filled by straight lines, and by least squares on the others' straight lines."""
    values = holed.to_numpy(copy=True)
    missing = np.isnan(values)
    seen, holes = np.argwhere(~missing).astype(float), np.argwhere(missing).astype(float)
    values[missing] = baseline("regression", seen, values[~missing], holes).value
    return {
        "Interpolation": holed.interpolate(limit_direction="both"),
        "Least squares": pd.DataFrame(values, holed.index, holed.columns),
    }


def error(filled: pd.DataFrame, hidden: pd.DataFrame, unit: pd.Series | float) -> float:
    """The MAE at the cells where `hidden` has a value, in these units of each channel."""
    misses = (filled[hidden.columns] - hidden) / unit
    return float(np.abs(misses.to_numpy()[hidden.notna().to_numpy()]).mean())


def coverage(filled: pd.DataFrame, hidden: pd.DataFrame) -> float:
    lower, upper = (filled[hidden.columns + end].to_numpy() for end in ("_lower", "_upper"))
    truth = hidden.to_numpy()
    return float(((lower <= truth) & (truth <= upper))[~np.isnan(truth)].mean())

"""Holes to cut in the weather stations' record, and the regression that a user would try."""

import numpy as np
import pandas as pd

from mogp.common.arrays import Array
from mogp.datasets.readers.stations import STATIONS

EVERY = 5  # days between holes


def day_long_holes(table: pd.DataFrame, first: int = 2) -> Array:
    """[N] booleans. Every fifth day one station fails, each in its turn."""
    day = (table["time"] - table["time"].min().normalize()).dt.days
    turn = table["station"].map(STATIONS.index)
    return ((day - first) % (EVERY * len(STATIONS)) == EVERY * turn).to_numpy()


def least_squares(table: pd.DataFrame, hidden: Array) -> Array:
    """Each hidden reading from the other stations, interpolated linearly in time."""
    time = (table["time"] - table["time"].min()).dt.total_seconds().to_numpy()
    value, filled = table["temperature"].to_numpy(), np.empty(len(table))
    rows = [(table["station"] == name).to_numpy() for name in STATIONS]
    curves = np.column_stack(
        [np.interp(time, time[own & ~hidden], value[own & ~hidden]) for own in rows]
    )
    for number, own in enumerate(rows):
        design = np.where(np.arange(len(rows)) == number, 1.0, curves)
        weights = np.linalg.lstsq(design[own & ~hidden], value[own & ~hidden], rcond=None)[0]
        filled[own] = design[own] @ weights
    return filled[hidden]

"""Holes to cut in the weather stations' record, and the regression that a user would try."""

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

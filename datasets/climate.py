"""Air temperature at four stations on the English south coast, each of which fails in turn.

This is Parra and Tobar's experiment on filling a dead sensor's gap from its neighbours. The public
record is from 2020, whereas the paper's is from 2017.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ..common import InputError, channel_of
from ..common.checks import number, subset, whole
from .layout import stack
from .readers.stations import STATIONS, record
from .task import Target, Task

PAPER_START = date(2017, 3, 12)
SPACING = 4  # so ten windows of five days span half a year
UNITS = (
    "Errors are in standard deviations of the station's readings. "
    "The baseline is least squares on the other three stations."
)


def load(
    seed: int,
    start: str = "2020-03-12",
    days: float = 5,
    train_size: int = 1000,
    stations: Sequence[str] | str | None = None,
    folder: str | None = None,
    windows: int = 1,
) -> list[Task]:
    """Return a task for each failing station, whose second half of the period is hidden.

    All four stations are channels of every task. The input is in days from the start, and values
    are in °C. Errors are divided by the standard deviation of the failing station over the period.

    Args:
        seed: Picks the training readings from those that are not hidden.
        start: The first day, as YYYY-MM-DD.
        days: The length of the period.
        train_size: The most training readings, over all stations.
        stations: The station that fails, or a list of them. The default is each of the four.
        folder: A folder of the stations' own CSV files, to use instead of the public record.
        windows: How many such periods to take, each `SPACING` lengths after the one before. With
            several, a target is a period, and its error is the mean over the failing stations.

    Raises:
        InputError: If an option is not valid, the files cannot be had, or a station has too few
            readings in the period.
    """
    whole("dataset.train_size", train_size, 2 * len(STATIONS))
    first, everything = _day(start), record(folder)
    number("dataset.days", days, 0.01, 3660)
    failing = subset("dataset.stations", stations, STATIONS)
    if whole("dataset.windows", windows, 1, 100) == 1:
        return _tasks(seed, everything, first, days, train_size, failing)
    step = math.ceil(SPACING * days)
    note = (
        f"{windows} windows of {days:g} days, one every {step} days from {first}, each put off "
        f"until every station has readings on all of its days. {UNITS}"
    )
    tasks = []
    for count in range(windows):
        day = _first_whole(everything, first + timedelta(step * count), days)
        for task in _tasks(seed, everything, day, days, train_size, failing):
            target = replace(task.targets[0], name=str(day))
            name = f"{task.name} {day}"
            tasks.append(replace(task, name=name, targets=(target,), note=note, truth={}))
    return tasks


def _tasks(
    seed: int,
    everything: pd.DataFrame,
    first: date,
    days: float,
    train_size: int,
    failing: Sequence[str],
) -> list[Task]:
    """Return a task for each failing station, in one period of the record."""
    readings = _window(everything, first, days)
    x = stack(*(station["day"].to_numpy() for station in readings))
    y = np.concatenate([station["temperature"] for station in readings])
    tasks = []
    for name in failing:
        channel = STATIONS.index(name)
        own = channel_of(x) == channel
        hidden = own & (x[:, 0] >= days / 2)
        if min(hidden.sum(), (own & ~hidden).sum()) < 2 or np.ptp(y[own]) == 0:
            raise InputError(
                f"{name} lacks varying readings in one half of the {days:g} days from {first}: "
                "change dataset.start, or leave it out of dataset.stations."
            )
        shuffled = np.random.default_rng([seed, channel]).permutation(np.flatnonzero(~hidden))
        # Two readings of each station go first, so that even a small sample has every station.
        rank = pd.Series(shuffled).groupby(channel_of(x[shuffled])).cumcount().to_numpy()
        train = np.sort(shuffled[np.argsort(rank >= 2, kind="stable")][:train_size])
        task = Task(
            name=name,
            x_train=x[train],
            y_train=y[train],
            x_test=x[hidden],
            y_test=y[hidden],
            targets=(Target(name, np.arange(hidden.sum()), float(y[own].std())),),
            inputs=(f"Time (days from {first.day} {first:%B %Y})",),
            channels=STATIONS,
            unit="°C",
            baseline="regression",
            note=_note(first, days),
            truth={"dataset": "climate", "x": x, "y": y},
        )
        tasks.append(task)
    return tasks


def _first_whole(everything: pd.DataFrame, first: date, days: float) -> date:
    """Return the earliest start from `first` on with readings of every station on every day.

    If there is none before the next window, it is `first` itself.
    """
    stations = everything.groupby(everything["time"].dt.date)["station"].nunique()
    whole_days, length = set(stations.index[stations == len(STATIONS)]), math.ceil(days)
    for start in (first + timedelta(later) for later in range((SPACING - 1) * length)):
        if whole_days >= {start + timedelta(day) for day in range(length)}:
            return start
    return first


def _day(start: object) -> date:
    try:
        return date.fromisoformat(str(start))
    except ValueError:
        raise InputError(f"dataset.start={start} is not a date: write it as 2020-03-12.") from None


def _window(readings: pd.DataFrame, first: date, days: float) -> list[pd.DataFrame]:
    """Return each station's readings in the period, with the days since its start as `day`."""
    day = (readings["time"] - pd.Timestamp(first)) / pd.Timedelta(days=1)
    inside = readings.assign(day=day)[(day >= 0) & (day < days)]
    stations = [inside[inside["station"] == name] for name in STATIONS]
    for name, station in zip(STATIONS, stations, strict=True):
        if station.empty:
            times = readings["time"][readings["station"] == name]
            raise InputError(
                f"{name} has no readings in the {days:g} days from {first}: change dataset.start. "
                f"Its record runs from {times.min():%Y-%m-%d} to {times.max():%Y-%m-%d}."
            )
    return stations


def _note(first: date, days: float) -> str:
    origin = f"The data is from {first.year} ({days:g} days from {first.day} {first:%B})"
    if (first, days) != (PAPER_START, 5):
        origin += " and the paper's from 12–16 March 2017, so the figures are not comparable"
    return f"{origin}. {UNITS}"

"""Air temperature at four stations on the English south coast, each of which fails in turn."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from ..common import InputError, channel_of
from ..common.checks import number, subset, whole
from .layout import stack
from .readers.stations import STATIONS, record
from .task import Target, Task

PAPER_START = date(2017, 3, 12)


def load(
    seed: int,
    start: str = "2020-03-12",
    days: float = 5,
    train_size: int = 1000,
    stations: Sequence[str] | str | None = None,
    folder: str | None = None,
) -> list[Task]:
    """A task for each of `stations`, whose readings in the second half of the days are hidden.

    The seed picks the training readings from the rest.
    """
    whole("dataset.train_size", train_size, 2 * len(STATIONS))
    first = _day(start)
    readings = _window(record(folder), first, number("dataset.days", days, 0.01, 3660))
    x = stack(*(station["day"].to_numpy() for station in readings))
    y = np.concatenate([station["temperature"] for station in readings])
    tasks = []
    for name in subset("dataset.stations", stations, STATIONS):
        channel = STATIONS.index(name)
        own = channel_of(x) == channel
        hidden = own & (x[:, 0] >= days / 2)
        if min(hidden.sum(), (own & ~hidden).sum()) < 2 or np.ptp(y[own]) == 0:
            raise InputError(
                f"{name} lacks varying readings in one half of the {days:g} days from {first}: "
                "change dataset.start, or leave it out of dataset.stations."
            )
        shuffled = np.random.default_rng([seed, channel]).permutation(np.flatnonzero(~hidden))
        # Each station's first two go to the front, so that no small sample leaves one out.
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


def _day(start: object) -> date:
    try:
        return date.fromisoformat(str(start))
    except ValueError:
        raise InputError(f"dataset.start={start} is not a date: write it as 2020-03-12.") from None


def _window(readings: pd.DataFrame, first: date, days: float) -> list[pd.DataFrame]:
    """Each station's readings in those days, with the time since their start as `day`."""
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
    return (
        f"{origin}. Errors are in standard deviations of the station's readings. "
        "The baseline is least squares on the other three stations."
    )

"""A dataset for each of the six tables: which values are hidden, and how they are scored.

Each function returns one task, whose input is the time. The seed moves the holes where they are
random. `steps` keeps only the first so many rows, for a smaller problem. Each raises `InputError`
if an option is not valid, or the file cannot be had.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, channel_of
from ...common.checks import whole
from ..layout import stack
from ..task import Target, Task
from . import holes, records

LEAST_SQUARES = "The baseline is least squares on the other channels, which are interpolated first."
IN_DEVIATIONS = "Errors are in standard deviations of each channel."


def eeg(seed: int) -> list[Task]:
    """Hide the last 100 of the 256 steps of three electrodes, as Requeima et al. (2019) do."""
    table = records.eeg()
    hidden = np.outer(np.arange(len(table)) >= 156, table.columns.isin(["FZ", "F1", "F2"]))
    note = "Data: Henri Begleiter's EEG recordings, through the UCI repository and eegkitdata."
    task = _task("eeg", table, hidden, table.index.to_numpy() / 256, "Time (seconds)", note)
    return [replace(task, unit="µV")]


def exchange(seed: int) -> list[Task]:
    """Hide 51 trading days each of three currencies, as Nguyen and Bonilla (2014) do."""
    table = records.exchange()
    day, hidden = np.arange(1, len(table) + 1), np.zeros(table.shape, dtype=bool)
    for name, first in {"CAD": 50, "JPY": 100, "AUD": 150}.items():
        hidden[(day >= first) & (day <= first + 50), table.columns.get_loc(name)] = True
    note = (
        "Data: Werner Antweiler's Pacific Exchange Rate Service, as used by Nguyen and Bonilla "
        "2014. SMSE is the squared error over that of the training mean."
    )
    task = _task("exchange", table, hidden, day, "Trading day of 2007", note)
    means = table.mask(hidden).mean()
    targets = tuple(replace(one, centre=float(means[one.name])) for one in task.targets)
    return [replace(task, targets=targets, unit="US dollars")]


def aqi36(seed: int, steps: int | None = None) -> list[Task]:
    """Fill the benchmark's own holes, and score those of March, June, September and December."""
    holed, whole_table = (first_rows(records.aqi36(one), steps, 800) for one in (True, False))
    scored = holed.isna() & whole_table.notna()
    hidden = scored.to_numpy() & (holed.index.month % 3 == 0)[:, None]
    note = "Data: PM2.5 in Beijing, with the holes of Yi, Zheng, Zhang and Li 2016."
    task = _task("aqi36", holed.mask(hidden, whole_table), hidden, *_days(holed), note)
    return [replace(task, targets=(Target("PM2.5", np.arange(hidden.sum())),), unit="µg/m³")]


def etth1(seed: int, steps: int | None = None) -> list[Task]:
    """Hide a tenth of the values at random."""
    note = f"Data: ETTh1, of Zhou et al. 2021. {IN_DEVIATIONS}"
    return _cut("etth1", first_rows(records.etth1(), steps), holes.single_values, seed, note)


def wind(seed: int, steps: int | None = None) -> list[Task]:
    """Hide a tenth of each station's speeds, in gaps of up to 60 days."""
    note = f"Data: Haslett and Raftery 1989, through gstat. {IN_DEVIATIONS}"
    table = first_rows(records.wind(), steps)
    (task,) = _cut("wind", table, lambda seen, rng: holes.gaps(seen, 60, rng), seed, note)
    return [replace(task, unit="knots")]


def flux(seed: int, steps: int | None = None) -> list[Task]:
    """Hide a tenth of each variable's readings, in gaps of up to ten days."""
    note = f"Data: the Tharandt tower of TU Dresden, through REddyProc. {IN_DEVIATIONS}"
    table = first_rows(records.flux(), steps)
    return _cut("flux", table, lambda seen, rng: holes.gaps(seen, 480, rng), seed, note)


def first_rows(table: pd.DataFrame, steps: int | None, least: int = 200) -> pd.DataFrame:
    """Return the first so many rows of a table, or with None all of them."""
    return table if steps is None else table[: whole("dataset.steps", steps, least)]


def _days(table: pd.DataFrame) -> tuple[Array, str]:
    """Return each row's days from the start, and the label of that axis."""
    start = table.index[0].normalize()
    days = ((table.index - start) / pd.Timedelta(days=1)).to_numpy()
    return days, f"Time (days from {start.day} {start:%B %Y})"


def _cut(
    name: str,
    table: pd.DataFrame,
    pattern: Callable[[Array, np.random.Generator], Array],
    seed: int,
    note: str,
) -> list[Task]:
    """Return the task of filling random holes, with errors in each channel's deviations."""
    hidden = pattern(table.notna().to_numpy(), np.random.default_rng(seed))
    return [cut_task(name, table, hidden, table.std(ddof=0), note)]


def cut_task(name: str, table: pd.DataFrame, hidden: Array, spread: pd.Series, note: str) -> Task:
    """Return the task of predicting the `hidden` cells [T, C], with errors in units of `spread`."""
    task = _task(name, table, hidden, *_days(table), note)
    targets = tuple(replace(one, error_unit=float(spread[one.name])) for one in task.targets)
    return replace(task, targets=targets)


def _task(name: str, table: pd.DataFrame, hidden: Array, time: Array, axis: str, note: str) -> Task:
    """Return the task of predicting the `hidden` cells [T, C], with a target for each channel."""
    x, y, test = stack(*[time] * table.shape[1]), table.to_numpy(float).T.ravel(), hidden.T.ravel()
    train, channel = ~np.isnan(y) & ~test, channel_of(x[test])
    return Task(
        name=name,
        x_train=x[train],
        y_train=y[train],
        x_test=x[test],
        y_test=y[test],
        targets=tuple(
            Target(table.columns[c], np.flatnonzero(channel == c)) for c in np.unique(channel)
        ),
        inputs=(axis,),
        channels=tuple(table.columns),
        baseline="regression",
        note=f"{note} {LEAST_SQUARES}",
        truth={"dataset": "outside"},
    )

"""Forecasts from drivers: three wells from the weather, and two markets' prices a day ahead.

Each function raises `InputError` if an option is not valid, or a file cannot be had.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ...common.checks import one_of, whole
from ...tables.axes import Axis
from ...tables.drivers import Driver
from ...tables.times import DAY
from ..layout import stack
from ..registry import locate
from ..task import Target, Task

WELLS, MARKETS = ("Netherlands", "Germany", "Sweden_2"), ("NP", "DE")
HOURS, DAYS = 24, 20  # in a forecast of prices, and the number of those


def wells(seed: int, well: str | None = None, steps: int | None = None) -> list[Task]:
    """Forecast a well's last four or five years from the weather, as in Collenteur et al. (2024).

    With no `well`, there is a task for each. `steps` keeps only the last so many readings to fit.
    """
    found = []
    for name in _chosen("dataset.well", well, WELLS):
        past, every, weather = (
            _read("wells", f"{name}/{file}.csv") for file in ("heads", "heads_full", "input_data")
        )
        future = every["head"][every.index > past.index[-1]].dropna()
        task = _task(name, _last(past["head"].dropna(), steps), future, weather)
        note = (
            "Data: the groundwater challenge of Collenteur et al. 2024. The Nash–Sutcliffe "
            "efficiency is 1 − SMSE. The baseline is the mean."
        )
        found.append(replace(task, unit="m", note=note))
    return found


def prices(seed: int, market: str | None = None, steps: int | None = None) -> list[Task]:
    """Forecast one of a market's last 20 days from all that came before. The seed says which.

    With no `market`, there is a task for each. `steps` keeps only the last so many hours to fit.
    """
    if not 0 <= seed < DAYS:
        raise InputError(f"A seed of prices is one of the last {DAYS} days: give 0 to {DAYS - 1}.")
    found = []
    for name in _chosen("dataset.market", market, MARKETS):
        table = _read("prices", f"{name}.csv")
        table = table[: len(table) - HOURS * (DAYS - 1 - seed)]
        past, future = table["OT"][:-HOURS], table["OT"][-HOURS:]
        task = _task(name, _last(past, steps), future, table.drop(columns="OT"))
        unit = float(past.diff(HOURS).abs().mean())
        note = (
            "Data: Lago et al. 2021, as copied in TimeXer. Each seed is one day. Errors are over "
            "the past's mean change in 24 hours, as in fev-bench. The baseline is the last value."
        )
        targets = (replace(task.targets[0], error_unit=unit, quantiles=True),)
        found.append(replace(task, targets=targets, baseline="last", note=note))
    return found


def _chosen(key: str, name: str | None, names: tuple[str, ...]) -> tuple[str, ...]:
    if name is None:
        return names
    one_of(key, name, names)
    return (name,)


def _read(source: str, file: str) -> pd.DataFrame:
    table = pd.read_csv(locate(source, file), index_col=0, skipinitialspace=True)
    return table.set_axis(pd.to_datetime(table.index))


def _last(values: pd.Series, steps: int | None) -> pd.Series:
    return values if steps is None else values[-whole("dataset.steps", steps, 50) :]


def _task(name: str, past: pd.Series, future: pd.Series, known: pd.DataFrame) -> Task:
    """Return the task of forecasting a series, whose drivers are `known` throughout."""

    def seconds(values: pd.Series) -> Array:
        return (values.index - past.index[0]).total_seconds().to_numpy()

    known = known[known.index >= past.index[0] - (past.index[-1] - past.index[0])]
    daily = (known.index[1] - known.index[0]).total_seconds() == DAY
    columns = {str(column): known[column].dropna() for column in known}
    return Task(
        name=name,
        x_train=stack(seconds(past)),
        y_train=past.to_numpy(float),
        x_test=stack(seconds(future)),
        y_test=future.to_numpy(float),
        targets=(Target(name, np.arange(len(future))),),
        inputs=("Time (seconds)",),
        channels=(name,),
        truth={"dataset": "driven"},
        time=0,
        axis=Axis(("date",), "date", past.index[0].timestamp()),
        drivers=tuple(
            Driver(column, column, seconds(own), own.to_numpy(float), held=daily)
            for column, own in columns.items()
        ),
    )

"""Measure the gaps in a series, and leave out the holes of those that are too long to fill."""

import numpy as np
import pandas as pd

from ...common import Array, InputError, usual_step
from ...common.findings import Remark
from ..axes import time_axis
from ..durations import counts_working_time, in_words, read_length
from ..observations import Observations
from ..schedule import Timetable


def holes_to_fill(table: Observations, max_gap: str | float | None) -> list[Array]:
    """Return the rows of each series' holes, without those in gaps longer than `max_gap`.

    A gap's length is the time for which readings are missing, so three hourly holes make three
    hours. Absent rows count too, but not the days or hours at which the table never has rows. With
    other inputs beside a time, each place has its own gaps.

    Raises:
        InputError: If `max_gap` is not a length, or the table has no input to measure it along.
    """
    holes = [series.rows[~series.observed] for series in table.series]
    if max_gap is None:
        return holes
    along = along_of(table, "--max-gap")
    most = read_length(max_gap, table.axes[along], "--max-gap")
    places, short = places_of(table, along), []
    timetable = Timetable.of(table.axes[along], table.inputs[:, along])
    limit = timetable.rows_in(most, counts_working_time(max_gap)) if timetable else most
    for series, rows in zip(table.series, holes, strict=True):
        times = table.inputs[series.rows, along]
        times = timetable.positions(times) if timetable else times
        lengths, step = _lengths(table.known(series), times, places[series.rows])
        short.append(
            rows[lengths[~series.observed] <= limit + step / 10]
        )  # months and clocks are not exact
    if left := sum(map(len, holes)) - sum(map(len, short)):
        Remark(
            f"Left {left:,} cells empty, in gaps longer than {in_words(most, table.axes[along])}."
        ).tell()
    return short


def along_of(table: Observations, option: str) -> int:
    """Return the number of the input that an option's length runs along, or raise `InputError`."""
    if (along := time_axis(table.axes)) is None:
        raise InputError(f"{option} needs a single input, or one that is a time. Leave it out.")
    return along


def places_of(table: Observations, along: int) -> Array:
    """Return a label [rows] that rows share if all their inputs but `along` are the same."""
    others = pd.DataFrame(np.delete(table.inputs, along, axis=1))
    if others.empty:
        return np.zeros(len(table.inputs), dtype=int)
    return others.groupby(list(others.columns), dropna=False).ngroup().to_numpy()


def _lengths(known: Array, times: Array, place: Array) -> tuple[Array, float]:
    """Return the length of the gap that each cell is in, 0 if it is `known`, and the usual step."""
    step, order = usual_step(times), np.lexsort((~known, times, place))
    seen = pd.Series(np.where(known, times, np.nan)[order]).groupby(place[order])
    every = pd.Series(times[order]).groupby(place[order])
    before = seen.ffill().fillna(every.transform("min") - step).to_numpy()
    after = seen.bfill().fillna(every.transform("max") + step).to_numpy()
    lengths = np.where(before == times[order], 0, after - before - step)
    return lengths[order.argsort()], step

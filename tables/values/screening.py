"""Leave wild readings and stuck sensors out of a table, and name them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array, logger
from ...common.kinds import ANGLE, NUMBER, TOTAL, TURN, Kind
from ..cells import place
from ..names import quoted, some
from ..observations import Observations
from .evidence import glitches, is_total
from .stuck import stuck_readings
from .wild import Track, wild_readings

MOST_NAMED, MOST_CHANNELS = 10, 12


def screened(table: Observations, kinds: Sequence[Kind], rule: str) -> Observations:
    """Return the table without its wild and stuck readings, and warn of them.

    Args:
        table: The parsed table.
        kinds: The kind of each of its series.
        rule: With "keep", their cells stay as they are, and belong to no series. With "fill", they
            become holes. With "use", nothing is looked for.
    """
    if rule == "use":
        return table
    wild, stuck = _suspects(table, kinds)
    doubted = [np.concatenate([own, *runs]) for own, runs in zip(wild, stuck, strict=True)]
    if not any(map(len, doubted)):
        return table
    _warn(table, wild, stuck, rule)
    if rule == "keep":
        pairs = zip(table.series, doubted, strict=True)
        series = [one.only(~np.isin(one.rows, rows)) for one, rows in pairs]
    else:
        columns = {one.position: one.column.copy() for one in table.series}
        for one, rows in zip(table.series, doubted, strict=True):
            columns[one.position][rows] = np.nan
        series = [replace(one, column=columns[one.position]) for one in table.series]
    records = (
        replace(new, doubted=(rows, old.column[rows]))
        for new, old, rows in zip(series, table.series, doubted, strict=True)
    )
    return replace(table, series=tuple(records))


def _suspects(table: Observations, kinds: Sequence[Kind]) -> tuple[list[Array], list[list[Array]]]:
    """Return the rows of each series' wild readings, and of each stretch that it was stuck."""
    along = len(table.axes) == 1
    unit = 1.0 if along else pd.DataFrame(table.inputs).std().fillna(0).replace(0, 1).to_numpy()
    tracks, places, wild, stuck = [], [], [], []
    for series, kind in zip(table.series, kinds, strict=True):
        inputs, values, rows = table.readings(series)
        odd, held = np.zeros((2, len(rows)), dtype=bool)
        # Counts and classes are left alone: they rest, and they burst.
        # A meter may rest, whatever the user wants done with it.
        meter = kind.form == TOTAL or (
            kind.stated and along and is_total(series.channel, inputs[:, 0], values)
        )
        if meter:
            odd = glitches(values)
        elif along and not kind.discrete:
            held = stuck_readings(series.channel, kind, inputs[:, 0], values)
        if kind.form == ANGLE and np.sum(np.abs(values) > TURN) < 0.02 * len(values):
            odd = np.abs(values) > TURN  # such as 990 for a variable wind
        used = ~held & (kind.form == NUMBER and not meter and not kind.discrete)
        tracks.append(Track(inputs[used] / unit, values[used]))
        places.append(rows[used])
        wild.append(rows[odd & ~held])
        breaks = np.flatnonzero((np.diff(values[held]) != 0) | (np.diff(np.flatnonzero(held)) > 1))
        stuck.append(np.split(rows[held], breaks + 1) if held.any() else [])
    found = zip(wild, places, wild_readings(tracks), strict=True)
    return [np.sort(np.append(own, rows[mask])) for own, rows, mask in found], stuck


def _warn(table: Observations, wild: list[Array], stuck: list[list[Array]], rule: str) -> None:
    index, lines = table.frame.index, []
    for series, rows, runs in zip(table.series, wild, stuck, strict=True):
        name, parts = quoted(series.channel.name), []
        if len(rows):
            cells = [f"{series.column[row]:.10g} at {place(index, row)}" for row in rows]
            what = "a wild reading" if len(rows) == 1 else f"{len(rows):,} wild readings"
            parts.append(f"has {what}: {some(cells, MOST_NAMED)}")
        if runs:
            spans = [f"at {series.column[run[0]]:.10g} {_span(index, run)}" for run in runs]
            parts.append(f"is stuck {some(spans, MOST_NAMED)}")
        lines += [f"{name} {'; and it '.join(parts)}."] * bool(parts)
    if len(lines) > MOST_CHANNELS:
        lines[MOST_CHANNELS:] = [f"{len(lines) - MOST_CHANNELS} more channels have such readings."]
    done = "left out of the fit, and stay as typed. --outliers fill replaces them, and"
    done = done if rule == "keep" else "treated as holes."
    logger.warning("\n".join([*lines, f"These are {done} --outliers use says that they are real."]))


def _span(index: pd.Index, rows: Array) -> str:
    return f"from {place(index, rows.min())} to {place(index, rows.max())}"

"""Put predicted values and their intervals, or joint draws, into a table.

An output NAME gets its interval in the columns NAME_lower and NAME_upper. New cells are text if the
table was read from a file, to match its other cells, and are numbers otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array
from ..common.findings import Caution
from ..common.kinds import POISSON, TAKES
from . import limits
from .conventions import Conventions
from .names import quoted, unused
from .numbers import is_typed, lenient_numbers, table_decimal, to_text
from .numbers.text import WHOLE
from .observations import Channel, Observations, Series
from .source import EXACT, SAMPLED, Notes, separator_of

ENDS = ("lower", "upper")
NARROWEST = 1e-200  # the width of an interval that calls for every digit


@dataclass(frozen=True)
class Estimate:
    """The predictions of one channel (a measured series) at m rows of a table.

    Attributes:
        channel: The channel that was predicted.
        rows: The rows' positions in the table [m].
        inputs: The rows' D inputs, as numbers [m, D].
        values: The predictions, and then the lower and the upper ends of their intervals [3, m].
        draws: Joint draws [samples, m], if any were asked for.
        exact: Whether they must be written in full. Rounding could make a running total fall.
        likelihood: The channel's, by which counts and drawn classes are written as whole numbers.
    """

    channel: Channel
    rows: Array
    inputs: Array
    values: Array
    draws: Array | None = None
    exact: bool = False
    likelihood: str | None = None

    @classmethod
    def empty(cls, channel: Channel, table: Observations) -> "Estimate":
        """Return the estimate of none of a table's rows."""
        return cls(channel, np.empty(0, dtype=int), table.inputs[:0], np.empty((3, 0)))

    def width(self, drawn: bool = False) -> float | None:
        """Return the width that sets the digits of its values or its draws, if one does for all."""
        whole = self.likelihood in (TAKES if drawn else [POISSON])
        return WHOLE if whole else NARROWEST if self.exact else None


def with_series(table: Observations, numbers: Array) -> Observations:
    """Return a table with only some series. Any others in their columns keep their own numbers."""
    kept = [table.series[number] for number in numbers]
    columns = {one.position: one.column for one in kept}
    for number, one in enumerate(table.series):
        if number not in numbers and one.position in columns and not one.observed.all():
            cells = table.frame.iloc[one.rows, one.position]
            columns[one.position] = columns[one.position].copy()
            columns[one.position][one.rows] = lenient_numbers(cells, Conventions())
    series = (replace(one, column=columns[one.position]) for one in kept)
    return replace(table, series=tuple(series))


def with_holes_filled(table: Observations, estimates: Sequence[Estimate]) -> pd.DataFrame:
    """Return a copy of the table with the estimates in its holes, and their intervals added.

    The intervals are empty in rows that were not filled. Those of an earlier fill are written over.
    If a name such as NAME_lower is otherwise taken, the new column becomes NAME_lower_2, with a
    warning.
    """
    frame, added = table.frame.copy(), dict[Any, pd.Series]()
    for own in by_column(table):
        rows, values, _, widths = _gathered(own[0].channel.column, estimates)
        value, *ends = _cells(frame, own[0], values, widths)
        _put(frame, own, rows, value)
        earlier = table.intervals.get(own[0].position)
        for number, cells in enumerate(ends):
            column = _spread(frame, rows, cells)
            if earlier is None:
                added[free_label(frame, own[0], ENDS[number], [*frame.columns, *added])] = column
            else:
                frame.isetitem(earlier[number], _over(frame.iloc[:, earlier[number]], column, own))
    return joined(frame, added)


def with_holes_drawn(
    table: Observations, estimates: Sequence[Estimate], count: int
) -> pd.DataFrame:
    """Return `count` copies of the table, each completed by one draw, and numbered."""
    copies = [table.frame.copy() for _ in range(count)]
    for own in by_column(table):
        rows, _, draws, widths = _gathered(own[0].channel.column, estimates, count)
        for frame, cells in zip(copies, _cells(table.frame, own[0], draws, widths), strict=True):
            _put(frame, own, rows, cells)
    return numbered(copies)


def with_predictions(points: pd.DataFrame, estimates: Sequence[Estimate]) -> pd.DataFrame:
    """Return a copy of the points with NAME, NAME_lower and NAME_upper added for each output.

    A column of the points that has one of those names is kept, with "_given" added to its name.
    """
    decimal, columns = table_decimal(points) or "point", []
    for name in dict.fromkeys(estimate.channel.column for estimate in estimates):
        rows, values, _, widths = _gathered(name, estimates)
        values = _as_text(values, widths, decimal) if separator_of(points) else values
        labels = (name, *(f"{name}_{end}" for end in ENDS))
        columns += [(label, rows, cells) for label, cells in zip(labels, values, strict=True)]
    frame = _extended(points, columns)
    if exact := {one.channel.column: one.width() for one in estimates if one.width()}:
        frame.attrs = {**frame.attrs, EXACT: Notes(exact)}
    return frame


def with_draws(points: pd.DataFrame, estimates: Sequence[Estimate], count: int) -> pd.DataFrame:
    """Return `count` numbered copies of the points, each with one draw of every output."""
    decimal, columns = table_decimal(points) or "point", []
    for name in dict.fromkeys(estimate.channel.column for estimate in estimates):
        rows, _, draws, widths = _gathered(name, estimates, count)
        draws = _as_text(draws, widths, decimal) if separator_of(points) else draws
        places = np.add.outer(len(points) * np.arange(count), rows)
        columns.append((name, places.ravel(), draws.ravel()))
    return _extended(numbered([points] * count, [name for name, *_ in columns]), columns)


def check_samples(frame: pd.DataFrame, count: int, values: int) -> None:
    """Raise `InputError` if `count` copies of a table, each with so many draws, are too large."""
    fewer = "Ask for fewer --samples."
    limits.refuse_above(limits.CELLS, count * frame.size, "cells in all the samples", fewer)
    limits.refuse_above(limits.OBSERVATIONS, count * values, "values to draw", fewer)


def rounded_by_intervals(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its numeric estimates as text, in the digits that matter.

    An estimate is a column NAME that has the columns NAME_lower and NAME_upper.
    """
    frame, decimal = frame.copy(), table_decimal(frame) or "point"
    for name in frame.columns:
        labels = [name, *(f"{name}_{end}" for end in ENDS)]
        if set(labels) <= set(frame.columns) and all(frame[labels].dtypes == "float64"):
            values = frame[labels].to_numpy().T
            widths = _widths(values, frame.attrs.get(EXACT, {}).get(name))
            frame[labels] = _as_text(values, widths, decimal).T
    return frame


def by_column(table: Observations) -> list[list[Series]]:
    """Return a table's series, grouped by the column that holds them."""
    positions = dict.fromkeys(series.position for series in table.series)
    return [[one for one in table.series if one.position == at] for at in positions]


def _cells(frame: pd.DataFrame, series: Series, values: Array, widths: Array) -> Array:
    """Return values [k, m] for a series' column: as text if its cells are, and else as they are."""
    if not separator_of(frame) or is_typed(frame.iloc[:, series.position]):
        return values
    texts = _as_text(values, widths, series.decimal)
    # A value that equals a reading is a bound, and must not be rounded past it.
    same = np.isin(values, series.column[~np.isnan(series.column)]) & (widths != WHOLE)
    texts[same] = to_text(values[same], np.full(same.sum(), NARROWEST), series.decimal)
    return texts


def _put(frame: pd.DataFrame, own: list[Series], rows: Array, cells: Array) -> None:
    """Write cells into some rows of these series' column, and empty the holes that are left.

    Such a hole may hold a code such as -9999, or a fault, which would pass for a value.
    """
    position, text = own[0].position, cells.dtype == object
    emptied = [one.rows[~one.observed] for one in own]
    if len(rows) or any(map(len, emptied)):
        column = np.array(frame.iloc[:, position], object) if text else own[0].column.copy()
        column[np.concatenate(emptied)] = "" if text else np.nan
        column[rows] = cells
        kind = frame.dtypes.iloc[position]
        kind = kind if kind.kind == "f" else column.dtype
        frame.isetitem(position, pd.Series(column, frame.index, dtype=kind))


def free_label(frame: pd.DataFrame, series: Series, ending: str, taken: Sequence[object]) -> Any:
    """Return the label NAME_ending of a new column that goes with a series' own."""
    label = frame.columns[series.position]
    if isinstance(label, tuple):  # the columns have several levels
        return (*label[:-1], f"{label[-1]}_{ending}")
    return _free(f"{series.channel.column}_{ending}", taken)


def _over(earlier: pd.Series, column: pd.Series, own: list[Series]) -> pd.Series:
    """Return a new column of intervals, with the earlier ones of any series that is not filled."""
    kept = np.ones(len(column), dtype=bool)
    for series in own:
        kept[series.rows] = False
    kept &= earlier.notna().to_numpy() & (earlier.to_numpy(object, na_value="") != "")
    if not kept.any():
        return column
    return pd.Series(np.where(kept, earlier.to_numpy(object), column), column.index).infer_objects()


def _free(name: str, taken: Sequence[object]) -> str:
    if (label := unused(name, taken)) != name:
        Caution(f"{quoted(name)} is taken: wrote {quoted(label)}.").tell()
    return label


def numbered(copies: list[pd.DataFrame], taken: Sequence[str] = ()) -> pd.DataFrame:
    """Return copies of a table under one another, after a column that numbers them from 1."""
    first, frame = copies[0], pd.concat(copies)
    label = _free("sample", [*first.columns, *taken])
    frame.insert(0, label, np.repeat(np.arange(len(copies)) + 1, len(first)))
    frame.attrs = {**first.attrs, SAMPLED: Notes(column=label)}
    return frame.reset_index(drop=True) if first.index.equals(pd.RangeIndex(len(first))) else frame


def _extended(points: pd.DataFrame, columns: list[tuple[str, Array, Array]]) -> pd.DataFrame:
    """Return the points with more columns, each given as its name, its rows and its cells."""
    frame, added = points.copy(), dict[str, pd.Series]()
    for label, rows, cells in columns:
        if label in frame.columns or label in added:
            frame, added = joined(frame, added), {}
            frame = frame.rename(columns={label: unused(f"{label}_given", frame.columns)})
        added[label] = _spread(frame, rows, cells)
    return joined(frame, added)


def joined(frame: pd.DataFrame, added: dict[str, pd.Series]) -> pd.DataFrame:
    """Return the table with more columns. Adding hundreds one by one is slow, and pandas warns."""
    joined = pd.concat([frame, *(one.rename(name) for name, one in added.items())], axis=1)
    joined.attrs = frame.attrs
    if joined.columns.nlevels == frame.columns.nlevels:
        joined.columns.names = frame.columns.names
    return joined


def _gathered(column: str, estimates: Sequence[Estimate], count: int = 0) -> list[Array]:
    """Return the rows [m], values [3, m], draws [count, m] and `_widths` [m] of one column."""
    parts = [
        (
            one.rows,
            one.values,
            np.empty((count, len(one.rows))) if one.draws is None else one.draws,
            _widths(one.values, one.width(drawn=count > 0)),
        )
        for one in estimates
        if one.channel.column == column
    ]
    return [np.hstack(part) for part in zip(*parts, strict=True)]


def _widths(values: Array, fixed: float | None) -> Array:
    """Return the widths [m] that decide how many digits some estimates [3, m] are written with."""
    return np.full(values.shape[1], fixed) if fixed else values[2] - values[1]


def _as_text(values: Array, widths: Array, decimal: str) -> Array:
    return np.array([to_text(row, widths, decimal) for row in values], dtype=object)


def _spread(frame: pd.DataFrame, rows: Array, cells: Array) -> pd.Series:
    """Return a column that holds `cells` at `rows`, and is empty elsewhere."""
    column = np.full(len(frame), "" if cells.dtype == object else np.nan, dtype=cells.dtype)
    column[rows] = cells
    return pd.Series(column, frame.index, dtype=column.dtype)

"""Put predicted values and their 95% intervals into a table.

An output NAME gets its interval in the columns NAME_lower and NAME_upper. New cells are text if the
table was read from a file, to match its other cells, and are numbers otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...common import Array, logger
from .names import quoted, unused
from .numbers import is_typed, table_decimal, to_text
from .observations import Channel, Observations
from .source import separator_of

ENDS = ("lower", "upper")


@dataclass(frozen=True)
class Estimate:
    """The predictions of one channel (a measured series) at m rows of a table.

    Attributes:
        channel: The channel that was predicted.
        rows: The rows' positions in the table [m].
        inputs: The rows' D inputs, as numbers [m, D].
        values: The predictions, and then the lower and the upper ends of their 95% intervals
            [3, m].
    """

    channel: Channel
    rows: Array
    inputs: Array
    values: Array


def with_holes_filled(table: Observations, estimates: Sequence[Estimate]) -> pd.DataFrame:
    """Return a copy of the table with the estimates in its holes, and their intervals added.

    The intervals are empty in rows that were not filled. If a name such as NAME_lower is taken, the
    new column becomes NAME_lower_2, with a warning.
    """
    frame, added = table.frame.copy(), dict[str, pd.Series]()
    for position in dict.fromkeys(series.position for series in table.series):
        own = [series for series in table.series if series.position == position]
        name = own[0].channel.column
        rows, values = _gathered(name, estimates)
        text = separator_of(frame) and not is_typed(frame.iloc[:, position])
        value, *ends = _as_text(values, own[0].decimal) if text else values
        if len(rows):
            column = np.array(frame.iloc[:, position], object) if text else own[0].column.copy()
            column[rows] = value
            frame.isetitem(position, pd.Series(column, frame.index, dtype=column.dtype))
        for end, cells in zip(ENDS, ends, strict=True):
            label = unused(f"{name}_{end}", [*frame.columns, *added])
            if label != f"{name}_{end}":
                logger.warning(f"{quoted(f'{name}_{end}')} is taken: wrote {quoted(label)}.")
            added[label] = _spread(frame, rows, cells)
    return _joined(frame, added)


def with_predictions(points: pd.DataFrame, estimates: Sequence[Estimate]) -> pd.DataFrame:
    """Return a copy of the points with NAME, NAME_lower and NAME_upper added for each output.

    A column of the points that has one of those names is kept, with "_given" added to its name.
    """
    frame, decimal, added = points.copy(), table_decimal(points) or "point", dict[str, pd.Series]()
    for name in dict.fromkeys(estimate.channel.column for estimate in estimates):
        rows, values = _gathered(name, estimates)
        labels = (name, *(f"{name}_{end}" for end in ENDS))
        values = _as_text(values, decimal) if separator_of(frame) else values
        for label, cells in zip(labels, values, strict=True):
            if label in frame.columns or label in added:
                frame, added = _joined(frame, added), {}
                frame = frame.rename(columns={label: unused(f"{label}_given", frame.columns)})
            added[label] = _spread(frame, rows, cells)
    return _joined(frame, added)


def rounded_by_intervals(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its numeric estimates as text, in the digits that matter.

    An estimate is a column NAME that has the columns NAME_lower and NAME_upper.
    """
    frame, decimal = frame.copy(), table_decimal(frame) or "point"
    for name in frame.columns:
        labels = [name, *(f"{name}_{end}" for end in ENDS)]
        if set(labels) <= set(frame.columns) and all(frame[labels].dtypes == "float64"):
            frame[labels] = _as_text(frame[labels].to_numpy().T, decimal).T
    return frame


def _joined(frame: pd.DataFrame, added: dict[str, pd.Series]) -> pd.DataFrame:
    """Return the table with more columns. Adding hundreds one by one is slow, and pandas warns."""
    joined = pd.concat([frame, *(one.rename(name) for name, one in added.items())], axis=1)
    joined.attrs, joined.columns.name = frame.attrs, frame.columns.name
    return joined


def _gathered(column: str, estimates: Sequence[Estimate]) -> tuple[Array, Array]:
    """Return the rows [m] and the values [3, m] of all the channels in one output column."""
    own = [estimate for estimate in estimates if estimate.channel.column == column]
    return np.concatenate([one.rows for one in own]), np.hstack([one.values for one in own])


def _as_text(values: Array, decimal: str) -> Array:
    return np.array([to_text(row, values[2] - values[1], decimal) for row in values], dtype=object)


def _spread(frame: pd.DataFrame, rows: Array, cells: Array) -> pd.Series:
    """Return a column that holds `cells` at `rows`, and is empty elsewhere."""
    column = np.full(len(frame), "" if cells.dtype == object else np.nan, dtype=cells.dtype)
    column[rows] = cells
    return pd.Series(column, frame.index, dtype=column.dtype)

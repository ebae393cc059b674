"""Say of each cell of a filled table where its value came from, and keep what it held before."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array
from .estimates import Estimate, by_column, free_label, joined
from .names import distinct
from .observations import Observations, Series
from .observations.outputs import audit_columns
from .source import Mark

MEASURED, FILLED, SUSPECT, REPLACED = "measured", "filled", "suspect", "replaced"


def with_audit(
    answer: pd.DataFrame, table: Observations, estimates: Sequence[Estimate], wanted: bool
) -> pd.DataFrame:
    """Return a filled table, or its numbered copies, with NAME_status and NAME_raw for each output.

    Those that an earlier fill added are brought up to date, even if they are not `wanted`.
    """
    frame = table.frame
    earlier = audit_columns(frame.set_axis(distinct(frame.columns), axis=1))
    if not (wanted or earlier):
        return answer
    copies = np.tile(np.arange(len(frame)), len(answer) // len(frame))
    numbered = _is_numbered(answer, frame)
    filled = {one.channel: one.rows for one in estimates}
    answer, added = answer.copy(), dict[Any, pd.Series]()
    for own in by_column(table):
        position = own[0].position
        status, raw = np.full(len(frame), "", dtype=object), frame.iloc[:, position]
        if position in earlier:
            status = frame.iloc[:, earlier[position][0]].fillna("").to_numpy(object, copy=True)
            raw = frame.iloc[:, earlier[position][1]]
        for series in own:
            _mark(status, series, filled[series.channel])
        cells = pd.Series(status[copies], answer.index, dtype=object)
        if position in earlier:
            answer.isetitem(earlier[position][0] + numbered, cells)
        elif wanted:
            added[free_label(frame, own[0], "status", [*answer.columns, *added])] = cells
            label = free_label(frame, own[0], "raw", [*answer.columns, *added])
            added[label] = raw.iloc[copies].set_axis(answer.index)
    return joined(answer, added)


def marked(
    answer: pd.DataFrame, table: Observations, estimates: Sequence[Estimate]
) -> pd.DataFrame:
    """Return a filled table, or its numbered copies, with a `Mark` for each estimate."""
    marks, count = answer.copy(), len(table.frame)
    filled = {one.channel: one.rows for one in estimates}
    for own in by_column(table):
        position = own[0].position + _is_numbered(answer, table.frame)
        cells = answer.iloc[:, position].to_numpy(object, copy=True).reshape(-1, count)
        for series in own:
            rows = filled[series.channel]
            cells[:, rows] = Mark.FILLED
            held = np.append(series.doubted.rows, series.limits.rows)
            cells[:, np.intersect1d(rows, held)] = Mark.REPLACED
        marks.isetitem(position, pd.Series(cells.ravel(), answer.index, dtype=object))
    return marks


def _is_numbered(answer: pd.DataFrame, frame: pd.DataFrame) -> bool:
    return not answer.columns[: frame.shape[1]].equals(frame.columns)


def _mark(status: Array, series: Series, filled: Array) -> None:
    """Write the status of a series' cells, given the rows that were filled."""
    # A fault that an earlier fill replaced is a hole by now, and only its status remembers it.
    earlier = [str(one).startswith(REPLACED) for one in status[filled]]
    before = status[filled]
    status[series.rows] = np.where(series.observed, MEASURED, "")
    status[filled] = np.where(earlier, before, FILLED)
    status[np.intersect1d(series.limits.rows, filled)] = f"{REPLACED}: limit"
    doubted = series.doubted
    words = np.where(np.isin(doubted.rows, filled), REPLACED, SUSPECT)
    status[doubted.rows] = [f"{a}: {b}" for a, b in zip(words, doubted.kinds, strict=True)]

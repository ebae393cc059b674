"""Know mogp's own output, so that an earlier fill is never taken for a reading."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common import Array
from ...common.findings import Remark
from ..conventions import Conventions
from ..names import distinct, listed
from ..numbers import lenient_numbers
from ..observations import Observations, Series
from ..observations.outputs import audit_columns, interval_columns
from ..observations.places import station_of
from ..source import reading_log
from .faults import with_holes

ESTIMATED = re.compile("filled|replaced")


def without_earlier_fills(table: Observations) -> Observations:
    """Return a table in which the cells that an earlier fill wrote are holes, and say so.

    Such a cell has an interval that holds it, or a status that says so. If every value of a column
    has an interval, they are taken to be someone's own measurements with their errors.
    """
    names = distinct(table.frame.columns)
    if not any(name.endswith(("_lower", "_status")) for name in names):
        return table
    frame = table.frame.set_axis(names, axis=1)
    intervals, audits = interval_columns(frame, Conventions()), audit_columns(frame)
    columns = {one.position: one for one in table.series}
    filled = {at: _filled(frame, one, intervals, audits) for at, one in columns.items()}
    known = {at: own for at, own in filled.items() if own is not None}
    # Beside earlier fills, a station that has a place was an empty column.
    for at in (intervals.keys() & columns.keys()) - known.keys() if known else ():
        if station_of(table.places, columns[at].channel):
            known[at] = ~np.isnan(columns[at].column)
    rows = [
        one.rows[known[one.position][one.rows]] if one.position in known else one.rows[:0]
        for one in table.series
    ]
    if count := sum(map(len, rows)):
        which = listed((names[at] for at, own in known.items() if own.any()), 6)
        Remark(
            f"{count:,} cells of {which} are earlier fills, and count as holes. To keep them, "
            "delete the columns that were added with them.",
            "Delete the added columns",
        ).tell(reading_log)
    own_intervals = {at: intervals[at] for at in known if at in intervals}
    return replace(with_holes(table, rows), intervals=own_intervals)


def _filled(
    frame: pd.DataFrame,
    series: Series,
    intervals: Mapping[int, tuple[int, int]],
    audits: Mapping[int, tuple[int, int]],
) -> Array | None:
    """Return which rows of a series' column were filled, or None if it is no fill of mogp's."""
    values, at = series.column, series.position
    filled = None
    if at in audits:
        status = frame.iloc[:, audits[at][0]].astype(str)
        filled = status.str.match(ESTIMATED.pattern).to_numpy(bool) & ~np.isnan(values)
    if at in intervals:
        lower, upper = (lenient_numbers(frame.iloc[:, end], Conventions()) for end in intervals[at])
        given = ~np.isnan(lower) & ~np.isnan(values)
        if filled is None and given.sum() == np.sum(~np.isnan(values)):
            return None
        # A value outside its interval has been typed over the fill. An angle's interval may wrap.
        within = (lower <= values).astype(int) + (values <= upper) + (upper < lower) >= 2
        filled = np.where(given, within, False if filled is None else filled)
    return filled

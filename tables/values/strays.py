"""Set aside the rows whose times are strays, as when a logger's clock was not yet set."""

from dataclasses import replace

import numpy as np

from ...common import Array, InputError, usual_step
from ...common.findings import Caution
from ..axes import time_axis
from ..cells import place
from ..names import quoted, some
from ..observations import Observations
from ..source import Omission, reading_log
from ..times.counts import is_named_as_time
from ..times.rivals import Rhythm

RULES = ("keep", "fill", "use")
STRAY = "a time far from all the others"
FEWEST = 20  # distinct times, below which none is a stray
MOST = 0.05  # of the distinct times
APART = 20  # how many times longer than any gap in the record the way to a stray has to be
MOST_NAMED = 6


def without_strays(table: Observations, rule: str) -> Observations:
    """Return the table with no inputs in the rows that have stray times, and warn of them.

    A few rows are strays if they lie far before or after all the others: further than the whole
    record is long or, if the rows around them show that they are out of place, further than any of
    its gaps. An empty row after the end is no stray, since it asks for a forecast.

    Raises:
        InputError: If `rule` is not one for outliers. With "use", no row is a stray.
    """
    if rule not in RULES:
        raise InputError(f"--outliers {rule} is not valid: choose from {', '.join(RULES)}.")
    along = time_axis(table.axes)
    if along is None or rule == "use":
        return table
    axis = table.axes[along]
    if not (axis.tells_time or is_named_as_time(axis.name)):
        return table
    times = table.inputs[:, along]
    read = np.zeros(len(times), dtype=bool)
    for series in table.series:
        read[series.rows[series.observed]] = True
    stray = _strays(times, read)
    if not stray.any():
        return table
    index = table.frame.index
    places = [place(index, row) for row in np.flatnonzero(stray)]
    cells = axis.write(times[stray][:1]).values()
    first = " ".join(str(one[0]) for one in cells)
    Caution(
        f"{quoted(axis.name)} is {first} at {places[0]}, far from all the other times. Such rows "
        f"are left as they are, and not used: {some(places, MOST_NAMED)}. Correct them, or say "
        "that they are real with --outliers use.",
        "--outliers use",
    ).tell(reading_log)
    inputs = np.where(stray[:, None], np.nan, table.inputs)
    every = [(one, one.only(~stray[one.rows])) for one in table.series]
    kept = tuple(new for old, new in every if new.observed.any() or not old.observed.any())
    skipped = (*table.skipped, *(Omission(one, STRAY) for one in places))
    return replace(table, inputs=inputs, series=kept, skipped=skipped)


def _strays(times: Array, read: Array) -> Array:
    """Return which of the times [rows] are strays. `read` [rows] marks the rows with a reading."""
    known = ~np.isnan(times)
    distinct = np.unique(times[known])
    if len(distinct) < FEWEST:
        return np.zeros(len(times), dtype=bool)
    spare = int(MOST * len(distinct))
    core = distinct[spare:-spare]
    gaps = np.diff(distinct)
    longest = np.diff(core).max()
    first, last = _reach(distinct, spare, gaps > max(np.ptp(core), APART * longest))
    stray = (times < first) | ((times > last) & read)
    first, last = _reach(distinct, spare, gaps > max(longest, APART * usual_step(distinct)))
    inside = np.flatnonzero((times >= first) & (times <= last))
    outside = np.flatnonzero((times < first) | (times > last))
    outside = outside[(outside > inside[0]) & (outside < inside[-1])]
    # A row is out of place if the record runs on in order around it.
    if len(outside) and Rhythm.of(times[inside]).ordered:
        changes = np.diff(times[inside])
        across = changes[np.searchsorted(inside, outside) - 1]
        stray[outside[across * np.sum(np.sign(changes)) >= 0]] = True
    return stray


def _reach(distinct: Array, spare: int, wide: Array) -> tuple[float, float]:
    """Return the first and the last time that no `wide` gap [n − 1] parts from the middle ones."""
    early = np.flatnonzero(wide[:spare])
    late = np.flatnonzero(wide[::-1][:spare])
    first = distinct[early[-1] + 1 if len(early) else 0]
    last = distinct[-late[-1] - 2 if len(late) else -1]
    return first, last

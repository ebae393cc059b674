"""What a fault is, and how its readings are taken out of a table. `models.faults` finds them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ..observations import Observations, Series
from ..observations.series import Doubted

KINDS = INVALID, SPIKE, STUCK, ERRATIC, OFFSET, DRIFT, STEP = (
    "invalid",
    "spike",
    "stuck",
    "erratic",
    "offset",
    "drift",
    "step",
)


@dataclass(frozen=True, eq=False)
class Fault:
    """A stretch of one channel's readings that cannot be trusted.

    Attributes:
        channel: The number of the table's series.
        kind: One of `KINDS`.
        rows: The table's rows that hold its readings [n], in order of time. A step has only the
            first reading after it, since either side may be the wrong one.
        reason: Why it is a fault, in a plain sentence.
        size: How far its readings are from what was expected, in the channel's units.
        score: The root of the sum of their squared errors, in units of the channel's spread. Only
            a full check measures these two.
    """

    channel: int
    kind: str
    rows: Array
    reason: str
    size: float = 0.0
    score: float = 0.0


def stretches(marked: Array, within: int = 1) -> tuple[Array, Array]:
    """Return the first place [m] of each run in a mask [n], and the place after its last [m].

    Marks that are at most `within` places apart belong to one run.
    """
    at = np.flatnonzero(marked)
    if not len(at):
        return at, at
    apart = np.diff(at) > within
    return at[np.append(True, apart)], at[np.append(apart, True)] + 1


def set_aside(table: Observations, faults: Sequence[Fault], holes: bool) -> Observations:
    """Return a table without the readings of some faults, which its series keep as `doubted`.

    With `holes` their cells become holes. Otherwise they stay as typed, and belong to no series.
    """
    if not faults:
        return table
    own: list[list[Fault]] = [[] for _ in table.series]
    for fault in faults:
        own[fault.channel].append(fault)
    doubts = [_doubted(*pair) for pair in zip(table.series, own, strict=True)]
    if holes:
        table = with_holes(table, [one.rows for one in doubts])
    series = []
    for one, doubted in zip(table.series, doubts, strict=True):
        if len(doubted.rows):
            one = one if holes else one.only(~np.isin(one.rows, doubted.rows))
            one = replace(one, doubted=Doubted.joined([one.doubted, doubted]))
        series.append(one)
    return replace(table, series=tuple(series))


def with_holes(table: Observations, rows: Sequence[Array]) -> Observations:
    """Return a table in which some rows of each series are holes."""
    pairs = [(one, own) for one, own in zip(table.series, rows, strict=True) if len(own)]
    columns = {one.position: one.column for one, _ in pairs}
    columns = {position: column.copy() for position, column in columns.items()}
    for one, own in pairs:
        columns[one.position][own] = np.nan
    series = (
        replace(one, column=columns[one.position]) if one.position in columns else one
        for one in table.series
    )
    return replace(table, series=tuple(series))


def _doubted(series: Series, faults: list[Fault]) -> Doubted:
    if not faults:
        return Doubted()
    kinds = np.repeat([one.kind for one in faults], [len(one.rows) for one in faults])
    rows, first = np.unique(np.concatenate([one.rows for one in faults]), return_index=True)
    return Doubted(rows, series.column[rows], kinds[first])

"""Find the cells of a column that give only a limit, as "<0.05" does."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...common import Array
from ...common.arrays import Columns
from ..cells import Cells
from ..conventions import Conventions
from .flags import bare_texts
from .read import is_absent, is_typed
from .text import OVER, UNDER, to_number, uncensored


@dataclass(frozen=True)
class Limits(Columns):
    """The m cells that are known only to lie within a range.

    Attributes:
        rows: Their rows [m].
        ranges: The least and the most that each can be [2, m]. One of the two is infinite.
    """

    rows: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    ranges: Array = field(default_factory=lambda: np.empty((2, 0)))

    def at(self, rows: Array) -> Array:
        """Return the ranges [2, n] of some rows, which have no ends where there is no limit."""
        found = np.tile([[-np.inf], [np.inf]], len(rows))
        _, asked, own = np.intersect1d(rows, self.rows, return_indices=True)
        found[:, asked] = self.ranges[:, own]
        return found

    def among(self, rows: Array) -> "Limits":
        """Return those that are in some rows."""
        return self[np.isin(self.rows, rows)] if len(self.rows) else self


def limits_in(column: pd.Series, values: Array, decimal: str, conventions: Conventions) -> Limits:
    """Return the limits among the holes of a parsed column, if the conventions keep any."""
    if conventions.censored not in ("below", "missing") or is_typed(column):
        return Limits()
    rows = np.flatnonzero(np.isnan(values))
    if not len(rows):
        return Limits()
    cells = Cells.of(column.iloc[rows])
    ranges = np.tile([[-np.inf], [np.inf]], len(cells.texts))
    for number, text in enumerate(bare_texts(cells, conventions)):
        if text.startswith((*UNDER, *OVER)):
            ranges[int(text[0] in UNDER), number] = to_number(uncensored(text), decimal)
    limited = np.isfinite(ranges).any(axis=0) & ~is_absent(cells, conventions)
    return Limits(rows, ranges[:, cells.codes])[limited[cells.codes]]

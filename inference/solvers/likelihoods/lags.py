"""Where each entry of a covariance matrix comes from.

A stationary kernel is evaluated on patches of lags, into one flat table. Each matrix is then a
look-up in that table, and the gradient sums the matrix's weights back into it. On a lattice the
table holds each lag once, and is far smaller than the matrices.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ....common import Array, channel_of
from ....kernels import Terms
from ....kernels.terms.patch import Patch
from ...lattice import Lattice


@dataclass(frozen=True)
class _Region:
    pair: tuple[int, int]
    rows: Array
    columns: Array
    lower: bool
    offset: int


@dataclass
class LagTable:
    regions: list[_Region] = field(default_factory=list)
    size: int = 0

    def add(self, pair: tuple[int, int], rows: Array, columns: Array, lower: bool = False) -> int:
        """Make room for the lags rows[a] − columns[b], row by row, and return their offset."""
        self.regions.append(_Region(pair, rows, columns, lower, self.size))
        self.size += len(rows) * len(columns)
        return self.regions[-1].offset

    def values(self, terms: Terms) -> Array:
        table = np.empty(self.size)
        for _, patch, view in self._patches(terms, table):
            patch.fill(view)
        return table

    def gradient(self, terms: Terms, weights: Array) -> dict[str, Array]:
        """Of weights · values, in each table of the terms."""
        C, _, Q, D = terms.scale.shape
        moments = np.zeros((C, C, D + 3, Q, 1 + 2 * D))
        for pair, patch, view in self._patches(terms, weights):
            moments[pair] += patch.moments(view, terms.learns_smoothness)
        return terms.gradient(moments)

    def _patches(self, terms: Terms, flat: Array) -> Iterator[tuple[tuple[int, int], Patch, Array]]:
        for region in self.regions:
            n, m = len(region.rows), len(region.columns)
            patch = Patch(terms.pairs[region.pair], region.rows, region.columns, region.lower)
            yield region.pair, patch, flat[region.offset : region.offset + n * m].reshape(n, m)


def lay_out(x: Array, groups: list[Array]) -> tuple[LagTable, list[Array]]:
    """The table, and for each group of rows the positions in it of its packed matrix."""
    table = LagTable()
    lattice = Lattice.of(x[:, :-1])
    if lattice is not None:
        reach = np.max([np.ptp(lattice.cells[rows], axis=0) for rows in groups], axis=0)
        pairs = {
            (int(i), int(j))
            for rows in groups
            for present in [np.unique(channel_of(x[rows]))]
            for i in present
            for j in present[present <= i]
        }
        if len(pairs) * np.prod(2.0 * reach + 1) < sum(len(rows) ** 2 / 2 for rows in groups):
            return table, _on_lattice(table, x, groups, lattice, reach, sorted(pairs))
    return table, [_packed(_scattered(table, x[rows])) for rows in groups]


def _packed(symmetric: Array) -> Array:
    return symmetric[~np.tri(len(symmetric), k=-1, dtype=bool)]


def _scattered(table: LagTable, x: Array) -> Array:
    channel = channel_of(x)
    # Backwards, so that the table's rows run along the packed matrix's columns.
    members = {int(c): np.flatnonzero(channel == c)[::-1] for c in np.unique(channel)}
    index = np.empty((len(x), len(x)), dtype=np.intp)
    for i, rows in members.items():
        for j, columns in members.items():
            if j > i:
                break
            offset = table.add((i, j), x[rows, :-1], x[columns, :-1], lower=i == j)
            block = offset + np.arange(len(rows) * len(columns)).reshape(len(rows), -1)
            if i == j:
                block = np.maximum(block, block.T)
            index[np.ix_(rows, columns)] = block
            index[np.ix_(columns, rows)] = block.T
    return index


def _on_lattice(
    table: LagTable,
    x: Array,
    groups: list[Array],
    lattice: Lattice,
    reach: Array,
    pairs: list[tuple[int, int]],
) -> list[Array]:
    shape = 2 * reach + 1
    strides = np.append(np.cumprod(shape[:0:-1])[::-1], 1)
    count = int(np.prod(shape))
    # Lag number k is a·width + b, which makes the lags a patch of rows[a] − columns[b].
    width = int(shape[-1]) if len(shape) > 1 else int(np.sqrt(count)) + 1
    rows = (np.column_stack(np.unravel_index(np.arange(0, count, width), shape)) - reach) * 1.0
    columns = np.zeros((width, len(shape)))
    columns[:, -1] = -np.arange(width)

    channel = channel_of(x)
    lag_zero = np.zeros((channel.max() + 1,) * 2, dtype=np.intp)
    for i, j in pairs:
        offset = table.add((i, j), rows * lattice.step, columns * lattice.step)
        lag_zero[i, j] = lag_zero[j, i] = offset + reach @ strides

    indices = []
    for members in groups:
        c, position = channel[members], lattice.cells[members] @ strides
        lag = position[:, None] - position
        indices.append(_packed(lag_zero[c][:, c] + np.where(c[:, None] >= c, lag, -lag)))
    return indices

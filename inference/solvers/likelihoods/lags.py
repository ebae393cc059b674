"""A table of a stationary kernel's values, from which covariance matrices are looked up.

A lag is the difference between two inputs, and a patch is all the lags between two sets of inputs,
for one pair of channels. The kernel is evaluated patch by patch into one flat table. A matrix is
then a look-up in that table, and the gradient in the matrix's entries is summed back into the same
positions. If the inputs lie on a lattice (they are evenly spaced, perhaps with gaps), the table
holds each lag once, and is far smaller than the matrices.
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
    """One patch of lags, and the offset in the table at which its values start."""

    pair: tuple[int, int]
    rows: Array
    columns: Array
    lower: bool
    offset: int


@dataclass
class LagTable:
    """The layout of a flat table of covariances: which channels and lag each position stands for.

    The layout is made once, with `add`. `values` then fills a table for any kernel's terms.

    Attributes:
        regions: The patches, in the order in which they were added.
        size: The length of the table.
    """

    regions: list[_Region] = field(default_factory=list)
    size: int = 0

    def add(self, pair: tuple[int, int], rows: Array, columns: Array, lower: bool = False) -> int:
        """Make room for the lags rows[a] − columns[b], and return the offset at which they start.

        Args:
            pair: The channel of the rows and the channel of the columns.
            rows: Inputs [n, D].
            columns: Inputs [m, D]. The lag (a, b) is at position offset + a·m + b.
            lower: Whether only b ≤ a is needed. The other positions then have undefined values, and
                must have a weight of 0 in `gradient`.
        """
        self.regions.append(_Region(pair, rows, columns, lower, self.size))
        self.size += len(rows) * len(columns)
        return self.regions[-1].offset

    def values(self, terms: Terms) -> Array:
        """Return the table [size] of covariances, for a kernel's terms as NumPy arrays."""
        table = np.empty(self.size)
        for _, patch, view in self._patches(terms, table):
            patch.fill(view)
        return table

    def gradient(self, terms: Terms, weights: Array) -> dict[str, Array]:
        """Return the gradient of Σ weights · values(terms) in each table of the terms, by name.

        `weights` [size] is usually a likelihood's gradient in the values, so that the result is
        that likelihood's gradient in the terms.
        """
        C, _, Q, D = terms.scale.shape
        moments = np.zeros((C, C, D + 3, Q, 1 + 2 * D))
        for pair, patch, view in self._patches(terms, weights):
            moments[pair] += patch.moments(view, terms.learns_smoothness)
        return terms.gradient(moments)

    def _patches(self, terms: Terms, flat: Array) -> Iterator[tuple[tuple[int, int], Patch, Array]]:
        """Yield each region's channels, its patch, and its part of `flat` as a view [n, m]."""
        for region in self.regions:
            n, m = len(region.rows), len(region.columns)
            patch = Patch(terms.pairs[region.pair], region.rows, region.columns, region.lower)
            yield region.pair, patch, flat[region.offset : region.offset + n * m].reshape(n, m)


def lay_out(x: Array, groups: list[Array]) -> tuple[LagTable, list[Array]]:
    """Plan one table that serves the covariance matrices of several groups of points.

    The table is laid out on the inputs' lattice if they have one and that makes it smaller.
    Otherwise each pair of points in each group gets a position of its own.

    Args:
        x: All the points [N, D + 1].
        groups: Each group's row numbers in x.

    Returns:
        The table, and an index [n(n + 1) / 2] for each group of n rows.
        `table.values(terms)[index]` is the lower triangle of the group's matrix, in the order of
        `linalg.pack`.
    """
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
    """Return a symmetric matrix's triangle in the order of `linalg.pack`, keeping its type."""
    return symmetric[~np.tri(len(symmetric), k=-1, dtype=bool)]


def _scattered(table: LagTable, x: Array) -> Array:
    """Add a patch for each pair of channels in x, and return every entry's position [n, n]."""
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
    """Add all lags up to `reach` steps for each pair of channels, and return each group's index."""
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

"""A table of a stationary kernel's values, from which covariance matrices are looked up.

A lag is the difference between two inputs, and a patch is all the lags between two sets of inputs,
for one pair of channels. The kernel is evaluated patch by patch into one flat table. A matrix is
then a look-up in that table, and the gradient in the matrix's entries is summed back into the same
positions. If the inputs lie on a lattice (they are evenly spaced, perhaps with gaps), the table
holds each lag once, and is far smaller than the matrices. Channels that are measured at the same
sites share their lags.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from ....common import Array, channel_of
from ....common.arrays import row_numbers
from ....kernels import Terms
from ....kernels.terms.patch import Patch
from ....kernels.terms.strips import Region
from ...data import occasions
from ...lattice import Lattice

Pairs = Sequence[tuple[int, int]]


@dataclass
class LagTable:
    """The layout of a flat table of covariances: which channels and lag each position stands for.

    The layout is made once, with `add`. `values` then fills a table for any kernel's terms. The
    Gaussian envelope and the usual Matérns take compiled loops, and the others NumPy.

    Attributes:
        regions: The patches, in the order in which they were added.
        size: The length of the table.
        channels: One more than the highest channel in it.
    """

    regions: list[Region] = field(default_factory=list)
    size: int = 0
    channels: int = 0
    _itineraries: dict[bool, Any] = field(default_factory=dict)
    _latest: tuple[Any, Any] = (None, None)

    def add(self, pairs: Pairs, rows: Array, columns: Array, lower: bool = False) -> Array:
        """Make room for the lags rows[a] − columns[b], and return each pair's offset in the table.

        Args:
            pairs: Each is a channel of the rows and a channel of the columns. If their envelopes
                are the same, as in an LMC, they are evaluated once for all these pairs.
            rows: Inputs [n, D].
            columns: Inputs [m, D]. The lag (a, b) is at position offset + a·m + b.
            lower: Whether only b ≤ a is needed. The other positions then have undefined values, and
                must have a weight of 0 in `gradient`.
        """
        offsets = self.size + len(rows) * len(columns) * np.arange(len(pairs) + 1)
        self.regions.append(Region(pairs, rows, columns, lower, offsets[:-1]))
        self.size, self.channels = int(offsets[-1]), max(self.channels, int(np.max(pairs)) + 1)
        self._itineraries, self._latest = {}, (None, None)
        return offsets[:-1]

    def values(self, terms: Terms) -> Array:
        """Return the table [size] of covariances, for a kernel's terms as NumPy arrays."""
        table = np.empty(self.size)
        if compiled := self._compiled(terms):
            loops, itinerary = compiled
            loops.fill(itinerary, table)
        else:
            for _, patch, view in self._patches(terms, table):
                patch.fill(view)
        return table

    def gradient(self, terms: Terms, weights: Array) -> dict[str, Array]:
        """Return the gradient of Σ weights · values(terms) in each table of the terms, by name.

        `weights` [size] is usually a likelihood's gradient in the values, so that the result is
        that likelihood's gradient in the terms.
        """
        if compiled := self._compiled(terms):
            loops, itinerary = compiled
            return loops.gradient(itinerary, weights)
        C, _, Q, D = terms.scale.shape
        moments = np.zeros((C, C, D + 3, Q, 1 + 2 * D))
        for pair, patch, view in self._patches(terms, weights):
            moments[pair] += patch.moments(view, terms.learns_smoothness)
        return terms.gradient(moments)

    def _patches(self, terms: Terms, flat: Array) -> Iterator[tuple[tuple[int, int], Patch, Array]]:
        """Yield each patch's channels, the patch, and its part of `flat` as a view [n, m]."""
        for region in self.regions:
            n, m = len(region.rows), len(region.columns)
            for pair, offset in zip(region.pairs, region.offsets, strict=True):
                patch = Patch(terms.pairs[pair], region.rows, region.columns, region.lower)
                yield pair, patch, flat[offset : offset + n * m].reshape(n, m)

    def _compiled(self, terms: Terms) -> tuple[Any, Any] | None:
        """Return the compiled loops and their itinerary, or None if the terms do not suit."""
        if terms is not self._latest[0]:
            from ....kernels.terms.loops import Itinerary, Loops  # only training waits for Numba

            self._latest = terms, None
            if Loops.takes(terms, self.channels, self.regions[0].rows.shape[1]):
                loops = Loops(terms)
                if loops.shared not in self._itineraries:
                    self._itineraries[loops.shared] = Itinerary(self.regions, loops.shared)
                self._latest = terms, (loops, self._itineraries[loops.shared])
        return self._latest[1]


def lay_out(x: Array, groups: list[Array]) -> tuple[LagTable, list[Array]]:
    """Plan one table that serves the covariance matrices of several groups of points.

    The table is laid out on the inputs' lattice if they have one and that makes it smaller.
    Otherwise each pair of points in each group gets a position of its own.

    Args:
        x: All the points [N, D + 1].
        groups: Each group's row numbers in x.

    Returns:
        The table, and an index [n(n + 1) / 2] for each group of n rows.
        `table.values(terms)[index]` is the lower triangle of the group's matrix, column by column.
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
    """Return a symmetric matrix of positions as its lower triangle, column by column."""
    packed = symmetric[~np.tri(len(symmetric), k=-1, dtype=bool)]
    return packed.astype(np.promote_types(np.uint32, np.min_scalar_type(packed.max())))


def cohorts(x: Array) -> list[Array]:
    """Split the points x [N, D + 1] into cohorts: sets of sites that have the same channels.

    Each is an array of row numbers [channels, sites]. If the sites have many different sets of
    channels, the cohorts would be too small to be quick, so each channel is then one by itself.
    """
    channel, site = channel_of(x), np.unique(occasions(x), return_inverse=True)[1]
    present = np.unique(channel)
    rows = np.full((channel.max() + 1, site.max() + 1), -1)
    rows[channel, site] = np.arange(len(x))
    pattern = row_numbers((rows.T >= 0).astype(int))
    if pattern.max() >= len(present):
        return [np.flatnonzero(channel == number)[None] for number in present]
    found = [rows[:, pattern == number] for number in range(pattern.max() + 1)]
    return [cohort[cohort[:, 0] >= 0] for cohort in found]


def _scattered(table: LagTable, x: Array) -> Array:
    """Add a region for each pair of cohorts in x, and return every entry's position [n, n]."""
    channel, index = channel_of(x), np.empty((len(x), len(x)), dtype=np.intp)
    # Backwards, so that the table's rows run along the packed matrix's columns. With the first
    # input in order, the compiled loops can also pass over the sites that are out of reach.
    members = [cohort[:, np.argsort(x[cohort[0], 0], kind="stable")[::-1]] for cohort in cohorts(x)]
    members.sort(key=lambda cohort: -cohort[0, 0])
    for number, rows in enumerate(members):
        for columns in members[: number + 1]:
            pairs = list(product(channel[rows[:, 0]], channel[columns[:, 0]]))
            offsets = table.add(pairs, x[rows[0], :-1], x[columns[0], :-1], lower=rows is columns)
            within = np.arange(rows.shape[1] * columns.shape[1]).reshape(rows.shape[1], 1, -1)
            block = (offsets.reshape(len(rows), 1, -1, 1) + within).reshape(rows.size, -1)
            if rows is columns:
                # Above the diagonal of sites, an entry is that of the opposite pair and lag.
                order = np.arange(rows.size).reshape(rows.shape[::-1]).T.ravel()
                block = np.where(order[:, None] >= order, block, block.T)
            index[np.ix_(rows.ravel(), columns.ravel())] = block
            index[np.ix_(columns.ravel(), rows.ravel())] = block.T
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
    for same in (True, False):
        # A channel's covariance with itself is even, so it needs only the lags from zero on.
        skipped = reach @ strides // width if same else 0
        if own := [(i, j) for i, j in pairs if (i == j) == same]:
            offsets = table.add(own, rows[skipped:] * lattice.step, columns * lattice.step)
            i, j = np.transpose(own)
            lag_zero[i, j] = lag_zero[j, i] = offsets + reach @ strides - skipped * width

    indices = []
    for members in groups:
        c, position = channel[members], lattice.cells[members] @ strides
        lag = position[:, None] - position
        lag = np.where(c[:, None] == c, np.abs(lag), np.where(c[:, None] > c, lag, -lag))
        indices.append(_packed(lag_zero[c][:, c] + lag))
    return indices

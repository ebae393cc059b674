"""The holes of a table, listed as gaps: runs of neighbouring holes in one channel."""

from dataclasses import dataclass

import numpy as np

from ...common import Array
from ...common.arrays import ranges

SHORT = (1, 4, 12, 32, 64, 128)  # the longest gap in each group of short gaps


@dataclass(frozen=True)
class GapGroup:
    """Gaps of like length, laid out in one padded array so that they can be solved together.

    Attributes:
        shape: That array's shape. It is [c, gaps, length] for short gaps, with a slab for each of
            the c channels that has any, and [gaps, length] for long ones.
        channels: The channel of each slab, or of each long gap.
        lengths: The length of each gap.
        holes: The numbers of the group's holes.
        slots: Their places in the flattened array.
    """

    shape: tuple[int, ...]
    channels: Array
    lengths: Array
    holes: Array
    slots: Array

    def pack(self, values: Array, kind: type = np.float32) -> Array:
        """Return the padded array of the values, of which there is one for each hole."""
        padded: Array = np.zeros(self.shape, kind)
        padded.ravel()[self.slots] = values[self.holes]
        return padded

    def unpack(self, padded: Array, values: Array) -> None:
        """Copy the group's holes from a padded array into `values`."""
        values[self.holes] = padded.ravel()[self.slots]


class Gaps:
    """The holes of a table, numbered channel by channel and then in order of time.

    Args:
        missing: Whether each cell [C, period] is a hole.

    Attributes:
        cells: Each hole's index in the flattened table.
        short: The groups of short gaps.
        long: The groups of long gaps, each padded to at least twice its length for a convolution.
        outages: The lengths of the runs in which every channel is out, in rising order.
        out: The holes [n, C] of those runs, one run after another.
    """

    def __init__(self, missing: Array) -> None:
        self.shape, self.cells = missing.shape, np.flatnonzero(missing)
        channel, _, length = runs(missing)
        gaps = np.array([channel, np.cumsum(length) - length, length])
        group, short = np.searchsorted(SHORT, length), length <= SHORT[-1]
        self.short = [_short(*gaps[:, group == g]) for g in np.unique(group[short])]
        size = 2 ** np.ceil(np.log2(2 * length)).astype(int)
        size = np.where(3 * size >= 8 * length, 3 * size // 4, size)
        self.long = [_long(n, *gaps[:, ~short & (size == n)]) for n in np.unique(size[~short])]
        _, start, length = runs(missing.all(axis=0)[None])
        order = np.argsort(length, kind="stable")
        self.outages, steps = length[order], ranges(start[order], length[order])
        rows = np.arange(0, missing.size, self.shape[1])[:, None]
        self.out = np.ascontiguousarray(np.searchsorted(self.cells, rows + steps).T)


def runs(mask: Array) -> tuple[Array, Array, Array]:
    """Return the row, the first column and the length of each run of true values in a mask."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    row, start = np.divmod(edges[::2], mask.shape[1] + 1)
    return row, start, edges[1::2] - edges[::2]


def distances(missing: Array) -> tuple[Array, Array]:
    """Return the steps from each hole of a mask [C, T] back and on to its channel's next reading.

    Both are in the order of `Gaps.cells`, and are infinite where there is no such reading.
    """
    _, start, length = runs(missing)
    into = ranges(0 * length, length)
    back = into + np.repeat(np.where(start > 0, 1, np.inf), length)
    on = np.repeat(np.where(start + length < missing.shape[1], length, np.inf), length) - into
    return back, on


def _short(channel: Array, first: Array, length: Array) -> GapGroup:
    channels, slab = np.unique(channel, return_inverse=True)
    rank = np.arange(len(channel)) - np.searchsorted(channel, channel)
    shape = (len(channels), rank.max() + 1, length.max())
    slots = ranges((slab * shape[1] + rank) * shape[2], length)
    return GapGroup(shape, channels, length, ranges(first, length), slots)


def _long(size: int, channel: Array, first: Array, length: Array) -> GapGroup:
    slots = ranges(size * np.arange(len(channel)), length)
    return GapGroup((len(channel), size), channel, length, ranges(first, length), slots)

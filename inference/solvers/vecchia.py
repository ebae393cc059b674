"""Block Vecchia: each small block of observations is conditioned on a few earlier ones.

Cost is linear in N. A block's conditioning set has near points of every channel, and a few far
ones, without which long periods and long gaps would be lost.
"""

import numpy as np
from scipy.spatial import KDTree

from ...common.arrays import Array, channel_of
from ..data import Data
from ..recipe import SolverSettings
from . import exact
from .base import Process
from .likelihoods.stationary import Group

HORIZON = 4096  # far points come from this many nearest ones of each channel
PREDICTION_NEIGHBOURS = 6  # times those of training: prediction is done only once


def partition(inputs: Array, size: int) -> list[Array]:
    """Compact blocks of at most `size` rows, each next to the one before."""

    def halve(rows: Array) -> list[Array]:
        count = -(-len(rows) // size)
        if count <= 1:
            return [rows]
        points = inputs[rows]
        order = rows[np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")]
        cut = len(rows) * (count // 2) // count
        return halve(order[:cut]) + halve(order[cut:])

    return halve(np.arange(len(inputs)))


class Neighbours:
    def __init__(self, data: Data) -> None:
        self.inputs, channel = data.inputs, data.channel
        self.members = {int(c): np.flatnonzero(channel == c) for c in np.unique(channel)}
        self.trees = {c: KDTree(self.inputs[rows]) for c, rows in self.members.items()}

    def ranked(self, channel: int, points: Array) -> Array:
        """A channel's rows around the points, nearest to their bounding box first."""
        low, high, members = points.min(axis=0), points.max(axis=0), self.members[channel]
        _, found = self.trees[channel].query((low + high) / 2, k=min(HORIZON, len(members)))
        rows = members[np.atleast_1d(found)]
        outside = self.inputs[rows] - np.clip(self.inputs[rows], low, high)
        return rows[np.argsort(np.sum(outside**2, axis=1), kind="stable")]

    def beside(self, rows: Array) -> Array:
        """The nearest row of every channel to each of `rows`."""
        nearest = [
            self.members[c][tree.query(self.inputs[rows])[1]] for c, tree in self.trees.items()
        ]
        return np.concatenate(nearest)


def thinned(ranked: Array, count: int) -> Array:
    """`count` of them: the nearest half, and the rest ever more sparsely."""
    if len(ranked) <= count:
        return ranked
    near = (count + 1) // 2
    spare = len(ranked) - count
    skipped = np.geomspace(1, spare + 1, count - near).round().astype(int) - 1
    return ranked[np.concatenate([np.arange(near), np.arange(near, count) + skipped])]


def groups(data: Data, settings: SolverSettings, rng: np.random.Generator) -> list[Group]:
    blocks = partition(data.inputs, settings.block)
    turn = np.empty(len(data), dtype=int)
    for number, rows in enumerate(blocks):
        turn[rows] = number
    neighbours = Neighbours(data)
    each = max(settings.neighbours // len(neighbours.members), 4)
    # An even sample of the blocks estimates a few dozen parameters well enough.
    count = min(settings.blocks, len(blocks))
    sample = ((np.arange(count) + rng.random()) * len(blocks) / count).astype(int)
    result = []
    for number in sample:
        rows = blocks[number]
        ranked = [neighbours.ranked(c, data.inputs[rows]) for c in neighbours.members]
        given = np.concatenate([thinned(near[turn[near] < number], each) for near in ranked])
        result.append(Group(np.concatenate([given, rows]), len(given)))
    return result


def predict(
    data: Data, process: Process, x: Array, noise: bool, settings: SolverSettings
) -> tuple[Array, Array]:
    """Exact prediction of each block of points from its own neighbours."""
    neighbours = Neighbours(data)
    each = max(PREDICTION_NEIGHBOURS * settings.neighbours // len(neighbours.members), 16)
    mean, variance = np.empty(len(x)), np.empty(len(x))
    for channel in np.unique(channel_of(x)):
        queries = np.flatnonzero(channel_of(x) == channel)
        for block in _compact_blocks(x[queries, :-1], neighbours, each):
            points = x[queries[block]]
            near = {
                c: thinned(neighbours.ranked(c, points[:, :-1]), each) for c in neighbours.trees
            }
            # At the edges of a gap, the channel says most when set beside the others.
            rows = np.unique(
                np.concatenate([*near.values(), neighbours.beside(near[channel][::2])])
            )
            mean[queries[block]], variance[queries[block]] = exact.predict(
                data[rows], process, points, noise
            )
    return mean, variance


def _compact_blocks(points: Array, neighbours: Neighbours, each: int) -> list[Array]:
    """Blocks of the points, so small that a block's near set reaches beyond it on all sides."""

    def split(rows: Array) -> list[Array]:
        low, high = points[rows].min(axis=0), points[rows].max(axis=0)
        radius = np.linalg.norm(high - low) / 2
        inside = max(
            tree.query_ball_point((low + high) / 2, radius, return_length=True)
            for tree in neighbours.trees.values()
        )
        if inside <= 0.4 * each or not radius:
            return [rows]
        axis = (high - low).argmax()
        left = points[rows, axis] - low[axis] <= (high - low)[axis] / 2
        return split(rows[left]) + split(rows[~left])

    return [block for rows in partition(points, 256) for block in split(rows)]

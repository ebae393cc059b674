"""The block Vecchia solver, an approximation for large data with a stationary kernel.

The observations are split into small blocks, which are put in order. The exact likelihood is the
product of each block's density given all earlier blocks. Vecchia's approximation conditions on only
a few earlier observations, the block's conditioning set, so the cost is linear in N. Each channel
gives that set its nearest readings and some distant ones. The distant ones keep slow cycles and
long gaps in view.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.spatial import KDTree

from ... import kernels
from ...common import Array, InputError, channel_of
from ...common.checks import whole
from ..data import Data
from ..recipe import Recipe
from .base import Likelihood, Posterior, Problem, Process, Solver
from .exact import ExactPosterior
from .likelihoods.stationary import Group, StationaryLikelihood, independent_parts

EXACT_UP_TO = 2500  # observations; beyond, an exact step takes over half a second
AUTO_EXACT_UP_TO = 1500  # lower for auto_gpflow and structural, whose fits cost more
PREDICTED_EXACTLY_UP_TO = 4000  # higher for auto, which trains on blocks whatever its solver
HORIZON = 4096  # far points come from this many nearest ones of each channel
PREDICTION_NEIGHBOURS = 6  # times as many as in training, since prediction is done only once


@dataclass
class Vecchia(Solver):
    """Approximate inference for stationary kernels, in time that is at most linear in N.

    The objective is Σ [NLL(B ∪ C) − NLL(C)] over blocks B, each with a set C of earlier readings.

    Attributes:
        block: The number of observations in a block.
        neighbours: The number of earlier observations that a block is conditioned on.
        blocks: Training uses an even sample of at most this many blocks.
    """

    block: int = 64
    neighbours: int = 96
    blocks: int = 300

    def __post_init__(self) -> None:
        for name in ("block", "neighbours", "blocks"):
            whole(f"inference.{name}", getattr(self, name), 1)

    def refusal(self, problem: Problem) -> str | None:
        """Refuse a kernel that is neither stationary nor `structural`."""
        about = problem.recipe.about
        reason = f"Vecchia needs a stationary kernel, which {about.label} is not."
        return None if problem.recipe.local else reason

    def preference(self, problem: Problem) -> int:
        """Ask for the problems on which the exact solver would be slow."""
        recipe = problem.recipe
        most = AUTO_EXACT_UP_TO if recipe.automatic or recipe.structural else EXACT_UP_TO
        large = len(problem.y) > (PREDICTED_EXACTLY_UP_TO if recipe.even else most)
        return 2 if large and not self.refusal(problem) else 0

    def step_seconds(self, problem: Problem) -> float:
        """Return the rough time to fill the matrices of the sampled blocks."""
        blocks = min(len(problem.y) / self.block, self.blocks)
        return 4e-8 * problem.recipe.Q * blocks * (self.block + self.neighbours) ** 2

    def likelihood(self, data: Data, kernel: Any, recipe: Recipe, rng: Generator) -> Likelihood:
        """Return the sum over blocks. Independent channels share out the sample of blocks."""
        if not isinstance(kernel, kernels.Stationary):
            raise InputError("Vecchia needs a subclass of Stationary: use inference=exact.")
        parts = independent_parts(data, kernel, recipe)
        most = -(-self.blocks // len(parts))
        groups = [group for rows in parts for group in self.groups(data[rows], rows, most, rng)]
        return StationaryLikelihood(data, groups)

    def groups(self, data: Data, part: Array, most: int, rng: Generator) -> list[Group]:
        """Return an even sample of the blocks, each as a `Group` led by its conditioning set.

        Args:
            data: The observations to split into blocks, which may be a part of the training data.
            part: Their row numbers [N] in the whole training data, which the groups refer to.
            most: The most blocks to return.
            rng: Chooses where the sample starts.
        """
        blocks = partition(data.inputs, self.block)
        neighbours = Neighbours(data)
        each = max(self.neighbours // len(neighbours.members), 4)
        # An even sample of the blocks estimates a few dozen parameters well enough.
        count = min(most, len(blocks))
        sample = set(((np.arange(count) + rng.random()) * len(blocks) / count).astype(int))
        earlier = np.zeros(len(data), dtype=bool)
        result = []
        for number, rows in enumerate(blocks):
            if number in sample:
                given = neighbours.among(earlier, data.inputs[rows], each)
                result.append(Group(part[np.concatenate([given, rows])], len(given)))
            earlier[rows] = True
        return result

    def condition(self, process: Process, data: Data) -> Posterior:
        """Return the process given all of the readings, of which each point uses those near it."""
        return VecchiaPosterior(process, data, PREDICTION_NEIGHBOURS * self.neighbours)


class VecchiaPosterior(Posterior):
    """Predicts each small block of new points exactly, but only from the readings around it.

    Args:
        process: The learned kernel, mean and noise.
        data: All of the scaled readings.
        size: About how many readings a block uses. The channels share them equally, but each may
            give at least 16.
    """

    def __init__(self, process: Process, data: Data, size: int) -> None:
        super().__init__(process, data)
        self.neighbours = Neighbours(data)
        self.each = max(size // len(self.neighbours.members), 16)

    def predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M] at the points x [M, D + 1]."""
        mean, variance = np.empty((2, len(x)))
        for rows, local in self._blocks(x):
            mean[rows], variance[rows] = local.predict(x[rows], noise)
        return mean, variance

    def draw(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return joint draws [count, M] at the points x [M, D + 1], a block at a time.

        Each block is conditioned on the readings around it, and on the values already drawn nearby.
        """
        values, done = np.empty((count, len(x))), np.zeros(len(x), dtype=bool)
        points = Neighbours(Data.of(x, values[0]))
        for rows, local in self._blocks(x):
            given = points.among(done, x[rows, :-1], self.each)
            both = x[np.append(given, rows)]
            values[:, rows] = local.continued(values[:, given], both, noise, rng)
            done[rows] = True
        return values

    def _blocks(self, x: Array) -> Iterator[tuple[Array, ExactPosterior]]:
        """Yield the rows of each block of x, and the process given the readings around it."""
        neighbours, each = self.neighbours, self.each
        for channel in np.unique(channel_of(x)):
            queries = np.flatnonzero(channel_of(x) == channel)
            for block in _compact_blocks(x[queries, :-1], neighbours, each):
                points = x[queries[block], :-1]
                near = {c: thinned(neighbours.ranked(c, points), each) for c in neighbours.trees}
                # Readings at a gap's edges tell most when the other channels are known there too.
                edges = [neighbours.beside(near[channel][::2])] if channel in near else []
                rows = np.unique(np.concatenate([*near.values(), *edges]))
                yield queries[block], ExactPosterior(self.process, self.data[rows])


def partition(inputs: Array, size: int) -> list[Array]:
    """Split inputs [N, D] into compact blocks of at most `size`, and return each block's rows.

    The inputs are cut in two along their widest axis, again and again, so blocks that are close in
    the list tend to be close in space. With one input, they are in rising order.
    """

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
    """Finds the observations of each channel that lie near some points.

    Args:
        data: The observations to search. The methods return row numbers in it.

    Attributes:
        inputs: The observations' inputs [N, D].
        members: The rows of each channel that is present, by the channel's number.
        trees: A k-d tree of each such channel's inputs.
    """

    def __init__(self, data: Data) -> None:
        self.inputs, channel = data.inputs, data.channel
        self.members = {int(c): np.flatnonzero(channel == c) for c in np.unique(channel)}
        self.trees = {c: KDTree(self.inputs[rows]) for c, rows in self.members.items()}

    def ranked(self, channel: int, points: Array) -> Array:
        """Return a channel's rows around the points [M, D], nearest to their bounding box first.

        Only the `HORIZON` rows that are nearest to the centre of the box are considered.
        """
        low, high, members = points.min(axis=0), points.max(axis=0), self.members[channel]
        _, found = self.trees[channel].query((low + high) / 2, k=min(HORIZON, len(members)))
        rows = members[np.atleast_1d(found)]
        outside = self.inputs[rows] - np.clip(self.inputs[rows], low, high)
        return rows[np.argsort(np.sum(outside**2, axis=1), kind="stable")]

    def among(self, allowed: Array, points: Array, count: int) -> Array:
        """Return up to `count` rows of each channel around the points [M, D].

        They come from the rows where the mask `allowed` [N] is true, and are picked by `thinned`.
        """
        ranked = (self.ranked(channel, points) for channel in self.members)
        return np.concatenate([thinned(near[allowed[near]], count) for near in ranked])

    def beside(self, rows: Array) -> Array:
        """Return the nearest row of every channel to each of `rows`, in one flat array."""
        nearest = [
            self.members[c][tree.query(self.inputs[rows])[1]] for c, tree in self.trees.items()
        ]
        return np.concatenate(nearest)


def thinned(ranked: Array, count: int) -> Array:
    """Return `count` of the rows in `ranked`, which is sorted nearest first, or all if it is short.

    Half of the result is the very nearest rows. The other half is picked ever more sparsely from
    the rest, so that a few are far away.
    """
    if len(ranked) <= count:
        return ranked
    near = (count + 1) // 2
    spare = len(ranked) - count
    skipped = np.geomspace(1, spare + 1, count - near).round().astype(int) - 1
    return ranked[np.concatenate([np.arange(near), np.arange(near, count) + skipped])]


def _compact_blocks(points: Array, neighbours: Neighbours, each: int) -> list[Array]:
    """Split the points into blocks so small that `each` neighbours reach well beyond a block."""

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

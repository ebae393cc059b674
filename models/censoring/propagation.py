"""The posterior of a Gaussian process at readings that give only a limit.

Expectation propagation (Minka 2001) puts a Gaussian site in place of each limit. The table is taken
a block at a time, with the cells around each block, so the cost is in proportion to its length.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import solve_triangular
from scipy.spatial import KDTree
from scipy.special import log_ndtr

from ...common import Array, channel_of
from ...common.host import one_thread
from ...inference import FittedProcess, linalg
from ...inference.solvers.vecchia import partition

PER_CHANNEL, SMALLEST, LARGEST = 16, 200, 720  # cells in a window, half of which are its block
ROUNDS, DAMPING, SETTLED = 30, 0.6, 0.02  # all the sites move at once, so each moves only a part
JITTER = 1e-6


@dataclass(frozen=True)
class _Step:
    """How one block's deviates follow from those of some earlier ones, and from fresh noise."""

    rows: Array
    earlier: Array
    weights: Array
    factor: Array


@dataclass(frozen=True)
class Posterior:
    """What a process says of K censored readings.

    Attributes:
        mean: Each one's mean [K], given the true readings and all the limits but its own.
        deviation: Its standard deviation [K] likewise. Cut at its limit, that is its posterior.
        steps: The way to draw their deviates together.
    """

    mean: Array
    deviation: Array
    steps: list[_Step]

    @classmethod
    @one_thread()
    def of(
        cls, process: FittedProcess, x: Array, y: Array, sigma: Array | None, ranges: Array
    ) -> "Posterior":
        """Return the posterior at the last K of the points x [N + K, D + 1].

        The first have the readings y [N], with any known errors. The last have `ranges` [2, K],
        which are infinite at one end.
        """
        scaling, count = process.scaling, len(y)
        upper = np.isfinite(ranges[1])
        limits = np.where(upper, ranges[1], ranges[0])
        errors = None if sigma is None else np.append(sigma, 0 * limits)
        data = scaling.data(x, np.append(y, limits), errors)
        centred = data.y - process.scaled_mean[data.channel]
        windows = _windows(data.inputs, count, len(process.log))
        covariance = _covariance(process, data.x, [cells for _, cells in windows])

        mean, variance = np.empty((2, len(limits)))
        sites = np.zeros((2, len(limits)))
        drawn = np.zeros(len(limits), dtype=bool)
        steps = []
        for block, cells in windows:
            matrix = covariance(cells) + np.diag(data.known_noise[cells])
            prior = _given(matrix, centred[cells[cells < count]])
            rows = cells[cells >= count] - count
            side = np.where(upper[rows], 1.0, -1.0)
            cavity, joint, sites[:, rows] = _propagated(
                *prior, centred[count + rows], side, sites[:, rows]
            )
            own = np.isin(rows, block - count)
            mean[rows[own]], variance[rows[own]] = cavity[:, own]
            steps.append(_step(joint, rows, drawn[rows], own))
            drawn[rows[own]] = True
        channel = data.channel[count:]
        mean = scaling.original(mean + process.scaled_mean[channel], channel)
        return cls(mean, scaling.output_unit[channel] * np.sqrt(variance), steps)

    @one_thread()
    def deviates(self, count: int, rng: Generator) -> Array:
        """Return standard normal deviates [count, K] that vary together as the readings do."""
        z = rng.standard_normal((len(self.mean), count))
        for step in self.steps:
            z[step.rows] = (step.weights @ z[step.earlier] + step.factor @ z[step.rows]).clip(-5, 5)
        return z.T


def _windows(inputs: Array, count: int, channels: int) -> list[tuple[Array, Array]]:
    """Return the blocks that have a cell past the first `count`, each with its window's cells."""
    size = int(np.clip(PER_CHANNEL * channels, SMALLEST, LARGEST))
    every = np.arange(len(inputs))
    if len(inputs) <= LARGEST:
        return [(every, every)]
    tree = KDTree(inputs)
    return [
        (block, np.union1d(block, tree.query(inputs[block].mean(axis=0), size)[1]))
        for block in partition(inputs, size // 2)
        if block.max() >= count
    ]


def _covariance(process: FittedProcess, x: Array, windows: list[Array]) -> Callable[[Array], Array]:
    """Return the function that gives the covariance of the readings in one of some windows."""
    channel, bands, structure = channel_of(x), process.scaled_bands, process.scaled_structure
    if bands is not None:
        step = np.rint((x[:, 0] - x[0, 0]) / bands.step).astype(np.int64)
        reach = int(max(np.ptp(step[cells]) for cells in windows))
        lags = bands.at_steps(reach)

    def covariance(cells: Array) -> Array:
        own = channel[cells]
        noise = process.scaled_noise[np.ix_(own, own)]
        if bands is not None:
            matrix = lags[own[:, None], own, reach + step[cells, None] - step[cells]]
            return matrix + np.diag(noise.diagonal())
        assert structure is not None
        together = np.all(x[cells, None, :-1] == x[cells, :-1], axis=2)
        if np.sum(together & (own[:, None] == own)) > len(cells):  # repeats err by themselves
            together = np.eye(len(cells), dtype=bool)
        return structure.gram(x[cells], x[cells]) + together * noise

    return covariance


def _given(matrix: Array, readings: Array) -> tuple[Array, Array]:
    """Return the mean and the covariance of a window's last cells, given its first ones."""
    count = len(readings)
    factor = np.tril(linalg.cholesky(matrix.copy))
    rest = factor[count:, count:]
    if not count:
        return np.zeros(len(matrix)), matrix
    white = solve_triangular(factor[:count, :count], readings, lower=True, check_finite=False)
    return factor[count:, :count] @ white, rest @ rest.T


def _propagated(
    mean: Array, covariance: Array, limits: Array, side: Array, sites: Array
) -> tuple[Array, Array, Array]:
    """Return the cavities' means and variances [2, k], the posterior covariance, and the sites.

    A side [k] is 1 for an upper limit and −1 for a lower one. The `sites` [2, k] to start from are
    precisions, and precisions times means.
    """
    precision, pull = sites
    for _ in range(ROUNDS):
        root = np.sqrt(precision)
        weighted = root[:, None] * covariance
        factor = linalg.cholesky((np.eye(len(mean)) + weighted * root).copy)
        reach = solve_triangular(factor, weighted, lower=True, check_finite=False)
        joint = covariance - reach.T @ reach
        variance = np.maximum(joint.diagonal(), 1e-14)
        centre = mean + joint @ (pull - precision * mean)

        spread = np.minimum(
            variance / np.maximum(1 - precision * variance, 1e-9), covariance.diagonal()
        )
        cavity = np.array([spread * (centre / variance - pull), spread])
        z = (side * (limits - cavity[0]) / np.sqrt(spread)).clip(-30)
        hazard = np.exp(-(z**2) / 2 - np.log(2 * np.pi) / 2 - log_ndtr(z))
        tilted = cavity[0] - side * np.sqrt(spread) * hazard
        narrowed = spread * np.clip(1 - hazard * (z + hazard), 1e-3, 1)
        if np.max(np.abs(tilted - centre) / np.sqrt(variance)) < SETTLED:
            break
        precision = precision + DAMPING * (1 / narrowed - 1 / spread - precision)
        pull = pull + DAMPING * (tilted / narrowed - cavity[0] / spread - pull)
    return cavity, joint, np.array([precision, pull])


def _step(joint: Array, rows: Array, earlier: Array, own: Array) -> _Step:
    """Return how to draw a window's `own` readings, given those that were drawn `earlier`."""
    order = np.append(np.flatnonzero(earlier), np.flatnonzero(own))
    unit = np.sqrt(np.maximum(joint.diagonal()[order], 1e-14))
    correlation = joint[np.ix_(order, order)] / unit / unit[:, None] + JITTER * np.eye(len(order))
    factor, count = np.tril(linalg.cholesky(correlation.copy)), earlier.sum()
    weights = factor[count:, :count]
    if count:
        weights = solve_triangular(factor[:count, :count].T, weights.T, check_finite=False).T
    fresh = factor[count:, count:]
    return _Step(rows[own], rows[earlier], weights.astype(np.float32), fresh.astype(np.float32))

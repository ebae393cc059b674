"""The seasons and the trend that one table has, at any positions along its steps."""

from functools import cached_property, partial

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import cho_solve, solve_triangular
from scipy.sparse.csgraph import connected_components

from ...common import Array
from ...inference import linalg
from ...inference.data import Data
from ...kernels.structure import Structure
from ...tables.steps import Steps
from .seasons import Seasons
from .trend import Trend


class Curves:
    """The posterior of the seasons and the trend. Positions are in steps from the table's first.

    Args:
        seasons: The seasons, as they were fitted.
        trend: The kernel of the trend.
        table: The readings [C, T], with NaN at the holes.
        steps: The table's steps.

    Attributes:
        table: The seasons and the trend at every step [C, T].
    """

    def __init__(self, seasons: Seasons, trend: Trend, table: Array, steps: Steps) -> None:
        self._trend = trend
        self._steps = steps
        self._seasons = seasons.given(table, steps.clock())
        seasonal = self._seasons.table(steps.clock())
        self._blocks, self._length = trend.means(table - seasonal, steps.step)

        amplitude = (trend.mixing * trend.variances[:, None, :]) @ trend.mixing.T
        self._kernel = Structure(trend.shapes, amplitude[:-1], np.zeros((len(table), 1)), level=0.0)
        self._noise = amplitude[-1]
        # For each set of linked channels: their numbers, their blocks, a factor of K, and K⁻¹y.
        self._groups: list[tuple[Array, Data, Array, Array]] = []
        count, group = connected_components(trend.mixing != 0, directed=False)
        for number in range(count):
            data = self._blocks[group[self._blocks.channel] == number]
            if len(data):
                matrix = self._kernel.gram(data.x, data.x)
                row, column = np.nonzero(data.inputs == data.inputs.T)
                matrix[row, column] += self._noise[data.channel[row], data.channel[column]]
                np.einsum("ii->i", matrix)[:] += data.known_noise
                factor = linalg.cholesky(partial(matrix.T.copy, "F"))
                pull = cho_solve((factor, True), data.y - trend.mean[data.channel])
                self._groups.append((np.flatnonzero(group == number), data, factor, pull))

        every = np.arange(steps.count)
        self._within = self._spline(every)
        self.table = seasonal + self._within(every).astype(np.float32)

    def at(self, channel: Array, position: Array) -> Array:
        """Return the seasons and the trend [M] of channels at positions [M]."""
        cell = position.clip(0, self._steps.count - 1).astype(int)
        if np.array_equal(cell, position):
            return self.table[channel, cell]
        distinct, column = np.unique(position, return_inverse=True)
        within = distinct[0] >= 0 and distinct[-1] <= self._steps.count
        trend = self._within if within else self._spline(distinct)
        found = self._seasons.table(self._steps.clock(distinct)) + trend(distinct)
        return found[channel, column]

    def doubt(self, channel: Array, position: Array) -> Array:
        """Return the variance [M] that not knowing the trend adds, for channels at positions [M].

        It is that of a block's mean there, less what the Fourier solver allows for: the variance of
        the blocks about the trend.
        """
        knots, inputs = self._knots(position)
        found = np.zeros(len(position))
        for channels, data, factor, _ in self._groups:
            for c in np.intersect1d(channels, channel):
                rows = channel == c
                own = self._blocks.inputs[self._blocks.channel == c]
                distance = np.abs(inputs - own.T).min(axis=1, initial=np.inf)
                after = np.searchsorted(knots, position[rows])
                far = distance > 0.75 * self._length * self._steps.step
                far &= np.isin(np.arange(len(knots)), [after - 1, after])
                points = np.column_stack([inputs[far], np.full(far.sum(), c)])
                variance = np.zeros(len(knots))
                if far.any():
                    cross = self._kernel.gram(data.x, points)
                    reach = solve_triangular(factor, cross, lower=True, check_finite=False)
                    variance[far] = self._kernel.variance(points) - np.sum(reach**2, axis=0)
                    found[rows] = np.interp(position[rows], knots, variance - self._scatter[c])
        return found.clip(0)

    def _spline(self, position: Array) -> CubicSpline:
        """Return every channel's trend, as a function that holds at these positions."""
        knots, inputs = self._knots(position)
        found = np.repeat(self._trend.mean[:, None], len(knots), axis=1)
        for channels, data, _, pull in self._groups:
            for k in np.flatnonzero(self._trend.lasting):
                shares = self._kernel.amplitude[k][np.ix_(channels, data.channel)] * pull
                found[channels] += shares @ self._trend.shapes[k].matrix(data.inputs, inputs)
        return CubicSpline(knots, found, axis=1)

    def _knots(self, position: Array) -> tuple[Array, Array]:
        """Return the positions [n] at which the trend is worked out, and their times [n, 1].

        They reach around these positions, and do not otherwise depend on them.
        """
        spacing = self._length / 2
        low = position.min(initial=0) / spacing
        high = position.max(initial=self._steps.count) / spacing
        if high - low < 4000:
            knots = spacing * np.arange(np.floor(low) - 4, np.ceil(high) + 5)
        else:
            knots = spacing * np.unique(np.rint(position / spacing)[:, None] + np.arange(-4, 5))
        return knots, (knots[:, None] - (self._steps.count - 1) / 2) * self._steps.step

    @cached_property
    def _scatter(self) -> Array:
        """The variance [C] of the blocks' means about the trend, less that of their noise."""
        blocks = self._blocks
        position = blocks.inputs[:, 0] / self._steps.step + (self._steps.count - 1) / 2
        rest = blocks.y - self._within(position)[blocks.channel, np.arange(len(blocks))]
        C = len(self.table)
        counts = np.bincount(blocks.channel, minlength=C)
        variance = np.bincount(blocks.channel, rest**2, C) / counts.clip(1)
        return (variance - self._noise.diagonal()).clip(0)

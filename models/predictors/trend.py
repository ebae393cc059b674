"""The trend of a long table, and those of its seasons that repeat only a few times.

They are the `structural` kernel's own, fitted to the means of a hundred or so blocks of steps. The
channels are taken in order, the fullest first, and each is a regression on those before it plus
shapes of its own. So a channel that dies follows the others' slow changes as far as it did, and
keeps whatever trend was its own. Times are in scaled units.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import cho_solve, solve_triangular
from scipy.sparse.csgraph import connected_components

from ...common import Array
from ...common.stored import transient
from ...inference import linalg
from ...inference.data import Data
from ...inference.fourier.first_guess import interpolated
from ...inference.fourier.gaps import runs
from ...inference.structural.amplitudes import Amplitudes
from ...inference.structural.evidence import NOISE_FLOOR, LinearLikelihood
from ...inference.structural.layout import SPAN, Layout
from ...inference.structural.newton import optimum
from ...inference.structural.periods import with_seasons
from ...inference.structural.single import Single
from ...kernels.structure import Shape, Structure
from .link import LINE, REST

MEANS = 800  # of blocks, in all the channels: the time grows with its cube
FEWEST_BLOCKS, MOST_BLOCKS = 12, 128
SLOWEST_SWELL = SPAN / 8  # a smooth shape with a shorter lengthscale is left to the Fourier solver
MOST_PREDICTORS = 6
# The log likelihood by which a channel's own trend has to beat a random walk, for it to be carried
# on beside other channels. With less, chance drifts are extrapolated through long gaps.
OWN_TREND = 4.0
NEARLY_ALL = 0.92  # of a channel's blocks
MOST_JUDGES = 4  # channels in which seasons are sought


def block_length(channels: int, steps: int) -> int:
    """Return how many steps make a block, in a table of this size."""
    return -(-steps // int(np.clip(MEANS / channels, FEWEST_BLOCKS, MOST_BLOCKS)))


@dataclass(frozen=True, eq=False)
class Trend:
    """The kernel of the blocks' means.

    Attributes:
        length: The steps in a block.
        blocks: The most blocks. A longer table gets longer ones.
        shapes: The kernel's K shapes, of which the first is a level.
        lasting: Which of them [K] make the trend. The Fourier solver has the rest.
        variances: Each channel's own variance in each shape, and then its noise [K + 1, C].
        mixing: How much [C, C] each channel takes of each one's own part.
        mean: Each channel's level [C].
        least_seen: The share of a block that has to lie outside long gaps for it to count.
        trending: Whether each channel [C] clearly has a trend of its own, while it is being fitted.
        counts: How many blocks of each channel [C] it was fitted to, likewise.
    """

    length: int
    blocks: int
    shapes: list[Shape]
    lasting: Array
    variances: Array
    mixing: Array
    mean: Array
    least_seen: float = 0.3
    trending: Array = transient()
    counts: Array = transient()

    @classmethod
    def survey(cls, table: Array, step: float, second: float | None) -> "Trend":
        """Return the kernel, seasons included, for a table [C, T] with NaN at its holes.

        `step` is the length of a step, and `second` that of a second if the times are dates.
        """
        C, T = table.shape
        length = block_length(C, T)
        found = cls(
            length, -(-T // length) + 1, [], np.empty(0), np.empty(0), np.eye(C), np.zeros(C)
        )
        blocks = found._blocks(table, step)
        own = [blocks[blocks.channel == c] for c in range(C)]
        layout = Layout.of(max(own, key=len), None)
        swings = [len(one) * np.var(np.diff(one.y, prepend=one.y[:1])) for one in own]
        judges = [own[c] for c in np.argsort(swings)[::-1][:MOST_JUDGES]]
        shapes = with_seasons([Single.fit(one, layout) for one in judges], second)[0].layout.shapes
        return replace(found, shapes=[Shape(np.zeros(1), 0.5, 1.0), *shapes]).fit(table, step)

    def fit(self, table: Array, step: float) -> "Trend":
        """Learn the sizes of the surveyed shapes, and the links, from a table [C, T].

        A fold that has nearly all the blocks of the whole table keeps what that one taught.
        """
        C = len(table)
        blocks = self._blocks(table, step)
        counts = np.bincount(blocks.channel, minlength=C)
        if self.counts is not None and np.all(counts >= NEARLY_ALL * self.counts):
            return self
        times, column = np.unique(blocks.inputs[:, 0], return_inverse=True)
        seen = np.zeros((C, len(times)), dtype=bool)
        seen[blocks.channel, column] = True
        completed = np.zeros(seen.shape)
        weights = np.zeros((C, C))
        variances = np.zeros((len(self.shapes) + 1, C))
        own_mean = np.zeros(C)
        trending = np.zeros(C, dtype=bool)
        order = np.argsort(-seen.sum(axis=1), kind="stable")
        for rank, c in enumerate(order):
            own = blocks[blocks.channel == c]
            others = _most_alike(own.y, completed[:, seen[c]], order[:rank])
            points = np.column_stack([times, completed[others].T, np.zeros(len(times))])
            fitted = _regressed(self.shapes[1:], points, seen[c], own)
            variances[1:, c], weights[c, others], own_mean[c], completed[c], trending[c] = fitted
            # Another table may be at another level, by as much as this one's own part varies.
            variances[0, c] = np.var(own.y - weights[c] @ completed[:, seen[c]]) + NOISE_FLOOR
        mixing = np.linalg.inv(np.eye(C) - weights)
        lasting = np.array([lasts(shape) for shape in self.shapes])
        return replace(
            self,
            lasting=lasting,
            variances=variances,
            mixing=mixing,
            mean=mixing @ own_mean,
            trending=trending,
            counts=counts,
        )

    def given(self, table: Array, step: float) -> "Curves":
        """Return the trend of a table [C, T], as a function of positions along its steps."""
        blocks = self._blocks(table, step)
        return Curves(self, blocks, step, table.shape[1], self._length(table.shape[1]))

    def _length(self, steps: int) -> int:
        return max(self.length, -(-steps // self.blocks))

    def _blocks(self, table: Array, step: float) -> Data:
        """Return the blocks' means, at times that are 0 in the middle of the table.

        Short gaps are bridged. A block that lies partly in a long one is the less certain.
        """
        T = table.shape[1]
        length = self._length(T)
        edges = np.linspace(0, T, max(round(T / length), 1) + 1).round().astype(int)
        sizes = np.diff(edges)
        times = ((edges[:-1] + edges[1:] - 1) - (T - 1)) / 2 * step
        parts = []
        for row, full in zip(table, interpolated(table), strict=True):
            missing = np.isnan(row)
            spacings = np.diff(np.flatnonzero(~missing), prepend=-1)
            usual = max(length / 4, 2 * np.median(spacings)) if len(spacings) else 0
            gaps = runs(missing[None])[2]
            counted = ~missing
            counted[missing] = np.repeat(gaps <= usual, gaps) & np.any(~missing)
            count, sums, squares = (
                np.add.reduceat(counted * full.astype(float) ** k, edges[:-1]) for k in range(3)
            )
            share = count / sizes
            used = (share >= min(self.least_seen, share.max())) & (count > 0)
            mean = sums[used] / count[used]
            within = np.sum(squares[used] - count[used] * mean**2) / max(count[used].sum(), 1)
            noise = 3 * max(within, 0) * (1 - share[used]) ** 2
            parts.append(Data(np.column_stack([times[used], 0 * mean]), mean, noise))
        return Data.of_channels(parts)


@dataclass(frozen=True, eq=False)
class Curves:
    """The trend given one table's blocks. Positions are in steps from the table's first.

    Attributes:
        trend: The kernel.
        blocks: The blocks' means.
        step: The length of a step.
        steps: The table's number of steps, T.
        length: The steps in a block.
    """

    trend: Trend
    blocks: Data
    step: float
    steps: int
    length: int

    def table(self, position: Array) -> Array:
        """Return every channel's trend [C, M] at the positions [M]."""
        if np.all((position >= 0) & (position <= self.steps)):
            return self._within(position)
        return self._spline(self._knots(position))(position)

    def _spline(self, knots: Array) -> CubicSpline:
        inputs = self._inputs(knots)
        found = np.repeat(self.trend.mean[:, None], len(knots), axis=1)
        for channels, data, _, pull in self._groups:
            for k in np.flatnonzero(self.trend.lasting):
                shares = self._amplitude[k][np.ix_(channels, data.channel)] * pull
                found[channels] += shares @ self.trend.shapes[k].matrix(data.inputs, inputs)
        return CubicSpline(knots, found, axis=1)

    @cached_property
    def _within(self) -> CubicSpline:
        return self._spline(self._knots(np.zeros(1)))

    def doubt(self, channel: Array, position: Array) -> Array:
        """Return the variance [M] that not knowing the trend adds, for channels at positions [M].

        It is that of a block's mean there, less what the Fourier solver allows for: the variance of
        the blocks about the trend.
        """
        knots = self._knots(position)
        found = np.zeros(len(position))
        for channels, data, factor, _ in self._groups:
            for c in np.intersect1d(channels, channel):
                rows = channel == c
                own = self.blocks.inputs[self.blocks.channel == c]
                distance = np.abs(self._inputs(knots) - own.T).min(axis=1, initial=np.inf)
                far = distance > 0.75 * self.length * self.step
                points = np.column_stack([self._inputs(knots[far]), np.full(far.sum(), c)])
                variance = np.zeros(len(knots))
                if far.any():
                    cross = self._kernel.gram(data.x, points)
                    reach = solve_triangular(factor, cross, lower=True, check_finite=False)
                    variance[far] = self._kernel.variance(points) - np.sum(reach**2, axis=0)
                    found[rows] = np.interp(position[rows], knots, variance - self._scatter[c])
        return found.clip(0)

    def _knots(self, position: Array) -> Array:
        """Return the positions at which the curves are worked out, which do not depend on these."""
        spacing = self.length / 2
        low = min(position.min(initial=0), 0) / spacing
        high = max(position.max(initial=0), self.steps) / spacing
        if high - low < 4000:
            return spacing * np.arange(np.floor(low) - 4, np.ceil(high) + 5)
        return spacing * np.unique(np.rint(position / spacing)[:, None] + np.arange(-4, 5))

    def _inputs(self, position: Array) -> Array:
        return (position[:, None] - (self.steps - 1) / 2) * self.step

    @cached_property
    def _amplitude(self) -> Array:
        mixing = self.trend.mixing
        return (mixing * self.trend.variances[:, None, :]) @ mixing.T

    @cached_property
    def _kernel(self) -> Structure:
        delay = np.zeros((len(self.trend.mean), 1))
        return Structure(self.trend.shapes, self._amplitude[:-1], delay, level=0.0)

    @cached_property
    def _scatter(self) -> Array:
        """The variance [C] of the blocks' means about the trend, less that of their noise."""
        blocks = self.blocks
        position = blocks.inputs[:, 0] / self.step + (self.steps - 1) / 2
        rest = blocks.y - self.table(position)[blocks.channel, np.arange(len(blocks))]
        C = len(self.trend.mean)
        counts = np.bincount(blocks.channel, minlength=C)
        variance = np.bincount(blocks.channel, rest**2, C) / counts.clip(1)
        return (variance - self._amplitude[-1].diagonal()).clip(0)

    @cached_property
    def _groups(self) -> list[tuple[Array, Data, Array, Array]]:
        """For each set of linked channels: their numbers, their blocks, a factor of K, and K⁻¹y."""
        count, group = connected_components(self.trend.mixing != 0, directed=False)
        found = []
        for number in range(count):
            data = self.blocks[group[self.blocks.channel] == number]
            if len(data):
                together = data.inputs == data.inputs.T
                noise = together * self._amplitude[-1][np.ix_(data.channel, data.channel)]
                matrix = self._kernel.gram(data.x, data.x) + noise + np.diag(data.known_noise)
                factor = linalg.cholesky(matrix.copy)
                pull = cho_solve((factor, True), data.y - self.trend.mean[data.channel])
                found.append((np.flatnonzero(group == number), data, factor, pull))
        return found


def lasts(shape: Shape) -> bool:
    """Return whether a shape is a level, a line, a season or a slow bend."""
    if shape.smoothness is None or shape.frequency is not None or not shape.rate.any():
        return True
    return bool(shape.smoothness > 1 and shape.rate[0] * SLOWEST_SWELL < 1)


def _most_alike(values: Array, table: Array, among: Array) -> Array:
    """Return those channels of a table [C, n] whose changes are most like a channel's [n]."""
    changes = np.diff(table[among])
    likeness = np.abs(changes @ np.diff(values)) / (np.linalg.norm(changes, axis=1) + 1e-12)
    return among[np.argsort(-likeness, kind="stable")[: min(MOST_PREDICTORS, len(values) // 4)]]


def _regressed(
    shapes: list[Shape], points: Array, seen: Array, own: Data
) -> tuple[Array, Array, float, Array, bool]:
    """Fit one channel's blocks, which are at the points [n, m + 2] that are `seen`.

    A point is a time, the m predictors and a 0.

    Returns:
        Its own variances [K + 1], its weights [m] on the predictors, its own level, its value in
        every block [n], and whether it has a trend of its own.
    """
    count = points.shape[1] - 2
    widened = [shape.widened(count) for shape in shapes]
    if count:
        widened = [replace(shape, usual=REST * shape.usual) for shape in widened]
    line = Shape(np.append(0, np.ones(count)) / np.sqrt(max(count, 1)), None, LINE)
    widened.append(line)
    data = Data(points[seen], own.y, own.known_noise)
    delay = np.zeros((1, count + 1))
    amplitudes = Amplitudes([shape.usual for shape in widened], np.ones((1, 1)))
    evidence = LinearLikelihood(data, widened, delay)
    amplitude = optimum(evidence, amplitudes).amplitude
    wandering = _without_trend(evidence, shapes, amplitude)
    trending = evidence.value(wandering) - evidence.value(amplitude) > OWN_TREND
    if count and not trending:
        amplitude = wandering
    *variances, linear, noise = amplitude[:, 0, 0]
    noise += NOISE_FLOOR
    kernel = Structure(widened, amplitude[:-1], delay)
    cross = kernel.gram(points, data.x)
    pull = np.linalg.solve(cross[seen] + np.diag(own.known_noise + noise), own.y)
    weights = linear * line.rate[1:] ** 2 * (pull @ data.inputs[:, 1:])
    completed = cross @ pull
    completed[seen] += noise * pull
    return np.append(variances, noise), weights, kernel.level * pull.sum(), completed, trending


def _without_trend(evidence: LinearLikelihood, shapes: list[Shape], amplitude: Array) -> Array:
    """Return the likeliest amplitudes in which a random walk takes the place of the trend."""
    plain = [k for k, shape in enumerate(shapes) if shape.frequency is None]
    walk = min((k for k in plain if shapes[k].smoothness == 0.5), key=lambda k: shapes[k].rate[0])
    trend = [k for k in plain if lasts(shapes[k])]
    options = []
    for share in (0, 0.03, 0.2, 1, 4):
        own = amplitude.copy()
        own[walk] += share * amplitude[trend].sum()
        own[trend] = 0
        options.append(own)
    return min(options, key=evidence.value)

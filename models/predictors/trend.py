"""The trend of a long table, and those of its seasons that repeat only a few times.

They are the `structural` kernel's own, fitted to the means of a hundred or so blocks of steps. The
channels are taken in order, the fullest first, and each is a regression on those before it plus
shapes of its own. So a channel that dies follows the others' slow changes as far as it did, and
keeps whatever trend was its own. Times are in scaled units.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...common.stored import transient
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
FEW_LOST = 0.08  # of a channel's blocks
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
        blocks, _ = found.means(table, step)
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
        blocks, _ = self.means(table, step)
        counts = np.bincount(blocks.channel, minlength=C)
        if self.counts is not None:
            lost = self.counts - counts
            if np.all(lost <= np.maximum(FEW_LOST * self.counts, FEWEST_BLOCKS // 6)):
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

    def means(self, table: Array, step: float) -> tuple[Data, int]:
        """Return the blocks' means, and the steps in a block, for a table [C, T].

        Their times are 0 in the middle of the table. Short gaps are bridged. A block that lies
        partly in a long one is the less certain.
        """
        T = table.shape[1]
        length = max(self.length, -(-T // self.blocks))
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
        return Data.of_channels(parts), length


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

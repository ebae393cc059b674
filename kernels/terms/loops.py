"""Covariances and their gradients for the Gaussian and Matérn envelopes, in compiled loops.

Training evaluates millions of covariances at each step. `patch` does that in NumPy, with a pass
through memory for each operation. These loops keep a row of lags in the fastest cache, and are
three or four times quicker. Numba compiles them when they are first called, which takes two or
three seconds, so only training uses them. They are not kept on disk, as Numba's cache is made of
pickles.
"""

from collections.abc import Sequence
from math import sqrt

import numpy as np

from ...common import Array
from .strips import Region
from .table import Terms
from .vectorised import compiled, envelope, wave

NEGLIGIBLE = 45.0  # an envelope is left out where its exponent is below minus this
LANES = 16  # the most numbers that a vectorised loop takes at once; a remainder would be slow


class Itinerary:
    """Regions of a table of covariances, as the arrays that the loops read.

    Args:
        regions: The regions, whose pairs of channels all have the same lags.
        shared: Whether those pairs have the same envelope and frequency too. If not, each is made
            a region by itself.

    Attributes:
        points: The inputs [D, ·] of each region's rows and then of its columns.
        regions: For each, its first point, its numbers of rows and of columns, the first and the
            end of its `pairs`, whether only its lower triangle is needed, and whether its columns'
            first input never rises.
        pairs: For each, its two channels and the offset of its values in the table.
        most: The most points that a region has.
    """

    def __init__(self, regions: Sequence[Region], shared: bool) -> None:
        points, found, pairs, top = [], [], list[list[int]](), 0
        for region in regions:
            n, m, first = len(region.rows), len(region.columns), len(pairs)
            # Moving the origin to a point keeps the angles, and so their rounding errors, small.
            points.append(np.vstack([region.rows, region.columns]) - region.columns[0])
            pairs += np.column_stack([region.pairs, region.offsets]).tolist()
            size = len(region.pairs) if shared else 1
            flags = region.lower, (np.diff(region.columns[:, 0]) <= 0).all()
            found += [(top, n, m, k, k + size, *flags) for k in range(first, len(pairs), size)]
            top += n + m
        self.points, self.most = np.vstack(points).T.copy(), max(map(len, points))
        self.regions, self.pairs = np.array(found, np.int64), np.array(pairs, np.int64)


class Loops:
    """The loops, set up for one kernel's terms.

    Args:
        terms: The terms, as NumPy arrays. They must be ones that `takes` accepts.

    Attributes:
        shared: Whether all pairs of channels have the same envelope and frequency.
    """

    def __init__(self, terms: Terms) -> None:
        self.terms, nu = terms, terms.smoothness
        self.shapes = np.array([terms.scale, terms.frequency, terms.delay], float)
        self.nu = np.zeros(terms.phase.shape[:2]) if nu is None else np.array(nu, float)
        self.shared = (self.shapes == self.shapes[:, :1, :1]).all() and not np.ptp(self.nu)
        angle = (terms.frequency * terms.delay).sum(axis=-1) + terms.phase
        self.turn = np.array([np.cos(angle), np.sin(angle)])

    @staticmethod
    def takes(terms: Terms, channels: int, inputs: int) -> bool:
        """Return whether the envelope is Gaussian, or a fixed Matérn of ν = 1/2, 3/2 or 5/2.

        The loops check no index, so tables that are too small for the data are refused too.
        """
        C, Q = terms.amplitude.shape[1:]
        wanted = {"amplitude": (C, C, Q), "phase": (C, C, Q), "smoothness": (C, C)}
        tables = terms.tables().items()
        if channels > C or any(it.shape != wanted.get(k, (C, C, Q, inputs)) for k, it in tables):
            return False
        if not terms.scale.min() >= 0:  # as after a wild step, which has to give NaN
            return False
        if terms.envelope != "matern":
            return terms.envelope == "gaussian" and terms.smoothness is None
        return not terms.learns_smoothness and set(terms.smoothness.flat) <= {0.5, 1.5, 2.5}

    def fill(self, itinerary: Itinerary, out: Array) -> None:
        """Write the covariances of every region into the flat table `out`."""
        self._run(itinerary, self.turn * self.terms.amplitude, out, np.empty((0,) * 5))

    def gradient(self, itinerary: Itinerary, weights: Array) -> dict[str, Array]:
        """Return the gradient of Σ weights · covariances in each table of the terms, by name."""
        terms, sums = self.terms, np.zeros((5, *self.terms.scale.shape))
        self._run(itinerary, self.turn, weights, sums)
        # With t = τ + θ, these are the sums of E cos, E sin, E sin t, slope cos t and slope cos t².
        (cosines, sines, lagged, linear, square), a = sums, terms.amplitude[..., None]
        return {
            "amplitude": cosines[..., 0],
            "phase": -terms.amplitude * sines[..., 0],
            "frequency": -a * lagged,
            "scale": -0.5 * a * square,
            "delay": -a * (terms.scale * linear + terms.frequency * sines[..., :1]),
            **({} if terms.smoothness is None else {"smoothness": np.zeros_like(self.nu)}),
        }

    def _run(self, itinerary: Itinerary, turn: Array, table: Array, sums: Array) -> None:
        Q, most = turn.shape[-1], itinerary.most
        scratch = (
            np.empty((2, Q, most)),
            np.zeros((5, Q * most + LANES)),
            np.empty((5, Q), np.int64),
        )
        arrays = itinerary.points, itinerary.regions, itinerary.pairs
        _sweep(*arrays, self.shapes, self.nu, turn, *scratch, table, sums)


@compiled
def _above(falling: Array, level: float, count: int) -> int:
    """Return how many of the values, which are in falling order, exceed `level`, given a guess."""
    while count < len(falling) and falling[count] > level:
        count += 1
    while count and falling[count - 1] <= level:
        count -= 1
    return count


@compiled
def _sweep(
    points: Array,
    regions: Array,
    pairs: Array,
    shapes: Array,
    nu: Array,
    turn: Array,
    waves: Array,
    work: Array,
    runs: Array,
    table: Array,
    sums: Array,
) -> None:
    """Write the covariances into `table` if `sums` is empty, and else sum with it as the weights.

    It is one function, since each further one would take longer to compile and to call. `shapes`
    [3, C, C, Q, D] has the scales, frequencies and delays, and `turn` [2, C, C, Q] the real and
    imaginary parts of a factor on each wave. `waves`, `work` and `runs` are scratch space.
    """
    Q, D = shapes.shape[3:]
    values, slopes, by_sine, by_slope, reach = work[0], work[1], work[2], work[3], work[4]
    starts, widths, places, before, within = runs[0], runs[1], runs[2], runs[3], runs[4]
    for region in regions:
        top, n, m, first, last = region[0], region[1], region[2], region[3], region[4]
        lower, falling, i, j = region[5], region[6], pairs[first, 0], pairs[first, 1]
        scale, frequency, delay = shapes[0, i, j], shapes[1, i, j], shapes[2, i, j]
        along, slope_of = points[0, top + n : top + n + m], slopes if nu[i, j] else values

        # cos(A − B) = cos A cos B + sin A sin B, so there is one angle for each point.
        for q in range(Q):
            reach[q] = (NEGLIGIBLE if nu[i, j] else sqrt(2 * NEGLIGIBLE)) / sqrt(scale[q, 0])
            before[q] = within[q] = 0
            for d in range(D):
                own, rate = points[d, top:], frequency[q, d]
                for b in range(n + m):
                    values[b] = (values[b] if d else 0.0) + rate * own[b]
            for b in range(n + m):
                waves[0, q, b], waves[1, q, b] = wave(values[b])

        for a in range(n):
            # The components' envelopes lie end to end, each for the run of columns in its reach.
            count, whole = 0, a + 1 if lower else m
            for q in range(Q):
                start, stop = 0, whole
                if falling:
                    here = points[0, top + a] + delay[q, 0]
                    before[q] = _above(along, here + reach[q], before[q])
                    within[q] = _above(along, here - reach[q], within[q])
                    start, stop = min(before[q], whole), min(within[q], whole)
                starts[q], widths[q], places[q], z2 = start, stop - start, count, values[count:]
                count += stop - start
                for d in range(D):
                    here, others = points[d, top + a] + delay[q, d], points[d, top + n + start :]
                    rate = scale[q, d]
                    for b in range(stop - start):
                        z2[b] = (z2[b] if d else 0.0) + rate * (here - others[b]) ** 2
            envelope(nu[i, j], (count // LANES + 1) * LANES, values, slopes)

            for pair in range(first, last):
                k, h, line = pairs[pair, 0], pairs[pair, 1], table[pairs[pair, 2] + a * m :]
                for b in range(0 if len(sums) else whole):
                    line[b] = 0.0
                for q in range(Q):
                    start, width = starts[q], widths[q]
                    if not width:
                        continue
                    x = turn[0, k, h, q] * waves[0, q, a] - turn[1, k, h, q] * waves[1, q, a]
                    y = turn[0, k, h, q] * waves[1, q, a] + turn[1, k, h, q] * waves[0, q, a]
                    row, value, slope = line[start:], values[places[q] :], slope_of[places[q] :]
                    cosines, sines = waves[0, q, n + start :], waves[1, q, n + start :]
                    if not len(sums):
                        for b in range(width):
                            row[b] += value[b] * (x * cosines[b] + y * sines[b])
                        continue
                    even = odd = 0.0
                    for b in range(width):
                        cosine = row[b] * (x * cosines[b] + y * sines[b])
                        sine = row[b] * (y * cosines[b] - x * sines[b]) * value[b]
                        even, odd = even + cosine * value[b], odd + sine
                        by_sine[b], by_slope[b] = sine, cosine * slope[b]
                    sums[0, k, h, q, 0] += even
                    sums[1, k, h, q, 0] += odd
                    for d in range(D):
                        here = points[d, top + a] + delay[q, d]
                        others, lagged, linear, square = points[d, top + n + start :], 0.0, 0.0, 0.0
                        for b in range(width):
                            lag = here - others[b]
                            lagged += by_sine[b] * lag
                            linear += by_slope[b] * lag
                            square += by_slope[b] * lag * lag
                        sums[2, k, h, q, d] += lagged
                        sums[3, k, h, q, d] += linear
                        sums[4, k, h, q, d] += square

"""The `bands` kernel: a spectrum for each channel, and a full matrix for each band of frequencies.

It is for one input with even steps. Its shapes are fixed and only their sizes are learned, so it
needs no starting point and no TensorFlow, and it is not a GPflow kernel. The record is padded to
`period` steps and treated as periodic. Its Fourier transform then has F = period / 2 + 1
frequencies, called bins, which are independent of each other. At the frequency f, the inverse of
the channels' cross-spectral matrix is

    Q(f) = D(f)⁻ᴴ [ Σ_b h_b(f) P_b ] D(f)⁻¹

The h_b are B overlapping triangles that sum to one, and P_b is the inverse of band b's coherence
matrix. D is diagonal: it holds the root of each channel's spectrum, and its delay. A sharp line in
the spectrum, such as the daily cycle, has a height of its own, and the lines between two
neighbouring peaks of the triangles share one more matrix.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import fft, linalg

from ..common import Array, channel_of

OVERSAMPLING = 16  # table entries per step, for lags that are not whole steps
NOISE_SHARE = 0.95  # of the most white noise that the spectrum could hold


class Tiling:
    """The triangles h_b at the bins of one period.

    Args:
        knots: The B frequencies at which the triangles peak, in cycles per step, from 0 to 0.5.
        period: The even number of steps after which the record repeats.

    Attributes:
        spans: For each pair of neighbouring knots, the n bins between them as a slice, and the two
            triangles' values there [2, n].
        bins: The number of bins, F.
    """

    def __init__(self, knots: Array, period: int) -> None:
        self.knots, self.period, self.bins = knots, period, period // 2 + 1
        at = knots * period
        edges = np.append(np.ceil(at[:-1] - 1e-6).astype(int), self.bins)
        self.spans = []
        for b in range(len(knots) - 1):
            rise = (np.arange(edges[b], edges[b + 1]) - at[b]) / (at[b + 1] - at[b])
            weights = np.array([1 - rise, rise], np.float32).clip(0, 1)
            self.spans.append((slice(edges[b], edges[b + 1]), weights))

    def grouped(self, lines: Array) -> list[Array]:
        """Return those of the bins `lines`, which are in rising order, that lie in each span."""
        return np.split(lines, np.searchsorted(lines, [bins.start for bins, _ in self.spans[1:]]))

    def spread(self, heights: Array) -> Array:
        """Return the curves [C, F] that run straight between their heights [C, B] at the knots."""
        curves = np.empty((len(heights), self.bins), heights.dtype)
        for b, (bins, weights) in enumerate(self.spans):
            curves[:, bins] = heights[:, b : b + 2] @ weights
        return curves

    def gather(self, curves: Array) -> Array:
        """Return the sums [C, B] of the curves [C, F], weighted by each triangle."""
        sums = np.zeros((len(curves), len(self.knots)))
        for b, (bins, weights) in enumerate(self.spans):
            sums[:, b : b + 2] += curves[:, bins] @ weights.T
        return sums


@dataclass(frozen=True, eq=False)
class Bands:
    """A learned `bands` kernel. The module's docstring has the formula.

    The spectrum includes the noise. `noise` says how much of it can be white, and the covariances
    and spectra that the methods return leave that out, as those of `Terms` do.

    Attributes:
        step: The length of one step, in the input's units.
        period: The even number of steps after which the covariance repeats.
        knots: The frequencies [B] at which the bands peak, in cycles per step, from 0 to 0.5.
        heights: The logarithm of each channel's spectrum at the knots [C, B]. White noise of
            variance 1 has the spectrum 1.
        lines: The numbers of the L bins that hold sharp lines, in rising order.
        peaks: Each channel's spectrum at those bins [C, L].
        precision: The Hermitian matrices [2B − 1, C, C]: the P_b, and then one for the lines in
            each span between two knots. It is None if the channels are independent.
        delay: How many whole steps late each channel is [C]. The matrices hold any further lags.
        noise_share: The share of the most white noise that the spectrum could hold which counts as
            noise.
    """

    step: float
    period: int
    knots: Array
    heights: Array
    lines: Array
    peaks: Array
    precision: Array | None
    delay: Array
    noise_share: float = NOISE_SHARE

    @cached_property
    def tiling(self) -> Tiling:
        """The bands' triangles at this period's bins."""
        return Tiling(self.knots, self.period)

    @cached_property
    def line_groups(self) -> list[tuple[int, Array]]:
        """For each span with lines, the index of their matrix in `precision`, and their bins."""
        groups = enumerate(self.tiling.grouped(self.lines), start=len(self.knots))
        return [(index, bins) for index, bins in groups if len(bins)]

    @cached_property
    def power(self) -> Array:
        """Each channel's own scale |D|² [C, F], which is close to its spectrum."""
        power = np.exp(self.tiling.spread(self.heights.astype(np.float32)))
        power[:, self.lines] = self.peaks
        return power

    @cached_property
    def root(self) -> Array:
        """|D| [C, F], in double precision, which the user's units may need."""
        root = np.exp(self.tiling.spread(self.heights / 2))
        root[:, self.lines] = np.sqrt(self.peaks)
        return root

    @cached_property
    def noise(self) -> Array:
        """The variance [C] of the part of each channel that is white and its own.

        Even steps cannot tell noise from a signal that changes within a step. So this is nearly
        the most that can be taken from the spectrum while what is left stays a valid covariance.
        """
        if self.precision is None:
            return self.noise_share * self.root.min(axis=1) ** 2
        ends = np.pad(self.heights, ((0, 0), (1, 1)), "edge")
        lowest = np.exp(np.minimum.reduce([ends[:, :-2], ends[:, 1:-1], ends[:, 2:]]))
        groups = self.tiling.grouped(self.lines)
        peaks = [self.root[:, bins].min(axis=1, initial=np.inf) ** 2 for bins in groups]
        lowest = np.column_stack([lowest, *peaks]).T
        most = 1 / np.max(np.einsum("bii->bi", self.precision).real / lowest, axis=0)
        root = np.sqrt(most / lowest)
        excess = np.linalg.eigvalsh(root[:, :, None] * self.precision * root[:, None]).max()
        return self.noise_share * most / excess

    def rescaled(self, inputs: Array, outputs: Array) -> "Bands":
        """Return the same kernel with the input times `inputs` [1], and channels `outputs` [C]."""
        return replace(
            self,
            step=self.step * float(inputs[0]),
            heights=self.heights + 2 * np.log(outputs)[:, None],
            peaks=self.peaks * outputs[:, None] ** 2,
        )

    def lengthened(self, period: int) -> "Bands":
        """Return a kernel with the same spectrum and a period that is at least as long."""
        if period == self.period:
            return self
        nearest = np.rint(np.arange(1, period // 2) * self.period / period).astype(int)
        lines = np.flatnonzero(np.isin(nearest, self.lines))
        peaks = self.peaks[:, np.searchsorted(self.lines, nearest[lines])]
        return replace(self, period=period, lines=lines + 1, peaks=peaks)

    def cross_spectra(self, first: Array, second: Array) -> Array:
        """Return the spectra [P, F] of P pairs of channels at the bins, without the noise.

        The pairs are (first[p], second[p]). The inverse FFT of a row is the covariance of the first
        channel with the second, at lags of 0, 1, 2 and so on steps.
        """
        found = np.empty((len(first), self.tiling.bins), complex)
        if self.precision is None:
            found[:] = (first == second)[:, None]
        else:
            spans = zip(self.tiling.spans, self._diagonalised, strict=True)
            for (bins, weights), (values, vectors) in spans:
                gains = 1 / (weights[0] + values[:, None] * weights[1])
                found[:, bins] = (vectors[first] * vectors[second].conj()) @ gains
            for index, lines in self.line_groups:
                found[:, lines] = self._coherence[index, first, second, None]
        later = (self.delay[first] - self.delay[second])[:, None]
        if later.any():
            found *= np.exp(-2j * np.pi * later * np.arange(self.tiling.bins) / self.period)
        found *= self.root[first] * self.root[second]
        return found - np.where(first == second, self.noise[first], 0.0)[:, None]

    def densities(self, first: Array, second: Array, omega: Array) -> Array:
        """Return P pairs' spectral densities [P, W] at ω [W], as `Terms.spectrum` defines them."""
        bins, wanted = np.arange(self.tiling.bins), omega * self.step * self.period / (2 * np.pi)
        found = [np.interp(wanted, bins, row, right=0) for row in self.cross_spectra(first, second)]
        return np.array(found) * self.step / (2 * np.pi)

    @cached_property
    def variances(self) -> Array:
        """Each channel's variance [C], without the noise."""
        return self._at_same_input(*np.diag_indices(len(self.heights)))

    @cached_property
    def simultaneous(self) -> Array:
        """The covariance [C, C] of the channels at the same input, without the noise."""
        C = len(self.heights)
        found = np.empty((C, C))
        for c in range(C):
            found[c, c:] = found[c:, c] = self._at_same_input(np.full(C - c, c), np.arange(c, C))
        return found

    def lagged(self, first: int, second: int, lags: Array) -> Array:
        """Return the covariance of channel `first` at x + lags with channel `second` at x."""
        at = lags / self.step
        finer = 1 if np.allclose(at, np.rint(at), rtol=0, atol=1e-6) else OVERSAMPLING
        (spectrum,) = self.cross_spectra(np.array([first]), np.array([second]))
        if finer > 1:
            spectrum[-1] /= 2  # the last bin counts once, and a longer transform counts it twice
        table = finer * fft.irfft(spectrum, finer * self.period)
        table, size = np.append(table, table[0]), len(table)
        return np.interp(at * finer % size, np.arange(size + 1), table)

    def at_steps(self, reach: int) -> Array:
        """Return what `lagged` does for every pair, at the steps from −reach to reach [C, C, L]."""
        every = np.arange(len(self.heights))
        lags = np.arange(-reach, reach + 1) % self.period
        spectra = (self.cross_spectra(np.full(len(every), c), every) for c in every)
        return np.array([fft.irfft(one, self.period)[:, lags] for one in spectra])

    def gram(self, x1: Array, x2: Array) -> Array:
        """Return the covariance [N, M] between the points x1 [N, 2] and x2 [M, 2].

        The last column of each is the channel. No noise is included.
        """
        out, left, right = np.empty((len(x1), len(x2))), channel_of(x1), channel_of(x2)
        for i in np.unique(left):
            for j in np.unique(right):
                lags = x1[left == i, :1] - x2[right == j, 0]
                out[np.ix_(left == i, right == j)] = self.lagged(i, j, lags)
        return out

    def variance(self, x: Array) -> Array:
        """Return the variance [N] at the points x [N, 2]. It depends only on the channel."""
        return self.variances[channel_of(x)]

    def _at_same_input(self, first: Array, second: Array) -> Array:
        spectra = self.cross_spectra(first, second).real
        return (2 * spectra.sum(axis=1) - spectra[:, 0] - spectra[:, -1]) / self.period

    @cached_property
    def _diagonalised(self) -> list[tuple[Array, Array]]:
        """Return λ and V for each span, so that (a P_b + c P_b+1)⁻¹ = V diag(1 / (a + c λ)) Vᴴ."""
        assert self.precision is not None
        pairs = pairwise(self.precision[: len(self.knots)])
        return [linalg.eigh(upper, lower) for lower, upper in pairs]

    @cached_property
    def _coherence(self) -> Array:
        assert self.precision is not None
        return np.linalg.inv(self.precision)

"""A quick stationary fit of one time series, from which the change-point kernel is started.

The model is the sum of a background (components at frequency zero, for trend and slow variation),
lines (narrow peaks in the spectrum, for cycles), at most one jump in level, and noise.

A trend leaks into every frequency of a plain periodogram and hides the seasonal harmonics. So lines
are sought in what the fit so far cannot explain. Let K be the fit's covariance matrix and α = K⁻¹y.
More of a component with covariance matrix B raises the likelihood if αᵀBα ("seen" in the code)
exceeds tr(K⁻¹B) ("expected"). Multiplying its variance by their ratio soon reaches the maximum.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import blas, lapack

from ...common import Array, usual_step
from ...kernels.terms.profiles import decay
from .. import linalg
from ..data import Data
from ..lattice import Lattice

CELLS = 32  # the most lattice cells per observation
ROUNDS = 6  # of the search, each of which adds the jump or up to two lines
LINE_WIDTHS = (0.1, 0.5, 1.5)  # standard deviations to try, in cycles over the whole series
HARMONIC_GAIN = 1.5  # the log likelihood that a line must gain at a multiple of a known one
FEWEST_CYCLES = 4  # over the whole series, for a line: slower swings belong to the background
LONGEST = 4.0  # the background's longest lengthscale; the series spans 2
LEAST_SIDE = 0.05  # the least share of the observations on either side of a change


@dataclass(frozen=True)
class Components:
    """K Gaussian bumps in the spectrum of one series. `+` joins two sets, and indexing selects.

    Attributes:
        frequency: Their centres, as angular frequencies [K].
        width: Their standard deviations in frequency [K], which are 1 / lengthscale.
        variance: The variance that each adds to the series [K].
    """

    frequency: Array
    width: Array
    variance: Array

    def __len__(self) -> int:
        return len(self.frequency)

    def __add__(self, other: "Components") -> "Components":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Components(*map(np.concatenate, pairs))

    def __getitem__(self, which: slice | Array) -> "Components":
        return Components(self.frequency[which], self.width[which], self.variance[which])

    def shapes(self, lags: Array) -> Array:
        """Return exp(−½ (width τ)²) cos(frequency τ) at the lags τ [L], as [K, L]."""
        envelope = decay(-0.5 * (self.width[:, None] * lags) ** 2)
        return envelope * np.cos(self.frequency[:, None] * lags)


class SeriesFit:
    """The background, lines, jump and noise of one series. The constructor does the fitting.

    Times are rounded to a lattice, so that each lag is evaluated once. The cost grows as N³.

    Args:
        data: The scaled data, with one channel and one input.
        most_lines: The most lines to look for.

    Attributes:
        components: The background components, followed by the lines.
        lines: How many of the components are lines.
        noise: The noise variance.
        jump_at: The index in `times` of the first observation after the jump.
        jump_variance: The square of the jump's estimated size, or 0 if there is no jump.
        times: The inputs in rising order [N].
        spacing: The usual step between them.
        highest: The highest angular frequency that the sampling can show.
        splits: The indices in `times` at which a change may begin. The two ends are left out.
        innovations: The error in predicting each value from the earlier ones, in standard
            deviations [N].
    """

    def __init__(self, data: Data, most_lines: int) -> None:
        data = data[np.argsort(data.x[:, 0], kind="stable")]
        self.times, self.y, size = data.x[:, 0], data.y, len(data)
        gaps = np.diff(np.unique(self.times))
        self.spacing = usual_step(self.times) or 1.0
        lattice = Lattice.of(data.inputs, rounded=True)
        if lattice is not None and lattice.cells.max() <= CELLS * size:
            step, cells = lattice.step[0], lattice.cells[:, 0]
        else:
            step = max(self.spacing / 8, 2 / (CELLS * size))
            cells = np.rint((self.times - self.times[0]) / step).astype(np.int64)
        self.index, self.lags = np.abs(cells[:, None] - cells), step * np.arange(cells[-1] + 2)
        # Uneven sampling shows higher frequencies than its typical gap would, so use a short gap.
        self.highest = np.pi / max(np.quantile(gaps, 0.1) if len(gaps) else 1.0, step)
        edge = max(int(LEAST_SIDE * size), 1)
        self.splits = np.arange(edge, max(size - edge, edge) + 1).clip(max=size - 1)

        self.components, self.lines, self.noise = self.ladder(6), 0, 0.05
        self.jump_at, self.jump_variance = 0, 0.0
        self.refine(2)
        for _ in range(ROUNDS):
            if self._add_jump():
                self.refine(3)
            elif self._add_lines(min(most_lines - self.lines, 2)):
                self.refine(2)
            else:
                break
        self.refine(1)

    def ladder(self, count: int) -> Components:
        """Return `count` components at frequency zero, longest lengthscale first.

        Lengthscales are log-spaced, from `LONGEST` down to about the spacing of the data. Each
        variance equals its lengthscale, as suits a random walk, but is at most 1.
        """
        width = np.geomspace(1 / LONGEST, max(0.7 / self.spacing, 1.0), count)
        return Components(np.zeros(count), width, 1 / np.maximum(width, 1.0))

    def refine(self, steps: int) -> None:
        """Move the components' variances and the noise `steps` times towards the most likely."""
        shapes = self.components.shapes(self.lags)
        for _ in range(steps):
            self._solve(shapes)
            variance = self.components.variance
            variance *= _ratio(shapes @ self._seen, shapes @ self._expected)
            np.clip(variance, 1e-6, 20.0, out=variance)
            self.noise *= float(_ratio(self._alpha @ self._alpha, np.trace(self._inverse)))
            self.noise = max(self.noise, 1e-5)

    def _solve(self, shapes: Array) -> None:
        """Factorise K, and store the innovations, α, K⁻¹, and ααᵀ and K⁻¹ summed by lag."""

        def build() -> Array:
            matrix = (self.components.variance @ shapes).take(self.index)
            matrix[self.jump_at :, self.jump_at :] += self.jump_variance
            np.einsum("ii->i", matrix)[:] += self.noise
            return matrix.T

        factor = linalg.cholesky(build)
        self.innovations = blas.dtrsv(factor, self.y, lower=True)
        self._alpha = blas.dtrsv(factor, self.innovations, lower=True, trans=True)
        half = np.triu(lapack.dpotri(factor, lower=True, overwrite_c=True)[0].T)
        self._inverse = half + np.triu(half, 1).T
        self._seen, self._expected = (
            np.bincount(self.index.ravel(), matrix.ravel(), len(self.lags))
            for matrix in (np.outer(self._alpha, self._alpha), self._inverse)
        )

    def _add_jump(self) -> bool:
        """Add the likeliest jump, if it is significant and the first. Return whether it was."""
        if self.jump_variance:
            return False
        seen = np.cumsum(self._alpha[::-1])[::-1] ** 2
        rows = 2 * np.triu(self._inverse).sum(axis=1) - self._inverse.diagonal()
        expected = np.cumsum(rows[::-1])[::-1]
        best = self.splits[np.argmax((seen / expected)[self.splits])]
        if seen[best] < 25 * expected[best]:  # five standard errors
            return False
        self.jump_at, self.jump_variance = best, seen[best] / expected[best] ** 2
        return True

    def _add_lines(self, most: int) -> bool:
        """Add up to `most` lines that gain more than chance would. Return whether any were."""
        size = fft.next_fast_len(8 * len(self.lags), real=True)
        omega = 2 * np.pi * fft.rfftfreq(size, self.lags[1])
        keep = (omega > FEWEST_CYCLES * np.pi) & (omega <= 1.001 * self.highest)
        if not (most and keep.any()):
            return False
        omega, width = omega[keep], np.pi * np.array(LINE_WIDTHS)[:, None]
        seen, expected = (
            fft.rfft(sums * np.exp(-0.5 * (width * self.lags) ** 2), size).real[:, keep]
            for sums in (self._seen, self._expected)
        )
        ratio = np.maximum(seen / expected, 1.0)
        freedom = np.sqrt(1 + (2 * width / np.sqrt(np.pi)) ** 2)  # frequencies under the peak
        gain = freedom * (ratio - 1 - np.log(ratio))
        # The best of all frequencies gains about this much on pure noise.
        needed, before = np.full(len(omega), np.log(len(self.y))), self.lines
        for _ in range(most):
            found = self.components[len(self.components) - self.lines :]
            for centre, spread in zip(found.frequency, found.width, strict=True):
                gain[np.abs(omega - centre) < np.pi + 2 * (width + spread)] = 0.0
                harmonics = centre * np.arange(2, 7)[:, None]
                needed[np.any(np.abs(omega - harmonics) < np.pi / 2, axis=0)] = HARMONIC_GAIN
            kind, at = np.unravel_index(np.argmax(gain - needed), gain.shape)
            if gain[kind, at] < needed[at]:
                break
            variance = 2 * freedom[kind] * (ratio[kind, at] - 1) / expected[kind, at]
            self.components += Components(omega[[at]], width[kind], variance)
            self.lines += 1
        return self.lines > before


def _ratio(seen: Array, expected: Array) -> Array:
    """Return the factor by which to change a variance, limited to tenfold either way."""
    return np.clip(seen / np.maximum(expected, 1e-300), 0.1, 10.0)

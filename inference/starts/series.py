"""A quick stationary fit of one time series: its spectral lines, its background and any jump.

A trend leaks into every frequency of a plain periodogram and hides the seasonal harmonics. So
lines are sought in what the fit so far cannot explain: with α = K⁻¹y, a component B is wanted if
αᵀBα exceeds tr(K⁻¹B), and scaling its variance by their ratio soon reaches the likelihood's peak.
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

CELLS = 32  # per observation, at most
ROUNDS = 6  # of looking for lines
LINE_WIDTHS = (0.1, 0.5, 1.5)  # deviations, in cycles over the whole series
HARMONIC_GAIN = 1.5  # nats that a multiple of a known line must gain
FEWEST_CYCLES = 4  # slower swings belong to the background
LONGEST = 4.0  # the background's longest lengthscale; the series spans 2
LEAST_SIDE = 0.05  # of the observations, on either side of a change


@dataclass(frozen=True)
class Components:
    frequency: Array  # [K]
    width: Array  # [K] the spectrum's standard deviation
    variance: Array  # [K]

    def __len__(self) -> int:
        return len(self.frequency)

    def __add__(self, other: "Components") -> "Components":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Components(*map(np.concatenate, pairs))

    def __getitem__(self, which: slice | Array) -> "Components":
        return Components(self.frequency[which], self.width[which], self.variance[which])

    def shapes(self, lags: Array) -> Array:
        """[K, L] covariances at unit variance."""
        envelope = decay(-0.5 * (self.width[:, None] * lags) ** 2)
        return envelope * np.cos(self.frequency[:, None] * lags)


class SeriesFit:
    """Gaussian `components`, of which the last `lines` are peaks and the rest are at zero."""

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
        # Uneven sampling sees past the Nyquist frequency of its typical gap.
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
        """Components at frequency zero, with the variances of a random walk."""
        width = np.geomspace(1 / LONGEST, max(0.7 / self.spacing, 1.0), count)
        return Components(np.zeros(count), width, 1 / np.maximum(width, 1.0))

    def refine(self, steps: int) -> None:
        """Move all the variances towards their most likely values."""
        shapes = self.components.shapes(self.lags)
        for _ in range(steps):
            self._solve(shapes)
            variance = self.components.variance
            variance *= _ratio(shapes @ self._seen, shapes @ self._expected)
            np.clip(variance, 1e-6, 20.0, out=variance)
            self.noise *= float(_ratio(self._alpha @ self._alpha, np.trace(self._inverse)))
            self.noise = max(self.noise, 1e-5)

    def _solve(self, shapes: Array) -> None:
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
        """Add the step in level that the fit lacks most, if it lacks one and has none."""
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
    return np.clip(seen / np.maximum(expected, 1e-300), 0.1, 10.0)

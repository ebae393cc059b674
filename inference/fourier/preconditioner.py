"""A quick, approximate inverse of Q on the holes, which solves each gap as if it were the only one.

Within one gap of one channel, Q is a Toeplitz matrix. A short gap's is inverted exactly, and one
inverse Cholesky factor per channel serves every length, since its leading blocks are the factors of
the shorter ones. A long gap's is replaced by its diagonal in the sine transform.

Where every channel is out, what alike channels do in common is far less certain than any one of
them would be alone. That is added as a second term, or it would take hundreds of iterations.
"""

from functools import lru_cache

import numpy as np
from scipy import fft, linalg

from ...common import Array
from ...kernels.bands import Bands
from .gaps import GapGroup, Gaps
from .precision import Precision

LONGEST_MATRIX = 512  # steps, up to which a sine transform is quicker as a product
LOOSE = 0.7  # a mix of channels gets the second term if its precision is under this share of one's


class Preconditioner:
    """The approximate inverse. `preconditioner @ r` applies it to one value for each hole.

    Attributes:
        diagonal: The variance that each hole would have if its gap were the only one.
    """

    def __init__(self, precision: Precision, gaps: Gaps) -> None:
        bands, lags = precision.bands, fft.irfft(precision.diagonal.astype(float))
        reach = max((group.shape[2] for group in gaps.short), default=1)
        factors = np.array([_inverse_factor(own[:reach]) for own in lags], np.float32)
        self._parts: list[_Short | _Long] = [
            *(_Short(group, factors) for group in gaps.short),
            *(_Long(group, lags) for group in gaps.long),
        ]
        self._common = None if bands.precision is None else _Common(bands, lags, gaps)
        self.diagonal = np.empty(len(gaps.cells), np.float32)
        for part in self._parts:
            part.group.unpack(part.diagonal, self.diagonal)

    def __matmul__(self, r: Array) -> Array:
        out = self.alone(r)
        if self._common is not None:
            self._common.add(r, out)
        return out

    def alone(self, r: Array) -> Array:
        """Apply only the first term, in which every cell outside a gap is taken to be known."""
        out = np.empty_like(r)
        for part in self._parts:
            part.group.unpack(part.solve(r), out)
        return out


class _Short:
    """The exact inverses of a group of short gaps."""

    def __init__(self, group: GapGroup, factors: Array) -> None:
        self.group, length = group, group.shape[2]
        self._factor = np.ascontiguousarray(factors[group.channels, :length, :length])
        self._inside = np.zeros(group.shape, np.float32)
        self._inside.ravel()[group.slots] = 1

    @property
    def diagonal(self) -> Array:
        return self._inside @ self._factor**2

    def solve(self, r: Array) -> Array:
        white = self.group.pack(r) @ self._factor.transpose(0, 2, 1)
        white *= self._inside
        return white @ self._factor


class _Long:
    """The approximate inverses of a group of long gaps.

    A matrix that is diagonal in the sine transform has the entries t(i − j) − t(i + j + 2). So it
    is applied as two convolutions, whose FFTs can be of a fast length that the whole group shares.
    """

    def __init__(self, group: GapGroup, lags: Array) -> None:
        self.group = group
        toeplitz, hankel, self.diagonal = np.zeros((3, *group.shape))
        for n in np.unique(group.lengths):
            rows = group.lengths == n
            gains = np.zeros((rows.sum(), n + 2))
            gains[:, 1:-1] = _gains(lags[group.channels[rows], :n])
            t = fft.irfft(gains)
            toeplitz[rows, :n], toeplitz[rows, 1 - n :] = t[:, :n], t[:, 1 - n :]
            hankel[rows, : 2 * n - 1] = t[:, 2:-1]
            self.diagonal[rows, :n] = t[:, :1] - t[:, 2::2]
        self._toeplitz, self._hankel = fft.rfft(toeplitz).real, fft.rfft(hankel)

    def solve(self, r: Array) -> Array:
        z = fft.rfft(self.group.pack(r, float))  # the two nearly cancel, which needs the digits
        return fft.irfft(self._toeplitz * z - self._hankel * z.conj(), overwrite_x=True)


class _Common:
    """The second term. Each sine of an outage is mixed across channels by its band's coherence."""

    def __init__(self, bands: Bands, lags: Array, gaps: Gaps) -> None:
        self._holes = gaps.out
        self._groups = list(zip(*np.unique(gaps.outages, return_counts=True), strict=True))
        roots = [np.tile(np.sqrt(_gains(lags[:, :n])).T, (g, 1)) for n, g in self._groups]
        twice = np.concatenate([np.tile(np.arange(1, n + 1) / (n + 1), g) for n, g in self._groups])
        self._order = np.argsort(twice, kind="stable")
        self._roots = np.vstack(roots)[self._order]
        edges = np.searchsorted(twice[self._order], [0, *(bands.knots[1:] + bands.knots[:-1]), 1])
        self._modes = []
        for b, (values, vectors) in enumerate(zip(*np.linalg.eigh(_coupling(bands)), strict=True)):
            modes = vectors[:, values < LOOSE] * np.sqrt(1 / values[values < LOOSE] - 1)
            self._modes.append((slice(edges[b], edges[b + 1]), modes.astype(np.float32)))

    def add(self, r: Array, out: Array) -> None:
        sines = self._transformed(r[self._holes])
        z = sines[self._order] * self._roots
        for band, modes in self._modes:
            z[band] = z[band] @ modes @ modes.T
        sines[self._order] = z * self._roots
        out[self._holes] += self._transformed(sines)

    def _transformed(self, values: Array) -> Array:
        """Return each outage's orthonormal sine transform, which is its own inverse."""
        found, start = np.empty_like(values), 0
        for n, count in self._groups:
            rows, start = slice(start, start + n * count), start + n * count
            part, into = values[rows].reshape(count, n, -1), found[rows].reshape(count, n, -1)
            if n <= LONGEST_MATRIX:
                np.matmul(_sines(n), part, out=into)
            else:
                into[:] = fft.dst(part, 1, axis=1, norm="ortho")
        return found


@lru_cache(maxsize=160)
def _sines(size: int) -> Array:
    return fft.dst(np.eye(size, dtype=np.float32), 1, norm="ortho")


def _inverse_factor(lags: Array) -> Array:
    factor = linalg.cholesky(linalg.toeplitz(lags), lower=True, check_finite=False)
    return linalg.lapack.dtrtri(factor, lower=True)[0]


def _gains(lags: Array) -> Array:
    """Return 1 over the diagonal [c, n], in the sine transform, of Toeplitz matrices' rows [c, n].

    The spectrum itself is no substitute: beside a sharp line it can be far too small.
    """
    size = lags.shape[1] + 1
    lag = np.arange(size - 1)
    cosines, sines = fft.rfft([lags * (size - lag), lags], 2 * size)[..., 1:-1]
    sums = cosines.real - sines.imag / np.tan(np.pi * (lag + 1) / size)
    diagonal = np.maximum(2 * sums / size - lags[:, :1], 1e-12 * lags[:, :1])
    return (1 / diagonal).astype(np.float32)


def _coupling(bands: Bands) -> Array:
    """Return the real part of each band's mean matrix [B, C, C], scaled to a unit diagonal."""
    assert bands.precision is not None
    matrices, knots = bands.precision[: len(bands.knots)], bands.knots[:, None, None]
    if bands.delay.any():
        # A delay turns the phase across a band, which averages part of the coupling away.
        angle = 2 * np.pi * (bands.delay - bands.delay[:, None])
        width = np.gradient(knots, axis=0) / 2
        matrices = matrices * np.exp(1j * angle * knots - (angle * width) ** 2 / 2)
    root = np.sqrt(np.einsum("bii->bi", matrices.real))
    return matrices.real / root[:, :, None] / root[:, None]

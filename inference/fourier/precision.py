"""The inverse covariance Q of a `Bands` kernel over a whole periodic table, applied by FFT."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from ...common import Array
from ...kernels.bands import Bands


class Precision:
    """The matrix Q, which is never formed. `precision @ table` multiplies a table [C, period].

    A product costs two FFTs of each channel, and two products with a C × C matrix for each bin.

    Attributes:
        bands: The kernel.
        diagonal: The diagonal [C, F] of Q(f) at each bin.
    """

    def __init__(self, bands: Bands) -> None:
        self.bands, self._spans, matrices = bands, bands.tiling.spans, bands.precision
        self._whiten = (turn(bands.delay, bands.period) / np.sqrt(bands.power)).astype(np.complex64)
        self._back = self._whiten.conj()
        self._matrices = None if matrices is None else matrices.astype(np.complex64)
        self.diagonal = 1 / bands.power
        if matrices is not None:
            own = np.einsum("bii->ib", matrices).real.astype(np.float32)
            B = len(bands.knots)
            factor = bands.tiling.spread(own[:, :B])
            for index, lines in bands.line_groups:
                factor[:, lines] = own[:, index, None]
            self.diagonal *= factor
            slopes = np.hstack([matrices[: B - 1], np.diff(matrices[:B], axis=0)])
            # Most bands of a wide table have no phases, and a real product takes half the time.
            self._slopes = [
                one.astype(np.complex64) if one.imag.any() else one.real.astype(np.float32)
                for one in slopes
            ]
            self._rises = [weights[1].astype(np.complex64) for _, weights in self._spans]
        self._roots: Array | None = None

    def __matmul__(self, table: Array) -> Array:
        z = fft.rfft(table)
        if self._matrices is None:
            return fft.irfft(np.multiply(z, self.diagonal, out=z), overwrite_x=True)
        z *= self._whiten
        lines = [(at, self._matrices[index] @ z[:, at]) for index, at in self.bands.line_groups]
        for b, (bins, _) in enumerate(self._spans):
            product = self._slopes[b] @ z[:, bins].view(self._slopes[b].dtype)
            lower, rise = product.view(z.dtype).reshape(2, len(z), -1)
            rise *= self._rises[b]
            np.add(lower, rise, out=z[:, bins])
        for at, product in lines:
            z[:, at] = product
        z *= self._back
        return fft.irfft(z, overwrite_x=True)

    def draw(self, rng: Generator) -> Array:
        """Return a random table [C, period] with mean 0 and covariance Q."""

        def white(*shape: int) -> Array:
            pairs = rng.standard_normal((*shape[:-1], 2 * shape[-1]), np.float32)
            return pairs.view(np.complex64)

        C, F = self.diagonal.shape
        if self.bands.precision is None:
            z = white(C, F)
        else:
            if self._roots is None:
                self._roots = np.linalg.cholesky(self.bands.precision).astype(np.complex64)
            z = np.empty((C, F), np.complex64)
            for b, (bins, weights) in enumerate(self._spans):
                both = white(2, C, weights.shape[1]) * np.sqrt(weights[:, None])
                np.sum(self._roots[b : b + 2] @ both, axis=0, out=z[:, bins])
            for index, at in self.bands.line_groups:
                z[:, at] = self._roots[index] @ white(C, len(at))
        z *= self._back
        # The first and last bins are real, so they lose the half that was imaginary.
        z[:, 1:-1] *= np.float32(0.5**0.5)
        return fft.irfft(z, norm="ortho", overwrite_x=True)


def turn(delay: Array, period: int) -> Array:
    """Return the factors [C, F] that move each channel's transform `delay` [C] steps earlier."""
    if not delay.any():
        return np.ones((len(delay), 1), np.complex64)
    shifts, which = np.unique(delay, return_inverse=True)
    angles = 2 * np.pi / period * np.outer(shifts, np.arange(period // 2 + 1))
    return np.exp(1j * angles).astype(np.complex64)[which]

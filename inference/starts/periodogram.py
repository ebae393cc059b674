"""The periodogram: an estimate of how much power each channel has at each frequency.

The observations may be unevenly spaced. They are moved to the nearest cells of a regular grid, so
that the fast Fourier transform (FFT) can be used.
"""

from functools import cached_property

import numpy as np
from scipy import fft

from ...common import Array
from ..data import Data
from ..lattice import Lattice

MOST_CELLS = {1: 2**16, 2: 2**14}  # by number of inputs; more inputs get 2**12
PADDING = 2  # with up to four inputs, empty cells double the grid, so correlations do not wrap


class Periodogram:
    """The Fourier transform and the power of every channel, on one grid of frequencies.

    Arrays over the grid are in the FFT's order: zero, the positive values, then the negative ones.

    Args:
        data: The scaled training data.

    Attributes:
        step: The width of a cell along each input [D].
        shape: The number of cells along each input, including the empty ones added as padding.
        axes: The last D axes of an array, which are those of the grid.
        resolution: The angular frequency of one cycle over the data's range [D]. Frequencies
            closer than this cannot be told apart.
        counts: How many observations each channel has in each cell, [C, *shape].
        transform: The FFT of the sum of the values in each cell, [C, *shape].
        size: How many observations each channel has [C].
    """

    def __init__(self, data: Data) -> None:
        inputs, D = data.inputs, data.inputs.shape[1]
        low, span = inputs.min(axis=0), np.ptp(inputs, axis=0)
        most = max(int(MOST_CELLS.get(D, 2**12) ** (1 / D)), 2)
        self.step = np.where(span > 0, span, 1.0) / np.clip(self._cells(data) - 1, 1, most - 1)
        cells = np.rint((inputs - low) / self.step).astype(int)
        padding = PADDING if D <= 4 else 1
        self.shape = tuple(fft.next_fast_len(padding * int(n + 1)) for n in cells.max(axis=0))
        self.axes = tuple(range(-D, 0))
        self.resolution = 2 * np.pi / np.maximum(span, self.step)  # [D]

        where = (data.channel, *cells.T)
        self.counts = np.zeros((data.channels, *self.shape))
        np.add.at(self.counts, where, 1.0)
        sums = np.zeros_like(self.counts)
        np.add.at(sums, where, data.y)
        self.transform = fft.fftn(sums, axes=self.axes)  # [C, *shape]
        self.size = np.bincount(data.channel)

    @staticmethod
    def _cells(data: Data) -> Array:
        """Return the cells per axis [D]: those of the inputs' lattice, unless it is too sparse."""
        D = data.inputs.shape[1]
        even = np.full(D, int(np.bincount(data.channel).max() ** (1 / D) * (2 if D == 1 else 1.5)))
        lattice = Lattice.of(data.inputs)
        if lattice is None:
            return even
        cells = lattice.cells.max(axis=0) + 1
        return cells if np.prod(cells, dtype=float) <= 2 * np.prod(even, dtype=float) else even

    @cached_property
    def omega(self) -> Array:
        """The angular frequency at each point of the transform, [*shape, D]."""
        return 2 * np.pi * self._mesh(1 / self.step)

    @cached_property
    def lags(self) -> Array:
        """The shift in the inputs at each point of a cross-correlation by FFT, [*shape, D]."""
        return self._mesh(self.step * self.shape)

    def _mesh(self, extent: Array) -> Array:
        """Return coordinates [*shape, D] in the FFT's order, spanning ± half of `extent` [D]."""
        axes = [fft.fftfreq(n) * length for n, length in zip(self.shape, extent, strict=True)]
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    @cached_property
    def power(self) -> Array:
        """Each channel's Lomb–Scargle power at each frequency, [C, *shape].

        This is half the sum of squares that a least-squares sine wave of that frequency explains,
        which allows for uneven sampling. It is 1 on average for white noise of variance 1.
        """
        window = fft.fftn(self.counts, axes=self.axes)
        for axis, n in enumerate(self.shape, start=1):
            window = window.take(2 * np.arange(n) % n, axis=axis)  # at twice the frequency
        n = self.size.reshape(-1, *[1] * len(self.shape))
        plain = np.abs(self.transform) ** 2
        determinant = n**2 - np.abs(window) ** 2
        # Where sine and cosine cannot be told apart, there is only one of them to fit.
        usable = determinant > 0.1 * n**2
        fitted = n * plain - np.real(self.transform**2 * window.conj())
        return np.where(usable, fitted / np.where(usable, determinant, 1.0), plain / n)

"""Unevenly sampled channels, binned on a grid so that spectra cost one FFT."""

from functools import cached_property

import numpy as np
from scipy import fft

from ...common import Array
from ..data import Data
from ..lattice import Lattice

MOST_CELLS = {1: 2**16, 2: 2**14}  # by number of inputs; more inputs get 2**12
PADDING = 2  # keeps correlations from wrapping round


class Periodogram:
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
        """[D] cells along each axis: the lattice's own, unless it is nearly empty."""
        D = data.inputs.shape[1]
        even = np.full(D, int(np.bincount(data.channel).max() ** (1 / D) * (2 if D == 1 else 1.5)))
        lattice = Lattice.of(data.inputs)
        if lattice is None:
            return even
        cells = lattice.cells.max(axis=0) + 1
        return cells if np.prod(cells, dtype=float) <= 2 * np.prod(even, dtype=float) else even

    @cached_property
    def omega(self) -> Array:
        """[*shape, D] angular frequencies"""
        return 2 * np.pi * self._mesh(1 / self.step)

    @cached_property
    def lags(self) -> Array:
        """[*shape, D]"""
        return self._mesh(self.step * self.shape)

    def _mesh(self, extent: Array) -> Array:
        axes = [fft.fftfreq(n) * length for n, length in zip(self.shape, extent, strict=True)]
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    @cached_property
    def power(self) -> Array:
        """[C, *shape] Lomb–Scargle power, which is 1 on average for white noise of variance 1."""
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

"""The covariance of a periodic stack of images, as a T × T matrix at each wavenumber.

That matrix is D R D. The diagonal D² has each image's spectrum, which is smooth in the wavenumber's
size and direction. R is the images' coherence, which is the same throughout a ring.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.random import Generator
from scipy import fft, ndimage

from ...common import Array

KNOTS, SECTORS, RINGS = 10, 8, 12
DIRECTED = 300  # the longest waves, counted over all the images, take the direction of the next
# An image's spectrum is shrunk toward that of all, and a sector's toward its neighbouring rings',
# with the weight of so many wavenumbers.
POOLED, ROUND = 30.0, 10.0
SHRINKAGE = 1.0  # wavenumbers for each image, by which a ring's coherence is shrunk
APART = 0.05  # the share of that prior which says that the images are unrelated


@dataclass(frozen=True, eq=False)
class Waves:
    """The F wavenumbers of a real FFT of images of one shape.

    Attributes:
        shape: The numbers of rows and of columns.
    """

    shape: tuple[int, ...]

    def forward(self, stack: Array) -> Array:
        """Return the orthonormal transforms [T, F] of a stack."""
        return fft.rfft2(stack, norm="ortho").reshape(len(stack), -1)

    def back(self, z: Array) -> Array:
        """Return the stack whose transforms are z [T, F], which it may overwrite."""
        z = z.reshape(len(z), self.shape[0], -1)
        return fft.irfft2(z, self.shape, norm="ortho", overwrite_x=True)

    @cached_property
    def vector(self) -> Array:
        """Each wavenumber [F] in cycles for each cell, as a complex number."""
        return (fft.rfftfreq(self.shape[1]) + 1j * fft.fftfreq(self.shape[0])[:, None]).ravel()

    def by_size(self, knots: int) -> Array:
        """Return weights [knots, F] that are triangles in the logarithm of the size."""
        edges = np.linspace(0, 1, knots)
        return np.array([np.interp(self._rank, edges, one) for one in np.eye(knots)], np.float32)

    def by_direction(self, sectors: int) -> Array:
        """Return weights [sectors, F] that are triangles in the direction."""
        turns, edges = np.angle(self.vector) / np.pi, np.arange(sectors) / sectors
        weights = [np.interp(turns, edges, one, period=1) for one in np.eye(sectors)]
        return np.array(weights, np.float32)

    def ring(self, rings: int) -> Array:
        """Return the number [F] of each one's ring."""
        return np.minimum((self._rank * rings).astype(int), rings - 1)

    @cached_property
    def _rank(self) -> Array:
        size = np.log(np.maximum(np.abs(self.vector), 1.5 / max(*self.shape, 4)))
        return (size - size.min()) / np.ptp(size)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The covariance of T images.

    Attributes:
        waves: Their wavenumbers.
        heights: The logarithm of each one's spectrum at the knots [T, knots].
        directions: What each direction adds to that [knots, sectors].
        coherence: The matrix R of each ring [rings, T, T].
    """

    waves: Waves
    heights: Array
    directions: Array
    coherence: Array

    @classmethod
    def estimate(cls, waves: Waves, transforms: Sequence[Array]) -> "Spectrum":
        """Return the covariance that fits some completed stacks, given their transforms [T, F]."""
        raw = np.mean([z.real**2 + z.imag**2 for z in transforms], axis=0)
        raw[:, 0] = raw[:, 1]  # the mean was removed, but it is as uncertain as the slowest wave
        raw += np.float32(1e-9) * raw.max() + np.float32(1e-12)
        heights, directions = _smoothed(raw, waves)
        T = len(raw)
        unrelated = cls(waves, heights, directions, np.tile(np.eye(T), (RINGS, 1, 1)))
        sums = np.zeros((RINGS, T, T))
        for z in transforms:
            white = z / unrelated.root
            for ring, bins in enumerate(unrelated._rings):
                pairs = white.take(bins, axis=1).view(np.float32)
                sums[ring] += pairs @ pairs.T / len(transforms)
        counts = np.array([len(bins) for bins in unrelated._rings], float)
        return cls(waves, heights, directions, _shrunk(sums, counts))

    @cached_property
    def root(self) -> Array:
        """The diagonal of D [T, F]."""
        knots, sectors = self.directions.shape
        by_size = self.waves.by_size(knots)
        turned = np.sum(self.directions.T @ by_size * self.waves.by_direction(sectors), axis=0)
        return np.exp((self.heights @ by_size + turned) / 2).astype(np.float32)

    @property
    def own_power(self) -> Array:
        """Each image's spectrum [T, F], given all the other images."""
        left = 1 / np.einsum("bii->ib", self._inverse)
        return self.root**2 * left[:, self.waves.ring(len(self.coherence))]

    def precision_times(self, stack: Array) -> Array:
        """Return the product of the inverse covariance Q and a stack."""
        white = self.waves.forward(stack)
        white /= self.root
        return self._mixed(self._inverse, white)

    def push(self, rng: Generator) -> Array:
        """Return a random stack whose covariance is Q."""
        noise = rng.standard_normal((len(self.heights), *self.waves.shape), np.float32)
        return self._mixed(np.linalg.cholesky(self._inverse), self.waves.forward(noise))

    @cached_property
    def _inverse(self) -> Array:
        return np.linalg.inv(self.coherence).astype(np.float32)

    @cached_property
    def _rings(self) -> list[Array]:
        ring = self.waves.ring(len(self.coherence))
        return [np.flatnonzero(ring == number) for number in range(len(self.coherence))]

    def _mixed(self, matrices: Array, z: Array) -> Array:
        for matrix, bins in zip(matrices, self._rings, strict=True):
            z[:, bins] = (matrix @ z.take(bins, axis=1).view(np.float32)).view(np.complex64)
        z /= self.root
        return self.waves.back(z)


def _smoothed(raw: Array, waves: Waves) -> tuple[Array, Array]:
    """Return the `heights` and the `directions` of a spectrum whose periodograms are `raw` [T, F].

    A steep spectrum's plain average is too high, so it is the ratio to the last that is averaged.
    """
    by_size, by_direction = waves.by_size(KNOTS), waves.by_direction(SECTORS)
    area = by_size.sum(axis=1) + np.float32(1e-3)
    heights = np.log(raw.mean(axis=0, keepdims=True) @ by_size.T / area + 1e-12)
    for pooled in 1e-3, 1e-3, POOLED, POOLED:
        ratio = raw * np.exp(-heights @ by_size)
        ratio = ratio if pooled == POOLED else ratio.mean(axis=0, keepdims=True)
        heights = heights + np.log((ratio @ by_size.T + pooled) / (area + pooled))

    ratio = np.mean(raw * np.exp(-heights @ by_size), axis=0)
    counts = by_size @ by_direction.T + np.float32(1e-3)
    share = 1 / counts.sum(axis=1, keepdims=True)
    directions = np.zeros((KNOTS, SECTORS), np.float32)
    for _ in range(2):
        left = ratio * np.exp(-np.sum(directions.T @ by_size * by_direction, axis=0))
        sums = (by_size * left) @ by_direction.T + np.float32(1e-3)
        near, seen = (ndimage.gaussian_filter1d(one * share, 1.5, axis=0) for one in (sums, counts))
        directions += np.log((sums + ROUND * near / seen) / (counts + ROUND))
    # The longest waves are too few to show a direction, and the learning would feed on chance.
    longest = min(np.sum(area.cumsum() * len(raw) < DIRECTED), KNOTS - 2)
    directions[:longest] = directions[longest : longest + 2].mean(axis=0)
    return heights, directions


def _shrunk(sums: Array, counts: Array) -> Array:
    """Return the coherence matrices [rings, T, T] from their sums over so many wavenumbers [rings].

    Each is shrunk toward that of the rings around it, and that toward a matrix which depends only
    on how many images apart two are. A season is then learned from all the years.
    """
    T = sums.shape[1]
    near = ndimage.gaussian_filter1d(sums, 1.0, axis=0, mode="nearest")
    seen = ndimage.gaussian_filter1d(counts, 1.0, mode="nearest")[:, None, None]
    lag = np.abs(np.subtract.outer(np.arange(T), np.arange(T)))
    pairs = np.bincount(lag.ravel())
    usual = (near + np.eye(T)) / (seen + 1)
    steady = np.array([(np.bincount(lag.ravel(), one.ravel()) / pairs)[lag] for one in usual])
    values, vectors = np.linalg.eigh(steady)
    steady = (vectors * values.clip(0)[:, None]) @ vectors.transpose(0, 2, 1)
    weight = SHRINKAGE * T
    prior = (near + weight * ((1 - APART) * steady + APART * np.eye(T))) / (seen + weight)
    # Copies of one image would make the inverse too large for single precision.
    return (sums + weight * prior) / (counts[:, None, None] + weight) + 1e-4 * np.eye(T)

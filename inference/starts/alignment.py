"""Estimate the correlations, delays and phases between channels in one band of frequencies."""

import numpy as np
from scipy import fft

from ...common import Array
from .periodogram import Periodogram


class Band:
    """Every channel, filtered to keep only the frequencies of one spectral peak.

    The filter covers the peak but not its mirror image, so the result is complex: its modulus is
    the local size of the oscillation, and its angle is the local phase.

    Args:
        periodogram: Holds the channels' Fourier transforms, on a grid of some `shape`.
        response: The filter's gain at each frequency of that grid, [*shape].
        frequency: The peak's centre [D].

    Attributes:
        signal: The filtered channels on the grid of inputs, [C, *shape]. It is 0 where not `seen`.
        seen: Whether a channel has enough observations near a cell to be trusted, [C, *shape].
    """

    def __init__(self, periodogram: Periodogram, response: Array, frequency: Array) -> None:
        self.grid, self.frequency = periodogram, frequency
        self.signal = fft.ifftn(periodogram.transform * response, axes=periodogram.axes)
        # Sampling is uneven, so divide by its density, smoothed by the filter moved to zero.
        peak = np.unravel_index(response.argmax(), response.shape)
        smoother = np.roll(response, [-k for k in peak], axis=periodogram.axes) / response.max()
        density = np.abs(self._inverse(self._forward(periodogram.counts) * smoother))
        typical = np.sum(density * periodogram.counts, axis=periodogram.axes, keepdims=True)
        typical /= np.sum(periodogram.counts, axis=periodogram.axes, keepdims=True)
        self.seen = density > 0.4 * typical
        self.signal *= self.seen / np.maximum(density, 0.4 * typical + 1e-30)

    def _forward(self, values: Array) -> Array:
        return fft.fftn(values, axes=self.grid.axes)

    def _inverse(self, values: Array) -> Array:
        return fft.ifftn(values, axes=self.grid.axes)

    def align(self, delays: bool, phases: bool) -> tuple[Array, Array, Array]:
        """Line the channels up with the one that has the most observations, and correlate them.

        Args:
            delays: Whether to estimate delays. If not, they are zero.
            phases: Whether to estimate phases. If not, they are zero.

        Returns:
            The correlation [C, C] once delays and phases are taken out, the delays [C, D] and the
            phases [C]. A delay comes from the shift at which the complex cross-correlation is
            strongest, and is negative for a channel that is late. A phase is that correlation's
            angle, brought within ±π/2.
        """
        C, D = len(self.signal), len(self.frequency)
        reference = int(self.grid.size.argmax())
        shifts = self._best_shifts(reference) if delays else np.zeros((C, D), dtype=int)
        signal, seen = (
            np.stack([np.roll(v, -k, self.grid.axes) for v, k in zip(each, shifts, strict=True)])
            for each in (self.signal, self.seen)
        )
        signal, seen = signal.reshape(C, -1), seen.reshape(C, -1)
        # Each pair is compared where both are seen, about its means there.
        seen = seen.astype(float)
        count, total = seen @ seen.T + 1e-30, signal @ seen.T
        energy = np.abs(np.abs(signal) ** 2 @ seen.T - np.abs(total) ** 2 / count)
        covariance = signal @ signal.conj().T - total * total.conj().T / count
        correlation = covariance / np.sqrt(energy * energy.T + 1e-60)
        phase = np.angle(correlation[:, reference]) if phases else np.zeros(C)
        # A phase of π is only a change of sign, which kernels without phases can express too.
        phase = (phase + np.pi / 2) % np.pi - np.pi / 2
        correlation = np.real(correlation * np.exp(-1j * (phase[:, None] - phase)))
        np.fill_diagonal(correlation, 1.0)
        return correlation, -self.grid.lags[tuple(shifts.T)], phase

    def _best_shifts(self, reference: int) -> Array:
        """Return by how many cells each channel lags the reference [C, D], modulo the grid."""

        def correlate(left: Array, right: Array) -> Array:
            return self._inverse(self._forward(left) * self._forward(right[reference]).conj())

        energy, seen = np.abs(self.signal) ** 2, self.seen.astype(float)
        count = np.abs(correlate(seen, seen)) + 1e-30
        overlap = count / count.max(axis=self.grid.axes, keepdims=True)
        own, other = correlate(self.signal, seen), correlate(seen, self.signal)
        norm = correlate(energy, seen) - np.abs(own) ** 2 / count
        norm *= correlate(seen, energy) - np.abs(other) ** 2 / count
        covariance = correlate(self.signal, self.signal) - own * other / count
        strength = np.abs(covariance) / (np.sqrt(np.abs(norm)) + 1e-30)
        # A short overlap correlates by chance, and of two equal peaks the nearer is likelier.
        distance = np.linalg.norm(self.grid.lags * self.grid.resolution / (2 * np.pi), axis=-1)
        score = np.where(overlap > 0.6, strength * np.exp(-4 * distance**2), 0.0)
        best = score.reshape(len(score), -1).argmax(axis=1)
        return np.column_stack(np.unravel_index(best, self.grid.shape))

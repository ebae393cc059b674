"""Frequencies that change along one input, read from the ridges of a spectrogram."""

import numpy as np
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from ...common import Array
from ..data import Data

TIMES = np.linspace(-1, 1, 41)
MOST_CELLS = 2**13
JUMP_COST = 1.0  # in log power, of moving a ridge by the window's resolution


class Spectrogram:
    """Power under Gaussian windows of deviation `window`. The inputs may be uneven."""

    def __init__(self, data: Data, nyquist: float, window: float) -> None:
        steps = int(np.clip(np.rint(8 * nyquist), 8, MOST_CELLS))
        cells = np.rint((data.inputs[:, 0] + 1) / 2 * steps).astype(int)
        sums, counts = (np.bincount(cells, values, steps + 1) for values in (data.y, None))
        windows = np.exp(-0.5 * ((np.linspace(-1, 1, steps + 1) - TIMES[:, None]) / window) ** 2)
        power = (
            np.abs(fft.rfft(windows * sums, 4 * steps)) ** 2 / (windows**2 @ counts + 1)[:, None]
        )
        frequency = fft.rfftfreq(4 * steps, 2 / steps)
        self.frequency, self.power = frequency[frequency <= nyquist], power[:, frequency <= nyquist]
        self.window, self.resolution = window, 1 / (2 * np.pi * window)

    def components(self, Q: int) -> tuple[Array, Array]:
        """The variances [Q] of the strongest ridges, and GSM's m [T, Q] at TIMES for each."""
        power = self.power / (self.power.mean() + 1e-30)
        variance, ridges = np.zeros(Q), np.zeros((len(TIMES), Q))
        for q in range(Q):
            ridges[:, q] = self._ridge(np.log1p(power))
            band = np.exp(-0.5 * ((self.frequency - ridges[:, [q]]) / (2 * self.resolution)) ** 2)
            variance[q], power = np.mean(power * band) + 1e-4, power * (1 - band)
        # The ridge is d(m x)/dx, so m is its mean between 0 and x.
        cycles, middle = cumulative_trapezoid(ridges, TIMES, axis=0, initial=0), len(TIMES) // 2
        away = np.arange(len(TIMES)) != middle
        ridges[away] = (cycles - cycles[middle])[away] / TIMES[away, None]
        return variance, ridges

    def _ridge(self, height: Array) -> Array:
        """[T, F] -> [T] the frequencies on the highest path that pays for its jumps: Viterbi's."""
        cost = JUMP_COST * self.frequency / self.resolution
        scores = [height[0]]
        for row in height[1:]:
            from_below = np.maximum.accumulate(scores[-1] + cost) - cost
            from_above = np.maximum.accumulate((scores[-1] - cost)[::-1])[::-1] + cost
            scores.append(row + np.maximum(from_below, from_above))
        path = [scores[-1].argmax()]
        for score in scores[-2::-1]:
            path.append(np.argmax(score - np.abs(cost - cost[path[-1]])))
        return self.frequency[path[::-1]]

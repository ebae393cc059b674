"""Estimate frequencies that change along one input, to start a non-stationary kernel.

A spectrogram is the power at each frequency within a window that slides along the input. A ridge is
a path of high power through it, which follows one oscillation as its frequency drifts. Frequencies
here are in cycles per unit of input.
"""

import numpy as np
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from ...common import Array
from ..data import Data

TIMES = np.linspace(-1, 1, 41)
MOST_CELLS = 2**13
JUMP_COST = 1.0  # the log power that a ridge pays to move by one `resolution` in frequency


class Spectrogram:
    """The power of one series under a Gaussian window centred on each of the T `TIMES`.

    Args:
        data: The scaled data, with one input. It may be unevenly spaced.
        nyquist: The highest frequency to keep, which is half the sampling rate.
        window: The window's standard deviation. A wider one is sharper in frequency, but slower
            to follow a change.

    Attributes:
        frequency: Evenly spaced frequencies [F], from 0 up to `nyquist`.
        power: The power at each time and frequency, [T, F].
        resolution: The window's standard deviation in frequency, 1 / (2π window).
    """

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
        """Trace the Q strongest ridges, removing the power around each before seeking the next.

        Returns:
            Each ridge's variance [Q], roughly as a share of the total, and its frequency function
            m [T, Q] at `TIMES`. The generalised spectral mixture (GSM) kernel oscillates as
            cos(2π m(x) x), so m(x) is the ridge's mean frequency between 0 and x.
        """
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
        """Return the frequencies [T] with the most `height` [T, F] net of jump costs (Viterbi)."""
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

"""Test whether a series has more power at a frequency than the frequencies around it suggest.

Power is the squared size of the series' Fourier transform, and the periodogram is the power at each
frequency. Most real series have more of it at low frequencies, so a peak is judged against a
sloping background that is fitted to its neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, ndimage
from scipy.optimize import minimize_scalar
from scipy.special import fdtrc

from ...common import Array, usual_step

FEWEST_CYCLES = 2.5  # in the record: fewer could be a trend
MOST_CYCLES = 2**17
NEIGHBOURS = 24  # the most frequencies on each side to which the background is fitted
ABOVE_SLOWER = 6.0  # a sine wave needs this many times the median power of its slower neighbours
OVERSAMPLING = 8
# For the sharp lines of a long table:
MOST_LINES = 60
FINER = 4  # frequencies for each cycle in the record
SIDEBAND = 4  # cycles in the record: a weaker line that is nearer only modulates the stronger one
BACKGROUND = 41  # cycles in the record, over which the usual power is measured
CLEAR, EXPECTED = 8.0, 7.0  # the power over the usual of a line, less log(chances); of a known one


@dataclass(frozen=True)
class Detrended:
    """One series, less its straight-line trend.

    Its inputs are scaled to [0, 1], so every frequency here is a count of cycles over the record.

    Attributes:
        place: The scaled inputs [n].
        values: The values [n], with the trend subtracted.
        highest: The highest frequency to consider. Faster cycles have fewer than two readings each
            and could be mistaken for slower ones. It is also at most n and `MOST_CYCLES`.
        covered: The share of the record that is not in long gaps, taken as at least 0.1.
    """

    place: Array
    values: Array
    highest: float
    covered: float

    @classmethod
    def of(cls, inputs: Array, values: Array) -> "Detrended":
        """Scale the inputs [n], which must not all be equal, and detrend the values [n]."""
        place = (inputs - inputs.min()) / np.ptp(inputs)
        highest = min(0.5 / usual_step(place), len(place), MOST_CYCLES)
        steps = np.diff(np.unique(place))
        covered = 1 - steps[steps > max(5 * np.median(steps), 0.03)].sum()
        trend = np.polyval(np.polyfit(place, values, 1), place)
        return cls(place, values - trend, highest, max(covered, 0.1))

    def power(self, frequencies: Array) -> Array:
        """Return the periodogram |Σ values · exp(−2πi f place)|² at the frequencies f [F].

        It is approximate: the values are binned, finely enough for these frequencies, for an FFT.
        """
        size = 2 ** int(np.ceil(np.log2(4 * max(frequencies.max(), 64))))
        cell = np.round(self.place * size).astype(int)
        transform = np.fft.rfft(np.bincount(cell, self.values), OVERSAMPLING * size)
        return np.abs(transform[np.round(frequencies * OVERSAMPLING).astype(int)]) ** 2 + 1e-300

    def without(self, frequency: float) -> "Detrended":
        """Return the series less a sine wave of this frequency and a line, fitted together."""
        angle = 2 * np.pi * frequency * self.place
        wave = np.array([np.cos(angle), np.sin(angle), np.ones(len(angle)), self.place])
        fitted = np.linalg.lstsq(wave @ wave.T, wave @ self.values, rcond=None)[0] @ wave
        return replace(self, values=self.values - fitted)

    def refined(self, frequency: float) -> float:
        """Return the frequency within half a cycle of this one whose sine wave fits best."""
        bounds, options = (frequency - 0.5, frequency + 0.5), {"xatol": 2e-3}
        best = minimize_scalar(
            lambda f: self.without(f).values.var(), bounds=bounds, options=options
        )
        return float(best.x)

    def tallest(self) -> list[float]:
        """Return the frequency of the periodogram's highest peak in each octave, tallest first."""
        frequencies = np.arange(FEWEST_CYCLES - 0.25, self.highest - 0.5, 0.25)
        if len(frequencies) < 3:
            return []
        power = self.power(frequencies)
        peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
        peaks = peaks[np.argsort(-power[peaks])]
        first = np.unique(np.floor(np.log2(frequencies[peaks])), return_index=True)[1]
        return frequencies[peaks[np.sort(first)]].tolist()

    def chance(self, frequency: float, reach: float = 0.0, picked: bool = True) -> float:
        """Return the p-value of the power at a frequency, if the spectrum has no real peak there.

        The background is a power law fitted to the neighbouring frequencies, and an F-test compares
        the power with it. The result is multiplied by the rough number of frequencies that this one
        could have been picked from, so it can exceed 1.

        Args:
            frequency: The frequency to test.
            reach: The half-width of a band over which to average the power. Below 1, the peak is
                tested as a single sine wave.
            picked: Whether the data suggested the frequency. One that was known beforehand, such as
                the day's, was picked from no others.

        Returns:
            The p-value. It is 1 if there are too few neighbours to judge by, or if the power is
            not well above that of the slower ones, which makes it a shoulder and not a peak.
        """
        count = int(reach)
        inside = frequency + np.arange(-count, count + 1)
        # The periodogram's values are nearly independent a cycle apart, or further with gaps.
        steps = np.geomspace(1 + 1.5 * count, max(2 * frequency, 16), NEIGHBOURS)
        steps = np.unique(np.round(steps)) / self.covered
        slower, faster = frequency - steps, frequency + steps
        slower, faster = slower[slower > max(frequency / 4, 1)], faster[faster < self.highest]
        around = np.concatenate([slower, faster])
        if len(around) < 5 or not len(slower) or inside[0] < 1:
            return 1.0
        height = self.power(inside).mean()
        # A sine wave is taken out first, or its leakage would raise the background.
        background = (self if count else self.without(frequency)).power(around)
        if height < ABOVE_SLOWER / np.sqrt(min(len(inside), 4)) * np.median(
            background[: len(slower)]
        ):
            return 1.0
        weights = np.linalg.pinv(np.vander(np.log(around / frequency), 2))[1]
        # The log of an exponential variable is low by Euler's constant, with variance π²/6.
        expected = np.exp(weights @ np.log(background) + np.euler_gamma)
        freedom = 2 * self.covered / (np.pi**2 / 6 * weights @ weights)
        trials = frequency * np.log(self.highest) if picked else 1.0
        return float(trials * fdtrc(2 * len(inside), freedom, height / expected))


def sharp_lines(table: Array, slowest: float, periods: Sequence[float]) -> Array:
    """Return the frequencies [L] at which some channel of a full table [C, T] has a sharp line.

    They are in cycles per step, the strongest first.

    Args:
        table: The values, less their slow changes.
        slowest: The lowest frequency to consider.
        periods: Periods in steps that records often have. A line that is close to a harmonic of one
            is put exactly on it, and has to stand out less.
    """
    T = table.shape[1]
    size, taper = FINER * fft.next_fast_len(T), np.hanning(T).astype(np.float32)
    ratio, total = np.zeros((2, size // 2 + 1))
    for row in table:
        power = np.abs(fft.rfft(row * taper, size)) ** 2 + 1e-30
        usual = np.exp(ndimage.uniform_filter1d(np.log(power), BACKGROUND * FINER) + np.euler_gamma)
        ratio, total = np.maximum(ratio, power / usual), total + np.maximum(power - usual, 0)
    tops = total == ndimage.maximum_filter1d(total, 2 * SIDEBAND * FINER + 1)
    bins = np.flatnonzero((tops & (ratio > EXPECTED))[1:-1]) + 1
    bins = bins[bins > slowest * size]
    left, middle, right = (np.log(total[bins + side] + 1e-30) for side in (-1, 0, 1))
    found = (bins + (right - left) / (2 * (2 * middle - left - right) + 1e-30)) / size
    known = np.zeros(len(found), dtype=bool)
    for period in periods:
        harmonic = np.rint(found * period)
        near = (
            ~known
            & (harmonic <= 48)
            & (np.abs(found - harmonic / period) < 0.4 / T)
            & (period < T / 6)
        )
        found[near], known = harmonic[near] / period, known | near
    kept = known | (ratio[bins] > CLEAR + np.log(T * len(table)))
    return found[kept][np.argsort(-total[bins][kept], kind="stable")[:MOST_LINES]]

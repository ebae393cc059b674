"""Find the steady sine waves in a long table, and fit them. Frequencies are in cycles per step."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import fft, ndimage

from ....common import Array

MOST_LINES = 60
OVERSAMPLING = 4
APART = 4  # cycles in the record: a weaker line that is nearer only modulates the stronger one
BACKGROUND = 41  # cycles in the record, over which the usual power is measured
CLEAR, EXPECTED = 8.0, 7.0  # the power over the usual of a line, less log(chances); of a known one
CHUNK = 2**14  # steps whose waves are held at once


def find_lines(table: Array, slowest: float, periods: Sequence[float]) -> Array:
    """Return the frequencies [L] at which some channel of a full table [C, T] has a sharp line.

    Args:
        table: The values, less their slow changes.
        slowest: The lowest frequency to consider.
        periods: Periods in steps that records often have. A line that is close to a harmonic of one
            is put exactly on it, and has to stand out less.
    """
    T = table.shape[1]
    size, taper = OVERSAMPLING * fft.next_fast_len(T), np.hanning(T).astype(np.float32)
    ratio, total = np.zeros((2, size // 2 + 1))
    for row in table:
        power = np.abs(fft.rfft(row * taper, size)) ** 2 + 1e-30
        usual = np.exp(
            ndimage.uniform_filter1d(np.log(power), BACKGROUND * OVERSAMPLING) + np.euler_gamma
        )
        ratio, total = np.maximum(ratio, power / usual), total + np.maximum(power - usual, 0)
    tops = total == ndimage.maximum_filter1d(total, 2 * APART * OVERSAMPLING + 1)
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


def fitted_lines(table: Array, frequencies: Array) -> Array:
    """Return each channel's weights [C, 2L] on the lines' cosines and sines, by least squares."""
    gram, sums = np.eye(2 * len(frequencies)), np.zeros((2 * len(frequencies), len(table)))
    for steps, waves in _waves(np.arange(table.shape[1]), frequencies):
        gram += waves @ waves.T
        sums += waves @ table[:, steps].T
    return np.linalg.solve(gram, sums).T.astype(np.float32)


def sum_of_lines(weights: Array, frequencies: Array, position: Array) -> Array:
    """Return the channels' lines [C, M] at some positions [M], which are in steps."""
    return np.hstack([weights @ waves for _, waves in _waves(position, frequencies)])


def _waves(position: Array, frequencies: Array) -> Iterator[tuple[slice, Array]]:
    for steps in (slice(start, start + CHUNK) for start in range(0, len(position), CHUNK)):
        angle = (2 * np.pi * (np.outer(frequencies, position[steps]) % 1)).astype(np.float32)
        yield steps, np.vstack([np.cos(angle), np.sin(angle)])

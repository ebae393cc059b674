"""Simulated records on even steps, and a `bands` kernel with its covariance worked out densely."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from mogp.kernels import Bands


def red(rng, steps, memory):
    """A series of variance 1 that keeps this share of itself from one step to the next."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=steps + 200))[200:]


def gauges(steps=1000, seed=0):
    """Three hourly gauges with a daily cycle. `b` repeats `a` five hours later."""
    rng, hour = np.random.default_rng(seed), np.arange(steps + 5)
    level = red(rng, steps + 5, 0.9) + np.sin(2 * np.pi * hour / 24)
    noise = 0.1 * rng.normal(size=(3, steps))
    other = -0.5 * level[5:] + 0.3 * red(rng, steps, 0.8)
    columns = {"a": 10 + level[5:] + noise[0], "b": level[:-5] + noise[1], "c": other + noise[2]}
    return pd.DataFrame({"t": hour[:steps].astype(float), **columns})


def arrays(table):
    """The points and the values of a table whose first column is the time."""
    values = table.iloc[:, 1:].to_numpy().T
    channel, row = np.nonzero(~np.isnan(values))
    return np.column_stack([table.iloc[row, 0], channel]), values[channel, row]


def random_bands(channels, period, seed=0):
    """With falling spectra, two lines, strong and complex links, and delays."""
    rng, knots = np.random.default_rng(seed), np.array([0, 0.04, 0.11, 0.27, 0.5])
    factors = rng.normal(size=(9, channels, 2)) + 1j * rng.normal(size=(9, channels, 2))
    factors[[0, 4]] = factors[[0, 4]].real
    coherence = factors @ factors.conj().transpose(0, 2, 1) + 0.3 * np.eye(channels)
    heights = np.array([2.0, 1, -1, -2, -2.5]) + 0.3 * rng.normal(size=(channels, 5))
    lines, peaks = np.array([5, period // 6]), rng.uniform(20, 40, (channels, 2))
    delay = np.array([0, 3, -1])[:channels]
    return Bands(0.5, period, knots, heights, lines, peaks, np.linalg.inv(coherence), delay)


def dense_spectra(bands):
    """Q(f)⁻¹ [F, C, C], bin by bin from the formula."""
    found = []
    for k in range(bands.period // 2 + 1):
        f = k / bands.period
        hats = np.array([np.interp(f, bands.knots, row) for row in np.eye(len(bands.knots))])
        matrix, power = (
            np.tensordot(hats, bands.precision[: len(hats)], 1),
            np.exp(bands.heights @ hats),
        )
        if k in bands.lines:
            matrix = bands.precision[len(hats) + np.sum(bands.knots[1:] <= f)]
            power = bands.peaks[:, list(bands.lines).index(k)]
        scale = np.diag(np.sqrt(power) * np.exp(-2j * np.pi * f * bands.delay))
        found.append(scale @ np.linalg.inv(matrix) @ scale.conj().T)
    return np.array(found)


def dense_covariance(bands, x1, x2):
    """Of the signal between two sets of points, by summing the spectrum's waves one by one."""
    spectra = dense_spectra(bands) - np.diag(bands.noise)
    i, j = x1[:, 1].astype(int)[:, None], x2[:, 1].astype(int)
    lags, total = (x1[:, :1] - x2[:, 0]) / bands.step, 0
    for k, matrix in enumerate(spectra):
        wave = (matrix[i, j] * np.exp(2j * np.pi * k / bands.period * lags)).real
        total = total + wave * (1 if k in (0, len(spectra) - 1) else 2) / bands.period
    return total

"""Gaussian processes as finite Fourier series with random weights.

A draw needs no matrix factorisation, so it is quick and does not depend on the BLAS. The same
basis gives the oracle's exact posterior.
"""

import numpy as np

from ..common import Array

REACH = 7.0  # deviations of the spectrum that are kept; the rest is 3e-12 of the variance
DECIMALS = 7  # hides the last bits, in which processors' sines differ, from the data's digest


def fourier_basis(
    x: Array, frequency: float, bandwidth: float, span: float, phase: Array | float = 0.0
) -> Array:
    """[N] -> [N, F] whose rows' inner products are exp(−½ σ²τ²) cos(μτ + φ − φ′).

    μ is `frequency` and σ `bandwidth`, both angular. That holds for lags τ up to `span`.
    """
    step = 2 * np.pi / (span + REACH / bandwidth)
    count = np.ceil(REACH * bandwidth / step)
    offset = step * np.arange(-count, count + 1)
    density = np.exp(-0.5 * (offset / bandwidth) ** 2)
    amplitude = np.sqrt(density / density.sum())
    angle = x[:, None] * (frequency + offset) + np.reshape(phase, (-1, 1))
    return np.hstack([amplitude * np.cos(angle), amplitude * np.sin(angle)])


def observe(basis: Array, weights: Array, noise: Array | float = 0.0) -> Array:
    """[N, F], [F] -> [N] values of the series, with `noise` added."""
    return np.round((basis * weights).sum(axis=1) + noise, DECIMALS)

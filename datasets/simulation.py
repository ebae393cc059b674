"""Draw Gaussian processes as finite Fourier series with random weights.

A draw is a basis of sines and cosines times standard normal weights. It needs no matrix
factorisation, so it is quick and does not depend on the linear algebra library. The same basis
gives the exact prediction of the oracle, the reference that knows the true covariance.
"""

import numpy as np

from ..common import Array

REACH = 7.0  # standard deviations of the spectrum to keep; the rest is 3e-12 of the variance
DECIMALS = 7  # processors' sines differ in their last bits, which would change the data's digest


def fourier_basis(
    x: Array, frequency: float, bandwidth: float, span: float, phase: Array | float = 0.0
) -> Array:
    """Return F sines and cosines at each input, for drawing a process of unit variance.

    The inner product of the rows for x and x′ is the process's covariance. With τ = x − x′,

        k(x, x′) = exp(−½ σ²τ²) · cos(μτ + φ − φ′)

    Args:
        x: The inputs [N].
        frequency: The centre μ of the spectrum, in radians per unit of x.
        bandwidth: Its standard deviation σ, in the same unit.
        span: The largest lag τ at which the formula must hold. Further out, the series repeats.
        phase: The phase φ in radians, as one number or one for each input [N].

    Returns:
        The basis [N, F]. F depends only on the bandwidth and the span.
    """
    step = 2 * np.pi / (span + REACH / bandwidth)
    count = np.ceil(REACH * bandwidth / step)
    offset = step * np.arange(-count, count + 1)
    density = np.exp(-0.5 * (offset / bandwidth) ** 2)
    amplitude = np.sqrt(density / density.sum())
    angle = x[:, None] * (frequency + offset) + np.reshape(phase, (-1, 1))
    return np.hstack([amplitude * np.cos(angle), amplitude * np.sin(angle)])


def observe(basis: Array, weights: Array, noise: Array | float = 0.0) -> Array:
    """Return the values [N] of the series with this basis [N, F] and these weights [F].

    `noise` is added as it is given, and the sum is rounded to `DECIMALS` places.
    """
    return np.round((basis * weights).sum(axis=1) + noise, DECIMALS)

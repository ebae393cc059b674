"""Describe a periodogram as a flat floor of noise plus a few Gaussian bumps.

Bumps are added one at a time, each the one that most improves Whittle's likelihood (see `whittle`).
Unlike picking the highest points, this tells a sharp line from a broad band, and both from a
spectrum that merely falls with frequency. Data with no structure gives no bumps.
"""

from dataclasses import dataclass

import numpy as np

from ...common import Array
from .periodogram import Periodogram
from .whittle import fit_heights, screen

CENTRES = 8  # frequencies tried for each new component, besides zero
FULL_DETAIL = 1500  # with one input, frequencies past this many are averaged in widening bins


@dataclass(frozen=True)
class Peaks:
    """K Gaussian bumps fitted to a periodogram, in the order in which they were found.

    Attributes:
        frequency: Their centres, as angular frequencies [K, D].
        scale: Their variances along each axis of frequency [K, D].
        height: Their heights, in the periodogram's units of power [K].
        floor: The constant power beneath them.
    """

    frequency: Array
    scale: Array
    height: Array
    floor: float


def bumps(omega: Array, frequency: Array, scale: Array) -> Array:
    """Return K Gaussians of height 1, exp(−½ Σ_d (ω_d − frequency_d)² / scale_d), as [K, ...].

    Args:
        omega: The frequencies ω at which to evaluate them, [..., D].
        frequency: Their centres [K, D].
        scale: Their variances [K, D].
    """
    shape = (len(frequency), *[1] * (omega.ndim - 1), omega.shape[-1])
    exponent = np.sum((omega - frequency.reshape(shape)) ** 2 / scale.reshape(shape), axis=-1)
    return np.exp(-0.5 * np.minimum(exponent, 120))


def mirrored_bumps(omega: Array, frequency: Array, scale: Array) -> Array:
    """Return `bumps` plus their mirror images at −frequency, as a real signal's spectrum has."""
    return bumps(omega, frequency, scale) + bumps(omega, -frequency, scale)


def find(periodogram: Periodogram, most: int) -> Peaks:
    """Return up to `most` bumps that explain the channels' mean power.

    Each new bump is the best of several centres and widths, after which all the heights and the
    floor are fitted again. The search stops once a bump gains no more than it might on pure noise.
    """
    omega, power, weight = _pooled(periodogram)
    D = omega.shape[1]
    frequency, scale, height = np.zeros((0, D)), np.zeros((0, D)), np.zeros(0)
    if len(power) < 4:
        return Peaks(frequency, scale, height, 1.0)
    narrowest = 0.35 * periodogram.resolution
    octaves = np.log2(np.max(np.abs(omega).max(axis=0) / narrowest))
    widths = narrowest * 2.0 ** np.arange(0, max(octaves - 0.5, 1))[:, None]
    floor = float(np.median(power))
    model = np.full(len(power), floor)
    for _ in range(most):
        centres = np.vstack([np.zeros(D), _standing_out(omega, power / model, periodogram)])
        at, wide = np.repeat(centres, len(widths), axis=0), np.tile(widths**2, (len(centres), 1))
        heights, gains = screen(mirrored_bumps(omega, at, wide), power, model, weight)
        best = gains.argmax()
        # The best of many tries gains about this much on pure noise.
        if gains[best] < np.log(weight.sum() + 1) + 2:
            break
        frequency, scale = np.vstack([frequency, at[best]]), np.vstack([scale, wide[best]])
        basis = np.vstack([np.ones(len(power)), mirrored_bumps(omega, frequency, scale)])
        first = np.concatenate([[floor], height, heights[[best]]])
        levels = fit_heights(basis, first, power, 30, weight)
        floor, height, model = levels[0], levels[1:], levels @ basis
    return Peaks(frequency, scale, height, floor)


def _pooled(periodogram: Periodogram) -> tuple[Array, Array, Array]:
    """Return frequencies [F, D], the channels' mean power [F] and its likelihood weights [F].

    The power is the same at ω and −ω, so only one of each such pair is kept.
    """
    D = len(periodogram.shape)
    omega = periodogram.omega.reshape(-1, D)
    power = np.average(periodogram.power, axis=0, weights=periodogram.size).ravel() + 1e-12
    keep = omega @ np.geomspace(1, 1e-3, D) > 0
    omega, power = omega[keep], power[keep]
    # Padding and empty cells add frequencies, but no information.
    weight = np.full(len(power), min(periodogram.size.max() / 2 / max(len(power), 1), 0.5**D))
    if D > 1 or len(power) <= FULL_DETAIL:
        return omega, power, weight
    rank = np.arange(len(power))
    bins = np.minimum(rank, FULL_DETAIL * (1 + np.log(np.maximum(rank / FULL_DETAIL, 1)))).astype(
        int
    )
    count = np.bincount(bins)
    omega, power = (np.bincount(bins, values) / count for values in (omega[:, 0], power))
    return omega[:, None], power, count * weight[0]


def _standing_out(omega: Array, ratio: Array, periodogram: Periodogram) -> Array:
    """Return well separated frequencies [CENTRES, D] where power / model, `ratio`, is highest."""
    ratio, found = ratio.copy(), []
    for _ in range(CENTRES):
        found.append(omega[ratio.argmax()])
        ratio[np.all(np.abs(omega - found[-1]) < 1.2 * periodogram.resolution, axis=1)] = 0
    return np.array(found)

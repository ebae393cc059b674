"""Estimate a `Bands` kernel from the Fourier transforms of completed tables.

This is the M step of the learning. Each channel's periodogram is smoothed into a spectrum, with its
sharp lines kept apart. The transforms are divided by the spectra's roots, and their products are
averaged in each band, which gives the coherence matrices.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import fft, ndimage, special

from ...common import Array
from ...kernels.bands import Bands, Tiling
from .factors import factored
from .precision import turn

NARROWEST = 8  # bins between two knots
CHANCE = 2e-3  # that noise alone makes a bin, or a run of five, pass for a line
LEAST_EXCESS = 2.0  # a line has at least this many times the smooth spectrum
FLOOR = 1e-9  # of a channel's highest power, since single precision cannot span more
NEIGHBOURS = 1.5  # bands: the reach of the average that a band is shrunk toward
# That average includes bins that say the channels are unrelated: this many for each, up to a limit.
APART, MOST_APART = 0.03, 1.2
CLEAR, BETTER = 6.0, 1.2  # what a delay needs, as for `aligned`
SHRINKAGE = 0.5  # that average counts as this many bins for each channel


def tiling_for(period: int, width: float) -> Tiling:
    """Return bands that each reach a share `width` of their frequency beyond the last."""
    top, knots = period // 2, [0]
    while knots[-1] < top:
        knots.append(knots[-1] + max(NARROWEST, int(width * knots[-1])))
    if len(knots) > 2 and top - knots[-2] < (knots[-1] - knots[-2]) / 2:
        knots.pop()
    return Tiling(np.array([*knots[:-1], top]) / period, period)


def estimate(
    transforms: Sequence[Array], tiling: Tiling, delay: Array, linked: bool, last: bool = False
) -> Bands:
    """Return the kernel that fits some completed tables, with a step of length 1.

    Args:
        transforms: Each table's orthonormal Fourier transform [C, F], less its mean.
        tiling: The bands.
        delay: How many steps late each channel is [C].
        linked: Whether the channels are related. If not, only their own spectra are estimated.
        last: Whether this is the estimate to keep, for which it is worth seeking common factors.
    """
    raw = reduce(np.add, (z.real**2 + z.imag**2 for z in transforms)) / len(transforms)
    raw[:, 0] = raw[:, 1]  # the mean was removed, but it is as uncertain as the slowest wave
    heights, lines, peaks = _spectra(raw, tiling)
    own = (1.0, tiling.period, tiling.knots, heights, lines, peaks)
    bands = Bands(*own, None, delay)
    if not linked:
        return bands
    whiten = turn(delay, tiling.period) / np.sqrt(bands.power)
    sums = np.mean([_products(z * whiten, tiling, lines) for z in transforms], axis=0)
    coherence = _shrunk(sums, _counts(bands))
    if last:
        coherence = factored(coherence, _counts(bands) + SHRINKAGE * len(raw))
    return Bands(*own, np.linalg.inv(coherence), delay)


def find_delays(z: Array, tiling: Tiling) -> Array:
    """Return how many whole steps late each channel is [C], given a table's transform z [C, F].

    A long delay turns the phase so fast that a band's average would lose it. So each channel is
    lined up with the sum of the others, and the result is kept if it raises the likelihood.
    """
    none = np.zeros(len(z), dtype=int)
    plain = estimate([z], tiling, none, True)
    white = z / np.sqrt(plain.power)
    white[:, [0, *plain.lines]] = 0
    delay = aligned(white, CLEAR, BETTER)
    if delay.any() and _evidence(estimate([z], tiling, delay, True)) > _evidence(plain):
        return delay
    return none


def aligned(white: Array, clear: float, better: float) -> Array:
    """Return the delays [C] that line up each weighted transform [C, F] with the others' sum.

    A channel is moved only if it then matches by `clear` standard errors, and `better` times as
    well as it did.
    """
    period = 2 * (white.shape[1] - 1)
    reach, delay = period // 20, np.zeros(len(white), dtype=int)
    lags, placed, total = np.arange(-reach, reach + 1), np.zeros_like(white), 0 * white[0]
    central = np.argsort(-np.sum(np.abs(white @ white.conj().T) ** 2, axis=1), kind="stable")
    for c in [*central, *central]:
        total -= placed[c]
        cross = white[c] * total.conj()
        match = fft.irfft(cross)[lags] * (period / 2)
        best = np.abs(match).argmax()
        error = np.linalg.norm(cross) / np.sqrt(2)
        if abs(match[best]) <= max(clear * error, better * abs(match[reach])):
            best = reach
        delay[c] = lags[best]
        placed[c] = white[c] * turn(delay[c : c + 1], period)[0] * (-1 if match[best] < 0 else 1)
        total += placed[c]
    return delay


def _spectra(raw: Array, tiling: Tiling) -> tuple[Array, Array, Array]:
    """Return the `heights`, `lines` and `peaks` of a kernel whose periodograms are `raw` [C, F]."""
    area = tiling.gather(np.ones((1, tiling.bins), np.float32))

    def smooth(raw: Array, heights: Array, curves: Array) -> tuple[Array, Array]:
        # A steep spectrum's plain average is too high, so it is the ratio that is averaged.
        for _ in range(2):
            heights = heights + np.log(tiling.gather(raw / curves) / area + 1e-12)
            curves = np.exp(tiling.spread(heights.astype(np.float32)))
        return heights, curves

    raw = raw + np.float32(FLOOR) * raw.max(axis=1, keepdims=True) + np.float32(1e-20)
    heights = np.log(tiling.gather(raw) / area)
    heights, curves = smooth(raw, heights, np.exp(tiling.spread(heights.astype(np.float32))))
    for _ in range(2):
        lines = _lines(np.mean(raw / curves, axis=0), len(raw), tiling, area)
        between = raw.copy()
        between[:, lines] = curves[:, lines]
        heights, curves = smooth(between, heights, curves)
    around = (raw[:, lines - 1] + raw[:, lines] + raw[:, lines + 1]) / 3
    return heights, lines, np.maximum(around, curves[:, lines])


def _lines(excess: Array, channels: int, tiling: Tiling, area: Array) -> Array:
    """Return the bins whose periodogram, over the smooth spectrum [F], is too high for chance."""
    # Alike channels rise and fall together, so they count as fewer. The scatter says how many.
    scatter = tiling.gather((np.minimum(excess, 5)[None] - 1) ** 2) / area
    worth = np.clip(1 / (scatter + 1e-9), 1, channels) * np.array([[1], [5]])
    single, run = tiling.spread(special.gammainccinv(worth, CHANCE) / worth).clip(LEAST_EXCESS)
    shoulder = ndimage.uniform_filter1d(np.minimum(excess, 3 * single), 5) > run
    return np.flatnonzero(((excess > single) | shoulder)[1:-1]) + 1


def _products(white: Array, tiling: Tiling, lines: Array) -> Array:
    """Return the sum of u uᴴ over each band and each span's lines, for the columns u of `white`."""
    B = len(tiling.knots)
    sums = np.zeros((2 * B - 1, len(white), len(white)), complex)
    sums[B:] = [white[:, at] @ white[:, at].conj().T for at in tiling.grouped(lines)]
    white[:, lines] = 0
    for b, (bins, weights) in enumerate(tiling.spans):
        sums[b : b + 2] += (white[:, bins] * weights[:, None]) @ white[:, bins].conj().T
    return (sums + sums.conj().transpose(0, 2, 1)) / 2


def _counts(bands: Bands) -> Array:
    """Return how many bins each of the matrices rests on [2B − 1]."""
    smooth = np.ones((1, bands.tiling.bins), np.float32)
    smooth[:, bands.lines] = 0
    return np.append(
        bands.tiling.gather(smooth)[0], [len(at) for at in bands.tiling.grouped(bands.lines)]
    )


def _shrunk(sums: Array, counts: Array) -> Array:
    """Return the coherence matrices [2B − 1, C, C], each shrunk toward its neighbours' real part.

    A band of a few bins cannot support C² numbers of its own. The neighbours of a span's lines are
    the bands at its two ends.
    """
    B, C = (len(sums) + 1) // 2, sums.shape[1]
    near, seen = (
        ndimage.gaussian_filter1d(one[:B].real, NEIGHBOURS, axis=0, mode="nearest")
        for one in (sums, counts)
    )
    apart = min(APART * C, MOST_APART)
    prior = (near + apart * np.eye(C)) / (seen + apart)[:, None, None]
    prior, total = np.concatenate([prior, (prior[1:] + prior[:-1]) / 2]), counts + SHRINKAGE * C
    real = (sums.real + SHRINKAGE * C * prior) / total[:, None, None]
    # Copies of one channel would make the inverse too large for single precision.
    np.einsum("bii->bi", real)[:] *= 1 + 1e-6 * max(C, 20)
    imaginary = sums.imag / total[:, None, None]
    # The phases are kept as far as they exceed what chance would give.
    relative = np.linalg.solve(real, imaginary)
    found = -np.einsum("bij,bji->b", relative, relative)
    kept = np.maximum(1 - 0.35 * C * (C - 1) * counts / total**2 / (found + 1e-30), 0)
    kept[[0, B - 1]] = 0  # the first and the last bins are real
    return real + 1j * kept[:, None, None] * imaginary


def _evidence(bands: Bands) -> float:
    """Return the log likelihood of a kernel's own data, but for what its spectra contribute."""
    assert bands.precision is not None
    return float(_counts(bands) @ np.linalg.slogdet(bands.precision)[1])

"""Starting points for non-stationary kernels, and for products of one kernel for each input."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from ...common import Array, usual_step
from ...kernels import Start
from ..data import Data
from ..grid import Grid
from ..recipe import Recipe
from . import spectral
from .axes import AxisSpectrum
from .ridges import Spectrogram

WINDOWS = (0.14, 0.25, 0.08, 0.04)  # standard deviations of spectrogram windows, in scaled inputs


def draw(data: Data, recipe: Recipe, per_axis: bool, rng: np.random.Generator) -> Iterator[Start]:
    """Return an endless sequence of starting points, of which the caller keeps the most likely.

    If the data lies on a grid, and has several inputs or `per_axis` is set, they come from the
    spectrum along each axis. Otherwise they come from `spectral.draw`. For a non-stationary kernel
    of one input, these alternate with starts whose frequencies change along the input.

    Args:
        data: The scaled training data.
        recipe: The kernel, and its number of components Q.
        per_axis: Whether the kernel will be a product of one kernel for each input.
        rng: The source of the differences between the starts.

    Returns:
        Starts whose `extra` holds "nyquist" [D], half of each input's sampling rate in cycles per
        unit. Those from a grid add "variance" [Q, D], each component's share along each axis. Those
        with changing frequencies add "ridge" [T, Q, 1], from `Spectrogram.components`.
    """
    nyquist = nyquist_of(data)
    grid = Grid.of(data.x) if per_axis or len(nyquist) > 1 else None
    if grid is not None:
        draws = _from_axes(data, grid, nyquist, recipe.Q, rng)
    else:
        draws = spectral.draw(data, recipe.Q, rng)
    if len(nyquist) == 1 and not recipe.about.stationary:
        pairs = zip(_from_ridges(data, nyquist[0], recipe.Q, rng), draws, strict=True)
        draws = (start for pair in pairs for start in pair)
    return (replace(start, extra={**start.extra, "nyquist": nyquist}) for start in draws)


def nyquist_of(data: Data) -> Array:
    """Return half of each input's typical sampling rate [D], in cycles per unit."""
    return np.array([0.5 / (usual_step(column) or 0.5) for column in data.inputs.T])


def _from_axes(
    data: Data, grid: Grid, nyquist: Array, Q: int, rng: np.random.Generator
) -> Iterator[Start]:
    """Yield starts from a new mixture fitted to the spectrum along each axis of the grid."""
    spectra = [AxisSpectrum(grid, data.y, axis, limit) for axis, limit in enumerate(nyquist)]
    while True:
        mixtures = np.array([spectrum.mixture(Q, rng) for spectrum in spectra])
        variance, frequency, bandwidth = mixtures.transpose(1, 2, 0)
        yield _start(variance.mean(axis=1), frequency, bandwidth, variance=variance)


def _from_ridges(data: Data, nyquist: float, Q: int, rng: np.random.Generator) -> Iterator[Start]:
    """Yield starts from the ridges of spectrograms, taking each width of window in turn."""
    for window in cycle(WINDOWS):
        spectrogram = Spectrogram(data, nyquist, window * rng.lognormal(0, 0.15))
        variance, ridge = spectrogram.components(Q)
        bandwidth = rng.lognormal(0, 0.2, (Q, 1)) / (2 * np.pi * 2 * spectrogram.window)
        yield _start(variance, ridge.mean(axis=0)[:, None], bandwidth, ridge=ridge[..., None])


def _start(power: Array, frequency: Array, bandwidth: Array, **extra: Array) -> Start:
    """Return a one-channel start from variances [Q], and centres and widths [Q, D] in cycles."""
    scale = (2 * np.pi * bandwidth) ** 2
    return Start.in_step(np.sqrt(power)[None, :, None], scale, 2 * np.pi * frequency, **extra)

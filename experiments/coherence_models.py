"""The illustrations of Simpson et al. 2021, whose models are built from spectra and need no data.

The coherence of two channels is their correlation at one frequency. Gaussian components overlap,
and channels that weight them differently cannot be fully coherent. The Minecraft kernel's
components are blocks, flat boxes of frequencies that need not overlap, and so have no such limit.
The models here show that difference, and `reports.papers.simpson` tabulates and draws them.

In shapes, F counts frequencies, D inputs, C channels and Q components.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import linprog

from .. import kernels
from ..common import Array, FitError
from ..kernels import Start, Terms

CYCLE = 2 * np.pi  # the paper counts frequencies in cycles, and the kernels in radians
EDGE = 2.0  # the spectra are fitted for frequencies up to this many cycles along each axis
TILES = 8  # along each axis of the colour spectra
POINTS = 15  # per tile and axis, for the L1 distance; more change no correlation by 0.001
GAUSSIAN_WIDTH = 0.25  # a standard deviation in cycles, which is half a tile
# The paper gives no lengthscales. These were solved for, to give its target correlations.
COLOURS = {"matern12": 0.221, "matern32": 0.508, "matern52": 0.1227}


def components(weights: Array, frequency: Array, width: Array | float) -> Start:
    """Return the parameters of Q spectral components, in each of which the channels move in step.

    Args:
        weights: Each channel's weight [C, Q], whose square is its variance in that component.
        frequency: The centres [Q, D], in cycles per unit of input.
        width: The standard deviation of each component's spectrum, in cycles: [Q, D] or a number.
    """
    scale = (CYCLE * width) ** 2 * np.ones_like(frequency)
    return Start.in_step(weights[..., None], scale, CYCLE * frequency)


def half_grid(cells: int, dimensions: int) -> Array:
    """Return the centres [F, D] of the cells of a grid on [−EDGE, EDGE]^D, without mirror images.

    The grid has an even number of `cells` along each axis. A channel has the same power at ω and
    −ω, so only the half with a positive first coordinate is kept, and F = cells^D / 2.
    """
    axis = EDGE * ((2 * np.arange(cells) + 1) / cells - 1)
    grid = np.stack(np.meshgrid(*[axis] * dimensions, indexing="ij"), axis=-1)
    return grid[cells // 2 :].reshape(-1, dimensions)


def power(terms: Terms, cycles: Array) -> Array:
    """Return the channels' spectral densities [F, C], per radian, at `cycles` [F, D]."""
    return np.einsum("fii->fi", terms.spectrum(CYCLE * cycles)).real


def tiled(
    target: Callable[[Array], Array],
    tiles: int,
    dimensions: int,
    blocks: bool,
    width: float = GAUSSIAN_WIDTH,
) -> Terms:
    """Return the terms of a kernel with a component on each tile, fitted to target spectra.

    Only the components' variances are fitted. They minimise the L1 distance (the sum of absolute
    differences) from each channel's spectrum, while keeping that channel's total power.

    Args:
        target: Maps frequencies [F, D], in cycles, to spectral densities [F, C], per radian.
        tiles: The even number of tiles across [−EDGE, EDGE], along each axis.
        dimensions: The number of inputs, D.
        blocks: Whether each component is a block that fills its tile. If not, it is a Gaussian.
        width: A Gaussian's standard deviation, in cycles.

    Raises:
        FitError: If the linear programme that finds the variances fails.
    """
    centres, points = half_grid(tiles, dimensions), half_grid(tiles * POINTS, dimensions)

    def model(variance: Array) -> Terms:
        if not blocks:
            start = components(np.sqrt(variance), centres, width)
            return kernels.SMLMC(start, rank=1).terms().numpy()
        start = components(np.sqrt(variance), centres, block_width(tiles))
        return kernels.Minecraft(start, rank=1, softness=0.0).terms().numpy()

    unit = model(np.ones((1, len(centres))))
    alone = (replace(unit, amplitude=one[None, None]) for one in np.eye(len(centres)))
    basis = np.hstack([power(terms, points) for terms in alone])
    return model(np.array([_nearest_in_l1(basis, density) for density in target(points).T]))


def block_width(tiles: int = TILES) -> float:
    """Return the standard deviation, in cycles, of a block that fills its tile."""
    return EDGE / tiles / np.sqrt(3)


def _nearest_in_l1(basis: Array, target: Array) -> Array:
    """Return the weights ≥ 0 that minimise Σ |basis @ weights − target|, by the dual programme.

    The total power is held at the target's. Otherwise an L1 fit follows medians, and so drops
    power from a sharp peak.
    """
    size, bounds = target.max(), [(-1, 1)] * len(target) + [(None, None)]
    basis, target = np.vstack([basis, basis.mean(axis=0)]), np.append(target, target.mean())
    dual = linprog(-target / size, basis.T, np.zeros(basis.shape[1]), bounds=bounds)
    if not dual.success:
        raise FitError(f"The L1 fit of a spectrum failed: {dual.message}")
    return size * np.abs(dual.ineqlin.marginals)


@cache
def overlapping_pair() -> dict[str, Terms]:
    """Return the two models of the paper's Figures 1 and 2, each with two channels and one input.

    In "gaussian" the channels give different weights to two overlapping Gaussians, which lowers
    their coherence. "minecraft" has blocks that are fitted to the same two spectra.
    """
    start = components(np.array([[1.0, 0.25], [0.25, 1.0]]), np.array([[0.7], [1.25]]), 0.3)
    gaussian = kernels.SMLMC(start, rank=1).terms().numpy()
    blocks = tiled(lambda cycles: power(gaussian, cycles), tiles=24, dimensions=1, blocks=True)
    return {"gaussian": gaussian, "minecraft": blocks}


def colour_power(cycles: Array) -> Array:
    """Return the target spectra [F, 3] of red, green and blue, at frequencies [F, 2] in cycles.

    They are the Matérn spectra in `COLOURS`, set to zero outside the square [−EDGE, EDGE]².
    """
    inside = np.all(np.abs(cycles) < EDGE, axis=1, keepdims=True)
    return inside * np.hstack([power(terms, cycles) for terms in _colours()])


@cache
def _colours() -> list[Terms]:
    return [
        kernels.SE(components(np.ones((1, 1)), np.zeros((1, 2)), 1 / (CYCLE * lengthscale)), name)
        .terms()
        .numpy()
        for name, lengthscale in COLOURS.items()
    ]


@cache
def colour_gaussians(width: float) -> Terms:
    """Return the fit to `colour_power` of Gaussians with this standard deviation, in cycles."""
    return tiled(colour_power, TILES, dimensions=2, blocks=False, width=width)


@cache
def colour_models() -> dict[str, Terms]:
    """Return the "gaussian" and "minecraft" fits to `colour_power`, for the paper's Table 1."""
    return {
        "gaussian": colour_gaussians(GAUSSIAN_WIDTH),
        "minecraft": tiled(colour_power, TILES, dimensions=2, blocks=True),
    }


def identical_regimes() -> dict[str, Any]:
    """Return the two change-point kernels of the paper's Figure 4.

    Each passes, at x = 0.5, between two processes that have the same distribution and variance 1.
    If the two are "independent", the variance dips at the change. If they are "correlated", which
    here means fully, it does not.
    """
    start = components(np.ones((2, 1)), np.zeros((1, 1)), 2.5)
    start = replace(start, extra={"location": np.array(0.5), "steepness": np.array(25.0)})
    return {
        "independent": kernels.ChangePoint(start, "SE"),
        "correlated": kernels.ChangePoint(start, "SLFM"),
    }

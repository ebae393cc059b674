"""The models of Simpson et al. 2021 that are fitted to spectra rather than to data."""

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
GAUSSIAN_WIDTH = 0.25  # cycles: half of a tile
# The paper gives no lengthscales. These were solved for, to give its target correlations.
COLOURS = {"matern12": 0.221, "matern32": 0.508, "matern52": 0.1227}


def components(weights: Array, frequency: Array, width: Array | float) -> Start:
    """Fully correlated components: weights [C, Q], and frequency and deviation [Q, D] in cycles."""
    scale = (CYCLE * width) ** 2 * np.ones_like(frequency)
    return Start.in_step(weights[..., None], scale, CYCLE * frequency)


def half_grid(cells: int, dimensions: int) -> Array:
    """[F, D] the centres of a grid on [−EDGE, EDGE]^D, without their mirror images."""
    axis = EDGE * ((2 * np.arange(cells) + 1) / cells - 1)
    grid = np.stack(np.meshgrid(*[axis] * dimensions, indexing="ij"), axis=-1)
    return grid[cells // 2 :].reshape(-1, dimensions)


def power(terms: Terms, cycles: Array) -> Array:
    """[F, D] -> [F, C] each channel's spectral density, per radian."""
    return np.einsum("fii->fi", terms.spectrum(CYCLE * cycles)).real


def tiled(target: Callable[[Array], Array], tiles: int, dimensions: int, blocks: bool) -> Terms:
    """Blocks or Gaussians on an even tiling, nearest in L1 to `target`: [F, D] -> [F, C]."""
    centres, points = half_grid(tiles, dimensions), half_grid(tiles * POINTS, dimensions)

    def model(variance: Array) -> Terms:
        if not blocks:
            start = components(np.sqrt(variance), centres, GAUSSIAN_WIDTH)
            return kernels.SMLMC(start, rank=1).terms().numpy()
        start = components(np.sqrt(variance), centres, EDGE / tiles / np.sqrt(3))
        return kernels.Minecraft(start, rank=1, softness=0.0).terms().numpy()

    unit = model(np.ones((1, len(centres))))
    alone = (replace(unit, amplitude=one[None, None]) for one in np.eye(len(centres)))
    basis = np.hstack([power(terms, points) for terms in alone])
    return model(np.array([_nearest_in_l1(basis, density) for density in target(points).T]))


def _nearest_in_l1(basis: Array, target: Array) -> Array:
    """The weights ≥ 0 that minimise |basis @ weights − target|, from the dual linear programme.

    The total power is kept. A free L1 fit follows medians, and so drops power from a sharp peak.
    """
    size, bounds = target.max(), [(-1, 1)] * len(target) + [(None, None)]
    basis, target = np.vstack([basis, basis.mean(axis=0)]), np.append(target, target.mean())
    dual = linprog(-target / size, basis.T, np.zeros(basis.shape[1]), bounds=bounds)
    if not dual.success:
        raise FitError(f"The L1 fit of a spectrum failed: {dual.message}")
    return size * np.abs(dual.ineqlin.marginals)


@cache
def overlapping_pair() -> dict[str, Terms]:
    """Two channels that weight two Gaussians differently, and blocks fitted to their spectra."""
    start = components(np.array([[1.0, 0.25], [0.25, 1.0]]), np.array([[0.7], [1.25]]), 0.3)
    gaussian = kernels.SMLMC(start, rank=1).terms().numpy()
    blocks = tiled(lambda cycles: power(gaussian, cycles), tiles=24, dimensions=1, blocks=True)
    return {"gaussian": gaussian, "minecraft": blocks}


def colour_power(cycles: Array) -> Array:
    """[F, 2] -> [F, 3] the Matérn spectra of red, green and blue, cut to the square."""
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
def colour_models() -> dict[str, Terms]:
    return {
        "gaussian": tiled(colour_power, TILES, dimensions=2, blocks=False),
        "minecraft": tiled(colour_power, TILES, dimensions=2, blocks=True),
    }


def identical_regimes() -> dict[str, Any]:
    """Change points at 0.5 between two processes of one distribution and of variance 1."""
    start = components(np.ones((2, 1)), np.zeros((1, 1)), 2.5)
    start = replace(start, extra={"location": np.array(0.5), "steepness": np.array(25.0)})
    return {
        "independent": kernels.ChangePoint(start, "SE"),
        "correlated": kernels.ChangePoint(start, "SLFM"),
    }

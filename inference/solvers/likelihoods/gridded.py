"""The likelihood of one channel on a grid, for a product of one kernel per axis."""

from typing import Any

import numpy as np

from .... import kernels
from ....common import Array, InputError
from ...data import Data
from ...grid import LONGEST_AXIS, Grid
from ..base import Likelihood
from .grid_algebra import GridCovariance, Holes, multiply

TOLERANCE = 1e-5  # the relative residual at which conjugate gradients stop
NO_GRID = (
    f"Kronecker inference needs one channel on a grid of at most {LONGEST_AXIS:,} cells a side, "
    "with none repeated and at least a quarter filled. Use inference=exact or inference=vecchia."
)


class GridLikelihood(Likelihood):
    """The negative log likelihood that the Kronecker solver trains with.

    It is exact on a full grid. With missing cells, the log determinant is approximate (see
    `Holes`). The kernel must be a product, with one of its `factors` for each axis.

    Args:
        data: The scaled observations.

    Raises:
        InputError: If the data is not on a grid, or its known errors differ.
    """

    reads = ("axes",)  # the lags follow from them

    def __init__(self, data: Data) -> None:
        self.data, self.grid, self.size = data, grid_of(data), len(data)
        self.holes = Holes(self.grid.observed)
        self.axes = list(self.grid.axes)
        self.lags = [_distinct_lags(axis) for axis in self.axes]
        self._guess: Array | None = None  # the holes' last values, from which the next solve starts

    def describe(self, kernel: Any) -> dict[str, Any]:
        """Return a part for each axis, named "axis0", "axis1" and so on.

        It is the kernel's matrix [n, n] between the axis's n values or, for a stationary kernel,
        only its covariance [L] at each distinct distance between them.
        """
        return {
            f"axis{d}": factor(on_axis(self.lags[d][0]), np.zeros((1, 2)))[:, 0]
            if isinstance(factor, kernels.Stationary)
            else factor(on_axis(self.axes[d]))
            for d, factor in enumerate(kernel.factors)
        }

    def evaluate(self, parts: dict[str, Array], gradient: bool) -> tuple[float, dict[str, Array]]:
        """Return the value and, if asked, its gradient in each axis's part, "mean" and "noise".

        Raises:
            numpy.linalg.LinAlgError: If a matrix is not finite, or the missing cells cannot be
                solved for.
        """
        tables = [(parts[f"axis{d}"], index) for d, (_, index) in enumerate(self.lags)]
        grams = [table[index] if table.ndim == 1 else table for table, index in tables]
        covariance = GridCovariance(grams, parts["noise"].item() + self.data.known_noise[0])
        determinant, slope = self.holes.log_determinant(covariance.spectrum)
        residual = self.grid.tensor(self.data.y - parts["mean"].item())
        residual = self.holes.fill(covariance, residual, TOLERANCE, self._guess)
        self._guess = residual.take(self.holes.cells)
        rotated = covariance.rotate(residual)
        alpha = rotated / covariance.spectrum
        value = 0.5 * float(np.vdot(rotated, alpha) + determinant + self.size * np.log(2 * np.pi))
        if not gradient:
            return value, {}

        sums = [vectors.sum(axis=0, keepdims=True) for vectors in covariance.vectors]
        gradients = {
            "mean": -multiply(sums, alpha).reshape(1),
            "noise": np.full((1, 1), 0.5 * (slope.sum() - np.vdot(alpha, alpha))),
        }
        for d, (table, index) in enumerate(tables):
            by_gram = covariance.gradient(d, slope, alpha)
            by_lag = table.ndim == 1
            gradients[f"axis{d}"] = np.bincount(index.flat, by_gram.flat) if by_lag else by_gram
        return value, gradients


def grid_of(data: Data) -> Grid:
    """Return the grid of the data, after checking that the Kronecker solver can take it.

    Raises:
        InputError: If `Grid.of` finds no grid, or the scaled known errors are not all equal. Taking
            logarithms makes equal errors unequal.
    """
    grid = Grid.of(data.x)
    if grid is None:
        raise InputError(NO_GRID)
    if np.ptp(data.known_noise):
        raise InputError(
            "Kronecker inference needs the same known error in every cell, and no logarithms. "
            "Use inference=exact or inference=vecchia."
        )
    return grid


def on_axis(values: Array) -> Array:
    """Return one axis's values [n] as points [n, 2] of channel 0, for that axis's kernel."""
    return np.column_stack([values, np.zeros(len(values))])


def _distinct_lags(axis: Array) -> tuple[Array, Array]:
    """Return the distinct distances [L] along an axis, and each pair's place in them [n, n]."""
    distance = np.abs(axis[:, None] - axis)
    _, first, index = np.unique(distance.round(13), return_index=True, return_inverse=True)
    return distance.flat[first], index.reshape(distance.shape)

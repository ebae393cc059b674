"""Inference on a grid, for a product of one kernel per axis."""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

import numpy as np
from scipy.linalg import cholesky, lapack

from ...common.arrays import Array
from ...common.errors import FitError, InputError
from ...kernels.base import Stationary
from ..data import Data
from ..grid import Grid
from .base import Process
from .kronecker_algebra import GridCovariance, Holes, multiply

# Relative residuals at which conjugate gradients stop.
TRAINING_TOLERANCE, MEAN_TOLERANCE, SAMPLE_TOLERANCE = 1e-5, 1e-9, 1e-4
EXACT_HOLES = 4000  # missing cells up to which the variance is exact,
EXACT_WORK = 2**27  # if they come to no more than this when multiplied by the grid's cells
SAMPLES = 64  # that estimate the holes' part of the variance otherwise
CHUNK = 2**22  # entries of an array that are made at a time


class KroneckerSolver:
    """Exact on a full grid. With missing cells, the log determinant is approximate."""

    def __init__(self, data: Data) -> None:
        self.data, self.grid = data, _grid(data)
        self.holes = Holes(self.grid.observed)
        self.lags = [_distinct_lags(axis) for axis in self.grid.axes]
        self._guess: Array | None = None  # the last step's values in the holes

    def __len__(self) -> int:
        return len(self.data)

    def describe(self, kernel: Any) -> dict[str, Any]:
        """For each axis its matrix or, for a stationary kernel, one value per distinct lag."""
        return {
            f"axis{d}": factor(_points(self.lags[d][0]), np.zeros((1, 2)))[:, 0]
            if isinstance(factor, Stationary)
            else factor(_points(self.grid.axes[d]))
            for d, factor in enumerate(kernel.factors)
        }

    def evaluate(self, parts: dict[str, Array], gradient: bool) -> tuple[float, dict[str, Array]]:
        tables = [(parts[f"axis{d}"], index) for d, (_, index) in enumerate(self.lags)]
        grams = [table[index] if table.ndim == 1 else table for table, index in tables]
        covariance = GridCovariance(grams, parts["noise"].item() + self.data.known_noise[0])
        determinant, slope = self.holes.log_determinant(covariance.spectrum)
        residual = self.grid.tensor(self.data.y - parts["mean"].item())
        residual = self.holes.fill(covariance, residual, TRAINING_TOLERANCE, self._guess)
        self._guess = residual.take(self.holes.cells)
        rotated = covariance.rotate(residual)
        alpha = rotated / covariance.spectrum
        value = 0.5 * float(np.vdot(rotated, alpha) + determinant + len(self) * np.log(2 * np.pi))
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


def predict(
    data: Data, kernel: Any, process: Process, x: Array, noise: bool
) -> tuple[Array, Array]:
    """The mean and variance [M] of the latent function at x, or with `noise` of a measurement."""
    grid = _grid(data)
    holes = Holes(grid.observed)
    grams = [_gram(k, axis, axis) for k, axis in zip(kernel.factors, grid.axes, strict=True)]
    covariance = GridCovariance(grams, process.noise.item() + data.known_noise[0])
    try:
        residual = holes.fill(covariance, grid.tensor(data.y - process.mean[0]), MEAN_TOLERANCE)
        doubts = _doubts(covariance, holes)
    except np.linalg.LinAlgError as error:
        raise FitError(
            f"The grid's missing cells cannot be solved for ({error}). "
            "Use inference=exact or inference=vecchia."
        ) from error

    def weights(tensor: Array) -> Array:
        return covariance.rotate(tensor) / covariance.spectrum

    mean, variance = np.full(len(x), process.mean[0]), np.array(process.variance(x))
    for rows, targets in _batches(x[:, :-1], grid):
        cross = [
            _gram(factor, new, axis) @ vectors
            for factor, new, axis, vectors in zip(
                kernel.factors, targets.axes, grid.axes, covariance.vectors, strict=True
            )
        ]
        mean[rows] += targets.contract(cross, weights(residual))
        variance[rows] -= targets.contract([each**2 for each in cross], 1 / covariance.spectrum)
        for doubt in doubts:
            variance[rows] += targets.contract(cross, weights(holes.spread(doubt))) ** 2
    return mean, variance + process.noise.item() if noise else variance


def _doubts(covariance: GridCovariance, holes: Holes) -> Array:
    """[R, m] a root Z of the missing values' conditional covariance: ZᵀZ = B_mm⁻¹, or nearly."""
    if not len(holes):
        return np.zeros((0, 0))
    if len(holes) <= min(EXACT_HOLES, EXACT_WORK / holes.observed.size):
        precision = np.eye(len(holes))
        for row in precision:
            row[:] = holes.precision(covariance, row)
        return lapack.dtrtri(cholesky(precision, lower=True, overwrite_a=True), lower=True)[0]
    rng, root = np.random.default_rng(0), np.sqrt(covariance.spectrum)
    draws = (covariance.unrotate(rng.standard_normal(root.shape) / root) for _ in range(SAMPLES))
    samples = [holes.solve(covariance, draw.take(holes.cells), SAMPLE_TOLERANCE) for draw in draws]
    return np.array(samples) / np.sqrt(SAMPLES)


class _Targets:
    """Points to predict, as positions among the values that each of their inputs takes."""

    def __init__(self, inputs: Array) -> None:
        found = (np.unique(column, return_inverse=True) for column in inputs.T)
        self.axes, self.positions = zip(*found, strict=True)

    def suit(self, grid: Grid) -> bool:
        """Whether predicting all of the grid that the points span is cheap."""
        sizes = [max(len(new), old) for new, old in zip(self.axes, grid.shape, strict=True)]
        small = max(sizes) * max(grid.shape) <= 4 * CHUNK
        return small and prod(sizes) <= 16 * (len(self.positions[0]) + prod(grid.shape))

    def contract(self, matrices: Sequence[Array], tensor: Array) -> Array:
        """[M] the Kronecker product of the matrices times the tensor, at the points."""
        return multiply(matrices, tensor)[self.positions]


class _Scattered(_Targets):
    def contract(self, matrices: Sequence[Array], tensor: Array) -> Array:
        first, *rest = (matrix[at] for matrix, at in zip(matrices, self.positions, strict=True))
        values = first @ tensor.reshape(len(tensor), -1)
        for rows in rest:
            values = rows[:, None] @ values.reshape(*rows.shape, -1)
        return values.ravel()


def _batches(inputs: Array, grid: Grid) -> Iterator[tuple[slice, _Targets]]:
    targets = _Targets(inputs)
    if targets.suit(grid):
        yield slice(None), targets
        return
    height = max(1, CHUNK // max(prod(grid.shape[1:]), *grid.shape))
    for first in range(0, len(inputs), height):
        yield slice(first, first + height), _Scattered(inputs[first : first + height])


def _grid(data: Data) -> Grid:
    grid = Grid.of(data.x)
    if grid is None:
        raise InputError("Kronecker inference needs one channel on a grid: use inference=exact.")
    if np.ptp(data.known_noise):
        raise InputError(
            "Kronecker inference needs the same known error in every cell, and no logarithms. "
            "Use inference=exact or inference=vecchia."
        )
    return grid


def _distinct_lags(axis: Array) -> tuple[Array, Array]:
    """The distances [L] between the axis's values, and each pair's place among them [n, n]."""
    distance = np.abs(axis[:, None] - axis)
    _, first, index = np.unique(distance.round(13), return_index=True, return_inverse=True)
    return distance.flat[first], index.reshape(distance.shape)


def _points(values: Array) -> Array:
    return np.column_stack([values, np.zeros(len(values))])


def _gram(factor: Any, left: Array, right: Array) -> Array:
    strips = np.array_split(left, 16 * len(left) * len(right) // CHUNK + 1)
    return np.vstack([factor(_points(strip), _points(right)).numpy() for strip in strips])

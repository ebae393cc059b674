"""The Kronecker solver, for one channel on a grid, such as an image.

If a kernel is a product of one kernel per axis, its covariance matrix on a grid is the Kronecker
product (⊗) of one small matrix per axis, and the whole matrix is never formed. The grid may have
missing cells, called holes. The algebra is in `likelihoods.grid_algebra`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.linalg import cholesky, lapack

from ...common import Array, FitError, InputError
from ..data import Data, log_channels
from ..grid import Grid
from ..recipe import Recipe
from .base import Likelihood, Posterior, Problem, Process, Solver
from .likelihoods.grid_algebra import GridCovariance, Holes, multiply
from .likelihoods.gridded import NO_GRID, GridLikelihood, grid_of, on_axis

# Relative residuals at which conjugate gradients stop.
MEAN_TOLERANCE, SAMPLE_TOLERANCE = 1e-9, 1e-4
EXACT_HOLES = 4000  # the most missing cells for which the variance is exact
EXACT_WORK = 2**27  # the most (missing cells × all cells) for which the variance is exact
SAMPLES = 64  # random draws that estimate the missing cells' part of the variance otherwise
KRONECKER_FROM = 500  # observations; smaller grids are quick without a kernel per axis
LARGEST_DRAW = 2**26  # the most cells in the grid on which a joint draw is made
CHUNK = 2**22  # entries of an array that are made at a time


@dataclass
class Kronecker(Solver):
    """Inference for one channel on a grid, in time that is about linear in N.

    The kernel is a product of one kernel per axis, so that K = K₁ ⊗ … ⊗ K_D + σ²I, and only the
    small matrices K_d are decomposed.
    """

    per_axis = True

    def refusal(self, problem: Problem) -> str | None:
        """Refuse data that is not one channel on a grid, and averages of several kernels."""
        if problem.recipe.automatic:
            return "kernel=auto does not use Kronecker inference: name a kernel, such as sm."
        return NO_GRID if Grid.of(problem.x) is None else None

    def preference(self, problem: Problem) -> int:
        """Ask for large grids: full ones, and those with holes if Vecchia cannot take them."""
        x, y, sigma, recipe = problem.x, problem.y, problem.sigma, problem.recipe
        # Logarithms make equal errors unequal.
        uneven = sigma is not None and (np.ptp(sigma) or log_channels(x, y, recipe.transform).any())
        unsuited = recipe.automatic or recipe.structural
        if unsuited or uneven or x.shape[1] < 3 or len(x) < KRONECKER_FROM:
            return 0
        grid = Grid.of(x)
        return 3 if grid and (grid.complete or not recipe.about.stationary) else 0

    def likelihood(self, data: Data, kernel: Any, recipe: Recipe, rng: Generator) -> Likelihood:
        """Return the likelihood, whose log determinant is approximate if cells are missing."""
        return GridLikelihood(data)

    def condition(self, process: Process, data: Data) -> Posterior:
        """Return the process given readings on a grid, which may have missing cells."""
        return GridPosterior(process, data)


class GridPosterior(Posterior):
    """A process conditioned on readings on a grid. It predicts anywhere, on the grid or off it.

    It works in the eigenbasis of the whole grid's covariance. Missing cells are filled with their
    conditional mean, and their uncertainty is added to the variance. That addition is estimated
    from `SAMPLES` random draws if the holes exceed `EXACT_HOLES` or `EXACT_WORK`.

    Args:
        process: The learned process, whose `kernel` must be a product with one of its `factors` for
            each axis.
        data: The scaled readings.

    Raises:
        InputError: If the readings are not on a grid, or their known errors differ.
    """

    def __init__(self, process: Process, data: Data) -> None:
        super().__init__(process, data)
        self.grid = grid_of(data)
        self.holes = Holes(self.grid.observed)
        grams = self._grams(self.grid.axes, self.grid.axes)
        self.covariance = GridCovariance(grams, process.noise.item() + data.known_noise[0])

    def predict(self, x: Array, noise: bool) -> tuple[Array, Array]:
        """Return the mean [M] and the variance [M] at the points x [M, D + 1].

        Raises:
            FitError: If the equations for the missing cells cannot be solved.
        """
        try:
            weights = self._weights(self._filled(self.data.y))
            doubts = _doubts(self.covariance, self.holes)
        except np.linalg.LinAlgError as error:
            raise FitError(
                f"The grid's missing cells cannot be solved for ({error}). "
                "Use inference=exact or inference=vecchia."
            ) from error
        mean, variance = np.full(len(x), self.process.mean[0]), np.array(self.process.variance(x))
        for rows, targets in _batches(x[:, :-1], self.grid):
            cross = self._cross(targets)
            mean[rows] += targets.contract(cross, weights)
            variance[rows] -= targets.contract([c**2 for c in cross], 1 / self.covariance.spectrum)
            for doubt in doubts:
                variance[rows] += (
                    targets.contract(cross, self._weights(self.holes.spread(doubt))) ** 2
                )
        return mean, variance + self.process.noise.item() if noise else variance

    def draw(self, x: Array, noise: bool, count: int, rng: Generator) -> Array:
        """Return joint draws [count, M] at the points x [M, D + 1], by Matheron's rule.

        Each is a draw from the prior, plus the posterior mean given the amounts by which that draw
        misses the readings. It is made on the grid that the readings and the points span together.

        Raises:
            InputError: If that grid is too large, as it soon is for scattered points.
        """
        size, both = len(self.data), _Targets(np.vstack([self.data.inputs, x[:, :-1]]))
        shape = [len(axis) for axis in both.axes]
        if max(prod(shape), max(shape) ** 2) > LARGEST_DRAW:
            raise InputError("These points span too large a grid to draw on: draw at fewer.")
        prior = GridCovariance(self._grams(both.axes, both.axes), 0.0)
        cross, root, draws = self._cross(both), np.sqrt(prior.spectrum), np.empty((count, len(x)))
        for draw in draws:
            signal = prior.unrotate(root * rng.standard_normal(shape))[both.positions]
            missed = self.data.y - rng.normal(signal[:size], self.covariance.noise**0.5)
            draw[:] = (signal + both.contract(cross, self._weights(self._filled(missed))))[size:]
        return rng.normal(draws + self.process.mean[0], noise * self.process.noise.item() ** 0.5)

    def _cross(self, targets: "_Targets") -> list[Array]:
        """Return, per axis, the covariance of the targets' values with the grid's eigenvectors."""
        grams = self._grams(targets.axes, self.grid.axes)
        return list(map(np.matmul, grams, self.covariance.vectors))

    def _filled(self, y: Array) -> Array:
        """Return y less the mean, in the grid's shape, with the conditional mean in the holes."""
        residual = self.grid.tensor(y - self.process.mean[0])
        return self.holes.fill(self.covariance, residual, MEAN_TOLERANCE)

    def _weights(self, tensor: Array) -> Array:
        """Return the inverse of the grid's covariance times the tensor, in the eigenbasis."""
        return self.covariance.rotate(tensor) / self.covariance.spectrum

    def _grams(self, left: Sequence[Array], right: Sequence[Array]) -> list[Array]:
        return list(map(_gram, self.process.kernel.factors, left, right))


def _doubts(covariance: GridCovariance, holes: Holes) -> Array:
    """Return Z [R, m] for which ZᵀZ is, or estimates, the holes' conditional covariance."""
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
        """Return whether it is cheap to predict on all of the grid that the points span."""
        sizes = [max(len(new), old) for new, old in zip(self.axes, grid.shape, strict=True)]
        small = max(sizes) * max(grid.shape) <= 4 * CHUNK
        return small and prod(sizes) <= 16 * (len(self.positions[0]) + prod(grid.shape))

    def contract(self, matrices: Sequence[Array], tensor: Array) -> Array:
        """Return the Kronecker product of the matrices times the tensor, at the points only [M]."""
        return multiply(matrices, tensor)[self.positions]


class _Scattered(_Targets):
    """Points that span too large a grid to predict on, so that each is computed by itself."""

    def contract(self, matrices: Sequence[Array], tensor: Array) -> Array:
        first, *rest = (matrix[at] for matrix, at in zip(matrices, self.positions, strict=True))
        values = first @ tensor.reshape(len(tensor), -1)
        for rows in rest:
            values = rows[:, None] @ values.reshape(*rows.shape, -1)
        return values.ravel()


def _batches(inputs: Array, grid: Grid) -> Iterator[tuple[slice, _Targets]]:
    """Yield the points with their rows: all at once if they suit a grid, or else in chunks."""
    targets = _Targets(inputs)
    if targets.suit(grid):
        yield slice(None), targets
        return
    height = max(1, CHUNK // max(prod(grid.shape[1:]), *grid.shape))
    for first in range(0, len(inputs), height):
        yield slice(first, first + height), _Scattered(inputs[first : first + height])


def _gram(factor: Any, left: Array, right: Array) -> Array:
    """Return one axis's covariance matrix, made in strips to limit the memory used."""
    strips = np.array_split(left, 16 * len(left) * len(right) // CHUNK + 1)
    return np.vstack([factor(on_axis(strip), on_axis(right)).numpy() for strip in strips])

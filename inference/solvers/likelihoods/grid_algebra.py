"""K₁ ⊗ … ⊗ K_D + σ²I in its eigenbasis, and what missing cells change. NumPy only."""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from scipy import optimize, special
from scipy.sparse.linalg import LinearOperator, cg

from ....common import Array

MOST_ITERATIONS = 5000  # of conjugate gradients


def multiply(matrices: Sequence[Array], tensor: Array) -> Array:
    """[m_d, n_d] for each axis, [n_1, …, n_D] -> [m_1, …, m_D]"""
    for matrix in matrices:
        # Each product moves the first axis to the end, so nothing is ever transposed in memory.
        tensor = tensor.reshape(matrix.shape[1], -1).T @ matrix.T
    return tensor.reshape([len(matrix) for matrix in matrices])


def outer(vectors: Sequence[Array]) -> Array:
    return reduce(np.multiply.outer, vectors, np.ones(()))


class GridCovariance:
    """The covariance A of a whole grid, noise included. Tensors have the grid's shape."""

    def __init__(self, grams: Sequence[Array], noise: float) -> None:
        if not all(np.isfinite(gram).all() for gram in grams):
            raise np.linalg.LinAlgError("the covariance matrix is not finite")
        self.grams, self.noise = grams, noise
        values, self.vectors = zip(*(np.linalg.eigh(gram) for gram in grams), strict=True)
        self.values = [np.maximum(each, 0) for each in values]
        self.spectrum = outer(self.values) + noise

    def rotate(self, tensor: Array) -> Array:
        """Into the eigenbasis."""
        return multiply([vectors.T for vectors in self.vectors], tensor)

    def unrotate(self, tensor: Array) -> Array:
        return multiply(self.vectors, tensor)

    def times(self, tensor: Array) -> Array:
        return multiply(self.grams, tensor) + self.noise * tensor

    def solve(self, tensor: Array) -> Array:
        return self.unrotate(self.rotate(tensor) / self.spectrum)

    def gradient(self, axis: int, slope: Array, alpha: Array) -> Array:
        """Of ½ log det + ½ rᵀA⁻¹r in one axis's matrix, with no derivative of an eigenvector.

        `slope` is the log determinant's in the spectrum, and `alpha` is A⁻¹r in the eigenbasis.
        """
        others = outer([*self.values[:axis], *self.values[axis + 1 :]]).ravel()
        size, vectors = len(self.values[axis]), self.vectors[axis]
        slope, alpha = (np.moveaxis(each, axis, 0).reshape(size, -1) for each in (slope, alpha))
        return 0.5 * vectors @ (np.diag(slope @ others) - (alpha * others) @ alpha.T) @ vectors.T


class Holes:
    """A grid's missing cells, m, beside its observed ones, o. B is A⁻¹.

    Filled with their conditional mean, they add nothing to A⁻¹r, and the whole grid's formulas
    give the exact answer for the observed cells. That mean solves B_mm z = −B_mo r.
    """

    def __init__(self, observed: Array) -> None:
        self.observed, self.cells = observed, np.flatnonzero(~observed)

    def __len__(self) -> int:
        return len(self.cells)

    def spread(self, values: Array) -> Array:
        """[m] -> the grid, zero where observed."""
        tensor = np.zeros(self.observed.shape)
        tensor.put(self.cells, values)
        return tensor

    def precision(self, covariance: GridCovariance, values: Array) -> Array:
        """[m] -> [m] B_mm times the values."""
        return covariance.solve(self.spread(values)).take(self.cells)

    def solve(
        self, covariance: GridCovariance, right: Array, tolerance: float, guess: Array | None = None
    ) -> Array:
        """[m] -> [m] B_mm⁻¹ times `right`, by conjugate gradients."""
        shape = (len(self), len(self))
        operator = LinearOperator(shape, lambda v: self.precision(covariance, v), dtype=float)
        # A_mm is the inverse of B_mm but for what the rims of the holes tell about them.
        preconditioner = LinearOperator(
            shape, lambda v: covariance.times(self.spread(v)).take(self.cells), dtype=float
        )
        solution, unfinished = cg(
            operator, right, guess, rtol=tolerance, maxiter=MOST_ITERATIONS, M=preconditioner
        )
        if unfinished:
            raise np.linalg.LinAlgError("conjugate gradients did not converge")
        return solution

    def fill(
        self,
        covariance: GridCovariance,
        tensor: Array,
        tolerance: float,
        guess: Array | None = None,
    ) -> Array:
        """The tensor, which is zero in the holes, with their conditional mean there."""
        if not len(self):
            return tensor
        right = -covariance.solve(tensor).take(self.cells)
        return tensor + self.spread(self.solve(covariance, right, tolerance, guess))

    def log_determinant(self, spectrum: Array) -> tuple[float, Array]:
        """log det A_oo and its gradient in A's spectrum: exact only if there are no holes.

        A wide hole removes its share of log det A, whereas scattered ones remove the small
        eigenvalues first. So the observed cells are taken as a region in which a fraction p is
        kept at random. Over all choices of k of n cells, the mean determinant is e_k / C(n, k),
        with the elementary symmetric polynomial e_k ≈ min_t Π(1 + tλ) / t^k of the eigenvalues.
        """
        logs = np.log(spectrum)
        if not len(self):
            return float(logs.sum()), 1 / spectrum
        if not np.isfinite(logs).all():
            raise np.linalg.LinAlgError("the covariance matrix is not finite")
        p = self._density
        low, high = special.logit(p) - logs.max() - 1, special.logit(p) - logs.min() + 1
        log_t = optimize.brentq(lambda s: special.expit(s + logs).mean() - p, low, high, xtol=1e-9)
        entropy = special.entr(p) + special.entr(1 - p)
        per_cell = np.logaddexp(0, log_t + logs).mean() - p * log_t - entropy
        region = self.observed.sum() / p
        slope = region / spectrum.size * special.expit(log_t + logs) / spectrum
        return float(region * per_cell), slope

    @cached_property
    def _density(self) -> float:
        """The fraction of the observed cells' neighbours that are observed too."""
        both = either = 0
        for axis in range(self.observed.ndim):
            lines = np.moveaxis(self.observed, axis, 0)
            both += 2 * np.sum(lines[1:] & lines[:-1])
            either += lines[1:].sum() + lines[:-1].sum()
        return float(max(both / either, self.observed.mean()))

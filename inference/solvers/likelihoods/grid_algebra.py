"""Linear algebra for the covariance of a grid, with or without missing cells. NumPy and SciPy only.

The covariance of the whole grid is A = K₁ ⊗ … ⊗ K_D + σ²I, where K_d is the kernel's matrix along
axis d, ⊗ is the Kronecker product and σ² is the noise variance. A is never formed, since its
eigenvectors and eigenvalues follow from those of the small matrices K_d. A vector with one entry
per cell is held as a "tensor": a NumPy array of the grid's shape, [n_1, …, n_D].
"""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from scipy import optimize, special
from scipy.sparse.linalg import LinearOperator, cg

from ....common import Array

MOST_ITERATIONS = 5000  # of conjugate gradients


def multiply(matrices: Sequence[Array], tensor: Array) -> Array:
    """Return the Kronecker product of the matrices times a tensor, without forming that product.

    With a matrix [m_d, n_d] for each axis and a tensor [n_1, …, n_D], the result is [m_1, …, m_D].
    """
    for matrix in matrices:
        # Each product moves the first axis to the end, so nothing is ever transposed in memory.
        tensor = tensor.reshape(matrix.shape[1], -1).T @ matrix.T
    return tensor.reshape([len(matrix) for matrix in matrices])


def outer(vectors: Sequence[Array]) -> Array:
    """Return the outer product [n_1, …, n_D] of the vectors [n_d], or 1 if there are none."""
    return reduce(np.multiply.outer, vectors, np.ones(()))


class GridCovariance:
    """The covariance A of a whole grid, noise included, held as its eigendecomposition.

    Args:
        grams: The kernel's matrix K_d [n_d, n_d] along each axis.
        noise: The noise variance σ², which is the same in every cell.

    Attributes:
        vectors: The eigenvectors of each K_d, as columns [n_d, n_d].
        values: The eigenvalues of each K_d [n_d], with any that rounding made negative set to 0.
        spectrum: The eigenvalues of A, in the grid's shape.

    Raises:
        numpy.linalg.LinAlgError: If a matrix has entries that are not finite.
    """

    def __init__(self, grams: Sequence[Array], noise: float) -> None:
        if not all(np.isfinite(gram).all() for gram in grams):
            raise np.linalg.LinAlgError("the covariance matrix is not finite")
        self.grams, self.noise = grams, noise
        values, self.vectors = zip(*(np.linalg.eigh(gram) for gram in grams), strict=True)
        self.values = [np.maximum(each, 0) for each in values]
        self.spectrum = outer(self.values) + noise

    def rotate(self, tensor: Array) -> Array:
        """Return the tensor's coordinates in the eigenbasis, in which A is diagonal."""
        return multiply([vectors.T for vectors in self.vectors], tensor)

    def unrotate(self, tensor: Array) -> Array:
        """Return the tensor that has these coordinates in the eigenbasis. This undoes `rotate`."""
        return multiply(self.vectors, tensor)

    def times(self, tensor: Array) -> Array:
        """Return A times the tensor."""
        return multiply(self.grams, tensor) + self.noise * tensor

    def solve(self, tensor: Array) -> Array:
        """Return A⁻¹ times the tensor."""
        return self.unrotate(self.rotate(tensor) / self.spectrum)

    def gradient(self, axis: int, slope: Array, alpha: Array) -> Array:
        """Return the gradient [n_d, n_d] of ½ log det A + ½ rᵀA⁻¹r in one axis's matrix K_d.

        It takes no derivative of an eigenvector, which is unstable where eigenvalues nearly
        coincide.

        Args:
            axis: The axis d.
            slope: The gradient of the log determinant in `spectrum`, as `Holes.log_determinant`
                returns it. On a full grid it is 1 / `spectrum`.
            alpha: A⁻¹r in the eigenbasis, where r is the values less their mean.
        """
        others = outer([*self.values[:axis], *self.values[axis + 1 :]]).ravel()
        size, vectors = len(self.values[axis]), self.vectors[axis]
        slope, alpha = (np.moveaxis(each, axis, 0).reshape(size, -1) for each in (slope, alpha))
        return 0.5 * vectors @ (np.diag(slope @ others) - (alpha * others) @ alpha.T) @ vectors.T


class Holes:
    """A grid's missing cells, and how to use the whole grid's algebra in spite of them.

    The subscript m stands for the missing cells and o for the observed ones. B is A⁻¹, and r is the
    values less their mean. Given the observed cells, the holes have covariance B_mm⁻¹, and their
    mean z solves B_mm z = −B_mo r_o. Once r is filled with z, A⁻¹r is 0 in the holes and A_oo⁻¹r_o
    elsewhere, so the whole grid's formulas give the exact answer for the observed cells. Only the
    log determinant has to be approximated.

    Args:
        observed: Whether each cell has an observation, in the grid's shape.

    Attributes:
        cells: The holes' positions [m] in the flattened grid. `len` gives their number.
    """

    def __init__(self, observed: Array) -> None:
        self.observed, self.cells = observed, np.flatnonzero(~observed)

    def __len__(self) -> int:
        return len(self.cells)

    def spread(self, values: Array) -> Array:
        """Return a tensor that has the values [m] in the holes, and 0 in the observed cells."""
        tensor = np.zeros(self.observed.shape)
        tensor.put(self.cells, values)
        return tensor

    def precision(self, covariance: GridCovariance, values: Array) -> Array:
        """Return B_mm times the values [m]."""
        return covariance.solve(self.spread(values)).take(self.cells)

    def solve(
        self, covariance: GridCovariance, right: Array, tolerance: float, guess: Array | None = None
    ) -> Array:
        """Return B_mm⁻¹ times `right` [m], by the iterative method of conjugate gradients.

        Args:
            covariance: The whole grid's covariance, A.
            right: The right-hand side of the equations.
            tolerance: The residual at which to stop, relative to the size of `right`.
            guess: A solution [m] to start from, such as that of a similar problem.

        Raises:
            numpy.linalg.LinAlgError: If it has not converged after `MOST_ITERATIONS`.
        """
        shape = (len(self), len(self))
        operator = LinearOperator(shape, lambda v: self.precision(covariance, v), dtype=float)
        # A_mm differs from B_mm⁻¹ only by what the observed cells tell about the holes.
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
        """Return the tensor with its holes set to their mean given the observed cells.

        The tensor must hold the values less their mean, and 0 in the holes. The other arguments,
        and the error, are as for `solve`.
        """
        if not len(self):
            return tensor
        right = -covariance.solve(tensor).take(self.cells)
        return tensor + self.spread(self.solve(covariance, right, tolerance, guess))

    def log_determinant(self, spectrum: Array) -> tuple[float, Array]:
        """Return log det A_oo, and its gradient in A's eigenvalues λ, which are `spectrum`.

        Both are exact if there are no holes, and otherwise approximate. A wide hole removes its
        share of log det A, whereas scattered holes remove the small eigenvalues first. To cover
        both cases, the N observed cells are treated as a region of N / p cells, of which a fraction
        p is kept at random. p is how often an observed cell's neighbour is observed too.

        Over all choices of k of n cells, the mean determinant is e_k / C(n, k), where C is the
        binomial coefficient and e_k ≈ min_t Π(1 + tλ) / t^k is the elementary symmetric polynomial
        of the eigenvalues. With k = pn, and H(p) the entropy of a coin with bias p, this gives

            log det A_oo ≈ (N / p) · min_t (mean log(1 + tλ) − p log t − H(p))

        Raises:
            numpy.linalg.LinAlgError: If there are holes, and an eigenvalue is 0 or not finite.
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
        """The fraction of observed cells' neighbours that are observed, or of all cells if more."""
        both = either = 0
        for axis in range(self.observed.ndim):
            lines = np.moveaxis(self.observed, axis, 0)
            both += 2 * np.sum(lines[1:] & lines[:-1])
            either += lines[1:].sum() + lines[:-1].sum()
        return float(max(both / either, self.observed.mean()))

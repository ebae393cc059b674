"""Dense linear algebra for the Gaussian likelihood of a covariance matrix K.

The functions call LAPACK directly and work in place, so that the likelihood and its gradient in K
cost only a Cholesky factorisation (`potrf`) and an inversion from that factor (as in `potri`). A
symmetric matrix is held as its lower triangle, either in a square array or packed in a flat one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack

from ..common import Array

JITTERS = (0.0, 1e-8, 1e-6, 1e-4)  # added to the diagonal in turn, as fractions of its mean


def cholesky(build: Callable[[], Array]) -> Array:
    """Return the lower Cholesky factor L of a covariance matrix K, so that K = L Lᵀ.

    If the factorisation fails, it is tried again with ever more jitter, which is a small amount
    added to the diagonal.

    Args:
        build: Makes K [N, N]. It must return a new array each time, since an attempt may overwrite
            it. Only the lower triangle is read. Column-major order saves a copy.

    Returns:
        An array [N, N] whose lower triangle is L. The rest is not cleared: use `np.tril` before
        multiplying by it.

    Raises:
        numpy.linalg.LinAlgError: If K is not positive definite even with the most jitter.
    """
    for jitter in JITTERS:
        matrix = build()
        if jitter:
            np.einsum("ii->i", matrix)[:] += jitter * matrix.diagonal().mean()
        factor, failed = lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
        if not failed and np.isfinite(factor.diagonal()).all():
            return factor
    raise np.linalg.LinAlgError("the covariance matrix is not positive definite")


def likelihood(
    build: Callable[[], Array], residual: Array, gradient: bool, given: int = 0
) -> tuple[Any, ...]:
    """Return the negative log density of N(0, K) at `residual` [N], with its gradients if asked.

    The first `given` values are only conditioned on: their own terms are left out of everything.

    Args:
        build: Makes K [N, N], as for `cholesky`.
        residual: The values less their mean, r.
        gradient: Whether the gradients are wanted. If not, they are None.
        given: How many values are conditioned on.

    Returns:
        The value; the lower triangle of K⁻¹ − ααᵀ, which is twice the gradient in K; and α = K⁻¹r,
        which is the gradient in r.
    """
    factor = cholesky(build)
    white = blas.dtrsv(factor, residual, lower=True)[given:]
    spread = np.log(factor.diagonal()[given:]).sum() + 0.5 * len(white) * np.log(2 * np.pi)
    value = float(0.5 * white @ white + spread)
    if not gradient:
        return value, None, None
    inverse, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    white = blas.dtrmv(inverse, residual, lower=True)
    alpha = blas.dtrmv(inverse, white, lower=True, trans=True)
    if given:
        white[given:] = 0.0
        alpha_given = blas.dtrmv(inverse, white, lower=True, trans=True)
        inverse[:given, :given] = 0.0
    weights, _ = lapack.dlauum(inverse, lower=True, overwrite_c=True)
    weights = blas.dsyr(-1.0, alpha, a=weights, lower=True, overwrite_a=True)
    if not given:
        return value, weights, alpha
    weights = blas.dsyr(1.0, alpha_given, a=weights, lower=True, overwrite_a=True)
    return value, weights, alpha - alpha_given


def pack(matrix: Array) -> Array:
    """Return the lower triangle of a matrix [N, N], column by column, as [N(N + 1) / 2]."""
    return lapack.dtrttp(matrix, uplo="L")[0]


def unpack(packed: Array, size: int) -> Array:
    """Undo `pack`: return a column-major matrix [size, size] with only its lower triangle set."""
    return lapack.dtpttr(size, packed, uplo="L")[0]


def packed_position(row: Array, column: Array, size: int) -> Array:
    """Return where `pack` puts the entries (row, column) of a matrix [size, size]; row ≥ column."""
    return row + column * (2 * size - column - 1) // 2

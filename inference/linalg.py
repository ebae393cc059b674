"""The Gaussian likelihood and its gradient in K, at the cost of `potrf` and `potri` alone."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from ..common.arrays import Array

JITTERS = (0.0, 1e-8, 1e-6, 1e-4)  # relative to the mean of the diagonal


def cholesky(build: Callable[[], Array]) -> Array:
    """The lower factor of the matrix that `build` makes, in its memory, with jitter if need be.

    Only the lower triangle is read. Column-major order saves a copy.
    """
    for jitter in JITTERS:
        matrix = build()
        if jitter:
            np.einsum("ii->i", matrix)[:] += jitter * matrix.diagonal().mean()
        factor, failed = lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
        if not failed and np.isfinite(factor.diagonal()).all():
            return factor
    raise np.linalg.LinAlgError("the covariance matrix is not positive definite")


def negative_log_likelihood(factor: Array, residual: Array, given: int = 0) -> float:
    """Of all but the first `given` values, conditioned on those."""
    white = blas.dtrsv(factor, residual, lower=True)[given:]
    spread = np.log(factor.diagonal()[given:]).sum() + 0.5 * len(white) * np.log(2 * np.pi)
    return float(0.5 * white @ white + spread)


def sensitivities(factor: Array, residual: Array, given: int = 0) -> tuple[Array, Array]:
    """The gradients of `negative_log_likelihood`. Overwrites `factor`.

    In K it is half of the symmetric matrix K⁻¹ − ααᵀ, whose lower triangle is returned; in the
    residual it is α = K⁻¹r. The same for the given values alone is subtracted from both.
    """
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
        return weights, alpha
    return blas.dsyr(1.0, alpha_given, a=weights, lower=True, overwrite_a=True), alpha - alpha_given


def pack(matrix: Array) -> Array:
    """The lower triangle, column by column."""
    return lapack.dtrttp(matrix, uplo="L")[0]


def unpack(packed: Array, size: int) -> Array:
    return lapack.dtpttr(size, packed, uplo="L")[0]


def packed_position(row: Array, column: Array, size: int) -> Array:
    return row + column * (2 * size - column - 1) // 2

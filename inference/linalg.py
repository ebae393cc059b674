"""Dense linear algebra for the Gaussian likelihood of a covariance matrix K.

The functions call LAPACK directly and work in place, so that the likelihood and its gradient in K
cost only a Cholesky factorisation (`potrf`) and an inversion from that factor (as in `potri`). A
symmetric matrix is held as the lower triangle of a square array.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import blas, lapack

from ..common import Array

JITTERS = (0.0, 1e-8, 1e-6, 1e-4)  # added to the diagonal in turn, as fractions of its mean
LOG_2PI = np.log(2 * np.pi)
HALVED = range(64, 800)  # the sizes of triangle that are quicker to invert by halves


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
    white = blas.dtrsv(factor, residual, lower=True)
    spread = np.log(factor.diagonal()[given:]).sum() + 0.5 * (len(white) - given) * LOG_2PI
    value = float(0.5 * white[given:] @ white[given:] + spread)
    if not gradient:
        return value, None, None
    inverse = _inverted(factor)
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


def solved(matrix: Array, values: Array) -> tuple[Array, Array]:
    """Return K⁻¹ times the values [N], and the diagonal [N] of K⁻¹, for a covariance K [N, N]."""
    inverse = np.tril(_inverted(cholesky(lambda: matrix.T.copy(order="F"))))
    return inverse.T @ (inverse @ values), np.einsum("nm,nm->m", inverse, inverse)


def _inverted(factor: Array) -> Array:
    """Overwrite a lower triangular matrix with its inverse, and return it.

    OpenBLAS's `trtri` works a column at a time on up to some hundreds of rows. By halves, most of
    the work becomes matrix products, which are about twice as fast there.
    """
    half = len(factor) // 16 * 8
    if len(factor) not in HALVED:
        return lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    top, bottom = (_inverted(np.asfortranarray(factor[k, k])) for k in np.s_[:half, half:])
    corner = blas.dtrmm(-1.0, top, factor[half:, :half], side=1, lower=True)
    factor[half:, :half] = blas.dtrmm(1.0, bottom, corner, lower=True, overwrite_b=True)
    factor[:half, :half], factor[half:, half:] = top, bottom
    return factor

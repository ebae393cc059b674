"""Dense linear algebra for the Gaussian likelihood of a covariance matrix K.

The functions call LAPACK directly and work in place, so that the likelihood and its gradient in K
cost only a Cholesky factorisation (`potrf`) and an inversion from that factor (as in `potri`). A
symmetric matrix is held as the lower triangle of a square array.
"""

import ctypes
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.linalg import blas, cython_blas, cython_lapack, lapack

from ..common import Array

JITTERS = (0.0, 1e-8, 1e-6, 1e-4)  # added to the diagonal in turn, as fractions of its mean
LOG_2PI = np.log(2 * np.pi)
HALVED = 64  # the fewest rows of a triangle that is inverted by halves
SINGLE_FROM = 150  # the fewest rows for which single precision saves time
SINGLE_FACTOR, SINGLE_INVERSE = 50.0, 1000.0  # the contrasts up to which it is good enough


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
        potrf = lapack.get_lapack_funcs("potrf", dtype=matrix.dtype)
        factor, failed = potrf(matrix, lower=True, clean=False, overwrite_a=True)
        if not failed and np.isfinite(factor.diagonal()).all():
            return factor
    raise np.linalg.LinAlgError("the covariance matrix is not positive definite")


def likelihood(
    build: Callable[[], Array],
    residual: Array,
    gradient: bool,
    given: int = 0,
    contrast: float = np.inf,
) -> tuple[Any, ...]:
    """Return the negative log density of N(0, K) at `residual` [N], with its gradients if asked.

    The first `given` values are only conditioned on: their own terms are left out of everything.

    Args:
        build: Makes K [N, N], as for `cholesky`.
        residual: The values less their mean, r.
        gradient: Whether the gradients are wanted. If not, they are None.
        given: How many values are conditioned on.
        contrast: K's largest variance over its least eigenvalue, or a bound on that. Where it is
            low, a large matrix with a gradient is worked in single precision, in half the time.
            The gradient then has four digits or more, and the value is good to about 10⁻⁶ N.

    Returns:
        The value; the lower triangle of K⁻¹ − ααᵀ, which is twice the gradient in K; and α = K⁻¹r,
        which is the gradient in r.
    """
    if not gradient or len(residual) < SINGLE_FROM:
        contrast = np.inf
    factor = cholesky((lambda: _single(build())) if contrast < SINGLE_FACTOR else build)
    solve = partial(blas.get_blas_funcs("trsv", dtype=factor.dtype), factor, lower=True)
    white, pivots = solve(residual).astype(float), factor.diagonal().astype(float)
    spread = np.log(pivots[given:]).sum() + 0.5 * (len(white) - given) * LOG_2PI
    value = float(0.5 * white[given:] @ white[given:] + spread)
    if not gradient:
        return value, None, None
    alpha = solve(white, trans=True).astype(float)
    white[given:] = 0.0
    alpha_given = solve(white, trans=True) if given else 0.0
    inverse = _inverted(_single(factor) if contrast < SINGLE_INVERSE else factor)
    inverse[:given, :given] = 0.0
    lauum = lapack.get_lapack_funcs("lauum", dtype=inverse.dtype)
    weights = lauum(inverse, lower=True, overwrite_c=True)[0]
    weights = blas.dsyr(-1.0, alpha, a=weights, lower=True, overwrite_a=True)
    if given:
        weights = blas.dsyr(1.0, alpha_given, a=weights, lower=True, overwrite_a=True)
    return value, weights, alpha - alpha_given


def _single(triangle: Array) -> Array:
    """Return a lower triangle in single precision."""
    if triangle.dtype == np.float32:
        return triangle
    with np.errstate(all="ignore"):  # the other triangle may hold anything
        found = triangle.astype(np.float32)
        # Entries that fade to nothing would become subnormal numbers, which are very slow.
        found += 1e-10 * found[0, 0]
    return found


def solved(matrix: Array, values: Array) -> tuple[Array, Array]:
    """Return K⁻¹ times the values [N], and the diagonal [N] of K⁻¹, for a covariance K [N, N]."""
    inverse = np.tril(_inverted(cholesky(lambda: matrix.T.copy(order="F"))))
    return inverse.T @ (inverse @ values), np.einsum("nm,nm->m", inverse, inverse)


def inverse_diagonal(factor: Array) -> Array:
    """Return the diagonal [N] of K⁻¹, given the factor that `cholesky` returned."""
    lower = np.tril(_inverted(factor.copy(order="F")))
    return np.einsum("nm,nm->m", lower, lower)


def inverse(factor: Array) -> Array:
    """Return the whole of K⁻¹ [N, N], given the factor that `cholesky` returned."""
    lower = np.tril(
        lapack.dlauum(_inverted(factor.copy(order="F")), lower=True, overwrite_c=True)[0]
    )
    return lower + np.tril(lower, -1).T


def _inverted(factor: Array) -> Array:
    """Overwrite a lower triangular matrix with its inverse, and return it.

    By halves, nearly all the work becomes matrix products, which OpenBLAS does faster than its own
    `trtri`: by a tenth on a thousand rows, and nearly twice on some hundreds.
    """
    factor = np.require(factor, requirements=["F_CONTIGUOUS", "WRITEABLE"])
    prefix, number = ("s", ctypes.c_float) if factor.itemsize == 4 else ("d", ctypes.c_double)
    trtri = _routine(cython_lapack, f"{prefix}trtri", 6)
    trmm = _routine(cython_blas, f"{prefix}trmm", 11)
    if trtri is None or trmm is None:
        return getattr(lapack, f"{prefix}trtri")(factor, lower=True, overwrite_c=True)[0]
    size, origin, step = len(factor), factor.ctypes.data, factor.itemsize
    stride = _int(size)

    def invert(first: int, rows: int) -> None:
        top, half = origin + step * first * (size + 1), rows // 16 * 8
        if rows < HALVED:
            return trtri(b"L", b"N", _int(rows), top, stride, _int(0))
        invert(first, half)
        invert(first + half, rows - half)
        corner, bottom = top + step * half, top + step * half * (size + 1)
        for side, sign, triangle in (b"R", -1.0, top), (b"L", 1.0, bottom):
            shape = _int(rows - half), _int(half), ctypes.byref(number(sign))
            trmm(side, b"L", b"N", b"N", *shape, triangle, stride, corner, stride)

    invert(0, size)
    return factor


@cache
def _int(number: int) -> Any:
    """Return the address of a number, for a LAPACK whose integers have either 32 or 64 bits."""
    return ctypes.byref(ctypes.c_int64(number))  # the low half comes first


@cache
def _routine(module: Any, name: str, arguments: int) -> Callable[..., None] | None:
    """Return a routine of SciPy's interface for Cython, whose arguments are all addresses.

    Unlike SciPy's usual wrappers, it can work on a corner of a matrix without copying it.
    The way to it is private, so the result is None if that is gone or the routine has changed.
    """
    address = ctypes.c_void_p
    try:
        capsule = module.__pyx_capi__[name]
        api = ctypes.pythonapi
        label = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
        signature = label(capsule)
    except (AttributeError, KeyError, ValueError):
        return None
    if sys.byteorder != "little" or signature.count(b"*") != arguments:
        return None
    opener = ctypes.PYFUNCTYPE(address, ctypes.py_object, ctypes.c_char_p)
    pointer = opener(("PyCapsule_GetPointer", api))(capsule, signature)
    return ctypes.CFUNCTYPE(None, *[address] * arguments)(pointer)

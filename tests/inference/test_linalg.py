"""The dense likelihood, at sizes on both sides of where a factor is inverted by halves."""

import ctypes
import importlib

import numpy as np
import pytest
from scipy.linalg import cython_blas
from scipy.stats import multivariate_normal

from mogp.inference import linalg


@pytest.fixture(params=["there", "gone", "changed"])
def interface(request):
    """SciPy's private table of routines, as `linalg` finds it on import."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "gone":
            patch.delattr(cython_blas, "__pyx_capi__")
        if request.param == "changed":
            patch.setitem(cython_blas.__pyx_capi__, "dtrmm", cython_blas.__pyx_capi__["ddot"])
        importlib.reload(linalg)
    assert (linalg._trmm is not None) == (request.param == "there")
    yield
    importlib.reload(linalg)


@pytest.mark.parametrize("kind", [ctypes.c_int32, ctypes.c_int64])
def test_an_integer_reads_the_same_in_either_width(kind):
    assert ctypes.cast(linalg._int(70_000), ctypes.POINTER(kind))[0] == 70_000


@pytest.mark.usefixtures("interface")
@pytest.mark.parametrize("size", [1, 63, 64, 301, 810])
def test_the_likelihood_and_its_gradients_are_the_textbooks(size):
    rng = np.random.default_rng(size)
    root, residual = rng.normal(size=(size, size)), rng.normal(size=size)
    matrix = root @ root.T / size + np.eye(size)
    value, weights, alpha = linalg.likelihood(matrix.copy, residual, gradient=True)
    inverse = np.linalg.inv(matrix)
    assert value == pytest.approx(-multivariate_normal(cov=matrix).logpdf(residual))
    np.testing.assert_allclose(alpha, inverse @ residual, atol=1e-12)
    expected = np.tril(inverse - np.outer(alpha, alpha))
    np.testing.assert_allclose(np.tril(weights), expected, atol=1e-12)

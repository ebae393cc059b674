"""The dense likelihood, at sizes on both sides of where a factor is inverted by halves."""

import ctypes

import numpy as np
import pytest
from scipy.linalg import cython_blas
from scipy.stats import multivariate_normal

from mogp.inference import linalg


@pytest.fixture(params=["there", "gone", "changed"])
def interface(request):
    """SciPy's private table of routines, as `linalg` finds it."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "gone":
            patch.delattr(cython_blas, "__pyx_capi__")
        if request.param == "changed":
            patch.setitem(cython_blas.__pyx_capi__, "dtrmm", cython_blas.__pyx_capi__["ddot"])
        linalg._routine.cache_clear()
        found = linalg._routine(cython_blas, "dtrmm", 11)
        assert (found is not None) == (request.param == "there")
        yield
    linalg._routine.cache_clear()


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


@pytest.mark.parametrize("given", [0, 120])
@pytest.mark.parametrize("noise", [0.05, 2e-3, 1e-6])
def test_single_precision_is_used_only_as_far_as_it_keeps_four_digits(noise, given):
    rng = np.random.default_rng(0)
    times = rng.uniform(0, 40, 400)
    signal = np.exp(-((times[:, None] - times) ** 2) / 2)
    matrix = signal + noise * np.eye(400)
    residual = np.linalg.cholesky(matrix) @ rng.normal(size=400)

    def slopes(**options):
        value, weights, _ = linalg.likelihood(matrix.copy, residual, True, given, **options)
        weights = np.tril(weights) + np.tril(weights, -1).T
        return np.array([value, np.vdot(weights, signal), noise * weights.trace()])

    difference = np.abs(slopes(contrast=1 / noise) - slopes())
    assert difference.any() == (noise > 1e-3)
    assert difference[0] < (4e-4 if noise > 0.02 else 1e-12)
    assert difference.max() < 1e-4 * 400  # each slope is a difference of sums of about N

"""The dense likelihood, at sizes on both sides of where a factor is inverted by halves."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from mogp.inference import linalg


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

"""Each likelihood's predictions, against SciPy's distributions summed over a fine grid."""

import numpy as np
import pytest
from scipy import stats

from mogp.common.kinds import LIKELIHOODS
from mogp.inference import Prediction

Z = np.linspace(-9, 9, 60_001)
WEIGHTS = stats.norm.pdf(Z) / stats.norm.pdf(Z).sum()
GIVEN = {
    "poisson": lambda g: stats.poisson(np.exp(g)),
    "bernoulli": lambda g: stats.bernoulli(stats.norm.cdf(g)),
    "student_t": lambda g: stats.t(3, g, 0.4),
}
BELIEFS = [(-2.0, 0.5), (0.3, 1e-6), (1.0, 2.0), (6.0, 1e-4), (6.0, 0.3)]


def prediction(name, mean, variance, size=1):
    laws = np.tile([[LIKELIHOODS.index(name)], [0.4], [3]], size)
    return Prediction(
        np.full(size, mean), np.full(size, variance), np.zeros(size, bool), None, laws
    )


@pytest.mark.parametrize("mean, variance", BELIEFS)
@pytest.mark.parametrize("name", GIVEN)
def test_quantiles_and_densities(name, mean, variance):
    found, given = prediction(name, mean, variance), GIVEN[name](mean + np.sqrt(variance) * Z)
    middle = [] if name == "bernoulli" else [(0.5, found.value)]
    for share, (y,) in [(0.025, found.lower), (0.975, found.upper), *middle]:
        if name == "student_t":
            assert WEIGHTS @ given.cdf(y) == pytest.approx(share, abs=1e-6)
        else:
            assert y == round(y)
            assert WEIGHTS @ given.cdf(y - 1) < share <= WEIGHTS @ given.cdf(y)
        density = WEIGHTS @ (given.pdf(y) if name == "student_t" else given.pmf(y))
        assert found.log_density(np.array([y])) == pytest.approx(np.log(density), abs=1e-4)


def test_a_class_gets_its_probability_within_an_interval():
    found = prediction("bernoulli", 0.5, 0.8)
    assert found.value == pytest.approx(WEIGHTS @ stats.norm.cdf(0.5 + np.sqrt(0.8) * Z))
    assert found.shown(1.0) == pytest.approx(stats.norm.cdf(0.5 + np.sqrt(0.8)))


def test_a_far_tail_has_its_density_and_an_impossible_value_has_none():
    far = prediction("student_t", 0.0, 1e-8).log_density(np.array([30.0]))
    assert far == pytest.approx(stats.t(3, 0, 0.4).logpdf(30), abs=1e-3)
    for name, y in [("poisson", -1), ("poisson", 0.5), ("bernoulli", 2)]:
        assert prediction(name, 0.0, 1.0).log_density(np.array([y])) == -np.inf


@pytest.mark.parametrize("name", GIVEN)
def test_draws_have_the_predicted_distribution(name):
    rng, size = np.random.default_rng(0), 20_000
    draws = prediction(name, 0.3, 0.5, size).drawn(rng.normal(size=size), rng)
    share = WEIGHTS @ GIVEN[name](0.3 + np.sqrt(0.5) * Z).cdf(0.5)
    assert np.mean(draws <= 0.5) == pytest.approx(share, abs=4 * 0.5 / np.sqrt(size))

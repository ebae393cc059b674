"""The anchor's penalty, against SciPy's density and finite differences."""

import numpy as np
import pytest
import zoo
from scipy.stats import multivariate_normal

from mogp.datasets.layout import stack
from mogp.inference.data import Data
from mogp.inference.solvers.likelihoods.stationary import Group, StationaryLikelihood
from mogp.inference.training.anchor import Anchor
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective


def objectives(data, rows, prior=1.0):
    """With the anchor, and without."""
    kernel, rest = zoo.make("mosm"), zoo.shaken(MeanAndNoise(np.full(3, 0.3), nugget=True))
    likelihood = StationaryLikelihood(data, [Group(np.arange(len(data)))])
    return [Objective(likelihood, kernel, rest, prior, one) for one in (Anchor(data, rows), None)]


@pytest.mark.parametrize("rows", [10, 300])
def test_the_anchor_is_the_likelihood_of_independent_rows(rows):
    t, table = np.linspace(-1, 1, 40), np.random.default_rng(4).normal(size=(40, 3))
    held, free = objectives(Data.of(stack(t, t, t), table.T.ravel()), rows)
    mean, noise = (np.array(part) for part in held.rest.describe().values())
    covariance = held.kernel(stack(*np.zeros((3, 1)))).numpy() + noise
    density = multivariate_normal(mean, covariance).logpdf(table).mean() + 1.5 * np.log(2 * np.pi)
    assert held.value() - free.value() == pytest.approx(-min(rows, 40) * density)


def test_its_gradient_matches_finite_differences_when_rows_lack_channels():
    rng, t = np.random.default_rng(0), np.linspace(-1, 1, 40)
    objective, _ = objectives(Data.of(stack(t, t[:25], t[10:]), rng.normal(size=95)), 300, 0.7)
    assert len(objective.anchor.weight) == 3
    vector = objective.vector
    value, gradient = objective(vector)
    assert value == pytest.approx(objective.value())
    for step in 1e-6 * rng.normal(size=(4, len(vector))):
        change = objective(vector + step)[0] - objective(vector - step)[0]
        assert change / 2 == pytest.approx(gradient @ step, rel=1e-5)

"""The drivers' features and their regression, against plain loops and the exact evidence."""

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.stats import multivariate_normal

from mogp.models.predictors import memory, relevance

RNG = np.random.default_rng(0)
FLOWS = RNG.normal(size=(3, 50)).astype(np.float32)


def test_an_average_is_the_exponential_filter():
    keep = np.exp(-1 / 9)
    expected = lfilter([1 - keep], [1, -keep], FLOWS)
    np.testing.assert_allclose(memory.averaged(FLOWS, 9), expected, atol=1e-6)


def test_a_store_loses_nothing_and_keeps_within_its_capacity():
    capacity = np.array([1, 3, 100], np.float32)
    levels, lost = memory._stored(FLOWS, capacity)
    assert (levels >= 0).all() and (levels <= capacity[:, None]).all()
    change = (FLOWS - lost[:3] + lost[3:]).sum(axis=1)
    np.testing.assert_allclose(levels[:, -1], capacity / 2 + change, atol=1e-4)


def test_a_hold_releases_its_share_of_what_it_has():
    rate = np.random.default_rng(1).random(FLOWS.shape).astype(np.float32)
    content, expected = np.zeros(3), []
    for flow, share in zip(FLOWS.T, rate.T, strict=True):
        expected.append((content + flow) * share)
        content += flow - expected[-1]
    np.testing.assert_allclose(memory._released(FLOWS, rate), np.transpose(expected), atol=1e-5)


def test_the_updates_reach_the_greatest_evidence():
    rng = np.random.default_rng(2)
    design, group = rng.normal(size=(40, 120)), np.repeat([0, 1], 20)
    y = (rng.normal(size=40) * np.array([1, 0.2])[group]) @ design + rng.normal(0, 0.5, 120)

    def cost(logs):
        covariance = design.T * np.exp(logs[group]) @ design + np.exp(logs[2]) * np.eye(120)
        return -multivariate_normal.logpdf(y, cov=covariance)

    logs = minimize(cost, np.zeros(3), method="Nelder-Mead").x
    both = np.vstack([design, y])
    ridge = relevance._likeliest(both @ both.T, group, 120, np.ones(40), 30)
    np.testing.assert_allclose(ridge[[0, -1]], np.exp(logs[2] - logs[:2]), rtol=0.02)

"""Kriging against the textbook's system of equations, and against fields that were simulated."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from mogp.inference import kriging
from mogp.inference.kriging import Variogram, inverse_distance


def simulated(count=400, stations=30, heights=False):
    rng = np.random.default_rng(0)
    sites = np.column_stack([rng.uniform(0, 100, (stations, 2)), np.zeros(stations)])
    covariance = np.exp(-cdist(sites, sites) / 20) + 0.1 * np.eye(stations)
    if heights:
        sites = np.column_stack([sites, rng.uniform(0, 900, stations)])
    return sites, rng.multivariate_normal(np.zeros(stations), covariance, count)


@pytest.mark.parametrize("heights", [False, True])
def test_it_solves_the_equations_of_ordinary_kriging(heights):
    sites, fields = simulated(heights=heights)
    found, new = Variogram.fit(sites[3:], fields[:, 3:]), sites[:3]
    known = found.covariance(found.sites, found.sites) - found.constant + np.diag(found.nuggets)
    system = np.pad(known, (0, 1), constant_values=1.0)
    system[-1, -1] = 0
    right = np.vstack([found.covariance(found.sites, new) - found.constant, np.ones(3)])
    solved = np.linalg.solve(system, right)
    own = found.covariance(new, new).diagonal() - found.constant + found.nuggets.mean()
    weights, variances = found.kriged(new)
    np.testing.assert_allclose(weights, solved[:-1].T, atol=1e-3)
    np.testing.assert_allclose(variances, own - np.sum(solved * right, axis=0), rtol=1e-3)
    np.testing.assert_allclose(found.errors(new).diagonal(), variances)


def test_it_recovers_a_variogram():
    found = Variogram.fit(*simulated())
    apart = np.array([10.0, 20, 60])
    total = found.semivariance(apart) + found.nuggets.mean()
    np.testing.assert_allclose(total, 1.1 - np.exp(-apart / 20), rtol=0.1)


def test_a_noisy_station_gets_less_weight():
    sites, fields = simulated()
    before = Variogram.fit(sites[1:], fields[:, 1:]).kriged(sites[:1])[0][0]
    fields[:, 1 + before.argmax()] += np.random.default_rng(1).normal(0, 2, len(fields))
    after = Variogram.fit(sites[1:], fields[:, 1:]).kriged(sites[:1])[0][0]
    assert after[before.argmax()] < before.max() / 2


def test_the_gradient_is_that_of_finite_differences(monkeypatch):
    costs, minimize = [], kriging.minimize

    def spy(cost, start, **options):
        costs.append((cost, start))
        return minimize(cost, start, **options)

    monkeypatch.setattr(kriging, "minimize", spy)
    Variogram.fit(*simulated(20, 8, heights=True))
    ((cost, start),) = costs
    here, step = start + np.random.default_rng(0).normal(size=(2, len(start)))
    change = (cost(here + 1e-5 * step)[0] - cost(here - 1e-5 * step)[0]) / 2e-5
    assert change == pytest.approx(cost(here)[1] @ step, rel=1e-5)


def test_inverse_distance():
    stations = np.array([[1.0, 0, 0], [0, 2, 0]])
    found = inverse_distance(np.array([[0.0, 0, 0], [1, 0, 0]]), stations)
    np.testing.assert_allclose(found, [[0.8, 0.2], [1, 0]], atol=1e-6)

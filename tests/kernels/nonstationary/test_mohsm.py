"""MOHSM against its formula and TensorFlow's gradient, and on the task that it is for."""

import numpy as np
import pytest
import zoo
from running import entries, mogp

from mogp.common import InputError
from mogp.inference.data import Data
from mogp.inference.solvers.likelihoods.dense import DenseLikelihood
from mogp.inference.solvers.likelihoods.windows import WindowLikelihood
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective
from mogp.kernels import MOHSM, MOSM, Start


@pytest.mark.parametrize("seed", range(4))
def test_it_is_a_valid_sum_of_windowed_mosms(seed):
    D, P = 1 + seed % 2, 1 + seed
    kernel, x = zoo.shaken(MOHSM(Start.random(3, 2, D, seed), P), seed), zoo.points(40, 3, D, seed)
    expected = np.zeros((40, 40))
    for part, centre, width in zip(kernel.parts, kernel.centre, kernel.width, strict=True):
        window = np.exp(-0.5 * np.sum(np.array((x[:, :-1] - centre) / width) ** 2, axis=1))
        expected += np.outer(window, window) * part(x).numpy()
    for found in (kernel(x), kernel.fast_K(x, x)):
        np.testing.assert_allclose(found, expected, atol=1e-12)
    np.testing.assert_allclose(kernel(x, full_cov=False), expected.diagonal())
    assert np.linalg.eigvalsh(expected).min() > -1e-10


def test_with_one_endless_window_it_is_mosm():
    start, x = Start.random(2, 2), zoo.points(20, 2)
    kernel = MOHSM(start, windows=1)
    kernel.width.assign([[1e9]])
    np.testing.assert_allclose(kernel(x), MOSM(start)(x), atol=1e-12)


@pytest.mark.parametrize("dimensions, lattice", [(1, True), (2, False)])
def test_the_fast_likelihood_is_the_dense_one(dimensions, lattice):
    x = zoo.points(45, 3, dimensions, lattice=lattice)
    data = Data(x, np.random.default_rng(0).normal(size=45), np.linspace(0, 0.1, 45))
    kernel = zoo.shaken(MOHSM(Start.random(3, 2, dimensions)))
    rest = zoo.shaken(MeanAndNoise(np.full(3, 0.3), nugget=True))
    fast, dense = (
        Objective(k(data), kernel, rest, 1.0) for k in (WindowLikelihood, DenseLikelihood)
    )
    for found, expected in zip(fast(fast.vector), dense(fast.vector), strict=True):
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


def test_the_number_of_windows_is_checked():
    with pytest.raises(InputError, match=r"kernel\.windows=0"):
        MOHSM(Start.random(), windows=0)


def test_it_follows_a_relation_that_changes_and_mosm_cannot():
    lines = "config=changing", "dataset.train_size=280", "seed=0", "engine=serial"
    assert mogp("run", *lines).status == 0
    errors = {}
    for entry in entries("table", *lines, "--metric", "mae"):
        errors[entry["kernel"]] = errors.get(entry["kernel"], 0) + entry["mean"]
    assert errors["mohsm"] < min(0.5 * errors["mosm"], 2 * errors["oracle"])

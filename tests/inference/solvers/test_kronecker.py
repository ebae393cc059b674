from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from zoo import shaken

from mogp.common.errors import InputError
from mogp.datasets import textures
from mogp.datasets.layout import grid
from mogp.experiments.config.composer import compose
from mogp.inference import fit, restore
from mogp.inference.data import Data
from mogp.inference.grid import Grid
from mogp.inference.solvers import kronecker
from mogp.inference.solvers.base import Process
from mogp.inference.solvers.exact import Exact
from mogp.inference.solvers.kronecker import Kronecker
from mogp.inference.solvers.likelihoods import gridded
from mogp.inference.solvers.likelihoods.grid_algebra import GridCovariance, Holes
from mogp.inference.solvers.likelihoods.gridded import GridLikelihood
from mogp.inference.starts.axes import AxisSpectrum
from mogp.kernels import BSM, GSM, SE, SM, SS, Separable, Start
from mogp.kernels.backend import gpflow, tf

MEAN, NOISE = np.array([0.3]), np.array([[0.05]])


CASES = {
    "gsm": (GSM, (5, 4, 3)),
    "bsm": (BSM, (6, 5)),
    "one axis": (SM, (9,)),
    "four axes, one of them flat": (partial(SM, envelope="matern32"), (3, 1, 4, 2)),
    "repeated zero eigenvalues": (SS, (9, 8)),
    "plain GPflow": (lambda start: gpflow.kernels.Matern52(), (4, 5)),
    "all eigenvalues equal": (lambda start: SE(replace(start, scale=1e6 * start.scale)), (4, 4)),
}


def problem(case, missing=0.0):
    """Shuffled observations on a grid whose first axis is uneven, and a kernel for them."""
    (factory, shape), rng = CASES[case], np.random.default_rng(0)
    axes = [np.sort(rng.uniform(-1, 1, shape[0])), *(np.linspace(-1, 1, n) for n in shape[1:])]
    x = rng.permutation(grid(*axes))[int(missing * np.prod(shape)) :]
    kernel = shaken(Separable(Start.random(Q=2, dimensions=len(shape)), factory), by=0.3)
    return Data(x, rng.normal(size=len(x)), np.full(len(x), 0.02)), kernel


def evaluate(solver, kernel):
    """The value, and its gradient in the mean, the noise and the kernel's variables."""
    with tf.GradientTape() as tape:
        tensors = solver.describe(kernel)
    parts = {name: tensor.numpy() for name, tensor in tensors.items()}
    value, by = solver.evaluate({**parts, "mean": MEAN, "noise": NOISE}, gradient=True)
    seeds = [tf.constant(by[name]) for name in tensors]
    pulled = tape.gradient(list(tensors.values()), kernel.trainable_variables, seeds)
    return value, np.concatenate([np.ravel(each) for each in (by["mean"], by["noise"], *pulled)])


def queries(data):
    """A grid that reaches past the data, and scattered points."""
    D = data.inputs.shape[1]
    scattered = np.random.default_rng(1).uniform(-1.3, 1.3, (120, D))
    return grid(*[np.linspace(-1.3, 1.3, 3)] * D), np.column_stack([scattered, np.zeros(120)])


def both_predictions(data, kernel, x, noise=False):
    process = Process.of_kernel(kernel, MEAN, NOISE)
    dense = Exact().condition(process, data).predict(x, noise)
    return np.array(Kronecker().condition(process, data).predict(x, noise)), np.array(dense)


@pytest.mark.parametrize("case", CASES)
def test_the_likelihood_and_gradient_are_gpflows(case):
    data, kernel = problem(case)
    mean, noise = tf.Variable(MEAN), tf.Variable(NOISE)
    with tf.GradientTape() as tape:
        factor = tf.linalg.cholesky(kernel(data.x) + (noise + 0.02) * np.eye(len(data)))
        centre = mean * np.ones((len(data), 1))
        dense = -gpflow.logdensities.multivariate_normal(data.y[:, None], centre, factor)[0]
    expected = tape.gradient(dense, [mean, noise, *kernel.trainable_variables])
    value, gradient = evaluate(GridLikelihood(data), kernel)
    assert value == pytest.approx(dense.numpy(), rel=1e-10)
    assert gradient == pytest.approx(np.concatenate([np.ravel(g) for g in expected]), abs=1e-7)


@pytest.mark.parametrize("missing", [0.0, 0.3])
@pytest.mark.parametrize("case", CASES)
def test_the_mean_and_variance_are_the_dense_ones(case, missing):
    data, kernel = problem(case, missing)
    for x, noise in zip(queries(data), (True, False), strict=True):
        found, expected = both_predictions(data, kernel, x, noise)
        assert found == pytest.approx(expected, abs=1e-6)


def test_scattered_points_are_predicted_in_batches(monkeypatch):
    monkeypatch.setattr(kronecker, "CHUNK", 600)
    data, kernel = problem("gsm", 0.2)
    found, expected = both_predictions(data, kernel, queries(data)[1])
    assert found == pytest.approx(expected, abs=1e-6)


def test_with_many_holes_the_variance_is_sampled(monkeypatch):
    monkeypatch.setattr(kronecker, "EXACT_HOLES", 0)
    data, kernel = problem("plain GPflow", 0.4)
    (mean, variance), expected = both_predictions(data, kernel, queries(data)[1])
    assert mean == pytest.approx(expected[0], abs=1e-6)
    assert variance == pytest.approx(expected[1], rel=0.4)
    assert variance.sum() == pytest.approx(expected[1].sum(), rel=0.1)
    assert variance != pytest.approx(expected[1], rel=1e-3)


def test_with_missing_cells_the_gradient_is_that_of_the_value(monkeypatch):
    monkeypatch.setattr(gridded, "TOLERANCE", 1e-12)
    data, kernel = problem("gsm", 0.3)
    solver, rng = GridLikelihood(data), np.random.default_rng(0)
    parts = {name: tensor.numpy() for name, tensor in solver.describe(kernel).items()}
    parts |= {"mean": MEAN, "noise": NOISE}
    _, gradients = solver.evaluate(parts, gradient=True)
    for name, part in parts.items():
        step = rng.normal(size=part.shape)
        step = 1e-6 * (part @ (step + step.T) @ part if part.ndim == 2 else step)
        above, below = (solver.evaluate({**parts, name: part + s}, False)[0] for s in (step, -step))
        assert (above - below) / 2 == pytest.approx(np.sum(gradients[name] * step), rel=1e-4)


@pytest.mark.parametrize("pattern", ["square", "scattered"])
@pytest.mark.parametrize("lengthscale", [0.01, 1.5, 5.0])
def test_the_approximate_log_determinant_is_close(pattern, lengthscale):
    lag = np.subtract.outer(np.arange(32), np.arange(32))
    gram = np.exp(-0.5 * (lag / lengthscale) ** 2)
    observed = np.random.default_rng(0).uniform(size=(32, 32)) > 0.25
    if pattern == "square":
        observed[:] = True
        observed[8:24, 8:24] = False
    keep = np.ix_(observed.ravel(), observed.ravel())
    expected = np.linalg.slogdet((np.kron(gram, gram) + 0.05 * np.eye(1024))[keep])[1]
    found, _ = Holes(observed).log_determinant(GridCovariance([gram, gram], 0.05).spectrum)
    assert abs(found - expected) < (0.05 if pattern == "square" else 0.002) * observed.sum()


def test_a_grid_is_recognised_in_any_order_and_with_holes():
    full = grid(np.array([0.0, 1, 5]), np.arange(4.0))
    found = Grid.of(full[::-1][1:])
    assert (found.shape, found.complete, Grid.of(full).complete) == ((3, 4), False, True)
    assert found.tensor(np.arange(11, 0, -1)).ravel().tolist() == [*range(1, 12), 0]
    assert Grid.of(np.vstack([full, full[:1]])) is None
    assert Grid.of(np.vstack([full, full + np.array([0, 0, 1])])) is None
    assert Grid.of(np.column_stack([np.arange(9.0), np.arange(9.0), np.zeros(9)])) is None


def test_known_errors_that_differ_are_refused():
    data, _ = problem("bsm")
    with pytest.raises(InputError, match="same known error"):
        GridLikelihood(replace(data, known_noise=np.linspace(0, 1, len(data))))


def test_each_axis_starts_at_its_own_frequency():
    rng, x = np.random.default_rng(0), grid(np.linspace(-1, 1, 40), np.linspace(-1, 1, 50))
    y = np.cos(2 * np.pi * x[:, :2] * [3, 8]).prod(axis=1) + rng.normal(0, 0.3, len(x))
    for axis, expected in enumerate([3, 8]):
        variance, frequency, _ = AxisSpectrum(Grid.of(x), y, axis, 10).mixture(2, rng)
        assert frequency[variance.argmax()] == pytest.approx(expected, abs=0.2)


def test_a_pattern_is_carried_through_a_hole_and_past_the_edge():
    x = grid(np.arange(36), np.arange(36))
    truth = np.sin(x[:, 0]) * np.cos(0.7 * x[:, 1])
    hole = np.hypot(x[:, 0] - 14, x[:, 1] - 16) < 6
    seen = ~hole & (x[:, :2] < 30).all(axis=1)
    y = truth[seen] + np.random.default_rng(0).normal(0, 0.2, seen.sum())
    overrides = ["config=texture_metal", "kernel=gsm", "Q=2", "fit.restarts=1", "fit.iterations=30"]
    model = fit(x[seen], y, compose(overrides).recipe)
    prediction = restore(model.state()).predict(x[~seen])
    assert model.solver.name == "kronecker"
    assert model.noise == pytest.approx(0.04, rel=0.2)
    assert np.abs(prediction.value - truth[~seen]).mean() < 0.06


@pytest.mark.data("textures")
def test_gsm_fills_the_metal_cross_better_than_se():
    (task,) = textures.load(0)
    errors = {}
    for kernel in ("gsm", "se"):
        config = compose(["config=texture_metal", f"kernel={kernel}", "fit.restarts=1"])
        model = fit(task.x_train, task.y_train, config.recipe)
        error = np.abs(model.predict(task.x_test).value - task.y_test)
        errors[kernel] = np.array([error[t.rows].mean() / t.error_unit for t in task.targets])
    assert np.all(errors["gsm"] < 0.9 * errors["se"])

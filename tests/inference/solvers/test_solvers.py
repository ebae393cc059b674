"""The fast solvers against plain GPflow and against each other."""

import numpy as np
import pytest
from zoo import VARIANTS, make, points, shaken

from mogp.inference import linalg
from mogp.inference.data import Data
from mogp.inference.lattice import Lattice
from mogp.inference.recipe import Recipe
from mogp.inference.solvers.base import Process
from mogp.inference.solvers.exact import Exact
from mogp.inference.solvers.likelihoods.dense import DenseLikelihood
from mogp.inference.solvers.vecchia import Vecchia
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective
from mogp.inference.training.optimiser import minimise
from mogp.kernels.backend import gpflow, tf


def observations(size, channels=3, dimensions=1, lattice=False):
    x = points(size, channels, dimensions, lattice=lattice)
    return Data.of(x, np.random.default_rng(1).normal(size=size))


def in_gpflow(data, kernel, rest):
    def of_channel(values, x):
        return tf.gather(values, tf.cast(x[..., -1:], tf.int32))

    class Mean(gpflow.functions.MeanFunction):
        def __call__(self, x):
            return of_channel(rest.describe()["mean"], x)

    class Noise(gpflow.functions.Function):
        def __call__(self, x):
            return of_channel(tf.linalg.diag_part(rest.describe()["noise"]), x)

    likelihood = gpflow.likelihoods.Gaussian(variance=Noise(), variance_lower_bound=1e-12)
    return gpflow.models.GPR((data.x, data.y[:, None]), kernel, Mean(), likelihood=likelihood)


def likelihood(solver, data, name="mosm"):
    return solver.likelihood(data, make(name), Recipe({"_target_": name}), np.random.default_rng(0))


def process_of(kernel, rest):
    parts = {name: np.array(part) for name, part in rest.describe().items()}
    return Process.of_terms(kernel.terms().numpy(), **parts)


@pytest.mark.parametrize("name", VARIANTS)
@pytest.mark.parametrize("dimensions, lattice", [(1, True), (2, False)])
def test_likelihood_gradient_and_prediction_equal_gpflows(name, dimensions, lattice):
    data, kernel = observations(36, 3, dimensions, lattice), make(name, 3, 2, dimensions)
    rest = shaken(MeanAndNoise(np.full(3, 0.3), nugget=False))
    objective = Objective(likelihood(Exact(), data, name), kernel, rest, prior=0.0)
    value, gradient = objective(objective.vector)

    model = in_gpflow(data, kernel, rest)
    with tf.GradientTape() as tape:
        loss = -model.log_marginal_likelihood()
    expected = tape.gradient(loss, objective.variables, unconnected_gradients="zero")
    expected = np.concatenate([np.ravel(tf.convert_to_tensor(each)) for each in expected])
    assert value == pytest.approx(float(loss), abs=1e-8)
    np.testing.assert_allclose(gradient, expected, rtol=0, atol=1e-8)

    queries = points(9, 3, dimensions, seed=2)
    found = Exact().condition(process_of(kernel, rest), data).predict(queries, noise=True)
    np.testing.assert_allclose(found, np.array(model.predict_y(queries))[..., 0], rtol=0, atol=1e-8)


def solvers(data):
    return {
        "exact": likelihood(Exact(), data),
        "dense": DenseLikelihood(data),
        "vecchia": likelihood(Vecchia(block=8, neighbours=12), data),
    }


@pytest.mark.parametrize("solver", ["exact", "dense", "vecchia"])
def test_the_gradient_with_a_nugget_and_a_prior_matches_finite_differences(solver):
    data = observations(60, dimensions=2, lattice=True)
    data = Data(data.x, data.y, np.linspace(0, 0.1, 60))
    rest = shaken(MeanAndNoise(np.full(3, 0.3), nugget=True))
    objective = Objective(solvers(data)[solver], make("mosm", 3, 2, 2), rest, prior=1.0)
    vector = objective.vector
    gradient = objective(vector)[1]
    for step in 1e-6 * np.random.default_rng(0).normal(size=(4, len(vector))):
        change = objective(vector + step)[0] - objective(vector - step)[0]
        assert change / 2 == pytest.approx(gradient @ step, rel=1e-5)


def test_a_nugget_is_a_covariance_between_channels_at_the_same_input():
    sites = np.linspace(-1, 1, 7)
    x = np.column_stack([np.tile(sites, 2), np.repeat([0, 1], 7)])
    y = np.random.default_rng(0).normal(size=14)
    kernel, rest = make("lmc", 2), shaken(MeanAndNoise(np.full(2, 0.3), nugget=True), by=1.0)
    process = process_of(kernel, rest)
    joint = kernel(x).numpy() + np.kron(process.noise, np.eye(7))
    weights = np.linalg.solve(joint[:-1, :-1], joint[:-1, -1])
    mean, variance = Exact().condition(process, Data.of(x[:-1], y[:-1])).predict(x[-1:], noise=True)
    assert mean == pytest.approx(process.mean[1] + weights @ (y - process.mean.repeat(7))[:-1])
    assert variance == pytest.approx(joint[-1, -1] - weights @ joint[:-1, -1])


def test_patches_of_many_strips_give_the_dense_result(monkeypatch):
    monkeypatch.setattr("mogp.inference.linalg.SINGLE_FROM", np.inf)
    data, kernel = observations(700, channels=2), make("mosm", 2, 3)
    rest = MeanAndNoise(np.full(2, 0.3), nugget=False)
    fast, dense = (Objective(solvers(data)[n], kernel, rest, 1.0) for n in ("exact", "dense"))
    for found, expected in zip(fast(fast.vector), dense(fast.vector), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-8)


@pytest.mark.parametrize("dimensions", [1, 2])
def test_vecchia_is_exact_when_it_conditions_on_everything(dimensions):
    data, kernel = observations(50, 2, dimensions), make("mosm", 2, 2, dimensions)
    rest, solver = MeanAndNoise(np.full(2, 0.3), False), Vecchia(block=7, neighbours=100)
    whole, parted = (Objective(likelihood(s, data), kernel, rest, 1.0) for s in (Exact(), solver))
    assert len(parted.likelihood.matrices) == 8
    for found, expected in zip(parted(whole.vector), whole(whole.vector), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-8)
    process, queries = process_of(kernel, rest), points(30, 2, dimensions, seed=3)
    np.testing.assert_allclose(
        solver.condition(process, data).predict(queries, True),
        Exact().condition(process, data).predict(queries, True),
    )


def test_a_block_is_conditioned_on_near_and_far_points_of_every_channel():
    data = observations(6000)
    last = Vecchia().groups(data, np.arange(6000), 300, np.random.default_rng(0))[-1]
    given, block = data[last.rows[: last.given]], data[last.rows[last.given :]]
    for channel in range(3):
        distance = block.inputs.min() - given.inputs[given.channel == channel]
        assert 0 <= distance.min() < 0.01
        assert distance.max() > 1


def test_a_singular_matrix_gets_jitter_and_an_indefinite_one_is_refused():
    factor = np.tril(linalg.cholesky(lambda: np.ones((4, 4), order="F")))
    np.testing.assert_allclose(factor @ factor.T, 1.0, atol=1e-6)
    with pytest.raises(np.linalg.LinAlgError):
        linalg.cholesky(lambda: np.diag([1.0, -1.0]))


def test_the_optimiser_backs_off_from_a_failed_factorisation():
    failures = []

    def objective(vector):
        if vector[0] > 0.5:
            failures.append(vector[0])
            raise np.linalg.LinAlgError
        return (vector[0] - 0.4) ** 2, 2 * (vector - 0.4)

    assert minimise(objective, np.zeros(1), 50, 0.0).vector == pytest.approx(0.4, abs=1e-4)
    assert failures


def test_a_lattice_is_found_despite_gaps_and_not_imagined():
    assert Lattice.of(np.array([[0.0], [0.6], [1.5], [3.0]])).step == pytest.approx(0.3)
    assert Lattice.of(np.random.default_rng(0).random((50, 1))) is None
    seconds = np.cumsum([0, 60, 61, 60, 61, 122])[:, None]
    assert np.array_equal(Lattice.of(seconds / 7).cells, seconds)

"""The `structural` kernel and its likelihood, against plain GPflow and finite differences."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from zoo import points

from mogp import kernels
from mogp.inference import Recipe, fit
from mogp.inference.data import Data, occasions
from mogp.inference.solvers import Process
from mogp.inference.solvers.exact import ExactPosterior
from mogp.inference.solvers.vecchia import Vecchia
from mogp.inference.structural.amplitudes import Amplitudes
from mogp.inference.structural.evidence import NOISE_FLOOR, LinearLikelihood
from mogp.inference.structural.layout import Layout
from mogp.inference.structural.newton import optimum
from mogp.kernels import Structure
from mogp.kernels.backend import gpflow

CORRELATION = np.array([[1, 0.6, -0.3], [0.6, 1, 0], [-0.3, 0, 1]])
STRUCTURAL = {"_target_": "mogp.kernels.Structural"}


class Case:
    """Three channels with a season and delays, at parameters drawn around the prior's mean."""

    def __init__(self, dimensions, seed=0, lattice=False):
        rng = np.random.default_rng(seed)
        x = points(45, 3, dimensions, seed, lattice)
        self.data = Data(x, rng.normal(size=45), rng.uniform(0, 0.05, 45))
        self.shapes = Layout(0, 0.05, 0.1, np.linspace(1, 0.5, dimensions), (0.45,)).shapes
        self.delay = 0.1 * rng.normal(size=(3, dimensions))
        self.amplitudes = Amplitudes([one.usual for one in self.shapes], CORRELATION)
        self.vector = self.amplitudes.centre + 0.4 * rng.normal(size=len(self.amplitudes.centre))
        self.amplitude = self.amplitudes(self.vector)[0]
        self.structure = Structure(self.shapes, self.amplitude[:-1], self.delay)

    def evidence(self, solver=None):
        groups = solver and solver.groups(self.data, np.arange(45), 45, np.random.default_rng(0))
        return LinearLikelihood(self.data, self.shapes, self.delay, groups)


@pytest.mark.parametrize("dimensions", [1, 3])
def test_the_matrix_is_that_of_the_gpflow_kernel(dimensions):
    case, other = Case(dimensions), points(7, 3, dimensions, 1)
    kernel, x = kernels.Structural(case.structure), case.data.x
    np.testing.assert_allclose(case.structure.gram(x, other), kernel(x, other), atol=1e-10)
    np.testing.assert_allclose(case.structure.variance(x), np.diag(kernel(x)), atol=1e-10)
    np.testing.assert_allclose(case.structure.variance(x), kernel(x, full_cov=False), atol=1e-10)


def test_a_shape_is_gpflows_own_line_or_matern():
    line, _, smooth, *_ = Layout(0, 0.05, 0.1, np.ones(1)).shapes
    a = points(9)[:, :1]
    matern = gpflow.kernels.Matern32(lengthscales=1 / smooth.rate)
    np.testing.assert_allclose(smooth.matrix(a, a), matern(a), atol=1e-10)
    np.testing.assert_allclose(line.matrix(a, a), gpflow.kernels.Linear(line.rate**2)(a))


@settings(derandomize=True, deadline=None, max_examples=15)
@given(dimensions=st.integers(1, 4), seed=st.integers(0, 1000), lattice=st.booleans())
def test_the_matrix_is_positive_semi_definite(dimensions, seed, lattice):
    case = Case(dimensions, seed, lattice)
    assert np.linalg.eigvalsh(case.structure.gram(case.data.x, case.data.x)).min() > -1e-10


@pytest.mark.parametrize(("dimensions", "lattice"), [(1, False), (1, True), (2, True)])
def test_the_likelihood_is_gpflows_with_the_nugget_added(dimensions, lattice):
    case = Case(dimensions, lattice=lattice)
    data, visit = case.data, occasions(case.data.x)
    noise = case.amplitude[-1][np.ix_(data.channel, data.channel)] * (visit[:, None] == visit)
    noise += np.diag(data.known_noise + NOISE_FLOOR)
    root = np.linalg.cholesky(kernels.Structural(case.structure)(data.x) + noise)
    (expected,) = gpflow.logdensities.multivariate_normal(data.y[:, None], np.zeros((45, 1)), root)
    assert case.evidence().value(case.amplitude) == pytest.approx(-float(expected), rel=1e-9)


def test_vecchia_with_every_neighbour_is_exact():
    case = Case(1)
    exact, blocked = (
        case.evidence(solver).slopes(*case.amplitudes(case.vector))
        for solver in (None, Vecchia(block=8, neighbours=200))
    )
    assert blocked[0] == pytest.approx(exact[0], rel=1e-9)
    np.testing.assert_allclose(blocked[1], exact[1], atol=1e-7)


@pytest.mark.parametrize("solver", [None, Vecchia(block=8, neighbours=12)])
@pytest.mark.parametrize("dimensions", [1, 2])
def test_the_gradient_matches_finite_differences(dimensions, solver):
    case = Case(dimensions, lattice=dimensions > 1)
    evidence = case.evidence(solver)
    _, gradient, _ = evidence.slopes(*case.amplitudes(case.vector))
    for step in 1e-5 * np.random.default_rng(0).normal(size=(4, len(gradient))):
        up, down = (evidence.value(case.amplitudes(case.vector + s)[0]) for s in (step, -step))
        assert (up - down) / 2 == pytest.approx(gradient @ step, rel=1e-5)


def test_newton_reaches_what_a_long_search_does():
    case, rng = Case(1), np.random.default_rng(1)
    gram = case.structure.gram(case.data.x, case.data.x) + 0.02 * np.eye(45)
    case.data = Data.of(case.data.x, np.linalg.cholesky(gram) @ rng.normal(size=45))
    evidence, amplitudes = case.evidence(), case.amplitudes

    def cost(vector):
        value, gradient, _ = evidence.slopes(*amplitudes(vector))
        pull = amplitudes.precision @ (vector - amplitudes.centre)
        return value + pull @ (vector - amplitudes.centre) / 2, gradient + pull

    best, found = minimize(cost, amplitudes.centre, jac=True), optimum(evidence, amplitudes)
    assert cost(amplitudes.centre)[0] > best.fun + 3
    assert found.value < best.fun + 1 and found.steps < 15


def test_a_fitted_process_predicts_as_gpflow_does_with_its_kernel():
    rng, x, new = np.random.default_rng(0), points(40, 1), 1.3 * points(9, 1, seed=1)
    model = fit(x, np.sin(9 * x[:, 0]) + x[:, 0] + 0.1 * rng.normal(size=40), Recipe(STRUCTURAL))
    scaling, data = model.scaling, model.scaling.data(model.x, model.y, None)
    plain = gpflow.models.GPR((data.x, data.y[:, None]), model.kernel)
    plain.likelihood.variance.assign(model.scaled_noise[0, 0])
    mean, variance = (one.numpy()[:, 0] for one in plain.predict_y(scaling.inputs(new)))
    expected, found = scaling.prediction(np.zeros(9, int), mean, variance), model.predict(new)
    np.testing.assert_allclose(found.mean, expected.mean, atol=1e-7)
    np.testing.assert_allclose(found.variance, expected.variance, rtol=1e-6)


def test_leaving_groups_out_predicts_as_removing_their_readings_does():
    case = Case(1, lattice=True)
    distinct = np.unique(case.data.x, axis=0, return_index=True)[1]
    data, process = case.data[distinct], Process.of_structure(case.structure, case.amplitude[-1])
    groups = [np.arange(3, 12), np.array([0, 5, len(data) - 1])]
    for rows, found in zip(groups, ExactPosterior(process, data).left_out(groups), strict=True):
        rest = ExactPosterior(process, data[np.delete(np.arange(len(data)), rows)])
        mean, variance = rest.predict(data.x[rows], noise=True)
        np.testing.assert_allclose(found, [mean, variance + data.known_noise[rows]], atol=1e-9)

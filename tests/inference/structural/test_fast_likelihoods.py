"""The modes and the circle, each against dense algebra on the same kernel."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from mogp.datasets.layout import stack
from mogp.inference.data import Data
from mogp.inference.fourier.periodic import Circle, Hidden, Prior, long_steps
from mogp.inference.solvers import Process
from mogp.inference.solvers.exact import ExactPosterior
from mogp.inference.structural.amplitudes import Amplitudes
from mogp.inference.structural.layout import Layout
from mogp.inference.structural.modes import ModalLikelihood, ModalPosterior, Modes
from mogp.inference.structural.periods import with_periods
from mogp.inference.structural.whittle import WhittleLikelihood
from mogp.kernels.structure import Structure


class Case:
    """Two linked channels with a season, drawn from the kernel, with lone holes and a gap."""

    def __init__(self, rows, uneven=False, known=False, late=0):
        rng = np.random.default_rng(rows)
        self.times = np.sort(rng.uniform(-1, 1, rows)) if uneven else np.linspace(-1, 1, rows)
        x, step = stack(self.times, self.times), 2 / (rows - 1)
        self.shapes = with_periods(Layout.of(Data.of(x, x[:, 0]), None), [24 * step]).shapes
        correlation = np.array([[1, 0.7], [0.7, 1]])
        self.amplitudes = Amplitudes([one.usual for one in self.shapes], correlation)
        self.amplitude = self.amplitudes(self.amplitudes.centre)[0]
        kernel = Structure(self.shapes, self.amplitude[:-1], step * np.array([[0], [late]]))
        self.process = Process.of_structure(kernel, self.amplitude[-1])
        errors = known * rng.lognormal(-2, 1, len(x))
        self.covariance = kernel.gram(x, x) + np.kron(self.amplitude[-1], np.eye(rows))
        y = np.linalg.cholesky(self.covariance + np.diag(errors)) @ rng.normal(size=len(x))
        self.seen = rng.random(len(x)) > 0.1
        self.seen[rows // 2 : rows // 2 + 15] = False
        self.data, self.holes = Data(x, y, errors)[self.seen], x[~self.seen]
        self.table = np.where(self.seen, y, np.nan).reshape(2, rows)
        self.mean, self.variance = ExactPosterior(self.process, self.data).predict(self.holes, True)


def assert_its_gradient_is_its_slope(evidence, amplitudes):
    direction = np.random.default_rng(0).normal(size=len(amplitudes.centre))
    _, gradient, curvature = evidence.slopes(*amplitudes(amplitudes.centre))
    above, below = (
        evidence.slopes(*amplitudes(amplitudes.centre + step * direction))[0]
        for step in (1e-5, -1e-5)
    )
    assert gradient @ direction == pytest.approx((above - below) / 2e-5, rel=1e-4)
    assert np.linalg.eigvalsh(curvature)[0] > -1e-5 * curvature.max()


@pytest.mark.parametrize("uneven", [False, True])
def test_the_modes_give_the_dense_posterior_and_nearly_its_likelihood(uneven):
    case = Case(100, uneven)
    modes = Modes.of(case.shapes, case.times[:, None])
    found, holes = ModalPosterior(modes, case.table, case.amplitude), np.isnan(case.table)
    assert np.abs((found.exact_mean()[holes] - case.mean) / np.sqrt(case.variance)).max() < 0.1
    np.testing.assert_allclose(found.variance[holes], case.variance, rtol=0.25)
    dense = multivariate_normal(cov=case.covariance[np.ix_(case.seen, case.seen)])
    assert found.value == pytest.approx(-dense.logpdf(case.data.y), abs=0.03 * len(case.data))
    assert_its_gradient_is_its_slope(ModalLikelihood([(modes, case.table)]), case.amplitudes)


@pytest.mark.parametrize("late", [0, 7])
def test_the_circle_gives_nearly_the_dense_posterior_under_uneven_noise(late):
    case = Case(1150, known=True, late=late)
    noise = case.amplitude[-1] * (np.eye(2) if late else 1)  # a delay moves the noise too
    process = Process.of_structure(case.process.kernel, noise)
    mean, variance = ExactPosterior(process, case.data).predict(case.holes, True)
    prior = Prior.of(process.kernel, noise, case.data.x)
    hidden, cells = Hidden(prior, case.data), prior.circle.cells(case.holes, prior.delay)
    assert np.std((hidden.mean().ravel()[cells] - mean) / np.sqrt(variance)) < 0.1
    ratio = hidden.variance(100).ravel()[cells] / variance
    assert ratio.mean() == pytest.approx(1, abs=0.05) and ratio.std() < 0.15


def test_whittles_gradient_is_its_slope():
    case = Case(1150)
    circle = Circle.of(case.shapes, long_steps(case.data.x))
    table = np.random.default_rng(0).normal(size=(1, 2, circle.period))
    evidence = WhittleLikelihood(circle, table, np.array([0.1, 0.4]))
    assert_its_gradient_is_its_slope(evidence, case.amplitudes)


def test_only_a_long_full_record_on_even_steps_is_put_on_a_circle():
    times = np.arange(1100.0)
    assert long_steps(stack(times, times)).count == 1100
    uneven = np.cumsum(np.random.default_rng(0).exponential(size=1100))
    repeated = np.repeat(times, 2)
    for x in stack(times), stack(uneven, uneven), stack(repeated), stack(times, times + 9000):
        assert long_steps(x) is None


def test_high_harmonics_of_the_day_take_no_place_from_the_week():
    hour = 2 / 9999
    x = stack(np.linspace(-1, 1, 10_000))
    layout = Layout.of(Data.of(x, x[:, 0]), None)
    for lines, seasons in ([12, 24, 24 / 7, 3, 168], [24, 168]), ([168, 24, 84], [168, 24]):
        found = with_periods(layout, hour * np.array(lines), hour / 3600).periods
        np.testing.assert_allclose(np.array(found) / hour, seasons)

"""The change point kernel, its solver against plain GPflow, and its starting points."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from mogp import kernels
from mogp.common.errors import InputError
from mogp.inference import Recipe, fit, restore
from mogp.inference.data import Data
from mogp.inference.lattice import Lattice
from mogp.inference.recipe import FitSettings
from mogp.inference.solvers.base import Process
from mogp.inference.solvers.exact import Exact
from mogp.inference.solvers.likelihoods import regimes as regime_likelihood
from mogp.inference.starts import changes
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective
from mogp.kernels import ChangePoint, Start
from mogp.kernels.backend import gpflow, tf
from mogp.reports.papers.simpson import coherence

MONTHS = np.cumsum([0, *[31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31] * 4])  # in days
TIMES = {
    "scattered": np.random.default_rng(0).uniform(-1, 1, 45),
    "gaps and repeats": np.random.default_rng(0).integers(-30, 30, 45) / 30,
    "calendar": MONTHS / 730 - 1,
}


def column(times):
    return np.column_stack([times, np.zeros(len(times))])


def recipe(regimes, Q=4, **settings):
    about = {"stationary": False, "channels": 1, "inputs": 1}
    kernel = {"_target_": "mogp.kernels.ChangePoint", "regimes": regimes, "about": about}
    return Recipe(kernel, Q=Q, transform="none", fit=FitSettings(**settings))


def test_identical_processes_keep_their_variance_only_if_correlated():
    assert coherence.variance_at_change() == pytest.approx({"independent": 0.5, "correlated": 1.0})


def test_a_change_from_a_process_to_itself_changes_nothing():
    one = Start.random(1, 3)
    twice = replace(Start.random(2, 3), loadings=np.repeat(one.loadings, 2, axis=0))
    twice = replace(twice, scale=one.scale, frequency=one.frequency)
    x = column(TIMES["scattered"])
    np.testing.assert_allclose(ChangePoint(twice)(x), kernels.Minecraft(one)(x), atol=1e-12)


def test_independent_regimes_give_gpflows_own_change_point():
    start = replace(Start.random(2, 1), extra={"location": 0.2, "steepness": 7.0})
    kernel, x = ChangePoint(start, "SE"), column(TIMES["scattered"])
    sides = [
        gpflow.kernels.SquaredExponential(variance[0], scale[0, 0] ** -0.5)
        for variance, scale in zip(
            kernel.regimes.variance.numpy(), kernel.regimes.scale.numpy(), strict=True
        )
    ]
    expected = gpflow.kernels.ChangePoints(sides, [0.2], 7.0)(x[:, :1])
    np.testing.assert_allclose(kernel(x), expected, atol=1e-12)


def test_any_gpflow_kernel_of_two_channels_can_be_the_regimes():
    mixing = gpflow.kernels.Coregion(2, 1, active_dims=[1])
    regimes = gpflow.kernels.Linear(active_dims=[0]) * mixing
    kernel, x = ChangePoint(Start.random(), regimes), column([-5.0, 5.0])
    np.testing.assert_allclose(kernel(x), np.outer(x[:, 0], x[:, 0]) * mixing.output_covariance())
    np.testing.assert_allclose(kernel(x, full_cov=False), np.diag(kernel(x)))


@pytest.mark.parametrize("regimes", ["Minecraft", "SMLMC", "MOSM", "CSM"])
@pytest.mark.parametrize("channels", [1, 2])
def test_is_positive_semi_definite_with_the_right_diagonal(regimes, channels):
    kernel, x = ChangePoint(Start.random(channels, 3), regimes), column(TIMES["scattered"])
    gram = kernel(x).numpy()
    np.testing.assert_allclose(gram, gram.T, atol=1e-12)
    np.testing.assert_allclose(kernel(x, full_cov=False), gram.diagonal())
    assert np.linalg.eigvalsh(gram).min() > -1e-10


@pytest.mark.parametrize(
    ("regimes", "times"),
    [("Minecraft", "calendar"), ("MOSM", "scattered"), ("MOSM", "gaps and repeats")],
)
def test_likelihood_gradient_and_prediction_equal_gpflows(regimes, times, monkeypatch):
    monkeypatch.setattr(regime_likelihood, "STRIP", 400)
    x, kernel = column(TIMES[times]), ChangePoint(Start.random(2, 3), regimes)
    data = Data.of(x, np.random.default_rng(1).normal(size=len(x)))
    rest = MeanAndNoise(np.array([0.1]), nugget=False)
    objective = Objective(regime_likelihood.RegimeLikelihood(data), kernel, rest, prior=0.0)
    value, gradient = objective(objective.vector)

    noise = rest.describe()["noise"].numpy()
    model = gpflow.models.GPR((x, data.y[:, None]), kernel, noise_variance=noise.item())
    with tf.GradientTape() as tape:
        loss = model.training_loss()
    expected = np.concatenate(
        [np.ravel(each) for each in tape.gradient(loss, kernel.trainable_variables)]
    )
    assert value == pytest.approx(loss.numpy(), abs=1e-8)
    np.testing.assert_allclose(gradient[: len(expected)], expected, atol=1e-8)
    for step in 1e-5 * np.eye(len(gradient))[len(expected) :]:  # the mean and the noise
        here = objective.vector
        above, below = objective(here + step)[0], objective(here - step)[0]
        objective.assign(here)
        assert (above - below) / 2 == pytest.approx(gradient @ step, rel=1e-5)

    new = column(np.linspace(-1.5, 1.5, 7))
    process = Process.of_kernel(kernel, np.zeros(1), noise)
    found = Exact().condition(process, data).predict(new, noise=True)
    np.testing.assert_allclose(found, np.squeeze(model.predict_y(new)), atol=1e-8)


def test_the_prior_spares_a_change_of_size_and_the_tether_charges_for_any_drift():
    start = Start.random(1, 3)
    plain, tethered = ChangePoint(start), ChangePoint(start, tethered=True)
    at_start = plain.penalty().numpy()
    assert tethered.penalty().numpy() == pytest.approx(at_start)
    for kernel in (plain, tethered):
        kernel.regimes.weight.assign(kernel.regimes.weight * np.reshape([1.0, 3.0], (2, 1, 1)))
    assert plain.penalty().numpy() == pytest.approx(at_start)
    assert tethered.penalty().numpy() > at_start + 1
    plain.regimes.weight.assign(
        plain.regimes.weight * np.array([[1.0, 1, 1], [1, 1, 5]])[..., None]
    )
    assert plain.penalty().numpy() > at_start + 1


def test_rounded_dates_lie_on_a_lattice_and_scattered_times_do_not():
    lattice = Lattice.of(np.round(1990 + MONTHS / 365, 6)[:, None], rounded=True)
    np.testing.assert_array_equal(lattice.cells[:, 0], MONTHS)
    assert Lattice.of(TIMES["scattered"][:, None], rounded=True) is None


def test_the_starts_find_faint_harmonics_under_a_trend():
    rng, t = np.random.default_rng(0), np.linspace(-1, 1, 240)
    y = 1.7 * t + 0.05 * np.sin(60 * t) + 0.015 * np.cos(120 * t) + 0.01 * rng.normal(size=240)
    start = next(changes.draw(Data.of(column(t), y), recipe("SMLMC", Q=10), rng))
    lines = np.flatnonzero(start.frequency)
    strongest = lines[np.argsort(-start.variance[0, lines])[:2]]
    np.testing.assert_allclose(start.frequency[strongest, 0], [60, 120], atol=0.5)


@pytest.mark.parametrize("regimes", ["Minecraft", "SMLMC"])
@pytest.mark.parametrize("Q", [1, 10])
@pytest.mark.parametrize(
    "times", [[0.0], [-1, 1], [0, 0, 0], [-1, 1 - 1e-12, 1], np.linspace(-1, 1, 30)]
)
def test_the_starts_are_valid_for_awkward_series(regimes, Q, times):
    rng = np.random.default_rng(0)
    for y in (np.zeros(len(times)), rng.normal(size=len(times))):
        draws = changes.draw(Data.of(column(times), y), recipe(regimes, Q), rng)
        for start in islice(draws, 5):
            assert start.loadings.shape == (2, Q, 2)
            assert np.isfinite(start.loadings).all()
            assert np.all(start.scale > 0)
            assert all(np.isfinite(value).all() for value in start.extra.values())


@pytest.mark.parametrize("regimes", ["Minecraft", "SMLMC"])
def test_a_fit_finds_the_change_forecasts_the_new_regime_and_can_be_restored(regimes):
    t = np.arange(132.0)
    truth = np.where(t < 80, 10, 2) + np.where(t < 80, 1.5, 0.7) * np.sin(2 * np.pi * t / 12)
    y = truth + 0.1 * np.random.default_rng(0).normal(size=len(t))
    model = fit(column(t[:120]), y[:120], recipe(regimes, iterations=40))
    location = model.scaling.input_centre + model.scaling.input_unit * model.kernel.location.numpy()
    assert 79 < location.item() < 80
    forecast = model.predict(column(t[120:])).value
    assert np.abs(forecast - truth[120:]).max() < 0.25
    np.testing.assert_allclose(restore(model.state()).predict(column(t[120:])).value, forecast)


@pytest.mark.parametrize("name", ["collections.Counter", "Start", "Stationary", "GSM", None, {}])
def test_the_regimes_can_only_name_a_stationary_kernel_of_the_package(name):
    with pytest.raises(InputError, match=r"kernel\.regimes"):
        ChangePoint(Start.random(), name)


def test_three_regimes_are_refused():
    with pytest.raises(InputError, match="two regimes"):
        ChangePoint(Start.random(3))

"""The Fourier solver, against a dense solve of the same covariance, and what it learns."""

from dataclasses import replace

import numpy as np
import pytest
from gauges import arrays, dense_covariance, dense_spectra, gauges, random_bands

from mogp.common import InputError
from mogp.datasets.layout import stack
from mogp.experiments.config import compose
from mogp.inference import check, fit
from mogp.inference.data import Data
from mogp.inference.fourier import conditioned
from mogp.inference.fourier.completion import Completion
from mogp.inference.fourier.gaps import Gaps
from mogp.inference.fourier.learning import BandSettings, learn
from mogp.inference.fourier.precision import Precision
from mogp.inference.solvers import Process
from mogp.inference.solvers.fourier import Fourier

RECIPE = compose(["kernel=bands"]).recipe


def problem(period, steps, gap):
    """Two channels with scattered holes, a gap in one, and an outage of both."""
    bands, rng = random_bands(2, period), np.random.default_rng(1)
    seen = rng.random((2, steps)) > 0.2
    seen[0, 10 : 10 + gap], seen[:, steps - 12 : steps - 6], seen[:, [0, -1]] = False, False, True
    cells = stack(*[0.5 * np.arange(steps)] * 2)
    x = cells[seen.ravel()]
    joint = dense_covariance(bands, x, x) + np.diag(bands.noise[x[:, 1].astype(int)])
    process = Process.of_bands(bands, np.array([0.5, -1.0]))
    y = process.mean[x[:, 1].astype(int)] + np.linalg.cholesky(joint) @ rng.normal(size=len(x))
    return process, Data.of(x, y), joint, cells[~seen.ravel()]


def dense_posterior(process, data, joint, new, noise):
    bands, channel = process.kernel, new[:, 1].astype(int)
    cross = dense_covariance(bands, new, data.x)
    gain = np.linalg.solve(joint, cross.T).T
    mean = process.mean[channel] + gain @ (data.y - process.mean[data.channel])
    prior = dense_covariance(bands, new, new) + noise * np.diag(bands.noise[channel])
    return mean, prior - gain @ cross.T


@pytest.fixture
def converged(monkeypatch):
    monkeypatch.setattr(conditioned, "MEAN_TOLERANCE", 1e-9)
    monkeypatch.setattr(conditioned, "DRAW_TOLERANCE", 1e-3)


def test_the_precision_inverts_the_covariance_and_its_draws_have_it():
    bands, rng = random_bands(3, 24), np.random.default_rng(0)
    x, precision = stack(*[0.5 * np.arange(24)] * 3), Precision(bands)
    Q = np.linalg.inv(dense_covariance(bands, x, x) + np.diag(np.repeat(bands.noise, 24)))
    table = rng.standard_normal((3, 24), np.float32)
    np.testing.assert_allclose((precision @ table).ravel(), Q @ table.ravel(), atol=1e-4 * Q.max())
    draws = np.array([precision.draw(rng).ravel() for _ in range(4000)])
    error = np.sqrt((np.outer(Q.diagonal(), Q.diagonal()) + Q**2) / len(draws))
    assert np.all(np.abs(draws.T @ draws / len(draws) - Q) < 5 * error)


def test_the_preconditioner_is_positive_definite_and_exact_for_one_short_gap():
    bands, missing = random_bands(2, 400), np.zeros((2, 400), dtype=bool)
    missing[0, 5:25] = missing[1, 50:200] = missing[:, 250:254] = missing[:, 260:] = True
    system = Completion(bands, Gaps(missing))
    units = np.eye(missing.sum(), dtype=np.float32)
    both, alone = (
        np.array([apply(unit) for unit in units])
        for apply in (system.preconditioner.__matmul__, system.preconditioner.alone)
    )
    np.testing.assert_allclose(both, both.T, atol=1e-4)
    assert np.linalg.eigvalsh(both).min() > 0
    np.testing.assert_allclose(alone.diagonal(), system.preconditioner.diagonal, rtol=1e-4)
    lags = np.fft.irfft(np.linalg.inv(dense_spectra(bands))[:, 0, 0])
    block = lags[np.abs(np.arange(20) - np.arange(20)[:, None])]
    np.testing.assert_allclose(alone[:20, :20], np.linalg.inv(block), atol=1e-4)


@pytest.mark.parametrize(
    ("size", "noise"), [((120, 60, 9), False), ((300, 200, 140), True)], ids=["short", "long"]
)
def test_predictions_equal_the_dense_solve(size, noise, converged):
    process, data, joint, holes = problem(*size)
    last = 0.5 * (size[1] - 1)
    others = np.array([[0.0, 0], [3.2, 1], [7.25, 0], [last + 1, 0], [last + 2.1, 1], [-1.5, 1]])
    new = np.vstack([holes, others])
    mean, covariance = dense_posterior(process, data, joint, new, noise)
    found = Fourier(draws=200).condition(process, data).predict(new, noise)
    np.testing.assert_allclose(found[0], mean, atol=2e-3)
    # From 200 draws a variance has a standard error of up to 10%, with a long upper tail.
    np.testing.assert_allclose(found[1], covariance.diagonal(), rtol=0.5)
    assert np.mean(found[1] / covariance.diagonal()) == pytest.approx(1, abs=0.06)


def test_the_usual_tolerances_cost_little():
    process, data, joint, holes = problem(300, 200, 140)
    mean, covariance = dense_posterior(process, data, joint, holes, True)
    found = Fourier(draws=150).condition(process, data).predict(holes, True)
    assert np.abs((found[0] - mean) / np.sqrt(covariance.diagonal())).max() < 0.05
    assert np.mean(found[1] / covariance.diagonal()) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("noise", [True, False])
def test_joint_draws_have_the_dense_posterior(noise, converged):
    process, data, joint, holes = problem(80, 40, 9)
    new = np.vstack([holes[:6], holes[-2:], [[0.0, 0], [0.0, 1], [0.2, 1], [20.5, 0]]])
    mean, covariance = dense_posterior(process, data, joint, new, noise)
    draws = Fourier().condition(process, data).draw(new, noise, 400, np.random.default_rng(0))
    variance = covariance.diagonal()
    assert np.all(np.abs(draws.mean(axis=0) - mean) < 4.5 * np.sqrt(variance / len(draws)))
    error = np.sqrt((np.outer(variance, variance) + covariance**2) / len(draws))
    assert np.all(np.abs(np.cov(draws.T) - covariance) < 4.5 * error)


def test_it_learns_the_covariance_that_made_the_data():
    truth, rng = replace(random_bands(3, 8000), step=1.0), np.random.default_rng(0)
    white = rng.normal(size=(4001, 3, 2)) @ [1, 1j] / np.sqrt(2)
    z = np.einsum("fij,fj->if", np.linalg.cholesky(dense_spectra(truth)), white)
    table = np.fft.irfft(z, norm="ortho")[:, :6000].astype(np.float32)
    table[rng.random(table.shape) < 0.2], table[1, 1000:1600] = np.nan, np.nan
    found = learn(table, BandSettings(), rng)[0]
    x = stack(*[np.arange(6.0)] * 3)
    expected, learned = (b.gram(x, x) + np.diag(np.repeat(b.noise, 6)) for b in (truth, found))
    # About 500 independent values give a correlation a standard error of 0.045.
    deviation = np.sqrt(expected.diagonal())
    assert np.abs((learned - expected) / np.outer(deviation, deviation)).max() < 0.15


def test_a_long_delay_is_found_and_fills_a_gap():
    table = gauges(2000)
    table["b"] = table["b"].shift(35)
    model = fit(*arrays(table.assign(b=table["b"].mask(table["t"].between(900, 1099)))), RECIPE)
    assert model.bands.delay[1] - model.bands.delay[0] == 40
    found = model.predict(np.column_stack([np.arange(900.0, 1100), np.ones(200)]))
    # The noise of both gauges alone gives 0.11, and the gauge's own spread is 1.2.
    assert np.abs(found.value - table["b"][900:1100]).mean() < 0.2


def test_a_forecast_keeps_the_cycle_and_does_not_turn_back_to_the_start():
    t = np.arange(960.0)
    noise = 0.1 * np.random.default_rng(0).normal(size=960)
    model = fit(stack(t), np.sin(2 * np.pi * t / 24) + noise + 4 * np.exp(-t / 20), RECIPE)
    ahead = np.arange(960.0, 1100)
    found = model.predict(stack(ahead))
    assert found.value.max() < 2.5
    assert np.corrcoef(found.value[:48], np.sin(2 * np.pi * ahead[:48] / 24))[0, 1] > 0.9
    far = model.predict(stack(np.array([1e9])))
    assert far.lower < 0 < far.upper < 5
    with pytest.raises(InputError, match="steps outside its readings"):
        model.draw(stack(np.array([1e9])))


@pytest.mark.parametrize(
    ("overrides", "change", "message"),
    [
        ("kernel=bands inference=exact", {}, "only by inference=fourier"),
        ("kernel=lmc inference=fourier", {}, "takes kernel=bands or auto, and not LMC"),
        ("kernel=auto_gpflow inference=fourier", {}, "takes kernel=bands or auto"),
        ("kernel=bands kernel.width=0", {}, "kernel.width"),
        ("kernel=bands +kernel.widht=1", {}, "widht"),
        ("kernel=auto kernel.even.rounds=0", {}, "rounds"),
        ("kernel=bands inference.draws=0", {}, "inference.draws"),
        ("kernel=bands", {"sigma": np.ones(400)}, "known errors"),
        ("kernel=bands", {"x": stack(np.arange(400.0) ** 3)}, "even steps"),
    ],
)
def test_what_it_cannot_take_is_refused(overrides, change, message):
    data = {"x": stack(np.arange(400.0)), "y": np.arange(400.0)} | change
    with pytest.raises(InputError, match=message):
        check(**data, recipe=compose(overrides.split()).recipe)

"""Uneven, short and wide tables, and long ones of counts, each on the fast solver that suits it."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

from mogp.api import fill, fit, load
from mogp.datasets.layout import stack
from mogp.experiments.config import compose
from mogp.inference import fit as fit_arrays
from mogp.inference.fourier import periodic
from mogp.inference.fourier.factors import factored
from mogp.inference.solvers import Problem
from mogp.inference.solvers.choice import choose
from mogp.models.predictors.fourier import FourierProcess


def waves(times, channels, seed=0, noise=0.05):
    """Mixtures of a few waves, of which the fastest repeats every seven steps."""
    rng = np.random.default_rng(seed)
    shared = np.sin(2 * np.pi * times[:, None] / [7, 24, 61, 170] + rng.uniform(0, 6, 4))
    values = shared @ rng.normal(size=(4, channels)) / 2
    values += noise * rng.normal(size=values.shape)
    return pd.DataFrame(values, pd.Index(times, name="t")).add_prefix("c")


def scored(truth, hidden, **options):
    """The MAE and the coverage at the hidden cells."""
    found = fill(truth.mask(hidden).reset_index(), "t", **options)
    value, lower, upper = (
        found[[name + end for name in truth]].to_numpy()[hidden] for end in ("", "_lower", "_upper")
    )
    actual = truth.to_numpy()[hidden]
    return np.abs(value - actual).mean(), np.mean((lower <= actual) & (actual <= upper))


@pytest.mark.parametrize("how", ["wandering", "random"])
def test_uneven_times_are_kept_and_not_rounded_to_steps(how, caplog):
    caplog.set_level("INFO", "mogp")
    rng = np.random.default_rng(0)
    times = np.arange(500) + rng.uniform(-0.25, 0.25, 500)
    times = times if how == "wandering" else np.sort(rng.uniform(0, 500, 500))
    truth = waves(times, 2)
    error, coverage = scored(truth, rng.random(truth.shape) < 0.15)
    assert "with the fourier solver" in caplog.text
    # The noise alone gives 0.04. A quarter of a step moves the fastest wave by a fifth of itself.
    assert error < 0.06 and coverage > 0.9


def test_an_uneven_table_takes_as_many_channels_as_an_even_one():
    rng = np.random.default_rng(0)
    truth = waves(np.sort(rng.uniform(0, 150, 150)), 40)
    assert scored(truth, rng.random(truth.shape) < 0.05)[0] < 0.1


def test_a_very_wide_table_learns_its_main_process_once_and_stays_honest(monkeypatch):
    fits, original = [], FourierProcess.fit
    monkeypatch.setattr(FourierProcess, "fit", lambda *given: fits.append(1) or original(*given))
    truth = waves(np.arange(700.0), 100, noise=0.2)
    error, coverage = scored(truth, np.random.default_rng(0).random(truth.shape) < 0.05)
    assert len(fits) == 1
    assert error < 1.1 * 0.2 * np.sqrt(2 / np.pi) and 0.93 < coverage < 0.98


def test_factors_replace_chance_coherences_but_not_those_of_neighbours():
    rng, places = np.random.default_rng(0), np.arange(120)
    loadings = rng.normal(size=(120, 3))
    common, local = loadings @ loadings.T + np.eye(120), 0.9 ** np.abs(places[:, None] - places)

    def both(truth):
        draws = np.linalg.cholesky(truth) @ rng.normal(size=(120, 600))
        sample = (draws @ draws.T / 600)[None] + 0j
        return sample, factored(sample, np.array([300.0]))

    before, after = (
        np.linalg.norm(np.linalg.inv(one) - np.linalg.inv(common)) for one in both(common)
    )
    assert after < before / 4
    np.testing.assert_array_equal(*both(local))


def hidden_levels(rows, seed=0):
    rng = np.random.default_rng(seed)
    slow = lfilter([0.2], [1, -0.98], rng.normal(size=rows + 9))
    slow += np.sin(2 * np.pi * np.arange(rows + 9) / 24)
    return np.array([slow[9:], 0.8 * slow[:-9]]), rng


@pytest.mark.parametrize("name", ["poisson", "bernoulli"])
def test_long_records_of_counts_and_classes_are_as_good_by_fft_as_by_blocks(name, monkeypatch):
    level, rng = hidden_levels(1800)
    level, x = level.ravel(), stack(np.arange(1800.0), np.arange(1800.0))
    y = rng.poisson(np.exp(level)) if name == "poisson" else rng.random(len(x)) < ndtr(level)
    seen = rng.random(len(x)) > 0.15
    recipe = compose(["kernel=auto", f"likelihood={name}"]).recipe

    def error():
        found = fit_arrays(x[seen], y[seen], recipe).predict(x[~seen])
        z = (found.mean - level[~seen]) / np.sqrt(found.variance)
        return np.std(found.mean - level[~seen]), np.mean(np.abs(z) < 1.96)

    by_fft, covered = error()
    monkeypatch.setattr(periodic, "FEWEST_VALUES", np.inf)
    by_blocks, usual = error()
    assert by_fft != by_blocks and by_fft < 1.1 * by_blocks and covered > usual - 0.04


def test_a_long_model_of_counts_finds_a_delay_and_is_saved_drawn_from_and_carried_on(tmp_path):
    level, rng = hidden_levels(3000)
    truth = pd.DataFrame(rng.poisson(np.exp(2 + level)).T * 1.0, columns=["a", "b"])
    table = truth.mask(rng.random(truth.shape) < 0.1).assign(t=np.arange(3000))
    model = fit(table, "t", likelihood="poisson")
    lead = next(one for one in model.explain().findings if one["finding"] == "lead")
    assert lead["channel"] == "a" and lead["lower"] <= 9 <= lead["upper"]
    model.save(tmp_path / "model")
    filled = load(tmp_path / "model").fill(table)
    pd.testing.assert_frame_equal(filled, model.fill(table))
    holes = table["a"].isna().to_numpy()
    draws = model.fill(table, samples=20)["a"].to_numpy().reshape(20, -1)[:, holes]
    inside = (filled["a_lower"].to_numpy()[holes] <= draws) & (
        draws <= filled["a_upper"].to_numpy()[holes]
    )
    assert 0.94 < inside.mean() < 0.99
    assert (model.predict(ahead=5)[["a", "b"]] >= 0).all(axis=None)


def test_a_daily_cycle_that_waxes_and_wanes_under_much_weather_is_named():
    rng, hours = np.random.default_rng(0), np.arange(24 * 200)
    weather = lfilter([0.25], [1, -0.97], rng.normal(size=(3, len(hours))))
    size = 0.12 * (1 + np.sin(hours / 300))
    table = pd.DataFrame((weather + size * np.sin(2 * np.pi * hours / 24)).T).add_prefix("c")
    table["time"] = pd.date_range("2020-01-01", periods=len(hours), freq="h")
    assert "24 hours" in str(fit(table, "time").explain())


@pytest.mark.parametrize(("gap", "solver"), [(10, "fourier"), (40, "exact")])
def test_a_short_table_is_worth_a_dense_solver_only_for_a_long_gap(gap, solver):
    x = stack(np.arange(200.0), np.arange(200.0), np.arange(200.0))
    hole = (x[:, 1] == 1) & (x[:, 0] >= 80) & (x[:, 0] < 80 + gap)
    problem = Problem(x[~hole], x[~hole, 0], compose(["kernel=auto"]).recipe, holes=x[hole])
    assert choose(problem).name == solver

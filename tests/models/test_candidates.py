"""Each candidate of `kernel=auto` earns its place, and the intervals hold."""

import threading

import numpy as np
import pandas as pd
import pytest
from gauges import arrays, gauges, red
from scipy.signal import lfilter

from mogp.api import fill
from mogp.datasets.layout import stack
from mogp.experiments.config import compose
from mogp.inference import check, fit
from mogp.models import Ensemble
from mogp.models.parallel import in_parallel
from mogp.models.predictors.random_features import RandomFeatures
from mogp.models.predictors.residual_kernel import ResidualKernel
from mogp.models.predictors.structural import Structural
from mogp.tables.panel import Panel

pytestmark = pytest.mark.usefixtures("one_split")
AUTO, BANDS = (compose([f"kernel={name}"]).recipe for name in ("auto", "bands"))


def filled(table, hidden, recipe):
    """The prediction of the hidden cells, and their values."""
    hidden = hidden & (table.columns != "t")
    holes, truth = arrays(table.where(hidden).assign(t=table["t"]))
    return fit(*arrays(table.mask(hidden)), recipe, holes=holes).predict(holes), truth


def error(table, hidden, recipe):
    prediction, truth = filled(table, hidden, recipe)
    return np.abs(prediction.value - truth).mean()


def gaps_in(table, name):
    return np.outer(table["t"] % 300 > 260, table.columns == name)


def test_the_link_learns_a_curve_that_bands_cannot():
    table = gauges(2000)
    table["c"] = np.cos(table["a"] - 10) + 0.05 * np.random.default_rng(1).normal(size=2000)
    hidden = gaps_in(table, "c")
    assert error(table, hidden, AUTO) < min(0.1, error(table, hidden, BANDS) / 3)


@pytest.mark.parametrize(("later", "kept"), [(1, 1.0), (-0.2, 0.5)])
def test_a_long_gap_keeps_a_curve_as_far_as_it_held_throughout(later, kept):
    rng = np.random.default_rng(0)
    inputs = np.tile(rng.normal(size=(2000, 2)), (2, 1)).astype(np.float32)
    rest = np.cos(2 * inputs[:2000, 0]) * np.repeat([1, later], 1000)
    curve = RandomFeatures.drawn(1, 2, 0.0, rng)
    curve.learn(0, inputs[:2000], rest)
    near, far = curve.correction(0, inputs, np.arange(4000) >= 2000).reshape(2, -1)
    assert np.median(far[:10] / near[:10]) == pytest.approx(1, abs=0.02)
    assert np.median(far[500:] / near[500:]) == pytest.approx(kept, abs=0.02)


def test_a_river_that_rises_in_a_step_is_filled_better_at_lone_holes():
    rng = np.random.default_rng(0)
    rain = (rng.random(5000) < 0.06) * rng.exponential(1, 5000)
    table = gauges(5000)[["t"]].assign(flow=lfilter([1], [1, -0.8], rain))
    hidden = np.outer(table["t"] % 10 == 5, [False, True])
    prediction, truth = filled(table, hidden, AUTO)
    # Rain at the hole cannot be told from rain a step later, which alone costs about 0.055.
    assert np.abs(prediction.value - truth).mean() < 0.06 < error(table, hidden, BANDS)
    assert fill(table.mask(hidden), "t")["flow_lower"].min() == 0


def test_a_channel_that_dies_halfway_is_filled_about_as_regression_would():
    rng, table = np.random.default_rng(0), gauges(2000)
    table["c"] = 3 * table["a"] + 0.05 * red(rng, 2000, 0.9)
    hidden = np.outer(table["t"] >= 1000, table.columns == "c")
    # The residual's own mean size is 0.04, which no method can beat.
    assert error(table, hidden, AUTO) < 0.05


def test_the_intervals_hold_and_widen_in_restless_times():
    rng, t = np.random.default_rng(0), np.arange(6000)
    restless = t // 200 % 2 == 1
    table = gauges(6000)[["t", "a"]]
    table["a"] += np.where(restless, 2, 0) * rng.normal(size=6000)
    hidden = np.outer(rng.random(6000) < 0.15, [False, True])
    prediction, truth = filled(table, hidden, AUTO)
    inside, width = (
        (prediction.lower < truth) & (truth < prediction.upper),
        np.sqrt(prediction.variance),
    )
    assert inside.mean() == pytest.approx(0.95, abs=0.025)  # 3.4 standard errors of 900
    restless = restless[hidden[:, 1]]
    assert np.median(width[restless]) > 2 * np.median(width[~restless])


def test_at_irregular_times_a_curve_of_another_channel_is_filled_by_the_link():
    rng = np.random.default_rng(0)
    time, first = np.sort(rng.uniform(0, 100, 120)), red(rng, 120, 0.5)
    second = first**2 + rng.normal(0, 0.05, 120)
    x, holes = stack(time, time[:90]), stack(time[:0], time[90:])
    model = fit(x, np.append(first, second[:90]), AUTO, holes=holes)
    # The noise alone gives 0.034, and a straight line about 0.4. The median leaves out a hole at
    # which the first channel is outside the range that the curve was learned in.
    assert np.median(np.abs(model.predict(holes).value - second[90:])) < 0.07
    assert "nonlinear link" in model.report[1]


def test_a_delay_that_is_beyond_doubt_is_not_fitted_again_without_it():
    rng, time = np.random.default_rng(0), np.arange(100.0)
    signal = red(rng, 107, 0.8)
    y = np.append(signal[7:], signal[:100]) + rng.normal(0, 0.05, 200)
    model = fit(stack(time, time), y, AUTO, holes=stack(time[:0], time[50:51] + 0.5))
    (joint,) = (one.process for one in model.members if isinstance(one, Structural))
    delay = np.diff(joint.scaled_structure.delay[:, 0]) * joint.scaling.input_unit
    assert delay == pytest.approx([7], abs=0.1)


@pytest.mark.parametrize("settings", ["kernel=auto", "kernel=auto_gpflow Q=2 fit.iterations=15"])
def test_a_long_gap_is_filled_from_a_related_channel(settings):
    rng = np.random.default_rng(3)
    time, walk = np.linspace(-1, 1, 101), rng.normal(size=101).cumsum()
    follower, seen = 2 * walk + 0.2 * rng.normal(size=101), time < 0.3
    x, holes = stack(time, time[seen]), stack(time[:0], time[~seen])
    recipe = compose(settings.split()).recipe
    found = fit(x, np.concatenate([walk, follower[seen]]), recipe, holes=holes).predict(holes)
    assert np.abs(found.value - follower[~seen]).mean() < 0.3
    assert np.mean((found.lower < follower[~seen]) & (follower[~seen] < found.upper)) > 0.85


def related(size):
    """c = 5 + 2a − b with noise of deviation 0.3: its readings, a and b, and 20 points to ask."""
    a, b, noise = np.random.default_rng(0).normal(size=(3, size + 20))
    time, c = np.linspace(-1, 1, size + 20), (5 + 2 * a - b + 0.3 * noise)[:size]
    panel = Panel.of(stack(time, time, time[:size]), np.concatenate([a, b, c]))
    return panel, c, np.column_stack([a, b]), stack(time[:0], time[:0], time[size:])


def regression(panel, c, x):
    """The regression's values at the points, and the variance that it leaves."""
    linear = ResidualKernel(panel=panel, logs=np.zeros(3, dtype=bool)).regressed()
    left = c.var() / np.linalg.inv(linear.covariance[2])[2, 2]
    return linear.linear(x)[0] * c.std() + c.mean(), left


def test_the_regression_has_a_ridge_of_the_channels_over_the_rows():
    panel, c, others, x = related(300)
    found, left = regression(panel, c, x)
    centred = others - others[:300].mean(axis=0)
    # Ridge regression is least squares with one more row for each coefficient.
    penalty = np.diag(np.sqrt(3) * others[:300].std(axis=0))
    design, target = np.vstack([centred[:300], penalty]), np.append(c - c.mean(), [0, 0])
    slopes, (squares,), *_ = np.linalg.lstsq(design, target, rcond=None)
    assert found == pytest.approx(c.mean() + centred[300:] @ slopes, abs=1e-4)
    # The penalty and the channel's own ridge both count as error.
    assert left == pytest.approx(squares / 300 + 3 / 300 * c.var(), rel=1e-3)


def test_with_many_rows_the_regression_finds_the_true_line_and_noise():
    panel, c, others, x = related(19_000)
    found, left = regression(panel, c, x)
    # Standard errors are 0.002 for each coefficient and 0.0015 for the noise; the ridge adds 0.003.
    assert found == pytest.approx(5 + others[19_000:] @ [2, -1], abs=0.02)
    assert np.sqrt(left) == pytest.approx(0.3, abs=0.008)


def wide_table(rows, seed):
    """Forty channels with a common part and noise of deviation 0.3, and a mask of holes."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(rows, 1)) + rng.normal(0, 0.3, (rows, 40)))
    table = table.add_prefix("c").rename_axis("t").reset_index()
    return table, (rng.random(table.shape) < 0.1) & (table.columns != "t")


def test_a_curve_on_many_channels_and_few_rows_learns_no_noise():
    # The noise alone gives 0.24, and 45 readings leave a channel's own line 2% worse.
    assert error(*wide_table(50, 0), AUTO) < 0.3


@pytest.mark.parametrize("uneven", [0.0, 0.9])
def test_the_intervals_of_a_short_and_wide_table_hold(uneven):
    table, hidden = wide_table(14, 1)
    table["t"] += uneven * np.random.default_rng(0).random(14)
    prediction, truth = filled(table, hidden, AUTO)
    # There are about 56 holes, so the standard error is 0.03.
    assert np.mean((prediction.lower < truth) & (truth < prediction.upper)) > 0.86


def test_a_forecasts_variance_is_that_of_its_autoregression():
    time = np.arange(20_000.0)
    model = fit(
        stack(time), red(np.random.default_rng(0), 20_000, 0.97), AUTO, holes=stack(time[:1])
    )
    ahead = np.array([12.0, 25, 60])
    found = model.members[0].predict(stack(time[-1] + ahead))
    # The record has about 300 independent values, so its own variance is 1 ± 0.08.
    assert found.variance == pytest.approx(1 - 0.97 ** (2 * ahead), rel=0.2)


def test_one_core_gives_what_two_give(monkeypatch):
    table = gauges(400)
    two = filled(table, gaps_in(table, "b"), AUTO)[0]
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    one = filled(table, gaps_in(table, "b"), AUTO)[0]
    assert np.array_equal([one.value, one.upper], [two.value, two.upper])


def test_a_job_that_fails_stops_the_others(monkeypatch):
    monkeypatch.setattr("mogp.models.parallel.cores", lambda: 2)
    started, finished = threading.Event(), []

    def patient(progress):
        started.set()
        for _ in range(2000):
            progress(0.5)
            threading.Event().wait(0.01)
        finished.append(True)

    def failing(progress):
        started.wait()
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        in_parallel([patient, failing], "Testing")
    assert not finished


def test_between_the_steps_it_joins_the_filled_values():
    table = gauges(600)
    table["c"] = np.cos(table["a"])
    model = fit(*arrays(table.mask(gaps_in(table, "c"))), AUTO)
    found = model.predict(np.array([[280.0, 2], [280.001, 2], [280.999, 2], [281, 2]]))
    for part in (found.value, found.upper):
        np.testing.assert_allclose(part[[1, 2]], part[[0, 3]], atol=0.01)


@pytest.mark.parametrize(
    ("times", "overrides", "solver"),
    [
        ([np.arange(1200.0)], "", "fourier"),
        ([np.arange(1000.0)], "", "exact"),
        ([np.arange(400.0)] * 3, "", "fourier"),
        ([np.arange(290.0)] * 5, "", "exact"),
        ([np.arange(100.0)], "inference=fourier", "fourier"),
        ([np.arange(100.0)] * 40, "", "fourier"),
        ([np.append(np.arange(1200.0), 1e5)], "", "exact"),
        ([np.arange(1200.0)], "inference=vecchia", "vecchia"),
        ([np.arange(1200.0)], "~kernel.candidates.spectral", "exact"),
        ([np.arange(1200.0)], "kernel.candidates.rough.Q=1", "exact"),
        ([np.arange(1200.0)], "kernel=auto_gpflow", "exact"),
    ],
)
def test_which_solver_it_takes(times, overrides, solver):
    x, recipe = stack(*times), compose(["kernel=auto", *overrides.split()]).recipe
    assert check(x, np.sin(x[:, 0]), recipe).name == solver


def test_it_says_why_a_long_record_gets_another_solver(monkeypatch, caplog):
    caplog.set_level("INFO", "mogp")
    monkeypatch.setattr(Ensemble, "fit", lambda *arguments: None)
    x = stack(np.append(np.arange(1200.0), 1e5))
    fit(x, np.sin(x[:, 0]), AUTO)
    assert "nearly empty (1.2% full). So the exact solver is used" in caplog.text

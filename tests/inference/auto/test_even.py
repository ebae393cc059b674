"""`kernel=auto` on even steps: each candidate earns its place, and the intervals hold."""

import threading

import numpy as np
import pytest
from gauges import arrays, gauges, red
from scipy.signal import lfilter

from mogp.datasets.layout import stack
from mogp.experiments.config import compose
from mogp.inference import check, fit
from mogp.inference.auto.even import search
from mogp.inference.auto.even.ballot import Ballot
from mogp.inference.auto.even.hiding import hide
from mogp.inference.auto.even.side_by_side import side_by_side
from mogp.inference.auto.even.weighing import Weighing

AUTO, BANDS = (compose([f"kernel={name}"]).recipe for name in ("auto", "bands"))


@pytest.fixture(autouse=True)
def one_rehearsal(monkeypatch):
    monkeypatch.setattr(search, "MOST_REHEARSALS", 1)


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


def test_a_river_that_rises_in_a_step_is_filled_better_at_lone_holes():
    rng = np.random.default_rng(0)
    rain = (rng.random(5000) < 0.06) * rng.exponential(1, 5000)
    table = gauges(5000)[["t"]].assign(flow=lfilter([1], [1, -0.8], rain))
    hidden = np.outer(table["t"] % 10 == 5, [False, True])
    prediction, truth = filled(table, hidden, AUTO)
    # Rain at the hole cannot be told from rain a step later, which alone costs about 0.055.
    assert np.abs(prediction.value - truth).mean() < 0.06 < error(table, hidden, BANDS)
    assert prediction.lower.min() >= 0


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


def test_the_weights_follow_the_channel_and_the_length_of_the_gap():
    rng, M = np.random.default_rng(0), 6000
    channel, depth = np.arange(M) % 2, 2.0 * (np.arange(M) % 4 > 1)
    best = np.where(channel == 1, 2, np.where(depth > 0, 3, 0))
    values = rng.normal(size=(4, M)) * np.where(np.arange(4)[:, None] == best, 0.1, 1)
    setting = np.array([depth, 0 * depth, 0 * depth])
    ballot = Ballot(channel, np.arange(M), values, np.ones(M), setting, np.zeros((2, M)))
    weighing = Weighing.learn(ballot, np.zeros(M), 2)
    assert weighing.weights(ballot)[best, np.arange(M)].min() > 0.85
    value, widening = weighing.average(ballot)
    assert np.mean(np.abs(value) < 1.96 * widening) == pytest.approx(0.95, abs=0.01)


def test_the_hidden_readings_copy_the_holes():
    wanted = np.zeros((3, 4000), dtype=bool)
    wanted[:2, 1000:1100] = True
    hidden, copies = hide(~wanted, wanted, np.random.default_rng(0))
    assert not (hidden & wanted).any() and np.all(hidden >= copies)
    assert np.array_equal(copies[0], copies[1]) and not copies[2].any() and hidden[2].any()
    assert 0.08 <= copies[0].sum() / 3900 < 0.11
    assert np.count_nonzero(np.diff(copies[0])) <= 12


def test_a_channel_with_few_readings_keeps_them_all():
    seen = np.ones((2, 500), dtype=bool)
    seen[1, 10:] = False
    assert not hide(seen, ~seen, np.random.default_rng(0))[0][1].any()


def test_one_core_gives_what_two_give(monkeypatch):
    table = gauges(400)
    two = filled(table, gaps_in(table, "b"), AUTO)[0]
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    one = filled(table, gaps_in(table, "b"), AUTO)[0]
    assert np.array_equal([one.value, one.upper], [two.value, two.upper])


def test_a_job_that_fails_stops_the_others(monkeypatch):
    monkeypatch.setattr("mogp.inference.auto.even.side_by_side.cores", lambda: 2)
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
        side_by_side([patient, failing], "Testing")
    assert not finished


def test_between_the_steps_it_joins_the_filled_values():
    table = gauges(600)
    table["c"] = np.cos(table["a"])
    model = fit(*arrays(table.mask(gaps_in(table, "c"))), AUTO)
    found = model.predict(np.array([[280.0, 2], [280.001, 2], [280.999, 2], [281, 2]])).value
    np.testing.assert_allclose(found[[1, 2]], found[[0, 3]], atol=0.01)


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
    monkeypatch.setattr("mogp.inference.entry.search_general", lambda *arguments: None)
    x = stack(np.append(np.arange(1200.0), 1e5))
    fit(x, np.sin(x[:, 0]), AUTO)
    assert "nearly empty (1.2% full). So the exact solver is used" in caplog.text

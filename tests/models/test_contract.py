"""What every predictor promises. A new one is tested here as soon as it takes one of the tables."""

import sys
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import pytest
from gauges import gauges

from mogp.api import fill, fit, load
from mogp.common import channel_of
from mogp.inference import Prediction
from mogp.models import Ensemble, Predictor

pytestmark = pytest.mark.usefixtures("one_split")
LISTED = ["kernel=auto_gpflow", "Q=1", "fit.iterations=8", "fit.draws=1"]
LISTED += ["~kernel.candidates.spectral", "~kernel.candidates.smooth"]
TABLES = {"long": (600, []), "short": (90, []), "listed": (60, LISTED), "driven": (90, [])}
TABLES["longer"] = 1100, []  # enough days to regress on lagged readings
TABLES["stretched"] = 90, ["inference=fourier"]
TABLES["placed"] = 90, []
# Those of networks and of images are in test_layouts.py.
KINDS = sorted(name for name, kind in Predictor.kinds.items() if not kind.layout)
STRETCH, SHIFT, SCALE = 60.0, 1e6, 1e3


def table_of(name):
    table = gauges(TABLES[name][0])
    table["a"] += table["t"] / 100 - 10
    table.loc[30:39, "b"] = np.nan
    table.loc[5::17, "c"] = np.nan
    if name == "placed":  # b has a short record among three whole ones
        table["d"] = table["c"] + np.sin(table["t"] ** 2) / 5
        table.loc[15:, "b"] = np.nan
    return table


def drivers_of(name, rescaled=False):
    """A driver that is known well beyond the record's ends, and that is nearly channel b."""
    if name != "driven":
        return None
    table = table_of(name)
    times = np.arange(-30.0, 120)
    push = np.interp(times, table["t"], gauges(90)["b"]) + np.sin(times**2) / 3
    return pd.DataFrame({"t": STRETCH * times + SHIFT if rescaled else times, "push": push})


@cache
def model_of(name, rescaled=False):
    table = table_of(name)
    if rescaled:
        scaled = list("abcd" if name == "placed" else "b")  # a network has one unit
        table[scaled] = SCALE * table[scaled] - 7
        table["t"] = STRETCH * table["t"] + SHIFT
    places = pd.DataFrame({"id": list("abcd"), "x": [0, 1, 2, 2], "y": [0, 1, 0, 2]})
    beside = {"places": places} if name == "placed" else {}
    drivers = drivers_of(name, rescaled)
    return fit(table, "t", drivers_file=drivers, overrides=TABLES[name][1], **beside)


def parts(model, kind):
    return [one for one in (model.fitted, *model.fitted.members) if one.kind == kind]


def home(kind):
    """The first of the tables that a predictor of this kind takes."""
    return next(name for name in TABLES if parts(model_of(name), kind))


def points_of(name):
    """Holes in a gap and alone, a time between two steps, and times outside the record."""
    end = TABLES[name][0]
    return np.array([[31, 1], [35, 1], [36, 1], [22, 2], [50.5, 1], [end + 20, 1], [-20.0, 1]])


def intervals(predictor, x):
    return predictor.distribution(x).interval()


@pytest.mark.parametrize("name", ["long", "short", "listed", "driven"])
def test_fill_is_fit_and_then_fill(name):
    found = fill(table_of(name), "t", drivers_file=drivers_of(name), overrides=TABLES[name][1])
    pd.testing.assert_frame_equal(model_of(name).fill(table_of(name)), found)


@pytest.mark.parametrize("kind", KINDS)
def test_its_own_readings_given_again_change_nothing(kind):
    x = points_of(home(kind))
    for one in parts(model_of(home(kind)), kind):
        again = one.given(one.panel.x, one.panel.y)
        np.testing.assert_allclose(intervals(again, x), intervals(one, x), atol=1e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_saving_changes_nothing(kind, tmp_path):
    model, x = model_of(home(kind)), points_of(home(kind))
    model.save(tmp_path / "model")
    pairs = zip(parts(load(tmp_path / "model"), kind), parts(model, kind), strict=True)
    for loaded, one in pairs:
        np.testing.assert_allclose(intervals(loaded, x), intervals(one, x), atol=1e-6)
        np.testing.assert_allclose(loaded.draw(x, 2), one.draw(x, 2), atol=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_draws_agree_with_the_intervals(kind):
    x = points_of(home(kind))
    one = parts(model_of(home(kind)), kind)[0]
    value, lower, upper = intervals(one, x)
    draws = one.draw(x, 300)
    # The share has a standard error of 0.006, and the Fourier solver's variances are estimates.
    assert np.mean((lower < draws) & (draws < upper)) == pytest.approx(0.95, abs=0.03)
    assert np.abs((np.median(draws, axis=0) - value) / (upper - lower)).max() < 0.08


@pytest.mark.parametrize("kind", KINDS)
def test_units_and_a_shift_in_time_change_nothing(kind):
    name = home(kind)
    x = points_of(name)
    x = x[x[:, 1] == 1]
    pairs = zip(parts(model_of(name, True), kind), parts(model_of(name), kind), strict=True)
    for other, one in pairs:
        moved = x.copy()
        moved[:, 0] = STRETCH * (x[:, 0] - one.panel.x[0, 0]) + other.panel.x[0, 0]
        found, expected = (intervals(other, moved) + 7) / SCALE, intervals(one, x)
        # A tenth of the noise in b. A wide interval also feels just where the fit stopped.
        tolerance = np.maximum(0.01, 0.005 * (expected[2] - expected[1]))
        np.testing.assert_array_less(np.abs(found - expected) / tolerance, 1)


@pytest.mark.parametrize("name", ["longer", "short", "driven"])
def test_a_saved_model_depends_on_no_constant_of_the_default(name, tmp_path, monkeypatch):
    model_of(name).save(tmp_path / "model")
    expected = intervals(load(tmp_path / "model").fitted, points_of(name))
    changed = 0
    for path, module in list(sys.modules.items()):
        for constant, value in vars(module).items() if path.startswith("mogp.models.") else ():
            tunable = constant.isupper() and constant not in ("Z95", "TURN", "NEVER")
            if tunable and isinstance(value, int | float | np.ndarray):
                monkeypatch.setattr(module, constant, 2 * value)
                changed += 1
    found = intervals(load(tmp_path / "model").fitted, points_of(name))
    assert changed > 50
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_a_new_predictor_is_weighed_saved_and_drawn_from(tmp_path, monkeypatch):
    monkeypatch.setattr(Predictor, "kinds", dict(Predictor.kinds))

    @dataclass(frozen=True, eq=False)
    class LastWeek(Predictor):
        kind = "last week"
        lag: float = 0.0

        def fit(self, request):
            return self.further(lag=7.0)

        def predict(self, x, noise=True):
            channel, mean = channel_of(x), np.empty(len(x))
            for c in np.unique(channel):
                mean[channel == c] = self.panel.traces[c].at(x[channel == c, :1] - self.lag)
            return Prediction(mean, np.full(len(x), 0.01), np.zeros(len(x), dtype=bool))

    table = gauges(200)[["t"]].assign(a=np.random.default_rng(0).normal(size=200))
    model = fit(table, "t")
    model.save(tmp_path / "model")
    loaded = load(tmp_path / "model")
    assert isinstance(loaded.fitted, Ensemble) and parts(loaded, "last week")[0].lag == 7
    (line,) = (one for one in loaded.report if "last week" in one)
    # It is ten times as sure as the main process, which gives it 57% before any test.
    assert int(line.split("%")[0]) < 35
    assert loaded.predict(grid=5, samples=3).equals(model.predict(grid=5, samples=3))

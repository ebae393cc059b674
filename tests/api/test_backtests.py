"""`forecast`, and the backtests that say how far to trust it."""

import json
import logging
import re

import numpy as np
import pandas as pd
import pytest

from mogp.api import InputError, compare, fit, forecast
from mogp.models.treated import Treated

pytestmark = pytest.mark.usefixtures("one_split")


def monthly(count=60):
    step = np.arange(count)
    y = (
        100
        + step
        + 10 * np.sin(2 * np.pi * step / 12)
        + np.random.default_rng(0).normal(0, 1, count)
    )
    return pd.DataFrame({"month": pd.date_range("2015", periods=count, freq="MS"), "y": y})


def hourly():
    rng = np.random.default_rng(0)
    step = np.arange(24 * 50)
    y = np.sin(2 * np.pi * step / 24) + 0.05 * rng.normal(size=len(step)).cumsum()
    return pd.DataFrame({"time": pd.date_range("2020", periods=len(step), freq="h"), "y": y})


@pytest.mark.parametrize(("table", "ahead"), [(monthly(), "6mo"), (hourly(), "1d")])
def test_forecast_is_fit_and_then_predict(table, ahead):
    model = fit(table)
    found = forecast(table, ahead=ahead)
    pd.testing.assert_frame_equal(found, model.predict(ahead=ahead))
    pd.testing.assert_frame_equal(found, model.forecast(table, ahead=ahead), atol=1e-4)


def test_the_short_backtest_is_beside_the_simple_rules(caplog):
    caplog.set_level(logging.INFO, "mogp")
    forecast(monthly(), ahead="6mo")
    line = re.search(
        r"Backtest of 'y', up to 6 months.*MAE (.+); last value (.+); last season (.+)\. ",
        caplog.text,
    )
    error, value, season = map(float, line.groups())
    assert error < 2 and value > 5
    assert season == pytest.approx(12, abs=1.5)  # the trend of a year


def test_the_rolling_backtest_scores_each_distance_and_sees_no_future(monkeypatch):
    ends, fitting = [], Treated.fit.__func__

    def spy(cls, panel, *arguments, **keywords):
        ends.append(len(panel.y))
        return fitting(cls, panel, *arguments, **keywords)

    monkeypatch.setattr(Treated, "fit", classmethod(spy))
    table = monthly()
    backtest = compare(table, ahead="3mo", windows=4)
    assert ends == [48, 51, 54, 57]
    y, found = table["y"].to_numpy(), backtest.errors
    assert list(found["ahead"]) == ["1 month", "2 months", "3 months", "all"]
    later = np.add.outer(np.arange(3), ends)
    np.testing.assert_allclose(
        found["last_value"][:3], np.abs(y[later] - y[np.subtract(ends, 1)]).mean(axis=1)
    )
    np.testing.assert_allclose(
        found["last_season"][:3], np.abs(y[later] - y[later - 12]).mean(axis=1)
    )
    window = forecast(table[:57], ahead="3mo")["y"]
    one = compare(table, ahead="3mo", windows=1).errors
    np.testing.assert_allclose(one["mae"][:3], np.abs(window - y[57:]), atol=1e-6)
    assert json.loads(backtest.render("json"))[-1]["values"] == 12


def test_a_random_walk_is_forecast_about_as_well_as_by_its_last_value():
    ratios, covered = [], []
    for seed in range(8):
        y = np.random.default_rng(seed).normal(size=100).cumsum()
        found = forecast(pd.DataFrame({"t": range(90), "y": y[:90]}), "t", ahead=10)
        ratios.append([np.abs(one - y[90:]).mean() for one in (found["y"], y[89])])
        covered.append(np.mean((found["y_lower"] < y[90:]) & (y[90:] < found["y_upper"])))
    ours, best = np.mean(ratios, axis=0)  # the last value is the best that there can be
    assert ours < 1.15 * best and np.mean(covered) > 0.9


def test_only_forecasts_from_its_own_last_reading():
    table = monthly().assign(z=lambda own: 2 * own["y"] + np.sin(own["y"]))
    table.loc[56:, "y"] = np.nan
    found = forecast(table, ahead="2mo", only="y")
    assert list(found.columns) == ["month", "y", "y_lower", "y_upper"]
    np.testing.assert_allclose(found["y"], monthly()["y"][56:58], atol=1.5)


def test_the_baseline_at_the_end_is_no_worse_than_the_last_value():
    walks = np.random.default_rng(3).normal(size=(2, 100)).cumsum(axis=1)
    table = pd.DataFrame({"t": range(100), "a": walks[0] + np.arange(100), "b": np.sin(walks[1])})
    errors = compare(table, "t", target="a", holdout="end", fraction=0.1, seed=0).errors
    baseline = errors.query("metric == 'mae' and kernel == 'baseline'")["mean"].item()
    assert baseline == pytest.approx(np.abs(table["a"][90:] - table["a"][89]).mean())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ahead": "4y"}, "leaves too little"),
        ({"ahead": "1mo", "windows": 0}, "--windows 0"),
        ({"windows": 3}, "Give --ahead too"),
        ({"ahead": "1mo", "holdout": "gap"}, "leave --holdout"),
    ],
)
def test_a_backtest_that_cannot_be_made_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        compare(monthly(), **options)

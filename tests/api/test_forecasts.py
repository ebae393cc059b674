"""Forecasts of `kernel=auto` keep their trend and seasons, and say how far they were tested."""

import numpy as np
import pandas as pd
import pytest
from gauges import red

from mogp.api import fill, fit


def sales(noise=2.0):
    """Ten years of months, which grow by 1.5 a month with a busy December."""
    month, rng = np.arange(120), np.random.default_rng(0)
    values = 100 + 1.5 * month + 12 * np.sin(2 * np.pi * month / 12) + 25 * (month % 12 == 11)
    dates = pd.date_range("2010-01-01", periods=120, freq="MS")
    return pd.DataFrame({"time": dates, "y": values + noise * rng.normal(size=120)})


def demand():
    """Seventeen weeks of hours, with a trend, a day and a quiet weekend."""
    hour, rng = np.arange(17 * 168), np.random.default_rng(0)
    values = hour / 150 + 6 * np.sin(2 * np.pi * hour / 24) - 4 * (hour % 168 >= 120)
    times = pd.date_range("2024-01-01", periods=len(hour), freq="h")
    return pd.DataFrame({"time": times, "y": values + red(rng, len(hour), 0.7)})


# The table, its rows to forecast, the deviation of its noise, and its slope for each day.
CASES = {"short": (sales, 24, 2.0, 1.5 / 30.44), "long": (demand, 336, 1.0, 24 / 150)}


@pytest.fixture(scope="module", params=CASES)
def case(request):
    make, count, noise, slope = CASES[request.param]
    table = make()
    return fit(table[:-count], "time"), table[-count:], noise, slope


def test_the_trend_and_the_seasons_carry_on(case):
    model, future, noise, _ = case
    found = model.predict(future[["time"]])
    # The noise alone gives 0.8 of its deviation. A level or a season that is lost gives 2 or more.
    assert (found.y - future.y).abs().mean() < 1.3 * noise
    assert future.y.between(found.y_lower, found.y_upper).mean() > 0.88
    # The noise alone needs 3.9. Forecasts allow for changes that these made-up series do not have.
    assert (found.y_upper - found.y_lower).mean() < 2.5 * 3.9 * noise


def test_it_warns_only_beyond_the_distance_that_it_tested(case, caplog):
    model, future, *_ = case
    model.predict(future[["time"]])
    assert "unchecked" not in caplog.text
    model.predict(ahead="8y", grid=3)
    assert "8 years past the last reading" in caplog.text and "tested only up to" in caplog.text


def test_explain_gives_the_trend_for_each_unit_of_time(case):
    model, *_, slope = case
    explanation = model.explain()
    (trend,) = (one for one in explanation.findings if one["finding"] == "trend")
    assert trend["lower"] < slope / 86_400 < trend["upper"] < 1.3 * trend["lower"]
    assert "y rises by" in str(explanation)


def test_each_channel_of_a_long_table_keeps_its_own_trend_and_season():
    hour, rng = np.arange(1100), np.random.default_rng(0)
    truth = {
        f"c{k}": (k - 2) * hour / 100 + 4 * np.sin(2 * np.pi * hour / 24 + k) for k in range(5)
    }
    truth = pd.DataFrame(truth, pd.date_range("2024-01-01", periods=1100, freq="h", name="time"))
    found = fit((truth + rng.normal(size=truth.shape))[:-200], "time").predict(ahead="200h")
    # A trend that stopped would cost 1 or 2 in four of the channels, and a lost season 2.5.
    assert np.abs(found[truth.columns].to_numpy() - truth[-200:]).mean().max() < 0.5


def test_empty_rows_at_the_end_are_filled_by_a_forecast():
    table = sales()
    filled = fill(table.assign(y=table.y[:-12]), "time")
    # A month's level rests on nine readings, so it errs by about 0.7, and the slope adds as much.
    assert (filled.y - sales(noise=0).y)[-12:].abs().mean() < 1.5

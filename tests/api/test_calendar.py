"""Forecasts and fills that follow the calendar."""

import logging

import numpy as np
import pandas as pd
import pytest

from mogp.api import Conventions, check, fill, fit, forecast, load

pytestmark = pytest.mark.usefixtures("one_split")
BERLIN = Conventions(timezone="Europe/Berlin")


def noisy(times, values, noise=1.0):
    values = values + np.random.default_rng(0).normal(0, noise, len(times))
    return pd.DataFrame({"time": times, "y": np.asarray(values)})


def office(times):
    return 20 + 60 * ((times.hour >= 8) & (times.hour < 17))


def test_habits_follow_the_local_clock_through_a_change_that_the_record_never_saw(tmp_path):
    times = pd.date_range("2021-02-08", "2021-03-26 23:00", freq="h")
    fit(noisy(times, office(times)), conventions=BERLIN).save(tmp_path / "office.mogp")
    found = load(tmp_path / "office.mogp").predict(ahead="4d")
    assert len(found) == 96
    assert np.abs(found["y"] - office(pd.DatetimeIndex(found["time"]))).max() < 8


@pytest.mark.parametrize("follows", ["Europe/Berlin", "UTC"])
def test_a_record_that_spans_a_change_shows_which_clock_it_follows(follows):
    times = pd.date_range("2021-03-01", "2021-04-20", freq="h", tz="Europe/Berlin")
    table = noisy(times, office(times.tz_convert(follows)))
    hidden = table.index.isin(np.r_[200:260, 1000:1060])
    found = fill(table.assign(y=table["y"].mask(hidden)))
    assert np.abs(found["y"] - table["y"]).max() < 10


def test_daily_rows_stay_at_midnight():
    found = forecast(
        noisy(pd.date_range(end="2021-03-26", periods=30), 5), ahead="7d", conventions=BERLIN
    )
    assert list(found["time"]) == list(pd.date_range("2021-03-27", periods=7, tz="Europe/Berlin"))


def test_weekdays_have_no_weekends_to_forecast_or_to_miss(caplog):
    days = pd.bdate_range("2021-01-04", periods=60)
    table = noisy(days, 100 - 10 * days.day_of_week)
    found = forecast(table, ahead="5d")
    assert list(found["time"]) == list(pd.bdate_range("2021-03-29", periods=5))
    np.testing.assert_allclose(found["y"], [100, 90, 80, 70, 60], atol=3)
    table.loc[[14, 24, 25, 26], "y"] = np.nan  # a Friday, and three working days across a weekend
    assert list(np.flatnonzero(fill(table, max_gap="2d")["y"].isna())) == [24, 25, 26]
    assert "absent" not in caplog.text


def test_an_absent_weekday_is_counted_and_added_alone(caplog):
    table = noisy(pd.bdate_range("2021-01-04", periods=40), 5).drop(index=[7, 20])
    fill(table)
    assert "2 rows are absent from the table, and not filled. --every usual adds" in caplog.text
    assert list(fill(table, every="usual")["time"]) == list(
        pd.bdate_range("2021-01-04", periods=40)
    )


def test_office_hours_go_on_and_an_hour_never_seen_is_unsure():
    hours = pd.date_range("2021-01-04", "2021-01-29 23:00", freq="h")
    hours = hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour < 17)]
    model = fit(noisy(hours, 50 + 10 * np.sin(np.pi * (hours.hour - 9) / 7)))
    monday = model.predict(ahead="1d")
    assert list(monday["time"]) == list(pd.date_range("2021-02-01 09:00", periods=8, freq="h"))
    night = model.predict(pd.DataFrame({"time": pd.to_datetime(["2021-01-30", "2021-01-13"])}))
    assert (
        (night["y_upper"] - night["y_lower"]).min()
        > 30
        > 3 * (monday["y_upper"] - monday["y_lower"]).max()
    )


def test_a_day_that_is_special_each_year_is_learned_and_is_no_fault(caplog):
    caplog.set_level(logging.INFO, "mogp")
    days = pd.date_range("2016-01-01", "2019-11-20")
    ordinary = 500 + 40 * (days.day_of_week > 4)
    christmas = (days.month == 12) & (days.day == 25)
    feast = (days.month == 11) & (days.day_of_week == 3) & (days.day > 21) & (days.day < 29)
    table = noisy(days, np.where(christmas, 100, ordinary + 300 * feast), 10)
    found = forecast(table, ahead="41d").set_index("time")
    assert (
        "special, as they were before: 25 December, the fourth Thursday of November." in caplog.text
    )
    expected = {"2019-11-28": 800, "2019-12-24": 500, "2019-12-25": 100, "2019-12-28": 540}
    np.testing.assert_allclose(found.loc[list(expected), "y"], list(expected.values()), atol=25)
    assert 20 < (found["y_upper"] - found["y_lower"])["2019-12-25"] < 120
    assert check(table).empty


def test_the_end_of_each_month_is_learned():
    days = pd.date_range("2023-01-01", "2024-02-20")
    found = forecast(noisy(days, 100 + 20 * days.is_month_end, 2), ahead="12d")
    np.testing.assert_allclose(found["y"], 100 + 20 * found["time"].dt.is_month_end, atol=4)


@pytest.mark.parametrize("sales", [[90_000, 3000, 0, 0, 0], list(range(120, 0, -10))])
def test_a_dying_series_stops_at_zero(sales):
    table = pd.DataFrame({"time": pd.date_range("2021", periods=len(sales), freq="MS"), "y": sales})
    assert forecast(table, ahead="6mo")["y_lower"].min() == 0

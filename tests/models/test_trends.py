"""Trends, seasons and levels hold in every gap, whichever solver a table's size chooses."""

import re

import numpy as np
import pandas as pd
import pytest
from gauges import red

from mogp.api import fill, fit

pytestmark = pytest.mark.usefixtures("one_split")
HOUR = np.arange(2000.0)


def scores(truth, holes, **others):
    """The mean absolute error and the coverage, where a column with these values has holes."""
    table = pd.DataFrame({"t": HOUR[: len(truth)], "a": np.where(holes, np.nan, truth), **others})
    found = fill(table, "t")[holes]
    covered = (found["a_lower"] <= truth[holes]) & (truth[holes] <= found["a_upper"])
    return np.abs(found["a"] - truth[holes]).mean(), covered.mean()


@pytest.fixture
def noise():
    return 0.5 * np.random.default_rng(0).normal(size=2000)  # whose mean size is 0.4


@pytest.mark.parametrize("start", [0, 800, 1600])
def test_a_trend_holds_before_within_and_after_a_channels_readings(noise, start):
    weather = red(np.random.default_rng(1), 2000, 0.9)
    holes = (start <= HOUR) & (start + 400 > HOUR)
    error, covered = scores(HOUR / 40 + weather + noise, holes, b=weather)
    assert error < 0.55 and covered > 0.85


def test_a_saved_model_carries_a_trend_to_another_tables_end(noise):
    truth = pd.DataFrame({"t": HOUR, "a": HOUR / 40 + noise})
    model = fit(truth[:1200], "t")
    found = model.fill(truth.assign(a=truth["a"].mask(HOUR >= 1700)))
    assert (found["a"] - truth["a"])[1700:].abs().mean() < 0.5


def test_a_missing_year_gets_the_other_years_season(noise):
    truth = 3 * np.sin(2 * np.pi * HOUR / 365.25) + noise
    assert scores(truth, np.abs(HOUR - 1000) < 183)[0] < 0.47


def test_a_recession_is_followed_and_growth_is_carried_on(noise):
    error, covered = scores(100 * np.exp(-HOUR / 400 + noise / 100), np.abs(HOUR - 900) < 150)
    assert error < 0.1 and covered > 0.85  # a straight line has 0.5
    assert scores(np.exp(HOUR / 500 + noise / 10), HOUR >= 1900)[1] > 0.88


@pytest.mark.parametrize("steps", [400, 2000])
def test_a_level_shift_spoils_no_other_fill(noise, steps):
    truth = (np.sin(HOUR / 30) + noise + 1000 * (HOUR > 250))[:steps]
    assert scores(truth, HOUR[:steps] % 40 > 34)[0] < 0.5


def test_readings_that_share_a_time_keep_their_scatter(noise):
    minute = np.arange(6000) // 6
    truth = np.sin(minute / 40) + np.random.default_rng(0).normal(0, 0.5, 6000)
    holes = minute % 50 > 44
    found = fill(pd.DataFrame({"t": minute, "a": np.where(holes, np.nan, truth)}), "t")[holes]
    width = found["a_upper"] - found["a_lower"]
    assert width.mean() == pytest.approx(2 * 1.96 * 0.5, rel=0.15)


def test_years_beside_coordinates_are_a_time():
    rng = np.random.default_rng(0)
    places = pd.DataFrame({"lon": rng.uniform(5, 8, 6), "lat": rng.uniform(50, 52, 6)})
    table = places.merge(pd.DataFrame({"year": np.arange(2000, 2015)}), how="cross")
    table["level"] = table["lon"] + (table["year"] - 2000) / 2 + rng.normal(0, 0.05, 90)
    found = fit(table, ["year", "lon", "lat"]).predict(ahead=2)
    assert sorted(set(found["year"])) == [2015, 2016] and len(found) == 12
    assert (found["level"] - found["lon"] - (found["year"] - 2000) / 2).abs().max() < 0.2


WAYS = r"with the \w+ solver|%  structural"


def errors(steps, channels, gap, trend, uneven, largest):
    """The errors at the start, in the middle and at the end of a table's first `steps` rows.

    The table is cut from the `largest`, so that it has the same gaps on both sides of a threshold.
    """
    rng = np.random.default_rng(0)
    rows, columns = largest
    time = np.arange(rows) + uneven * rng.uniform(0, 0.9, rows)
    common = red(rng, rows, 0.6) + 2 * np.sin(2 * np.pi * time / 24)
    slopes = trend * rng.uniform(10, 20, (columns, 1))
    values = common + 0.7 * rng.normal(size=(columns, rows)) + slopes * time / rows
    truth = pd.DataFrame(values[:channels].T).add_prefix("c")[:steps]
    starts = 0, (rows - gap) // 2, rows - 1 - gap  # the last gap runs to the end of either table
    holes = np.zeros((3, rows, columns), dtype=bool)
    for place, start in enumerate(starts):
        own = slice(place, 30, 4) if columns > 6 else place % columns
        holes[place, start : start + gap + (place == 2), own] = True
    holes = holes[:, :steps, :channels]
    found = fill(truth.mask(holes.any(axis=0)).assign(t=time[:steps]), "t")[list(truth)]
    error = (found - truth).abs().to_numpy()
    return np.array([error[one].mean() for one in holes])


@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize(
    ("small", "large", "gap", "uneven"),
    [
        pytest.param((180, 2), (181, 2), 20, False, id="300 values"),
        pytest.param((299, 4), (300, 4), 36, False, id="300 steps"),
        pytest.param((48, 32), (48, 33), 6, False, id="32 channels"),
        pytest.param((180, 2), (181, 2), 20, True, id="300 uneven values"),
    ],
)
def test_the_error_hardly_changes_at_a_threshold(small, large, gap, uneven, trend, caplog):
    caplog.set_level("INFO", "mogp")
    before = errors(*small, gap, trend, uneven, large)
    way = set(re.findall(WAYS, caplog.text))
    caplog.clear()
    after = errors(*large, gap, trend, uneven, large)
    assert set(re.findall(WAYS, caplog.text)) != way
    assert after == pytest.approx(before, rel=0.2)

"""Drivers, on tables whose true response is known."""

import logging
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from mogp.api import InputError, compare, fill, fit, forecast, load

pytestmark = pytest.mark.usefixtures("one_split")
DAYS, SEEN, MEMORY, NOISE = 1160, 1100, 20, 0.05


@cache
def _well():
    rng = np.random.default_rng(0)
    rain = rng.exponential(4, DAYS) * (rng.random(DAYS) < 0.4)
    keep = np.exp(-1 / MEMORY)
    head = 10 + lfilter([0.1], [1, -keep], rain - 1.6) + rng.normal(0, NOISE, DAYS)
    days = pd.date_range("2020-01-01", periods=DAYS)
    return pd.DataFrame({"day": days, "rain": rain, "idle": rng.normal(size=DAYS), "head": head})


def well():
    return _well().copy()


@cache
def model():
    return fit(well()[:SEEN], drivers="rain,idle")


def shop(days=90, seed=0):
    rng = np.random.default_rng(seed)
    offer = (rng.random(days) < 0.25).astype(int)
    offer[-3:] = 0, 1, 0
    table = pd.DataFrame({"day": pd.date_range("2025-01-01", periods=days), "offer": offer})
    table["sales"] = 100 + 30 * offer + rng.normal(0, 1, days)
    table.loc[days - 3 :, "sales"] = np.nan
    return table


def width(found, name="head"):
    return (found[f"{name}_upper"] - found[f"{name}_lower"]).to_numpy()


def covered(found, truth, name="head"):
    return np.mean((found[f"{name}_lower"].to_numpy() < truth) & (truth < found[f"{name}_upper"]))


def test_points_need_only_the_drivers_future_and_saving_changes_nothing(tmp_path):
    future = well()[SEEN:]
    found = model().predict(future.drop(columns="head"))
    truth = future["head"].to_numpy()
    # The head itself varies by 1.0, and the noise alone leaves an error of 0.04.
    assert np.abs(found["head"] - truth).mean() < 0.09
    assert covered(found, truth) > 0.85 and width(found).mean() < 0.7
    model().save(tmp_path / "well.mogp")
    again = load(tmp_path / "well.mogp").predict(ahead="60d", drivers_file=future.iloc[:, :3])
    np.testing.assert_allclose(again["head"], found["head"], atol=1e-4)


def test_an_absent_future_is_forecast_and_widens_the_intervals(caplog):
    found = model().predict(ahead="60d")
    assert "'rain', 'idle' have no values after 2023-01-04, so they are forecast" in caplog.text
    # Unknown rain adds 0.32 a day, which the memory sums to 1.03, and four of that is an interval.
    assert 3 < width(found)[-20:].mean() < 6.5
    assert width(found)[0] < width(found)[-1] / 2
    # With the usual rain, the head would drift from 9.7 to 10.3, give or take 0.2.
    assert found["head"][-20:].mean() == pytest.approx(10.2, abs=0.6)


def test_drivers_outside_their_range_widen_the_intervals_with_a_warning(caplog):
    points = well()[SEEN:].drop(columns="head")
    usual = model().predict(points)
    assert "outside the range" not in caplog.text
    flood = model().predict(points.assign(rain=15.0))
    assert "'rain': outside the range that the model has seen" in caplog.text
    assert width(flood)[-1] > 10 * width(usual)[-1]
    assert flood["head"].iloc[-1] > well()["head"].max()


def test_new_readings_move_the_forecast_with_no_fit():
    later = well()[SEEN:]
    later.loc[SEEN + 40 :, "head"] = np.nan
    found = model().forecast(later, ahead="20d")
    assert list(found["day"]) == list(later["day"][40:])
    assert np.abs(found["head"] - well()["head"].to_numpy()[-20:]).mean() < 0.09


def test_explain_finds_the_size_and_the_memory(tmp_path, figures):
    explanation = model().explain(plot=tmp_path / "drivers.png")
    facts = {(one["finding"], one["other"]): one for one in explanation.findings}
    assert facts["driver", "rain"]["share"] > 0.7 and facts["driver", "idle"]["share"] < 0.01
    per_unit = facts["driver", "rain"]["value"] / facts["pulse", "rain"]["value"]
    assert per_unit == pytest.approx(0.1, rel=0.2)
    days = facts["memory", "rain"]["value"] / 86_400
    assert days == pytest.approx(MEMORY * np.log(10), rel=0.3)
    assert "head owes under 1% each to idle." in explanation.render()
    pulse, part = figures[0].axes[:2]
    assert pulse.get_title("left").endswith("more rain") and "from rain" in part.get_title("left")
    assert pulse.lines[0].get_ydata().max() == pytest.approx(facts["driver", "rain"]["value"], 0.05)


def test_a_long_gap_follows_the_driver_whose_own_holes_are_filled_first(caplog):
    caplog.set_level(logging.INFO, "mogp")
    table = well().drop(columns="idle")
    table.loc[500:679, "head"] = np.nan
    table.loc[620:629, "rain"] = np.nan
    found = fill(table, drivers="rain")
    assert "missing in 'rain' were estimated first, 10 in all" in caplog.text
    assert found["rain"].isna().sum() == 10 and "rain_lower" not in found
    assert (found["head"] - well()["head"])[500:620].abs().mean() < 0.09
    assert width(found)[629] > 3 * width(found)[600]


def test_a_finer_driver_in_a_file_acts_through_a_curve():
    rng = np.random.default_rng(1)
    hours = pd.date_range("2023-12-01", "2024-10-31 23:00", freq="h")
    daily = 15 + 6 * rng.normal(size=len(hours) // 24)
    weather = pd.DataFrame({"when": hours, "temp": np.repeat(daily, 24)})
    load_ = 50 + 0.2 * (daily - 15) ** 2 + rng.normal(0, 1, len(daily))
    table = pd.DataFrame({"day": hours[::24], "load": load_})[31:]
    found = forecast(table[:-20], ahead="20d", drivers_file=weather)
    # No line in the temperature helps, and the median leaves an error of 6.
    assert np.abs(found["load"] - load_[-20:]).mean() < 2.5


@pytest.mark.parametrize("form", ["true and false", "words", "ticks", "a list of days"])
def test_a_holiday_may_be_written_in_any_usual_way(form):
    table, options = shop(), {"drivers": "offer"}
    on = table["offer"] == 1
    if form == "a list of days":
        options = {"drivers_file": table.loc[on, ["day"]]}
        table = table.drop(columns="offer")
    else:
        cells = {"true and false": on, "words": on.map({True: "Sale", False: ""})}
        table["offer"] = cells.get(form, table["offer"].where(on))
    found = forecast(table, ahead="3d", **options)
    np.testing.assert_allclose(found["sales"], [100, 130, 100], atol=2.5)


def test_each_series_of_a_long_table_has_its_own_driver():
    north, south = shop(seed=1).assign(site="north"), shop(seed=2).assign(site="south")
    south.loc[87:, "offer"] = 1, 0, 0
    found = forecast(pd.concat([north, south]), ahead="3d", channel="site", drivers="offer")
    expected = [100, 130, 130, 100, 100, 100]
    np.testing.assert_allclose(found["sales"], expected, atol=2.5)


def test_a_trend_is_not_credited_to_the_driver():
    table = shop()
    table["sales"] += 2 * np.arange(90)
    found = forecast(table, ahead="3d", drivers="offer")
    np.testing.assert_allclose(found["sales"], [274, 306, 278], atol=3)


def test_compare_gives_the_drivers_to_every_kind_of_test():
    table = shop()[:-3]
    hidden = compare(table, drivers="offer", holdout="end", seed=0).errors
    assert hidden.query("metric == 'mae' and kernel == 'auto'")["mean"].item() < 1.5
    backtest = compare(table, drivers="offer", ahead="15d", windows=2).errors.iloc[-1]
    assert backtest["mae"] < 1.5 < backtest["last_value"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"drivers": "ofer"}, "ofer"),
        ({"drivers": "offer", "y": "offer,sales"}, "two roles"),
        ({"drivers": "offer", "kernel": "structural"}, "Only kernel=auto takes drivers"),
        ({"drivers_file": shop().assign(day=pd.Timestamp("1999"), sales=1)}, "no driver"),
    ],
)
def test_what_cannot_work_is_refused(options, message):
    table = shop().drop(columns="offer") if "drivers_file" in options else shop()
    with pytest.raises(InputError, match=message):
        forecast(table, ahead="1d", **options)


def test_a_sharp_delay_is_found():
    rng = np.random.default_rng(0)
    upper = lfilter([1], [1, -0.8], rng.normal(size=1200))
    lower = np.roll(upper, 30) + rng.normal(0, 0.1, 1200)
    table = pd.DataFrame({"t": range(1200), "upper": upper, "lower": lower})
    table.loc[1100:, "lower"] = np.nan
    # The noise alone leaves 0.08, and smooth averages of the past 1.0.
    assert (
        np.abs(forecast(table, "t", ahead=100, drivers="upper")["lower"] - lower[1100:]).mean()
        < 0.15
    )


def test_a_valid_range_holds_for_a_driver_s_later_values():
    table = shop()
    table["offer"] += np.linspace(0, 0.1, 90)
    later = table[-10:].assign(offer=table["offer"].mask(table.index == 89, 500))
    kept = fit(table[:-10], drivers="offer", valid={"offer": (0, 2)}).forecast(later, ahead="3d")
    model = fit(table[:-10], drivers="offer")
    said = model.forecast(later, ahead="3d", valid={"offer": (0, 2)})
    assert 95 < kept["sales"][2] == said["sales"][2] < 135
    assert model.forecast(later, ahead="3d")["sales"][2] > 135


def test_a_bad_cell_is_traced_to_the_drivers_table():
    offers = shop()[["day", "offer"]].astype({"offer": str})
    offers.loc[4, "offer"] = "about 1"
    with pytest.raises(InputError, match=r"In the drivers' table: .*'about 1' is not a number"):
        fit(shop().drop(columns="offer"), drivers_file=offers)

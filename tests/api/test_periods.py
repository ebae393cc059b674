"""`per`: a sum or a mean for each period."""

import logging
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from gauges import red

from mogp.api import Conventions, InputError, Kinds, fill, fit, forecast

QUICK = {"overrides": ["kernel=structural", "kernel.delays=false"]}


def daily(days=120, start="2023-01-01", seed=0):
    flow = 10 + red(np.random.default_rng(seed), days, 0.8)
    return pd.DataFrame({"day": pd.date_range(start, periods=days), "flow": flow})


def by(table, rule):
    return table.set_index(table.columns[0]).resample(rule)


@pytest.mark.parametrize(
    ("per", "rule"), [("1mo", "MS"), ("3mo", "QS"), ("1y", "YS"), ("1w", "W-SUN"), ("10d", "10D")]
)
def test_a_complete_record_gives_what_pandas_does(per, rule):
    table = daily(500, "2022-11-16").assign(level=lambda one: -one.flow)
    found = fill(table, per=per, sum="flow", mean="level")
    assert found.flow.to_numpy() == pytest.approx(by(table, rule).flow.sum().to_numpy())
    assert found.level.to_numpy() == pytest.approx(by(table, rule)["level"].mean().to_numpy())
    assert (found.flow_lower == found.flow).all() and (found.flow_upper == found.flow).all()
    assert not found.flow_filled.any() and not found.partial[1:-1].any()
    assert found.partial[0] == (per != "10d")


def test_days_follow_the_local_clock():
    time = pd.date_range("2023-03-25", "2023-10-30 23:00", freq="h", tz="Europe/London")
    table = pd.DataFrame({"time": time, "rain": 1.0})
    found = fill(table, per="1d", sum="rain").set_index("time").rain
    assert found[found != 24].to_dict() == {
        pd.Timestamp("2023-03-26", tz="Europe/London"): 23,
        pd.Timestamp("2023-10-29", tz="Europe/London"): 25,
    }
    assert set(fill(table, per="1h", sum="rain").rain) == {1}


@pytest.mark.parametrize("rule", ["MS", "ME", "B"])
def test_whole_years_of_months_or_of_working_days_are_not_partial(rule):
    days = pd.date_range("2021-01-01", "2023-12-31", freq=rule)
    found = fill(pd.DataFrame({"day": days, "sales": 1.0}), per="1y", sum="sales")
    assert found.sales.tolist() == days.year.value_counts(sort=False).tolist()
    assert not found.partial.any() and not found.sales_filled.any()


def test_plain_numbers_have_periods_too():
    table = pd.DataFrame({"depth": np.arange(30) / 10, "clay": np.arange(30.0) % 7})
    found = fill(table, "depth", per=0.3, sum="clay")
    assert found.depth.tolist() == [round(0.3 * number, 1) for number in range(10)]
    assert found.clay.tolist() == table.clay.to_numpy().reshape(10, 3).sum(axis=1).tolist()


@pytest.mark.parametrize(
    "lost", [range(40, 52), np.random.default_rng(0).permutation(118)[:55] + 1]
)
def test_absent_rows_are_holes(lost):
    table = daily()
    empty = table.assign(flow=table.flow.mask(table.index.isin(lost)))
    found = fill(table.drop(lost), per="1mo", sum="flow", **QUICK)
    pd.testing.assert_frame_equal(found, fill(empty, per="1mo", sum="flow", **QUICK))
    shares = by(empty.assign(flow=empty.flow.isna()), "MS").flow.mean()
    assert found.flow_filled.to_numpy() == pytest.approx(shares.to_numpy(), abs=1e-4)


def test_the_result_is_that_of_summing_joint_draws():
    table = daily()
    table.loc[35:55, "flow"] = np.nan
    february = fill(table, per="1mo", sum="flow", level=0.8, **QUICK).iloc[1]
    draws = fill(table, samples=2000, **QUICK)
    sums = draws[draws.day.dt.month == 2].groupby("sample").flow.sum()
    expected = [sums.mean(), *sums.quantile([0.1, 0.9])]
    ours = february[["flow", "flow_lower", "flow_upper"]].to_numpy(float)
    assert ours == pytest.approx(expected, abs=0.2 * sums.std())
    alone = np.sqrt(draws[draws.day.dt.month == 2].groupby("day").flow.var().sum())
    assert sums.std() > 1.5 * alone


def test_filled_rain_adds_up_to_the_truth_where_its_medians_do_not():
    rng = np.random.default_rng(0)
    rain = 5 * (red(rng, 2400, 0.3) - 0.4).clip(0) ** 1.5
    hidden = np.arange(2400) // 10 % 4 == 1
    table = pd.DataFrame({"day": pd.date_range("2015", periods=2400), "rain": rain})
    table["rain"] = table.rain.mask(hidden)
    found = fill(table, per="1y", sum="rain")
    assert found.rain.sum() - table.rain.sum() == pytest.approx(rain[hidden].sum(), rel=0.2)
    assert fill(table).rain[hidden].sum() < 0.3 * rain[hidden].sum()


def test_memory_does_not_grow_with_the_draws():
    table = daily(600)
    table.loc[100:500, "flow"] = np.nan
    model, peaks = fit(table, **QUICK), []
    for samples in 200, 2000:
        tracemalloc.start()
        found = model.fill(table, per="1y", sum="flow", samples=samples)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert found["sample"].max() == 2000 and found[found.day == "2023"].flow.nunique() == 2000
    assert peaks[1] < peaks[0] + 8 * 400 * 2000 / 4


def test_a_mean_direction_goes_through_north():
    table = daily(90).rename(columns={"flow": "wind direction"})
    table["wind direction"] = 10 * (table["wind direction"] - 10) % 360
    truth = by(table, "MS")["wind direction"].apply(lambda one: np.mean((one + 180) % 360 - 180))
    table.loc[40:45, "wind direction"] = np.nan
    found = fill(table, per="1mo", mean="wind direction", **QUICK)["wind direction"]
    assert (found.to_numpy() - truth.to_numpy() + 180) % 360 - 180 == pytest.approx(0, abs=3)
    assert found.between(0, 360).all()
    with pytest.raises(InputError, match="is an angle, which has no sum"):
        fill(table, per="1mo", sum="wind direction")


@pytest.mark.parametrize("form", ["plain", "rolls over", "restarts"])
def test_a_running_total_gives_its_rise(form):
    table = daily(121)
    use = table.pop("flow").to_numpy()
    total = np.append(0, np.cumsum(use[:-1]))
    if form == "restarts":
        total[71:] -= total[70]
    table["meter"] = (total + 400) % 1000 if form == "rolls over" else total
    table.loc[[*range(10, 16), *range(88, 93)], "meter"] = np.nan
    found = fill(table, per="1mo", sum="meter", kinds=Kinds(cumulative="meter"), **QUICK)
    truth = np.add.reduceat(use[:-1], [0, 31, 59, 90])
    assert found.meter[:2].to_numpy() == pytest.approx(truth[:2])  # both their ends were read
    assert found.meter_lower[0] == pytest.approx(found.meter_upper[0])
    assert found.meter[2:4].to_numpy() == pytest.approx(truth[2:], abs=4)
    assert found.meter[2:4].sum() == pytest.approx(truth[2:].sum())
    assert found.partial.tolist() == [False] * 4 + [True]


def test_a_gauge_that_restarts_each_day_loses_no_rain():
    time = pd.date_range("2024-03-01", periods=24 * 40, freq="h")
    rain = pd.Series(np.random.default_rng(0).normal(size=len(time)) - 1.2).clip(0).round(1)
    rain[[23, 24]] = 0.1, 9.0  # so this restart is no fall
    table = pd.DataFrame({"time": time, "gauge": rain.groupby(time.normalize()).cumsum()})
    found = fill(table, per="1y", sum="gauge", kinds=Kinds(cumulative="gauge"), outliers="use")
    assert found.gauge[0] == pytest.approx(rain[1:].sum())


def test_a_gross_fault_is_not_summed_and_a_repeated_row_counts_once():
    table = daily()
    truth = by(table, "MS").flow.sum().to_numpy()
    table.loc[40, "flow"] = 4000
    table = pd.concat([table, table[3:5]], ignore_index=True)
    found = fill(table, per="1mo", sum="flow", **QUICK)
    assert found.flow.to_numpy() == pytest.approx(truth, abs=2)
    assert found.flow_filled.tolist() == [0, pytest.approx(1 / 28, abs=1e-4), 0, 0]
    assert fill(table, per="1mo", sum="flow", outliers="use").flow[1] > 4000
    stated = fill(table, per="1mo", sum="flow", outliers="use", valid={"flow": (0, 99)}, **QUICK)
    pd.testing.assert_frame_equal(stated, found)


def test_a_gap_that_is_left_empty_empties_its_period():
    table = daily()
    table.loc[[5, *range(35, 45)], "flow"] = np.nan
    found = fill(table, per="1mo", sum="flow", max_gap="3d", **QUICK)
    assert found.flow.isna().tolist() == [False, True, False, False]


def test_uneven_rows_are_said_to_be_all_that_is_counted(caplog):
    days = pd.Timestamp("2020") + pd.to_timedelta(np.cumsum(9 + np.arange(60) ** 2 % 23), "D")
    table = daily(60).assign(day=days)
    with caplog.at_level(logging.WARNING):
        found = fill(table, per="1y", mean="flow")
    assert found.flow.to_numpy() == pytest.approx(by(table, "YS").flow.mean().to_numpy())
    assert "--every 1d" in caplog.text
    assert fill(table, per="1y", mean="flow", every="1d", **QUICK).flow_filled.min() > 0.9


def test_each_series_of_a_long_table_keeps_its_own_step():
    hours = pd.DataFrame({"time": pd.date_range("2023", periods=96, freq="h"), "site": "a", "v": 1})
    days = pd.DataFrame({"time": pd.date_range("2023", periods=4), "site": "b", "v": 1})
    table = pd.concat([hours, days], ignore_index=True)
    for role in "channel", "by":
        found = fill(table, per="2d", sum="v", **{role: "site"})
        assert found.groupby("site").v.apply(list).to_dict() == {"a": [48, 48], "b": [2, 2]}
        assert not found.partial.any()


def test_a_forecast_of_a_period_counts_what_it_has_so_far():
    table = daily(105)  # to 15 April
    table.loc[95, "flow"] = np.nan
    found = forecast(table, ahead="50d", per="1mo", sum="flow", **QUICK)
    days = forecast(table, ahead="50d", **QUICK)
    assert found.day.dt.month.tolist() == [4, 5, 6]
    assert found.flow_filled.to_numpy() == pytest.approx([16 / 30, 1, 1], abs=1e-4)
    assert found.partial.tolist() == [False, False, True]
    april = table.flow[90:].sum() + table.flow[[94, 96]].mean() + days.flow[:15].sum()
    assert found.flow[:2].to_numpy() == pytest.approx([april, days.flow[15:46].sum()], rel=0.01)
    again = fit(table, **QUICK).forecast(table, ahead="50d", per="1mo", sum="flow")
    assert again.flow.to_numpy() == pytest.approx(found.flow.to_numpy(), rel=0.01)


def test_the_forecast_sum_of_white_noise_is_far_surer_than_its_parts():
    use = np.random.default_rng(0).gamma(2, 1, 24 * 70)
    table = pd.DataFrame(
        {"time": pd.date_range("2024-03-04", periods=len(use), freq="h"), "use": use}
    )
    weeks = forecast(table, ahead="3w", per="1w", sum="use")
    assert (weeks.use_lower < 2 * 168).all() and (weeks.use_upper > 2 * 168).all()
    hours = forecast(table, ahead="3w")
    added = (hours.use_upper - hours.use_lower).sum()
    assert (weeks.use_upper - weeks.use_lower).sum() < 0.5 * added


def test_an_expected_value_does_not_rest_on_draws_far_beyond_the_record():
    table = daily(60).assign(flow=np.exp(np.random.default_rng(0).normal(0, 0.8, 60).cumsum()))
    found = forecast(table, ahead="1y", per="1y", mean="flow", transform="log", **QUICK)
    assert found.flow_upper.max() > 10 * table.flow.max() > 5 * found.flow.max()


def test_saved_groups_give_periods():
    table = pd.concat([daily(59, seed=seed).assign(site=site) for seed, site in enumerate("ab")])
    table = table.reset_index(drop=True).assign(flow=lambda one: one.flow.mask(one.index == 70))
    models = fit(table, by="site", **QUICK)
    found = models.fill(table, per="1mo", mean="flow")
    assert found.site.tolist() == list("aabb") and (found.flow_filled > 0).sum() == 1
    assert len(models.forecast(table, ahead="31d", per="1mo", mean="flow")) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"per": "1mo"}, "give --sum NAME or --mean NAME"),
        ({"sum": "flow"}, "as in --per 1mo"),
        ({"per": "1M", "sum": "flow"}, "--per 1M is not valid"),
        ({"per": "1h", "sum": "flow"}, "shorter than the step"),
        ({"per": "1mo", "sum": "flw"}, "--sum"),
        ({"per": "1mo", "sum": "flow", "mean": "flow"}, "both --sum and --mean"),
        ({"per": "1mo", "sum": "flow", "audit": True}, "--audit"),
        ({"per": "1mo", "sum": "flow", "only": "flow"}, "leave --only out"),
    ],
)
def test_bad_requests_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        fill(daily(), conventions=Conventions(), **options)

"""Cells that give only a limit, under the rules "below" and "missing"."""

import logging

import numpy as np
import pandas as pd
import pytest
from gauges import red

from mogp.api import Conventions, InputError, Kinds, compare, fill, fit, forecast, load, read_table

BELOW, MISSING = Conventions(censored="below"), Conventions(censored="missing")
QUICK = {"overrides": ["kernel=structural", "kernel.delays=false"]}


def wells(days, seed=0, memory=0.8):
    rng = np.random.default_rng(seed)
    shared = red(rng, days, memory)
    columns = {name: np.exp(0.5 * shared + 0.3 * red(rng, days, memory)) for name in "ab"}
    return pd.DataFrame({"day": pd.date_range("2020", periods=days), **columns})


def hidden(table, name, low=-np.inf, high=np.inf):
    """The table with a column as text, in which the values beyond some limits are those limits."""
    values, cells = table[name], table[name].astype(str)
    low, high = (pd.Series(one, table.index, dtype=float) for one in (low, high))
    cells = cells.mask(values < low, "<" + low.astype(str)).mask(
        values > high, ">" + high.astype(str)
    )
    return table.assign(**{name: cells.astype(object)})


def ends(filled, name, rows):
    return filled.loc[rows, [name, f"{name}_lower", f"{name}_upper"]].to_numpy(float).T


def test_limits_that_differ_by_row_and_by_side_are_learned_from():
    truth = wells(1500)
    low = np.where(np.arange(1500) < 700, 0.9, 0.6)
    table = hidden(hidden(truth, "a", low, 2.2), "b", 0.7)
    filled = fill(table, conventions=BELOW)
    under, over = truth.a < low, truth.a > 2.2
    assert np.all(ends(filled, "a", under) <= low[under]) and ends(filled, "a", over).min() >= 2.2
    assert ends(filled, "a", under).min() > 0
    _, lower, upper = ends(filled, "a", under | over)
    own = truth.a[under | over]
    assert 0.91 < np.mean((lower <= own) & (own <= upper)) < 0.995
    error = np.abs(filled.a - truth.a)[under].mean()
    assert error < 0.6 * np.abs(low / 2 - truth.a)[under].mean()
    as_holes = fill(table, conventions=MISSING)
    assert error < 0.9 * np.abs(as_holes.a - truth.a)[under].mean()
    assert np.all(ends(as_holes, "a", under) <= low[under])
    assert ends(as_holes, "a", over).min() >= 2.2

    years = fill(table, conventions=BELOW, per="5y", mean="a")
    assert years.a[0] == pytest.approx(truth.a.mean(), rel=0.02)
    assert years.a_filled[0] == pytest.approx(np.mean(under | over), abs=1e-3)


@pytest.mark.parametrize("conventions", [BELOW, MISSING])
def test_no_draw_is_on_the_wrong_side_even_where_two_rows_share_a_time(conventions):
    truth = wells(80)
    truth = pd.concat([truth, truth[:40]], ignore_index=True)
    low = np.where(truth.index < 80, 1.0, 0.8)
    draws = fill(hidden(truth, "a", low), conventions=conventions, samples=20, **QUICK)
    values = draws.a.to_numpy(float).reshape(20, -1)[:, truth.a < low]
    assert np.all(values <= low[truth.a < low]) and values.std(axis=0).min() > 0


def test_a_hole_among_limits_is_no_surer_than_they_are():
    hour = np.arange(200)
    truth = pd.DataFrame({"hour": hour, "a": np.exp(red(np.random.default_rng(1), 200, 0.995))})
    truth["a"] = truth.a.rolling(8, min_periods=1).mean()
    table = hidden(truth, "a", truth.a.median())
    limited = table.a.str.startswith("<")
    middle = limited.rolling(21, center=True).sum().idxmax()
    table.loc[middle, "a"] = ""
    filled = fill(table, "hour", conventions=BELOW, **QUICK)
    widths = filled.a_upper - filled.a_lower
    assert widths[middle] > 0.3 * widths[middle + 1]


def test_a_driver_tells_how_far_under_the_limit_a_value_is():
    rng = np.random.default_rng(0)
    flow = np.exp(rng.normal(size=150))
    truth = wells(150)[["day"]].assign(flow=flow, a=np.exp(rng.normal(0, 0.1, 150)) / flow**0.7)
    filled = fill(hidden(truth, "a", 0.8), drivers="flow", conventions=BELOW)
    under = truth.a < 0.8
    assert np.corrcoef(filled.a[under], truth.a[under])[0, 1] > 0.9


def test_limits_on_a_map():
    rng = np.random.default_rng(0)
    x, y = rng.random((2, 120))
    zinc = np.exp(np.sin(4 * x) + np.cos(3 * y) + rng.normal(0, 0.05, 120))
    truth = pd.DataFrame({"x": x, "y": y, "zinc": zinc})
    filled = fill(hidden(truth, "zinc", 1.2), ["x", "y"], conventions=BELOW, **QUICK)
    under = zinc < 1.2
    assert np.abs(filled.zinc - zinc)[under].mean() < 0.75 * np.abs(0.6 - zinc)[under].mean()


def test_a_saved_model_keeps_its_limits_and_takes_new_ones(tmp_path):
    truth = wells(200)
    table = hidden(truth, "a", 1.0)
    model = fit(table[:150], conventions=BELOW, **QUICK)
    model.save(tmp_path / "m.mogp")
    again = load(tmp_path / "m.mogp")
    pd.testing.assert_frame_equal(again.predict(ahead="3d"), model.predict(ahead="3d"))
    filled, under = again.fill(table[150:]), truth.a[150:] < 1
    assert under.sum() > 5 and ends(filled, "a", under).max() <= 1
    assert (
        np.abs(filled.a - truth.a[150:])[under].mean() < np.abs(0.5 - truth.a[150:])[under].mean()
    )
    only_limits = table[150:160].assign(a="<0.4")[["day", "a"]]
    assert again.fill(only_limits).a.between(0.05, 0.4).all()


def test_a_forecast_starts_after_the_last_limit_and_knows_it():
    truth = wells(150, memory=0.9)[["day", "a"]]
    table = hidden(truth, "a", 0.6)
    table.loc[144:, "a"] = "<0.4"
    found = forecast(table, ahead="2d", conventions=BELOW, **QUICK)
    assert found.day[0] == truth.day.iloc[-1] + pd.Timedelta("1D") and found.a[0] < 0.55
    month = forecast(table, ahead="2d", per="1mo", mean="a", conventions=BELOW, **QUICK)
    estimated = table.a[table.day >= "2020-05"].str.startswith("<").sum() + 2
    assert month.a_filled[0] == pytest.approx(estimated / 31, abs=1e-3)


@pytest.mark.parametrize(
    "how", [{"holdout": "gap"}, {"holdout": "end"}, {"ahead": "3d", "windows": 2}]
)
def test_compare_learns_from_the_limits(how):
    table = hidden(wells(90)[["day", "a"]], "a", 0.8)
    below, missing = (
        compare(table, conventions=one, seed=0, **how, **QUICK).render("csv")
        for one in (BELOW, MISSING)
    )
    assert below != missing and "nan" not in below.lower()


def test_a_file_keeps_its_limits_in_the_audit_and_through_a_longest_gap(tmp_path):
    table = hidden(wells(60).round({"a": 3, "b": 3}), "a", 0.9)
    table.loc[20:29, "a"] = "<0.9"
    text = table.to_csv(sep=";", index=False).replace(".", ",")
    (tmp_path / "a.csv").write_text(text)
    filled = fill(read_table(tmp_path / "a.csv"), conventions=BELOW, max_gap="2d", audit=True)
    assert set(filled.a_status[20:30]) == {"replaced: limit"} and set(filled.a_raw[20:30]) == {
        "<0,9"
    }
    assert all(0 < float(one.replace(",", ".")) <= 0.9 for one in filled.a[20:30])


def test_a_column_of_limits_alone_stays_as_typed(caplog):
    table = hidden(wells(60), "a", 1.0).assign(lead="<0.01")
    with caplog.at_level(logging.WARNING):
        filled = fill(table, conventions=BELOW, **QUICK)
    assert set(filled.lead) == {"<0.01"} and "'lead': too few values beside" in caplog.text


def test_errors_name_the_rule_that_works():
    table = hidden(wells(60), "a", 1.0)
    with pytest.raises(InputError, match="Give --censored below"):
        fill(table)
    with pytest.raises(InputError, match="Give --censored missing"):
        fill(table, conventions=BELOW, kinds=Kinds(angle="a"))

"""fill, fit and predict on DataFrames, with awkward data among them."""

import numpy as np
import pandas as pd
import pytest
from drawing import mapped, panel
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from mogp.api import InputError, fill, fit

QUICK = {"kernel": "lmc", "Q": 1, "overrides": ["fit.iterations=15", "fit.draws=1"]}
GAP = slice(25, 34)


def sensors(gap=True):
    random, t = np.random.default_rng(0), np.arange(50.0)
    signal = np.sin(t / 4) + 0.5 * np.sin(t / 1.7)
    noise = random.normal(0, 0.05, (2, len(t)))
    table = pd.DataFrame({"t": t, "a": signal + noise[0], "b": 2 * signal + noise[1]})
    if gap:
        table.loc[GAP, "b"] = np.nan
    return table


@pytest.fixture(scope="module")
def filled():
    return fill(sensors(), "t", **QUICK)


@pytest.fixture(scope="module")
def hourly():
    table = sensors().assign(t=pd.date_range("2024-01-13", periods=50, freq="h"))
    return fit(table, "t", **QUICK)


def test_fill_keeps_the_table_and_recovers_the_gap(filled):
    table, truth = sensors(), sensors(gap=False).b[GAP.start : GAP.stop + 1]
    assert list(filled) == ["t", "a", "b", "a_lower", "a_upper", "b_lower", "b_upper"]
    pd.testing.assert_frame_equal(filled[list(table)].mask(table.isna()), table)
    assert filled.b_lower.notna().equals(table.b.isna()) and filled.a_lower.isna().all()
    gap = filled.loc[GAP]
    assert (gap.b - truth).abs().mean() < 0.15
    assert truth.between(gap.b_lower, gap.b_upper).mean() >= 0.8


@settings(derandomize=True, deadline=None, max_examples=6, phases=[Phase.generate])
@given(
    shift=st.sampled_from([0.0, -37.5, 1e9]),
    stretch=st.floats(1e-2, 1e4),
    scale=st.sampled_from([1e-9, 0.3, 1e6]),
    seed=st.integers(0, 100),
)
def test_units_and_order_of_rows_do_not_matter(filled, shift, stretch, scale, seed):
    table = sensors()
    table = table.assign(t=stretch * table.t + shift, b=scale * table.b)
    result = fill(table.sample(frac=1, random_state=seed), "t", **QUICK).sort_index()
    columns = ["b", "b_lower", "b_upper"]
    # Half the noise in b, and a thirtieth of its spread.
    np.testing.assert_allclose(result[columns] / scale, filled[columns], atol=0.05)


def test_a_long_table_is_filled_as_its_wide_form(filled):
    result = fill(sensors().melt("t"), "t", channel="variable", **QUICK)
    np.testing.assert_allclose(result.value[result.variable == "b"], filled.b)


def test_the_index_can_be_the_input(filled):
    result = fill(sensors().set_index("t"), "t", **QUICK)
    pd.testing.assert_frame_equal(result, filled.set_index("t"))


def test_a_known_error_discounts_its_reading():
    table = sensors()[["t", "b"]].assign(error=0.01)
    table.loc[10, ["b", "error"]] = 30.0
    model = fit(table, "t", sigma="error", **QUICK)
    assert abs(model.predict(table.loc[[10], ["t"]]).b.item() - sensors().b[10]) < 0.3


def test_channels_too_thin_to_fit(filled, caplog):
    table = sensors().assign(flat=7.0, two=np.nan, one=np.nan, empty=np.nan)
    table.loc[3, ["flat", "two", "one"]] = np.nan, 1.0, 5.0
    table.loc[4, "two"] = 3.0
    result = fill(table, "t", **QUICK)
    np.testing.assert_allclose(result.b, filled.b)
    assert result.flat[3] == 7 and result.one[0] == 5 and np.isnan(result.one_lower[0])
    assert result.two[0] == 2 and result.two_upper[0] == pytest.approx(2 + 12.706 * 3**0.5, 1e-4)
    assert result["empty"].isna().all()
    assert all(f"'{name}'" in caplog.text for name in ("flat", "two", "one", "empty"))
    with pytest.raises(InputError, match="'empty' has no values"):
        fill(table, "t", "a,empty")


def test_three_inputs_and_one_channel(tmp_path, figures):
    table = pd.DataFrame(np.random.default_rng(0).random((60, 3)), columns=["u", "v", "w"])
    truth = table.u + table.v**2 - table.w
    table["y"] = truth.mask(table.index < 5)
    result = fill(table, ["u", "v", "w"], plot=tmp_path / "map.png", **QUICK)
    assert (result.y - truth).abs().max() < 0.1
    assert mapped(panel(figures[0], "filled")) == pytest.approx(np.sort(result.y[:5]), abs=0.01)


def test_a_zero_under_a_log_is_named():
    table = sensors().abs()
    table.loc[7, "a"] = 0
    with pytest.raises(InputError, match=r"Row 7, column 'a'.*transform=none"):
        fill(table, "t", transform="log")


def test_nothing_to_fill(caplog):
    table = sensors(gap=False)
    pd.testing.assert_frame_equal(fill(table, "t")[list(table)], table)
    assert "nothing to fill" in caplog.text


def test_predict_agrees_with_fill(hourly, filled):
    result = hourly.predict(grid=50)
    assert result.t.iloc[-1] == pd.Timestamp("2024-01-15 01:00")
    np.testing.assert_allclose(result.b_upper.loc[GAP], filled.b_upper.loc[GAP], atol=1e-3)


def test_ahead_continues_in_the_steps_of_the_data(hourly):
    result = hourly.predict(ahead="1d")
    assert result.t.tolist() == list(pd.date_range("2024-01-15 02:00", periods=24, freq="h"))
    assert len(hourly.predict(ahead="1d", grid=3)) == 3


def test_ahead_keeps_to_calendar_months():
    table = pd.DataFrame({"month": pd.date_range("2023-01-01", periods=12, freq="MS"), "y": 1.0})
    result = fit(table, "month").predict(ahead="3mo")
    assert result.month.tolist() == list(pd.date_range("2024-01-01", periods=3, freq="MS"))


def test_points_may_write_times_another_way_and_keep_their_columns(hourly):
    result = hourly.predict(pd.DataFrame({"T": ["15/01/2024 01:00", ""], "a": [9.0, 8.0]}))
    assert result.a[0] == pytest.approx(hourly.predict(grid=2).a[1])
    assert np.isnan(result.a[1]) and result.a_given.tolist() == [9, 8]


def test_a_long_model_predicts_in_long_form():
    model = fit(sensors().melt("t"), "t", channel="variable", **QUICK)
    every = model.predict(grid=2)
    assert every.variable.tolist() == ["a", "b", "a", "b"]
    one = model.predict(pd.DataFrame({"t": [49], "variable": ["b"]}))
    assert one.value[0] == pytest.approx(every.value[3])
    with pytest.raises(InputError, match="'c' is not in the model"):
        model.predict(pd.DataFrame({"t": [1], "variable": ["c"]}))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Say where"),
        ({"grid": 1}, "at least 2"),
        ({"grid": 10**9}, "limit"),
        ({"ahead": "2"}, "such as 90min"),
        ({"ahead": "1000y"}, "limit"),
        ({"points": pd.DataFrame({"t": [1.0]})}, "fitted to dates"),
        ({"points": pd.DataFrame({"place": [1.0]})}, "no column 't'"),
        ({"grid": 5, "plot": "figure.bmp"}, "png"),
    ],
)
def test_predict_refuses(hourly, arguments, message):
    with pytest.raises(InputError, match=message):
        hourly.predict(**arguments)

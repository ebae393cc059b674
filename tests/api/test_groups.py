"""`by`: a model for each group."""

import numpy as np
import pandas as pd
import pytest

from mogp.api import InputError, Models, compare, fill, fit, forecast, load

pytestmark = pytest.mark.usefixtures("one_split")
LEVELS = {"west": 50, "east": 10, "north": 900}


def shops(broken=False):
    table = pd.DataFrame(
        {"shop": [*LEVELS] * 24, "month": pd.date_range("2023", periods=24, freq="MS").repeat(3)}
    )
    table["sales"] = table["shop"].map(LEVELS) + np.random.default_rng(0).normal(0, 0.1, 72)
    return table.assign(sales=table["sales"].mask(table["shop"] == "east")) if broken else table


def test_each_group_gets_what_it_would_alone():
    found = forecast(shops(), ahead="2mo", by="shop")
    assert list(found.columns[:3]) == ["shop", "month", "sales"]
    assert list(found["shop"]) == list(np.repeat([*LEVELS], 2))
    alone = forecast(shops().query("shop == 'east'").drop(columns="shop"), ahead="2mo")
    np.testing.assert_array_equal(found.iloc[2:4, 2:], alone.iloc[:, 1:])


def test_a_group_that_fails_is_named_and_the_others_are_filled_in_place(caplog):
    table = shops(broken=True)
    table.loc[[30, 35], "sales"] = np.nan
    found = fill(table, by="shop")
    assert "'east' failed: The column 'sales' has no values" in caplog.text
    assert list(found.attrs["failed"]) == ["east"]
    pd.testing.assert_frame_equal(found[["shop", "month"]], table[["shop", "month"]])
    np.testing.assert_allclose(found["sales"][[30, 35]], [50, 900], atol=0.5)
    assert found["sales"].isna().sum() == 24


def test_one_file_saves_them_all(tmp_path, caplog):
    fit(shops()[:60], by="shop").save(tmp_path / "shops.mogp")
    models = load(tmp_path / "shops.mogp")
    assert isinstance(models, Models) and list(models) == [*LEVELS]
    points = pd.DataFrame({"shop": ["north", "south", "west"], "month": "2024-10-01"})
    np.testing.assert_allclose(models.predict(points)["sales"], [900, 50], atol=0.5)
    assert "There is no model of 'south'" in caplog.text
    later = models.forecast(shops()[60:], ahead="1mo", plot=tmp_path / "shops.png")
    assert set(later["month"]) == {pd.Timestamp("2025-01-01")}
    np.testing.assert_allclose(later["sales"], [*LEVELS.values()], atol=0.5)
    holed = shops().assign(sales=shops()["sales"].mask(shops().index == 64))
    assert models.fill(holed)["sales"][64] == pytest.approx(10, abs=0.5)
    assert {one["group"] for one in models.explain().findings} == set(LEVELS)


def test_a_list_of_faults_names_its_groups():
    drop = pd.DataFrame({"channel": ["east"], "start": ["2023-03-01"], "end": ["2023-04-01"]})
    found = fill(shops(), by="shop", drop=drop)
    assert list(np.flatnonzero(found["sales_lower"].notna())) == [7, 10]


def test_compare_has_rows_for_each_group():
    for options in {"ahead": "2mo", "windows": 1}, {"seed": 0}:
        assert list(compare(shops(), by="shop", **options).errors["group"].unique()) == [*LEVELS]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "shp"}, "shp"),
        ({"y": "shop"}, "two roles"),
        ({"ahead": "2"}, "All the groups failed"),
    ],
)
def test_bad_input_is_one_error(options, message):
    with pytest.raises(InputError, match=message):
        forecast(shops(), **{"ahead": "1mo", "by": "shop"} | options)


def test_each_joint_draw_is_a_whole_table_in_its_own_order():
    table = shops(broken=True)
    table.loc[30, "sales"] = np.nan
    found = fill(table, by="shop", samples=2)
    assert list(found["sample"]) == [1] * 72 + [2] * 72
    twice = pd.concat([table] * 2, ignore_index=True)
    pd.testing.assert_frame_equal(found[["shop", "month"]], twice[["shop", "month"]])
    assert found["sales"][30] != found["sales"][102]

"""`mogp forecast`, `compare --ahead` and `--by`, from files to files."""

import json

import numpy as np
import pandas as pd
import pytest
from drawing import curve
from running import mogp

pytestmark = pytest.mark.usefixtures("one_split")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    days = pd.date_range("2025-01-01", periods=43)
    offer = np.append(rng.random(40) < 0.3, [0, 1, 0])
    pd.DataFrame({"when": days, "offer": offer}).to_csv("offers.csv", index=False)
    shops = [
        pd.DataFrame(
            {"shop": name, "day": days, "sales": level + 30 * offer + rng.normal(0, 0.5, 43)}
        )
        for name, level in {"007": 100, "=east": 200, "west": np.nan}.items()
    ]
    shops[0][:40].drop(columns="shop").round({"sales": 2}).to_csv("sales.csv", index=False)
    pd.concat(one[:40] for one in shops).round({"sales": 2}).to_csv("shops.csv", index=False)


def test_a_forecast_is_written_drawn_and_backtested(figures):
    options = "--ahead", "3d", "--drivers-file", "offers.csv"
    status, out, err = mogp("forecast", "sales.csv", *options, "--plot", "next.png")
    ((panel,),) = (one.axes for one in figures)
    assert status == 0 and curve(panel, "predicted")[1].round(-1).tolist() == [100, 130, 100]
    assert out.startswith("day,sales,sales_lower,sales_upper\n2025-02-10,")
    assert [round(float(line.split(",")[1]), -1) for line in out.split()[1:]] == [100, 130, 100]
    assert "up to 3 days ahead, with the drivers known" in err
    assert mogp("fit", "sales.csv", *options[2:], "-o", "shop.mogp").status == 0
    again = mogp("forecast", "sales.csv", *options, "--model", "shop.mogp", "-v")
    assert again.out == out == mogp("predict", "shop.mogp", *options).out
    assert "Fitting" not in again.err


def test_groups_run_on_workers_and_one_that_fails_stops_no_other():
    options = "--by", "shop", "--drivers-file", "offers.csv"
    status, _, err = mogp("forecast", "shops.csv", *options, "--ahead", "2d", "-o", "next.csv")
    assert status == 1 and "'west' failed" in err and "all the others were written" in err
    found = pd.read_csv("next.csv", dtype={"shop": str})
    assert list(found["shop"].str.lstrip("'")) == ["007", "007", "=east", "=east"]
    np.testing.assert_allclose(found["sales"], [100, 130, 200, 230], atol=2)
    assert mogp("fit", "shops.csv", *options, "engine=serial", "-o", "shops.mogp").status == 1
    assert mogp("predict", "shops.mogp", "--ahead", "2d", "-o", "again.csv").status == 0
    pd.testing.assert_frame_equal(pd.read_csv("again.csv", dtype={"shop": str}), found)
    assert "== 007 ==\nDrivers\n  offer explains" in mogp("explain", "shops.mogp").out


def test_a_backtest_in_json_keeps_its_notes_apart():
    options = "--ahead", "2d", "--windows", "2", "engine=serial", "--format", "json"
    status, out, err = mogp("compare", "sales.csv", *options)
    assert status == 0 and "Each of 2 forecasts was fitted anew" in err
    assert [one["ahead"] for one in json.loads(out)] == ["1 day", "2 days", "all"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--ahead"),
        (["--ahead", "soon"], "give a length of time"),
        (["--ahead", "1d", "--drivers-file", "offers.csv", "-o", "offers.csv"], "offers.csv"),
        (["--ahead", "1d", "--drivers-file", "none.csv"], "none.csv"),
    ],
)
def test_bad_usage_is_refused_before_a_fit(arguments, message):
    status, out, err = mogp("forecast", "sales.csv", *arguments, "-v")
    assert (status, out) == (2, "") and message in err and "Fitting" not in err

"""The options on what a column is and what to fill, and the figures of large tables."""

import io

import numpy as np
import pandas as pd
import pytest
from drawing import assert_legible
from running import mogp
from signals import gauges, holed, hourly, sun

from mogp.reports.figures import style

QUICK = ("kernel=structural", "kernel.delays=false")


def written(*arguments):
    status, out, err = mogp(*arguments)
    assert status == 0, err
    return pd.read_csv(io.StringIO(out), float_precision="round_trip"), err


@pytest.fixture
def file(tmp_path):
    table = hourly(**gauges(100, "ab")).round({"a": 3, "b": 3})
    table.loc[30, "b"] = 480
    table.drop([10, 11, 12, *range(50, 80)]).to_csv(tmp_path / "in.csv", index=False)
    return tmp_path / "in.csv"


def test_absent_rows_are_counted_added_and_left_empty(file):
    table, err = written("fill", file)
    assert len(table) == 67 and "33 rows are absent" in err and "--every 1h" in err
    assert "'b' has a spike: 480 at line 29" in err
    table, err = written("fill", file, "--every=1h", "--max-gap=6h", "--outliers=fill", *QUICK)
    assert table.a.isna().to_numpy().nonzero()[0].tolist() == list(range(50, 80))
    assert table.b_lower.notna().to_numpy().nonzero()[0].tolist() == [10, 11, 12, 30]
    assert "Left 60 cells empty" in err and table.b.max() < 20


@pytest.mark.parametrize("more", [(), ("--samples=1",)])
def test_a_gap_that_is_left_empty_does_not_keep_its_code(more, tmp_path):
    table = hourly(**gauges(80, "ab"))
    table.loc[20:39, "a"] = table.loc[50:51, "b"] = -9999
    table.to_csv(tmp_path / "a.csv", index=False)
    found, _ = written("fill", tmp_path / "a.csv", "--max-gap=6h", *more, *QUICK)
    assert found.index[found.a.isna()].tolist() == list(range(20, 40))
    assert found.b.min() > -100


def test_filled_rain_is_said_to_add_up_to_too_little(tmp_path):
    table = hourly(light=sun(240), rain=(np.random.default_rng(0).normal(size=240) - 0.8).clip(0))
    table = holed(holed(table, "rain", range(50, 60)), "light", range(120, 144))
    table.to_csv(tmp_path / "a.csv", index=False)
    assert "\n'rain': each fill is a median" in written("fill", tmp_path / "a.csv", *QUICK)[1]
    assert "too little" not in written("fill", tmp_path / "a.csv", "--samples=1", *QUICK)[1]


def test_a_row_that_was_typed_twice_is_named(tmp_path):
    hourly(**gauges(30, "a")).iloc[[*range(9), *range(8, 30)]].to_csv(tmp_path / "a", index=False)
    assert "The row at line 11 has the time of another." in mogp("inspect", tmp_path / "a").err


def test_the_corner_of_a_panel_names_both_its_months(tmp_path, figures):
    days = pd.date_range("1998-01-19", "1998-02-02", freq="6h")
    table = pd.DataFrame({"time": days, "a": np.sin(np.arange(len(days)) / 3)})
    holed(table, "a", [9]).to_csv(tmp_path / "a.csv", index=False)
    written("fill", tmp_path / "a.csv", *QUICK, "--plot", tmp_path / "a.png")
    figures[0].draw_without_rendering()
    side = figures[0].axes[0].xaxis
    assert side.get_offset_text().get_text() == "1998-Jan to 1998-Feb"
    assert "Feb" in [one.get_text() for one in side.get_ticklabels()][-2:]


def test_a_model_keeps_what_its_columns_are(file, tmp_path):
    model, stated = tmp_path / "model", ("--bounds", "a=:9,5", "--angle", "b", "--outliers=use")
    assert mogp("fit", file, "-o", model, *stated, *QUICK).status == 0
    drawn, _ = written("predict", model, "--grid=20", "--samples=4", "--seed=3")
    assert list(drawn) == ["sample", "time", "a", "b"] and drawn.a.max() == 9.5
    drawn, _ = written("fill", file, "--model", model, "--every=1h", "--samples=2", "seed=3")
    assert (
        len(drawn) == 200 and drawn.a[50:80].max() <= 9.5 and drawn.b[50:80].between(0, 360).all()
    )
    assert "takes no --angle" in mogp("fill", file, "--model", model, "--angle=a").err


def test_no_digit_is_lost_from_a_total_or_a_bound(tmp_path):
    table = hourly(meter=1e6 / 7 + np.cumsum(900 * sun(120)), top=np.minimum(sun(120), 1 / 3) + 70)
    holed(holed(table, "meter", range(50, 96)), "top", range(50, 96)).to_csv(
        tmp_path / "a", index=False
    )
    for more in ((), ("--samples=1",)):
        found, _ = written("fill", tmp_path / "a", *more, *QUICK)
        assert found.meter.is_monotonic_increasing and found.top.max() == table.top.max()


def test_the_draws_of_a_wide_table_are_wide(tmp_path):
    (tmp_path / "a.csv").write_text(
        "sample,2001,2002,2003,2004,2005\nair,1,3,,4,2\ndew,2,3,5,7,1\n"
    )
    status, out, _ = mogp("fill", tmp_path / "a.csv", "--wide", "--samples=2", *QUICK)
    assert status == 0 and out.startswith("sample,sample,2001,2002,2003,2004,2005\n1,air,1,3,")
    assert out.splitlines()[2::2] == ["1,dew,2,3,5,7,1", "2,dew,2,3,5,7,1"]


@pytest.mark.parametrize(
    "option",
    ["--bounds=a", "--bounds=a=1", "--bounds==0:1", "--level=90", "--every=soon", "--max-gap=6"],
)
def test_a_bad_option_is_named(file, option):
    status, _, err = mogp("fill", file, option)
    assert status == 2 and f"Error: {option.partition('=')[0]} " in err


def test_many_channels_get_an_overview_and_close_ups_of_the_longest_gaps(tmp_path, figures):
    table = hourly(**gauges(300, [f"gauge {n}" for n in range(9)]))
    for n in range(9):
        table = holed(table, f"gauge {n}", range(30 * n, 30 * n + 3 + n))
    table.to_csv(tmp_path / "a.csv", index=False)
    written("fill", tmp_path / "a.csv", "kernel=bands", "--level=0.9", "--plot", tmp_path / "a.png")
    (figure,) = figures
    strips, *close = figure.axes
    assert [one.get_text() for one in strips.get_yticklabels()] == list(table)[1:]
    assert [one.get_ylabel() for one in close] == [f"gauge {n}" for n in range(8, 2, -1)]
    assert close[0].get_title("left") == "A: a gap of 11 hours"
    assert figure.legends[0].get_texts()[-1].get_text() == "90% interval"
    with style.styled():
        assert_legible(figure)


def test_a_map_across_180_is_in_one_piece(tmp_path, figures):
    lon, lat = np.random.default_rng(0).uniform([175, 0], [185, 5], (40, 2)).T
    table = pd.DataFrame({"lon": (lon + 180) % 360 - 180, "lat": lat, "a": np.sin(lon / 3)})
    holed(table, "a", range(5)).to_csv(tmp_path / "a.csv", index=False)
    written("fill", tmp_path / "a.csv", *QUICK, "--plot", tmp_path / "a.png")
    assert np.ptp(figures[0].axes[0].get_xlim()) < 12

"""Absent rows, and gaps that are too long to fill. Nothing is fitted."""

import numpy as np
import pandas as pd
import pytest
from signals import gauges, holed, hourly

from mogp.api import Conventions, InputError, read_table, write_table
from mogp.tables.gaps.absent import paces_of, tell_of_absent_rows, with_absent_rows
from mogp.tables.gaps.lengths import holes_to_fill
from mogp.tables.observations import observe

HOURS = pd.date_range("2021-03-13", periods=72, freq="h")
ABSENT = [5, 22, 23, 24, 25, 50]
MONTHS = pd.date_range("2015-01-01", periods=72, freq="MS")
SPELLINGS = {
    "ISO": ("time", HOURS, "%Y-%m-%dT%H:%M:%SZ", "1h"),
    "day first": ("time", HOURS, "%d/%m/%Y %H:%M", "1h"),
    "month names": ("time", HOURS, "%d-%b-%y %I:%M %p", "1h"),
    "compact": ("time", HOURS, "%Y%m%d%H", "1h"),
    "an offset": ("time", HOURS.tz_localize("+05:30"), "%Y-%m-%d %H:%M%z", "1h"),
    "two columns": ("date,time", HOURS, "%d.%m.%Y,%H:%M", "1h"),
    "parts": ("year,month,day,hour", HOURS, "%Y,%m,%d,%H", "1h"),
    "a logger's parts": ("year,doy,hhmm", HOURS, "%Y,%j,%H%M", "1h"),
    "a clock": ("time", pd.date_range("2021", periods=72, freq="min"), "%H:%M", "1min"),
    "months": ("month", MONTHS, "%Y-%m", "1mo"),
    "months' ends": ("date", MONTHS + pd.offsets.MonthEnd(), "%Y-%m-%d", "1mo"),
    "years": ("year", pd.date_range("1950", periods=72, freq="YS"), "%Y", "1y"),
    "a change of clocks": (
        "time",
        pd.date_range("2021-03-05", periods=72, tz="Europe/Berlin"),
        "%Y-%m-%d",
        "1d",
    ),
}


def added(table, every, **roles):
    found = observe(table, **roles)
    return with_absent_rows(found, paces_of(found, every))


def through_a_file(path, lines, every, **roles):
    path.write_text("\n".join(lines))
    write_table(added(read_table(path, wide=roles.pop("wide", False)), every, **roles).frame, path)
    return path.read_text().splitlines()


@pytest.mark.parametrize(("header", "times", "form", "every"), SPELLINGS.values(), ids=SPELLINGS)
def test_absent_rows_are_counted_and_written_as_the_others_are(
    tmp_path, caplog, header, times, form, every
):
    lines = [
        f"{one}," + f"{n % 7}.50" * (n not in ABSENT) for n, one in enumerate(times.strftime(form))
    ]
    given = [f"{header},air", *(one for one in lines if not one.endswith(","))]
    zone = Conventions(timezone="Europe/Berlin" if every == "1d" else None)
    assert through_a_file(tmp_path / "a.csv", given, every, conventions=zone)[1:] == lines
    (tmp_path / "a.csv").write_text("\n".join(given))
    assert tell_of_absent_rows(observe(read_table(tmp_path / "a.csv"), conventions=zone))
    assert "6 rows are absent" in caplog.text and f"--every {every.rstrip('y')}" in caplog.text


def test_numbers_keep_their_mark_and_a_finer_step_gets_its_hour(tmp_path):
    lines = ["depth;a", "0,10;1,5", "0,20;2,5", "0,50;3,5"]
    assert through_a_file(tmp_path / "a.csv", lines, 0.1, x="depth")[3:5] == ["0,30;", "0,40;"]
    days = ["date,a", "2021-03-13,1.5", "2021-03-14,2.5"]
    assert through_a_file(tmp_path / "a.csv", days, "12h")[2] == "2021-03-13 12:00:00,"


def test_absent_years_become_columns_of_a_wide_table(tmp_path):
    lines = ["name,2001,2002,2004,2005,note", "air,1,2,4,5,x", "dew,2,3,5,7,y"]
    found = through_a_file(tmp_path / "a.csv", lines, "1y", wide=True)
    assert found[:2] == ["name,2001,2002,2003,2004,2005,note", "air,1,2,,4,5,x"]


@pytest.mark.parametrize(
    "arranged",
    [
        lambda table: table,
        lambda table: table[::-1],
        lambda table: table.set_index("time"),
        lambda table: table.set_index(table.pop("time").dt.tz_localize("Asia/Tokyo")),
        lambda table: table.assign(time=table.time.dt.to_period("h")),
    ],
    ids=["plain", "backward", "an index", "a zone", "periods"],
)
def test_a_frame_keeps_its_types_and_its_order(arranged):
    whole = hourly(**gauges(72))
    expected = whole.assign(**{name: holed(whole, name, ABSENT)[name] for name in "abc"})
    found, expected = added(arranged(whole.drop(ABSENT)), "1h").frame, arranged(expected)
    expected = expected.reset_index(drop="time" in expected)
    pd.testing.assert_frame_equal(found.reset_index(drop="time" in found), expected)


@pytest.mark.parametrize("order", [["site", "time"], ["time"]])
def test_each_station_of_a_long_table_gets_its_rows_and_its_name_but_no_flag(order):
    whole = hourly(**gauges(30, "ab")).melt("time", var_name="site", value_name="depth")
    whole = whole.assign(town=whole.site + "ville", qc=0).sort_values(order, kind="stable")
    found = added(whole.drop([0, 1, 9, 40, 59]), "1h", channel="site")
    assert [np.isnan(one.values).nonzero()[0].tolist() for one in found.series] == [
        [0, 1, 9],
        [10, 29],
    ]
    frame = found.frame
    assert frame.equals(frame.sort_values(order, kind="stable")) and len(frame) == 60
    assert (frame.town == frame.site + "ville").all() and frame.qc.isna().equals(frame.depth.isna())


def test_a_stray_row_stays_and_shifts_no_step():
    table = pd.DataFrame({"t": [0, 1, 2, 2.3, 6, 7], "a": [1.5, 2, 4, 3, 1, 2]})
    assert added(table, 1, x="t").frame.t.tolist() == [0, 1, 2, 2.3, 3, 4, 5, 6, 7]


def test_uneven_times_miss_no_rows_and_a_tiny_step_is_refused():
    table = pd.DataFrame(
        {"t": np.random.default_rng(0).random(50).cumsum(), "a": np.arange(50) ** 0.5}
    )
    assert not tell_of_absent_rows(observe(table, "t"))
    with pytest.raises(InputError, match="Give --every a longer step"):
        added(table, 1e-9, x="t")


def test_a_long_gap_is_left_whole_and_absent_rows_count_toward_it():
    gaps = [0, 1, *range(10, 16), *range(20, 27), 40, 41, *range(65, 72)]
    table = holed(hourly(**gauges(72, "a")), "a", gaps).drop(range(42, 47))
    (rows,) = holes_to_fill(observe(table.sample(frac=1, random_state=0).sort_index()), "6h")
    assert table.index[rows].tolist() == [0, 1, *range(10, 16)]


def test_a_map_has_no_gaps_to_measure():
    table = pd.DataFrame({"x": [1, 2, 3], "y": [3, 1, 2], "a": [1.5, None, 2]})
    with pytest.raises(InputError, match="--max-gap needs a single input"):
        holes_to_fill(observe(table), 2)

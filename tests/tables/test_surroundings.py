"""What stands above, below and beside a table is told from its data."""

import numpy as np
import pandas as pd
import pytest
from sheets import AIR, DEW, HOURS, assert_record, lines, read, skipped, table

from mogp.api import InputError, inspect
from mogp.tables import limits

NDBC = {"time": "{:%Y,%m,%d,%H,%M}", "separator": " ", "hole": "999.0"}
TOPS = {
    "units": (table("time,air,dew", "UTC,°C,[K]"), ["°C", "K"]),
    "units that are not known": (table("time,air,dew", ",Réaumur,Rømer"), ["Réaumur", "Rømer"]),
    "descriptions": (
        table("time,air,dew", "When it was,Air temperature,Dew point", ",K,K"),
        ["K", "K"],
    ),
    "behind #": (
        table("#YY  MM DD hh mm air dew", "#yr  mo dy hr mn degC degC", **NDBC),
        ["degC"] * 2,
    ),
    "under prose": (table("# A record of the hill station", "# time,air,dew", "#"), [None, None]),
    "numpy": (
        table("# Made by me", "# time air dew", time="{:%Y%m%d%H}", separator=" ", hole="nan"),
        [None] * 2,
    ),
    "Campbell": (
        table(
            '"TOA5","hill","CR1000","4711","Std.32","CPU:hill.CR1","815","Hourly"',
            "TIMESTAMP,air,dew",
            "TS,Deg C,Deg C",
            ",Avg,Smp",
        ),
        ["Deg C"] * 2,
    ),
    "USGS": (
        table("# notes", "#", "datetime\tair\tdew", "20d\t14n\t14n", separator="\t"),
        [None] * 2,
    ),
    "a small table first": (
        table("lat,lon,height,zone", "52.5,13.4,38,GMT", "", "time,air,dew"),
        [None] * 2,
    ),
    "details": (
        table("Station,Hill", "Exported,2021-04-01", "Serial,4711", "time,air,dew"),
        [None] * 2,
    ),
    "a group above": (table(",Readings,", "time,air,dew"), [None, None]),
    "names in two rows": (table("time,Hill,", ",air,dew"), [None, None]),
    "a rule": (table("time,air,dew", "----,---,---"), [None, None]),
    "a long preamble": (table(*(f"# note {n}" for n in range(400)), "time,air,dew"), [None, None]),
    "one name for date and time": (table("time air dew", separator=" ", hole="NA"), [None, None]),
}


@pytest.mark.parametrize("top", TOPS)
def test_names_and_units_are_found(tmp_path, top):
    content, units = TOPS[top]
    found = read(tmp_path, content)
    assert_record(found)
    assert [one["unit"] for one in found.summary["channels"]] == units


def test_units_with_gaps_are_placed_by_their_position(tmp_path):
    rows = [f"{1950 + n}  {value:5}  {n % 4}  {value:5}" for n, value in enumerate(AIR)]
    found = read(tmp_path, "\n".join(["year    air  n   rain", "       degC        mm", *rows]))
    assert [one["unit"] for one in found.summary["channels"]] == ["degC", None, "mm"]


def test_prose_above_a_table_is_no_header(tmp_path):
    found = read(tmp_path, table("# Hill station", time="{:%Y%m%d%H}", separator=" ", hole="NA"))
    assert_record(found, names=["2", "3"])


def test_padding_and_colours_are_not_part_of_the_cells(tmp_path):
    content = table("\x1b[32mtime,air\x00\x00,dew\x1b[0m")
    content = content.replace("\n2021-03-14", "\n\x002021-03-14")
    assert_record(read(tmp_path, content))


def test_groups_tell_repeated_names_apart(tmp_path):
    rows = [f"{one},{one.partition(',')[2]}" for one in lines()]
    found = read(tmp_path, "\n".join([",Hill,,Dale,", "time,air,dew,air,dew", ",K,K,K,C", *rows]))
    named = [(one["name"], one["unit"]) for one in found.summary["channels"]]
    assert named == [("Hill air", "K"), ("Hill dew", "K"), ("Dale air", "K"), ("Dale dew", "C")]


def test_names_that_look_like_units_beat_a_title(tmp_path):
    assert_record(read(tmp_path, table("Logger 7, north pier", "", "t,a,c")), names="ac")


def test_names_may_be_numbers_and_hold_units(tmp_path):
    assert_record(read(tmp_path, table("time,001001,001002")), names=["001001", "001002"])
    found = read(tmp_path, table("time,air (°C),dew [K]"))
    assert [one["unit"] for one in found.summary["channels"]] == ["°C", "K"]


def test_rows_of_details_under_the_names_are_left_out_aloud(tmp_path, caplog):
    assert_record(read(tmp_path, table("time,air,dew", "height,2,1.5", "serial,4711,4712")))
    assert caplog.messages == ["Left out lines 2 to 3: between the names and the data."]


ENDS = {
    "\nNotes,,\nMean,8.1,3.9\nSource: the hill,,\nExported 2021-04-01,,": "75 to 78: a footer",
    "Total,500,200": "line 74: a footer",
    "\n72 rows\n1) provisional": "75 to 76: a footer",
    "\nDaily summary\nday,lowest,highest,hours\n2021-03-13,3.1,12.9,24": "75 to 77: a second table",
    "\ntime,wind,rain\n2021-03-13 00:00,3,0\n2021-03-13 01:00,3,0": "75 to 77: a second table",
    "\nThe dale\n" + table(): "75 to 148: a second table",
}


@pytest.mark.parametrize("end", ENDS, ids=range(len(ENDS)))
def test_what_follows_the_table_is_left_out_aloud(tmp_path, caplog, end):
    assert_record(read(tmp_path, table() + end))
    (line,) = caplog.messages
    assert ENDS[end] in line


def test_a_second_table_can_be_chosen(tmp_path):
    content = "a,b\n" + "1,2\n" * 30 + "\n" + table()
    assert_record(read(tmp_path, content, reading={"header": 33}))
    assert_record(read(tmp_path, content, x="time"))


def test_interruptions_of_one_kind_are_one_line(tmp_path, caplog):
    rows = lines()
    for at in (60, 40, 20):
        rows[at:at] = ["Logger restarted"]
    rows[10:10] = ["Hill station", "time,air,dew", "# checked"]
    assert_record(read(tmp_path, "\n".join(["Hill station", "time,air,dew", *rows])))
    assert caplog.messages == [
        "Left out line 26, line 47, line 68: text or a summary among the data."
    ]


def test_a_row_without_its_time_is_no_footer(tmp_path):
    assert read(tmp_path, table() + ",1.5,2.5\n").summary["rows"] == 73


def test_gaps_in_columns_of_spaces_stay_in_their_column(tmp_path):
    rows = [
        f"{time:%Y%m%d%H}  {'' if np.isnan(dew) else dew:>5}  {air:5}"
        for time, air, dew in zip(HOURS, AIR, DEW, strict=True)
    ]
    assert_record(read(tmp_path, "\n".join(["time dew air", *rows]), y="air,dew"))


def test_columns_that_are_not_measurements_are_skipped(caplog):
    caplog.set_level("INFO")
    restarted = np.arange(72) % 50
    columns = {
        **{"RECORD": restarted, "n": np.arange(72) + 9, "air_QC": restarted % 3},
        **{
            "Quality": restarted % 2,
            "Flag": "E",
            "sky": "clear",
            "Jul.Day": HOURS.to_julian_date(),
        },
        **{"Q_air": restarted % 2, "STATIONS_ID": 433},
        **{"air quality": restarted * 2, "NO": restarted * 3 % 7, "Cd": restarted % 5},
    }
    found = inspect(pd.DataFrame({"time": HOURS, "air": AIR, **columns}))
    assert [one["name"] for one in found.summary["channels"]] == ["air", "air quality", "NO", "Cd"]
    assert "Left out 'RECORD', 'n': a row counter." in caplog.messages
    assert "Left out 'air_QC', 'Quality', 'Flag', 'Q_air': quality flags." in caplog.messages
    assert skipped(found)["Jul.Day"] == "the time, told again"
    chosen = inspect(found.table.frame, y="RECORD")
    assert chosen.summary["channels"][0]["name"] == "RECORD"
    assert skipped(chosen)["air"] == "not named by --y"


@pytest.mark.parametrize("empty", ["", "NA", "-9999"])
def test_empty_columns_are_one_line_and_count_toward_no_limit(tmp_path, caplog, monkeypatch, empty):
    monkeypatch.setattr(limits, "CHANNELS", 2)
    header = ",".join(["time,air,dew", *(f"spare{n}" for n in range(300))])
    found = read(tmp_path, "\n".join([header, *(one + f",{empty}" * 300 for one in lines())]))
    assert_record(found)
    assert len(skipped(found)) == 300 and caplog.text.count("no values") == 1
    assert len(caplog.messages) <= 2


@pytest.mark.parametrize(
    "top",
    [
        "Hill\n3\nx\nair\ndew",
        "# made today\nHill, 2021\n3 1 1\nx\n# units: K\nair\ndew",
        "\n3\nx\nair\ndew",
    ],
)
@pytest.mark.parametrize("separator", [" ", ",", ", ", "\t"])
def test_gslib_with_commas_or_comments(tmp_path, top, separator):
    rows = lines(lambda time: str(HOURS.get_loc(time)), separator=separator, hole="1.0e21")
    found = read(tmp_path, "\n".join([top, *rows[:9], "# moved", *rows[9:]]), "x")
    np.testing.assert_array_equal([one.values for one in found.table.series], [AIR, DEW])
    assert found.summary["inputs"] == [
        {"name": "x", "kind": "number", "first": 0, "last": 71, "step": 1}
    ]


def test_one_stray_comma_does_not_multiply_a_column(tmp_path):
    content = table(number="{:.3f}".format).replace(",7.000,", ',"7,0",', 1)
    with pytest.raises(InputError, match=r"Line 3, column 'air'.*--decimal"):
        read(tmp_path, content)


def test_a_remark_after_the_last_rows_is_a_column_with_no_name(tmp_path):
    rows = table("time air dew", time="{:%FT%R}", separator="   ", hole="---").splitlines()
    rows[-3:] = [f"{row}  Provisional" for row in rows[-3:]]
    found = read(tmp_path, "\n".join(rows))
    assert_record(found)
    assert skipped(found) == {"column 4": "text"}


def test_a_legend_does_not_make_padded_commas_into_spaces(tmp_path):
    rows = [f"123,{row}," for row in table(time="{:%Y%m%d%H}", number="{:5}".format).splitlines()]
    legend = ["   class    snow depth", "   1        1 cm", "", "STN,time,  air,  dew,"]
    assert_record(read(tmp_path, "\n".join(legend + rows[1:])))


def test_a_row_of_data_with_several_dates_is_no_header(tmp_path):
    rows = table("time,air,dew,sown,cut,dried").splitlines()
    rows[3] += ",2020-01-01,2020-02-01,2020-03-01"
    assert_record(read(tmp_path, "\n".join(rows), x="time"))

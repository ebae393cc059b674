"""Times in their many spellings, and the choice of the inputs when none is named."""

import numpy as np
import pandas as pd
import pytest
from sheets import AIR, HOURS, assert_record, read, seconds, skipped, table

from mogp.api import Conventions, InputError, fill, inspect
from mogp.tables.durations import in_words, read_length


def span(start, step, count=72):
    return pd.date_range(start, periods=count, freq=step)


def hour_ending(time):
    """Midnight as the 24th hour of the day before."""
    return time - pd.Timedelta(hours=1), time.hour or 24


DAYS, MONTHS = span("2021-03-13", "D"), span("2015-01", "MS")
TENS = span("2020-12-31 20:00", "10min")
SPELLINGS = [
    ("time", "{:%Y%m%d%H}", HOURS),
    ("stamp", "{:%Y%m%d%H%M%S}", HOURS),
    ("time", lambda t: f"{t:%Y%m%d%H%M%S%f}"[:17], span("2021-03-13", "250ms")),
    ("time", "{:%y%m%d%H}", HOURS),
    ("time", "{:%Y%m%d:%H%M}", HOURS),
    ("time", "{:%Y%m%dT%H%M%SZ}", HOURS),
    ("date", lambda t: f"{t:%d%m%Y}".lstrip("0"), DAYS),
    ("date", "{:%y%m%d}", DAYS),
    ("date", "{:%Y%j}", DAYS),
    ("date", "{:%Y-%j}", DAYS),
    ("month", "{:%Y%m}", MONTHS),
    ("period", "{:%Y%m}.0", MONTHS),
    ("date", "{:%Y.%m}", MONTHS),
    ("time", lambda t: f"{t:%Y%m%d%H%M%S.%f}"[:16], span("2021-03-13", "500ms")),
    ("month", "{:%b-%y}", MONTHS),
    ("month", "{:%B %Y}", MONTHS),
    ("month", "{:%d/%m/%Y}", MONTHS),
    ("month", "{:%m/%d/%Y}", MONTHS),
    ("time", "{:%d/%m/%Y %H:%M}", span("2021-04-03", "h")),
    ("time", "{:%m/%d/%Y %H:%M}", span("2021-04-03", "h")),
    ("time", "{:%y.%m.%d %H:%M}", HOURS),
    ("date", "{:%d.%m.%y}", DAYS[:18]),
    ("date", "{:%d/%m/%y}", DAYS[:18]),
    ("time", "{:%d-%b-%y %H:%M}", span("1970-03-13", "h")),
    ("time", "{:%d-%b-%y %H:%M}", span("1940-03-13", "h")),
    ("date", "{:%d/%m/%y}", span("1915-01", "18MS")),
    ("time", "{:%d%b%Y:%H:%M:%S}", HOURS),
    ("time", "{:%a %b %d %H:%M:%S %Y}", HOURS),
    ("time", "{:%B %d %Y %I:%M %p}", HOURS),
    ("Datum", lambda t: f"{t.day}. März {t:%Y %H:%M}", HOURS),
    ("time", "{0.year}年{0.month}月{0.day}日 {0:%H:%M}", HOURS),
    ("time", "{:%d/%m/%Y %H.%M}", HOURS),
    ("time", "{:%Y-%m-%d_%H-%M-%S}", HOURS),
    ("time", "{:%Y-%m-%d %Hh%M}", HOURS),
    ("time", "{:%Y-%m-%dT%H}", HOURS),
    ("time", "{:%Y-%m-%d %H:%M:%S.%f}", span("2021-03-13", "125ms")),
    ("time", lambda t: "{:%Y-%m-%d} {}:00".format(*hour_ending(t)), HOURS),
    ("time", lambda t: f"{t.timestamp() / 86400 + 25569:.5f}", HOURS),
    ("date", lambda t: f"{t.timestamp() / 86400 + 25569:.0f}", DAYS),
    ("time", lambda t: str(t.value), HOURS),
    ("quarter", "{0.year}Q{0.quarter}", span("2001-01", "QS")),
    ("quarter", "Q{0.quarter} {0.year}", span("2001-01", "QS")),
    ("week", "{:%G-W%V}", span("2020-06-01", "W-MON")),
    ("week", "{:%G%V}", span("2020-06-01", "W-MON")),
    ("Date,Time", "{0:%d/%m/%Y},{0:%H.%M.%S}", HOURS),
    ("Date,Time", "{0:%Y-%m-%d},{0:%H.%M}", TENS),
    ("Date,Time", lambda t: f"{t:%Y%m%d},{100 * t.hour + t.minute}", TENS),
    ("Date,Time", "{0:%Y-%m-%d},{0:%H%M%S}", TENS),
    ("Date,Hour", lambda t: "{:%d.%m.%Y},{}".format(*hour_ending(t)), HOURS),
    ("year,month,day,hour", "{0.year},{0.month},{0.day},{0.hour}", HOURS),
    ("Hour,Day,Month,Year", "{0.hour},{0.day},{0:%b},{0.year}", HOURS),
    ("YY,MM,DD,hh,mm", "{:%y,%m,%d,%H,%M}", TENS),
    ("Year,DoY,Hour", lambda t: f"{t.year},{t.day_of_year},{t.hour + t.minute / 60:.3f}", TENS),
    ("Year,Day,HHMM", "{:%Y,%j,%H%M}", TENS),
    ("year,doy", lambda t: f"{t.year},{t.day_of_year + t.hour / 24:.4f}", HOURS),
    ("year,month", "{0.year},{0.month}", MONTHS),
    ("year,week", "{:%G,%V}", span("2020-06-01", "W-MON")),
    ("Year,Quarter", "{0.year},Q{0.quarter}", span("2001-01", "QS")),
    ("year,quarter", "{0.year},{0.quarter}", span("2001-01", "QS")),
]


def name_of(value):
    return value if isinstance(value, str) else ""


@pytest.mark.parametrize(("header", "time", "times"), SPELLINGS, ids=name_of)
def test_a_spelling_is_read_and_written_back(tmp_path, header, time, times):
    content = table(f"{header},air,dew", time=time, times=times)
    assert_record(read(tmp_path, content, x=header), times)
    found = read(tmp_path, content)
    assert_record(found, times)
    (axis,), values = found.table.axes, found.table.inputs[:, 0]
    # One row shows no order and no evenness, so the axis has to remember its spelling.
    assert axis.read(found.table.frame.iloc[4:5], Conventions()) == pytest.approx(values[4])
    between = values[:-1] + np.diff(values) / 4
    again = axis.read(pd.DataFrame(axis.write(between)), Conventions())
    np.testing.assert_allclose(again, between, rtol=0, atol=0.01)


@pytest.mark.parametrize(
    ("time", "times", "options"),
    [
        ("{:%y.%m.%d}", DAYS[:18], ["day-first", "year-first"]),
        ("{:%d/%m/%Y}", span("2021-03-01", "D", 12), ["day-first", "month-first"]),
        ("{:%Y%m}", span("2010-01", "MS", 12), ["%Y%m", "%y%m%d"]),
    ],
)
def test_two_good_readings_are_asked_about(tmp_path, time, times, options):
    content = table("date,air,dew", time=time, times=times)
    with pytest.raises(InputError, match="Line 2, column 'date'") as error:
        read(tmp_path, content)
    assert all(f"--dates {option}" in str(error.value) for option in options)
    right = "year-first" if "%y." in time else options[0]
    assert_record(read(tmp_path, content, dates=right), times)


@pytest.mark.parametrize("form", ["%d|%m|%Y %Hh", "%H%d%m%Y"])
def test_a_format_can_be_given(tmp_path, form):
    assert_record(read(tmp_path, table(time=f"{{:{form}}}"), "time", dates=form))


@pytest.mark.parametrize("form", ["%d_%m_%Y %H:%M", "%d_%m_%Y"])
def test_a_format_covers_a_date_column_with_or_without_its_time_column(tmp_path, form):
    time = "{0:%d_%m_%Y},{0:%H:%M}"
    assert_record(read(tmp_path, table("date,time,air,dew", time=time), "date,time", dates=form))


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("id", range(100_101, 100_173)),
        ("time", range(36_000, 36_072)),
        ("time", 50_000.137 + 1.0371 * np.arange(72)),
        ("northing", range(2_021_100, 2_021_172)),
        ("time", range(0, 7200, 100)),
    ],
)
def test_numbers_that_are_no_dates_stay_numbers(name, values):
    found = inspect(pd.DataFrame({name: values, "a": np.sin(np.arange(72))}), name)
    assert found.summary["inputs"][0]["kind"] == "number"
    np.testing.assert_array_equal(found.table.inputs[:, 0], values)


def test_dates_can_be_turned_off(tmp_path):
    compact = read(tmp_path, table(time="{:%Y%m%d%H}"), "time", dates="number")
    split = table("day,hour,air,dew", time="{0.day},{0.hour}")
    parts = read(tmp_path, split, "day,hour", dates="number")
    assert compact.summary["inputs"][0]["first"] == 2021031300
    assert [one["kind"] for one in parts.summary["inputs"]] == ["number", "number"]


@pytest.mark.parametrize(
    ("header", "time", "first"),
    [
        ("DoY,Hour", "{0.day_of_year},{0.hour}", 72 * 86400),
        ("month,day,hour", "{0.month},{0.day},{0.hour}", 71 * 86400),
    ],
)
def test_parts_with_no_year_are_one_input_with_no_date(tmp_path, header, time, first):
    found = read(tmp_path, table(f"{header},air,dew", time=time))
    np.testing.assert_array_equal(seconds(found), first + 3600 * np.arange(72))
    (axis,) = found.table.axes
    assert (
        axis.kind == "clock"
        and axis.read(pd.DataFrame(axis.write(seconds(found))), Conventions())[0] == first
    )


@pytest.mark.parametrize(
    ("form", "start", "step"), [("{:%H:%M}", "23:30:00", 60), ("{:%H.%M.%S}", "10:01:01", 1)]
)
def test_times_of_day_alone(tmp_path, form, start, step):
    found = read(tmp_path, table(time=form, times=span(f"2021-03-13 {start}", f"{step}s", 50)))
    first = pd.Timedelta(start).total_seconds()
    np.testing.assert_array_equal(seconds(found), first + step * np.arange(50))


def test_decimal_years_are_a_time_and_keep_their_numbers():
    years = 2000 + np.arange(72) / 12
    found = inspect(pd.DataFrame({"decimal date": years, "co2": np.sin(years)}))
    (about,), (axis,) = found.summary["inputs"], found.table.axes
    assert (about["kind"], about["first"]) == ("time", "2000-01-01T00:00:00")
    assert about["step"] == pytest.approx(365 * 86400 / 12)
    np.testing.assert_array_equal(found.table.inputs[:, 0], years)
    assert [read_length(one, axis, "--ahead") for one in ("6mo", "2")] == [0.5, 2]
    assert in_words(3, axis) == "3 years"
    assert axis.read(pd.DataFrame({"decimal date": ["2001-07-02 12:00"]}), Conventions()) == 2001.5


def test_two_digit_years_of_a_forecast_follow_the_model(tmp_path):
    (axis,) = read(tmp_path, table(time="{:%d/%m/%y %H:%M}")).table.axes
    later = axis.read(pd.DataFrame({"time": ["13/03/60 00:00"]}), Conventions()) + axis.origin
    assert later == pd.Timestamp("2060-03-13").timestamp()


@pytest.mark.parametrize(
    ("header", "time", "old", "new", "message"),
    [
        ("time", "{:%Y%m%d%H}", "2021031405", "2021031499", "Line 31, column 'time': '2021031499'"),
        ("year,month,day,hour", "{:%Y,%m,%d,%H}", "03,14,05", "13,14,05", "Line 31.*valid month"),
        ("year,month,day,hour", "{:%Y,%m,%d,%H}", "03,14,05", "02,30,05", "Line 31.*valid day"),
        ("year,month,day,hour", "{:%Y,%m,%d,%H}", "03,14,05", "03,14,25", "Line 31.*valid hour"),
        ("time", "{:%Y-%m-%d %H:%M}", "15 23:00", "15 2x:00", "Line 73, column 'time'"),
    ],
)
def test_one_bad_time_is_named(tmp_path, header, time, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, table(f"{header},air,dew", time=time).replace(old, new))


def frame(**columns):
    return pd.DataFrame({"level": np.sin(np.arange(72)), **columns})


SCATTER = np.random.default_rng(0).uniform(size=(2, 72))


@pytest.mark.parametrize(
    ("columns", "inputs", "channels"),
    [
        ({"Latitude": SCATTER[0], "Longitude": SCATTER[1]}, ["Longitude", "Latitude"], []),
        ({"X (m)": SCATTER[0], "Y (m)": SCATTER[1]}, ["X (m)", "Y (m)"], []),
        ({"time": HOURS, "x": SCATTER[0], "y": SCATTER[1]}, ["time"], ["x", "y"]),
        ({"time": HOURS, "lon": 1.5, "lat": 52.0}, ["time"], []),
        ({"date": "2021-03-13", "east": SCATTER[0], "north": SCATTER[1]}, ["east", "north"], []),
        ({"time_s": np.arange(72) / 2, "T": np.arange(72) / 3}, ["time_s"], ["T"]),
        ({"time": HOURS, "date": HOURS.date, "hour": HOURS.hour, "year": 2021}, ["time"], []),
        (
            {
                "year": MONTHS.year,
                "month": MONTHS.month,
                "decimal date": 2015.04 + np.arange(72) / 12,
            },
            ["year month"],
            [],
        ),
        ({"date": DAYS, "sunrise": [f"06:{n // 2:02}" for n in range(72)]}, ["date"], []),
        ({"year": 2021, "doy": range(72), "H": 20 * SCATTER[0]}, ["year doy"], ["H"]),
        (
            {"date": HOURS.date, "hour": HOURS.hour, "min": np.arange(72) % 7},
            ["date hour"],
            ["min"],
        ),
    ],
)
def test_the_evident_inputs_are_found(columns, inputs, channels):
    summary = inspect(frame(**columns)).summary
    assert [one["name"] for one in summary["inputs"]] == inputs
    assert [one["name"] for one in summary["channels"]] == ["level", *channels]


def test_an_index_of_times_is_evident():
    assert inspect(frame().set_index(HOURS)).summary["inputs"][0]["step"] == 3600


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"sown": HOURS, "reaped": HOURS + pd.Timedelta("90D")}, "--x sown or --x reaped"),
        ({"time": HOURS, "lon": SCATTER[0], "lat": SCATTER[1]}, "--x lon,lat or --x lon,lat,time"),
        ({"depth (m)": np.arange(72) / 2}, r"candidates are --x 'depth \(m\)', --x level"),
        ({"d": np.arange(72), "h": 20 * SCATTER[0]}, "candidates are --x d, "),
    ],
)
def test_the_candidates_are_listed_if_none_is_evident(columns, message):
    with pytest.raises(InputError, match=message):
        inspect(frame(**columns))


def test_a_time_in_parts_stays_beside_coordinates():
    columns = {"lon": SCATTER[0], "month": MONTHS.month, "lat": SCATTER[1], "year": MONTHS.year}
    found = inspect(frame(**columns), "lon,lat,month,year")
    assert [axis.name for axis in found.table.axes] == ["lon", "lat", "year month"]


def test_the_coordinates_of_a_long_tables_stations_are_no_inputs():
    long = frame(
        time=HOURS[:24].repeat(3), site=list("abc") * 24, lat=[1, 2, 3] * 24, lon=[4, 5, 7] * 24
    )
    found = inspect(long, channel="site")
    assert [one["name"] for one in found.summary["channels"]] == list("abc")
    assert skipped(found) == {"lat": "a coordinate", "lon": "a coordinate"}


@pytest.mark.parametrize("name", ["MST", "Uhr"])
def test_a_time_of_day_is_found_under_any_name_if_it_makes_the_record_even(tmp_path, name):
    spelled = table(f"Year,DOY,{name},air,dew", time=lambda at: f"{at:%Y,%j},{100 * at.hour}")
    assert_record(read(tmp_path, spelled))


def test_depths_under_each_date_are_no_time_of_day():
    found = inspect(frame(date=pd.date_range("2021", periods=18).repeat(4), z=[0, 1, 2, 3] * 18))
    assert [axis.name for axis in found.table.axes] == ["date"]


AUTUMN = pd.date_range("2021-11-06", periods=72, freq="h", tz="America/Chicago")


@pytest.mark.parametrize("zone", ["{:%Z}".format, lambda at: str(at)[-6:]])
def test_a_column_of_zones_tells_the_repeated_hour_apart(tmp_path, zone):
    spelled = table("at,tz,air,dew", time=lambda at: f"{at:%F %R},{zone(at)}", times=AUTUMN)
    assert_record(read(tmp_path, spelled), AUTUMN)


def test_a_row_that_is_added_beside_such_a_column_is_read_again(tmp_path):
    rows = table("at,tz,air,dew", time="{0:%F %R},{0:%Z}", times=AUTUMN).splitlines()
    frame = read(tmp_path, "\n".join(rows[:10] + rows[11:50] + rows[51:])).table.frame
    filled = fill(frame, every="1h", kernel="structural", Q=1)
    assert filled["at"].tolist() == [row[:16] for row in rows[1:]]
    np.testing.assert_array_equal(seconds(inspect(filled)), [at.timestamp() for at in AUTUMN])


@pytest.mark.parametrize(
    "columns",
    [
        {"start": HOURS, "end": HOURS + pd.Timedelta("1h")},
        {"end": MONTHS + pd.offsets.MonthEnd(), "start": MONTHS},
        {"start": HOURS.tz_localize("-07:00"), "date": HOURS.date, "hour": HOURS.hour},
    ],
    ids=["hours", "months", "a zone"],
)
def test_a_periods_start_is_its_time_and_a_local_time_is_no_other(columns):
    found = inspect(frame(**columns))
    assert [axis.name for axis in found.table.axes] == ["start"]
    assert set(skipped(found)) == set(columns) - {"start"}


def test_a_name_alone_drops_no_column():
    rng = np.random.default_rng(0)
    columns = {
        "DD": np.where(np.arange(72) % 12, 10 * rng.integers(15, 25, 72), np.nan),
        "Y": rng.integers(2, size=72),
        "day": rng.integers(8, 16, 72),
        "level_lower": AIR - 3,
        "Qf": AIR / 20,
        "": AIR,
    }
    found = inspect(frame(YYYYMMDD=HOURS.strftime("%Y%m%d"), HH=HOURS.hour, **columns))
    assert found.table.axes[0].name == "YYYYMMDD HH" and not skipped(found)
    with pytest.raises(InputError, match="No column is evidently a time"):
        inspect(frame(DD=columns["DD"], Y=columns["Y"], HH=HOURS.hour))

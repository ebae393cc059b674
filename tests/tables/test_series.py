"""Different series are never merged in silence, and a stray time is a fault of its row alone."""

import io
import logging
import shlex

import numpy as np
import pandas as pd
import pytest
from running import mogp
from sheets import AIR, HOURS, seconds, skipped, table

from mogp.api import InputError, fill, fit, inspect, load, read_table

QUICK = {"kernel": "structural", "Q": 1}


def channels(found):
    return [one["name"] for one in found.summary["channels"]]


def two_sensors(name="what", apart=30.0, seed=0):
    """Two series that are logged at times of their own, one after the other."""
    rng = np.random.default_rng(seed)
    parts = [
        pd.DataFrame(
            {
                name: label,
                "state": (20 + shift + AIR / 8).round(1),
                "time": HOURS + pd.to_timedelta(rng.integers(3600, size=72), "s"),
            }
        )
        for label, shift in (("heat", 0), ("damp", apart))
    ]
    return pd.concat(parts, ignore_index=True)


@pytest.mark.parametrize(
    "frame",
    [
        two_sensors(apart=0),
        two_sensors().sort_values("time"),
        two_sensors("entity_id", apart=0).sort_values("time"),
        two_sensors().assign(time=HOURS.append(HOURS)).sample(frac=1, random_state=0),
        two_sensors().assign(time=HOURS.append(HOURS + pd.Timedelta("30min"))).sort_values("time"),
        two_sensors("Site").assign(time=HOURS.append(HOURS + pd.Timedelta("3D"))),
        two_sensors().assign(time=HOURS.append(HOURS + pd.Timedelta("3D"))),
    ],
    ids=["blocks", "leaping", "named", "same times", "turns", "named, in turn", "far, in turn"],
)
def test_a_text_column_that_splits_the_rows_makes_channels(frame, caplog):
    with caplog.at_level(logging.INFO, "mogp"):
        assert channels(inspect(frame)) == ["damp", "heat"]
    assert f"as with --channel {frame.columns[0]}." in caplog.text
    assert channels(inspect(frame, channel="-")) == ["state"]


@pytest.mark.parametrize(
    "other",
    [
        np.where(AIR > 7, "warm", "cool"),
        np.where(HOURS.hour < 12, "am", "pm"),
        np.random.default_rng(0).choice(["Ann", "Bo", "Cy"], 72),
        np.repeat(["approved", "provisional"], 36),
        [f"note {n}" for n in range(72)],
        [[n] for n in range(72)],
    ],
)
@pytest.mark.parametrize("jitter", [0, 3000])
def test_a_column_of_states_or_notes_makes_none(other, jitter):
    time = HOURS + pd.to_timedelta(np.random.default_rng(1).uniform(0, jitter, 72).round(), "s")
    frame = pd.DataFrame({"time": time, "air": AIR, "remark": other})
    assert channels(inspect(frame)) == ["air"]


def test_the_names_of_the_days_make_none():
    parts = {"weekday": HOURS.day_name(), "doy": HOURS.day_of_year, "setting": HOURS.day % 2 * 50}
    found = inspect(pd.DataFrame({"time": HOURS, **parts, "air": AIR}))
    assert channels(found) == ["setting", "air"]


def test_a_state_that_goes_with_the_readings_on_even_steps_makes_none():
    wet = np.random.default_rng(0).random(72) < 0.4
    frame = pd.DataFrame({"time": HOURS, "rain": wet * AIR, "sky": np.where(wet, "wet", "dry")})
    assert channels(inspect(frame)) == ["rain"]


def test_stations_that_have_numbers_are_channels_and_words_for_no_value_are_holes():
    frame = pd.DataFrame({"STN": np.repeat([260, 270], 72), "time": HOURS.append(HOURS)})
    frame["air"] = ["unavailable", "unknown", *np.tile(AIR, 2)[2:]]
    found = inspect(frame).summary["channels"]
    assert [(one["name"], one["missing"]) for one in found] == [("260", 2), ("270", 0)]


def test_whole_numbers_name_series_if_the_time_starts_again_with_each():
    frame = two_sensors().assign(what=np.repeat([4, 7], 72))
    assert channels(inspect(frame)) == ["4", "7"]
    assert channels(inspect(frame.assign(time=np.sort(frame["time"])))) == ["what", "state"]


def test_an_index_may_name_the_series():
    frame = long_table().set_index(["site", "variable", "time"])[["value"]]
    holed = frame.drop(index=frame.index[100:103])
    for found in (fill(holed, every="1h", **QUICK), fit(frame, **QUICK).fill(holed, every="1h")):
        pd.testing.assert_frame_equal(found[["value"]], frame, atol=0.3)


def test_too_many_series_are_refused_with_the_option():
    frame = pd.DataFrame({"time": np.tile(HOURS[:4], 300), "air": np.resize(AIR, 1200)})
    with pytest.raises(InputError, match=r"300 channels in 'site'.*--channel -"):
        inspect(frame.assign(site=[f"s{n // 4}" for n in range(1200)]))


def long_table():
    keys = [["hill", "dale"], ["air", "dew"], HOURS]
    frame = pd.MultiIndex.from_product(keys, names=["site", "variable", "time"]).to_frame(False)
    frame["value"] = np.tile(AIR, 4) + np.repeat([0, 10, 20, 30], 72)
    frame["unit"] = frame["variable"].map({"air": "C", "dew": "K"})
    return frame


@pytest.mark.parametrize("named", [None, "site", "site,variable", ["site", "variable"]])
def test_several_columns_name_a_channel(named):
    found = inspect(long_table(), channel=named)
    assert channels(found) == ["dale air", "dale dew", "hill air", "hill dew"]


def test_they_are_filled_saved_and_forecast(tmp_path):
    truth = long_table()
    truth.drop(index=range(100, 104)).to_csv(source := tmp_path / "long.csv", index=False)
    named, model = ("--channel", "site,variable"), tmp_path / "long.mogp"
    assert mogp("fit", source, *named, "kernel=structural", "Q=1", "-o", model).status == 0
    status, out, err = mogp("fill", source, *named, "--model", model, "--every=1h")
    assert status == 0, err
    found = pd.read_csv(io.StringIO(out))
    assert found[["site", "variable"]].equals(truth[["site", "variable"]])
    np.testing.assert_allclose(found["value"], truth["value"], atol=0.3)
    ahead = load(model).predict(ahead="1h").set_index(["site", "variable"])["value"]
    assert ahead["dale", "dew"] - ahead["hill", "air"] == pytest.approx(30, abs=0.5)
    with pytest.raises(InputError, match="'hill fog' is not in the model"):
        load(model).predict(truth[:1].assign(variable="fog"))


def folder_of(tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    return read_table(tmp_path / "**" / "*.csv")


LATER = table(times=HOURS + pd.Timedelta("3D"))
OTHER = table(number=lambda value: f"{value + 5:.1f}")


@pytest.mark.parametrize(
    ("files", "column", "levels"),
    [
        ({"plant=x/a.csv": table(), "plant=y/a.csv": table()}, "plant", ["x", "y"]),
        ({"north/2021/a.csv": table(), "south/2021/a.csv": LATER}, "folder", ["north", "south"]),
        ({"north.csv": table(), "south.csv": OTHER}, "file", ["north", "south"]),
        ({"0164/a.csv": table(), "0165/a.csv": LATER}, "folder", ["0164", "0165"]),
        ({"1/a.csv": table(), "2/a.csv": OTHER}, "file", ["1/a", "2/a"]),
        ({"2021-03/a.csv": table(), "April/a.csv": LATER}, None, []),
        ({"year=2021/a.csv": table(), "year=2022/a.csv": LATER}, None, []),
        ({"a.csv": table(), "copy.csv": table(), "b.csv": LATER}, None, []),
    ],
)
def test_folders_and_files_that_hold_different_series_name_them(tmp_path, files, column, levels):
    found = inspect(folder_of(tmp_path, files), y="air")
    assert found.table.channel_column == column and channels(found) == (levels or ["air"])


def test_a_partitioned_folder_is_read_whole(tmp_path):
    long_table().drop(columns="unit").to_parquet(tmp_path / "all", partition_cols=["site"])
    assert channels(inspect(tmp_path / "all")) == ["air dale", "air hill", "dew dale", "dew hill"]


def with_stray(row, time, rows=300):
    frame = pd.DataFrame({"time": pd.date_range("2021-03", periods=rows, freq="h")})
    frame["y"] = (20 + 4 * np.sin(np.arange(rows) / 3.82)).round(2)
    frame.loc[row, "time"] = time
    return frame


@pytest.mark.parametrize(
    ("row", "time"),
    [
        ([0], "1970-01-01"),
        ([150], "2031-03-07 06:00"),
        ([299], "2031-03-13 11:00"),
        ([150], "2021-03-17 06:00"),
        ([0, 1, 2], pd.date_range("2000", periods=3, freq="h")),
    ],
)
def test_a_stray_time_is_named_and_does_not_move_the_forecast(row, time, caplog):
    frame = with_stray(row, pd.to_datetime(time))
    assert f"row {row[0]}" in skipped(inspect(frame))
    assert f"at row {row[0]}, far from all the other times" in caplog.text
    start = fit(frame, kernel="bands").predict(ahead="1h")["time"][0]
    assert start == frame["time"].drop(index=row).max() + pd.Timedelta("1h")


def test_it_chooses_no_solver_and_its_row_stays_as_it_was(tmp_path):
    frame = with_stray([0], pd.Timestamp(0), 1500).assign(z=lambda own: own["y"] ** 2)
    frame.loc[[0, 700], "z"] = np.nan
    frame.to_csv(source := tmp_path / "unset.csv", index=False)
    status, out, err = mogp("fill", source, "kernel=bands", "--every=1h", "-v")
    assert status == 0 and "with the fourier solver" in err
    assert out.splitlines()[1] == "1970-01-01 00:00:00,20.0,,,,," and len(out.splitlines()) == 1501
    advice = shlex.split(err.partition("real with ")[2].splitlines()[0].removesuffix("."))
    assert "from 1970-01-01" in mogp("fill", source, "--only=y", *advice).err


def test_an_unset_clock_in_unix_time_is_one_too():
    frame = with_stray([0], pd.Timestamp(0))
    frame["time"] = (frame["time"] - pd.Timestamp(0)).dt.total_seconds()
    assert inspect(frame).summary["inputs"][0]["first"].startswith("2021-03-01T01")


@pytest.mark.parametrize(
    "hours",
    [
        np.append(np.arange(40), 9000 + np.arange(40)),
        np.append(np.arange(80), 150),
        2.0 ** np.arange(0, 16, 0.5),
        np.array([0, 1, 2, 3, 4, 90_000]),
    ],
    ids=["two campaigns", "a late reading", "doubling", "short"],
)
def test_an_uneven_record_has_no_strays(hours):
    time = HOURS[0] + pd.to_timedelta(hours, "h")
    assert not np.isnan(seconds(inspect(pd.DataFrame({"time": time, "y": np.sin(hours)})))).any()


def test_an_empty_row_far_ahead_asks_for_a_forecast():
    frame = with_stray([299], pd.Timestamp("2021-06-01"))
    frame.loc[299, "y"] = np.nan
    assert fill(frame, **QUICK)["y"].notna().all()


def test_added_rows_follow_a_loggers_new_phase():
    times = HOURS[:50].append(HOURS[52:] + pd.Timedelta("17min"))
    frame = pd.DataFrame({"time": times, "air": AIR[:70]}).drop(index=[10, 60, 61])
    found = fill(frame, every="1h", **QUICK)
    added = found.loc[found["air_lower"].notna(), "time"]
    assert list(added) == [times[10], *HOURS[50:52], times[60], times[61]]

"""Filling a raw record: valid ranges, lists to drop, the audit, and faults that slip through."""

import numpy as np
import pandas as pd
import pytest
from signals import gauges, holed, hourly

from mogp.api import Imputer, InputError, check, fill, fit, inspect, load
from mogp.datasets.outside import logan
from mogp.experiments.scoring import faults

QUICK = {"kernel": "bands"}


@pytest.fixture
def table():
    found = holed(hourly(**gauges(400, "ab")), "a", range(50, 55))
    found.loc[100, "a"] = 80.0
    found.loc[200:239, "b"] += 2
    return found


def statuses(filled, name):
    marked = filled[f"{name}_status"]
    return {
        key: list(rows) for key, rows in marked.groupby(marked).groups.items() if key != "measured"
    }


def test_the_audit_says_where_each_value_came_from(table, caplog):
    kept = fill(table, audit=True, **QUICK)
    assert statuses(kept, "a") == {"filled": [*range(50, 55)], "suspect: spike": [100]}
    assert statuses(kept, "b") == {} and kept.a[100] == 80 and "mogp check" in caplog.text
    mended = fill(table, audit=True, drop=check(table), **QUICK)
    assert statuses(mended, "a")["replaced: spike"] == [100] and mended.a[100] < 14
    assert statuses(mended, "b") == {"replaced: offset": [*range(200, 240)]}
    assert np.abs(mended.b - gauges(400)["b"]).max() < 1
    np.testing.assert_array_equal(mended[["a_raw", "b_raw"]], table[["a", "b"]])
    drawn = fill(table, audit=True, samples=2, **QUICK)
    assert statuses(drawn, "a")["suspect: spike"] == [100, 500]


@pytest.mark.parametrize("audit", [False, True])
def test_filling_again_changes_nothing(table, audit):
    once = fill(table, audit=audit, outliers="fill", **QUICK)
    pd.testing.assert_frame_equal(fill(once, outliers="fill", **QUICK), once)
    pd.testing.assert_frame_equal(fill(once, audit=audit, **QUICK), once)
    assert inspect(once).summary["channels"][0]["missing"] == 6


def test_a_value_typed_over_a_fill_is_a_reading_and_other_series_keep_their_fills(table):
    long = holed(table, "b", [7]).melt("time", var_name="site", value_name="level")
    once = fill(long, **QUICK)
    assert once.level_lower.notna().sum() == 6
    again = fill(once, only="a", **QUICK)
    pd.testing.assert_frame_equal(again, once)
    many = fill(holed(table, "a", range(300, 330)), **QUICK)
    many.loc[52, "a"] = typed = many.a_upper[52] + 0.01
    again = fill(many, **QUICK)
    assert again.a[52] == typed and np.isnan(again.a_lower[52])


def test_measurements_that_all_have_an_interval_are_no_fills(table):
    own = table.assign(a_lower=table.a - 1, a_upper=table.a + 1)
    assert inspect(own).summary["channels"][0]["missing"] == 5


def test_a_valid_range_is_kept_by_a_model_and_holds_whatever_the_rule(table, tmp_path):
    highest = table.b.nlargest(3)
    valid = {"b": (None, highest.iloc[-1])}
    above = sorted(highest.index[:2])
    filled = fill(table, valid=valid, outliers="use", audit=True, **QUICK)
    assert statuses(filled, "b") == {"suspect: invalid": above}
    fit(table, valid=valid, **QUICK).save(tmp_path / "model.mogp")
    model = load(tmp_path / "model.mogp")
    assert statuses(model.fill(table, outliers="fill", audit=True), "b") == {
        "replaced: invalid": above
    }
    assert statuses(model.fill(table, valid={"b": (0, 99)}, audit=True), "b") == {}
    assert model.fill(table.drop(columns="b")).a.notna().all()
    imputed = Imputer("time", kernel="bands", valid=valid, outliers="fill").fit_transform(table)
    assert (imputed.b != table.b).to_numpy().nonzero()[0].tolist() == above


@pytest.mark.parametrize("size", [7, 25])
def test_a_channel_that_runs_away_alone_has_no_say_in_the_others(size, caplog):
    columns = gauges(1500, "ab")
    truth = columns["b"][700:720].copy()
    columns["a"][650:770] += size * np.sin(np.linspace(0, np.pi, 120)) ** 2
    table = holed(holed(hourly(**columns), "b", range(700, 720)), "a", [690])
    filled = fill(table, samples=None)
    assert np.abs(filled.b[700:720] - truth).mean() < 1
    assert filled.a[690] == pytest.approx(columns["a"][690], abs=1)
    assert "'a' is far outside its own record from 2022-07-1" in caplog.text


def test_a_sudden_fault_has_no_say_even_if_the_only_other_channel_is_out():
    columns = gauges(1500, "ab")
    columns["a"][700:720] += np.linspace(12, 30, 20)
    filled = fill(holed(hourly(**columns), "b", range(690, 730)), outliers="use", **QUICK)
    assert np.abs(filled.b - columns["b"]).max() < 3


def test_a_flood_that_two_gauges_show_is_filled_in_the_third_with_a_warning(caplog):
    columns = gauges(1500)
    for values in columns.values():
        values[680:740] += 12 * np.sin(np.linspace(0, np.pi, 60)) ** 2
    columns["a"][680:740] += 0.5 * np.sin(np.linspace(0, np.pi, 60))
    filled = fill(holed(hourly(**columns), "b", range(680, 740)), **QUICK)
    assert filled.b.max() > 0.9 * columns["b"].max()
    (line,) = (one.message for one in caplog.records if "far beyond its highest" in one.message)
    assert "from 2022-07-12 " in line and ("'a' led there" in line or "'c' led there" in line)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["z", "2022-06-14", "2022-06-15"], "row 1: 'z' is no channel"),
        (["a", "soon", "2022-06-15"], "row 1: its start, 'soon'"),
        (["a", "2022-06-14", None], "row 1: its end, ''"),
        (["a", "06/07/2022", "2022-08-01"], "row 1: its start, '06/07/2022'"),
        (["a", "2022-06-16", "2022-06-14"], "row 1: its end is before its start"),
    ],
)
def test_a_bad_row_of_a_list_is_named(table, row, message):
    rows = pd.DataFrame(
        [["b", "2022-06-14", "2022-06-14"], row], columns=["channel", "start", "end"]
    )
    with pytest.raises(InputError, match=message):
        fill(table, drop=rows)


@pytest.mark.parametrize("zone", [None, "America/Denver"])
def test_a_list_may_be_written_in_several_ways(table, zone, caplog):
    table["time"] = table.time.dt.tz_localize(zone)
    rows = [
        ["A", "2022-06-13 03:00", "2022-06-13T04:00:00"],
        ["b", "6/14/2022 1:00", "6/14/2022 2:30"],
        ["b", "6/1/2022 1:00", "6/2/2022 2:30"],
        ["*", "2022-06-20", "2022-06-20"],
        ["a", "2030-01-01", "2030-01-02"],
    ]
    drop = pd.DataFrame(rows, columns=["Channel", "Start", "End"])
    filled = fill(table, drop=drop, audit=True, **QUICK)
    day = [*range(168, 192)]
    assert statuses(filled, "a")["replaced: listed"] == [3, 4, *day]
    assert statuses(filled, "b")["replaced: listed"] == [25, 26, *day]
    assert "no reading to drop at row 2, row 4" in caplog.text


@pytest.mark.data("logan")
def test_a_real_rivers_faults_are_found_and_its_fills_are_sane():
    scores = faults.FaultScores.of
    raw, bad = logan.record("mendon")
    found = check(raw).query("kind not in ('offset', 'drift', 'step')")
    rows = raw.index.get_indexer
    stretches = zip(
        raw.columns.get_indexer(found.channel), rows(found.start), rows(found.end) + 1, strict=False
    )
    scored = scores(list(stretches), bad.to_numpy(), raw.notna().to_numpy())
    assert scored.f1 > 0.62 and scored.bad > 0.9
    sound = raw.mask(bad | raw.isin(logan.CODES))
    filled = fill(raw, **QUICK)
    assert filled.temp.between(sound.temp.min() - 4.6, sound.temp.max() + 4.6).all()

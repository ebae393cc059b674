"""What `check` finds, and what it leaves alone."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from signals import gauges, hourly, noise, rain, sun, wandering

from mogp.api import InputError, check

N = 2000


def listed(table, **options):
    """The faults as (channel, kind, first row, last row), in the order of their rows."""
    found = check(table, **options)
    rows = [pd.Index(table.time).get_indexer(found[name]) for name in ("start", "end")]
    return sorted(zip(found.channel, found.kind, *rows, strict=True), key=lambda one: one[2])


def test_each_kind_is_found_with_its_size_and_the_worst_comes_first():
    columns = gauges(N, "abcd")
    columns["a"][100] += 2
    columns["b"][300:340] = columns["b"][300]
    columns["c"][500:560] += noise(7, 60, 4)
    columns["d"][700:780] -= 1.5
    columns["a"][1000:1300] += np.linspace(0, 2, 300)
    columns["b"][1500:] += 3
    columns["c"][1800] = 55
    found = check(hourly(**columns), valid={"c": (None, 50)})
    start = hourly(**columns).time[0]
    hours = {name: (found[name] - start) / pd.Timedelta("1h") for name in ("start", "end")}
    by_kind = found.assign(**hours).set_index("kind")
    for kind, channel, first, last, slack, size in [
        ("spike", "a", 100, 100, 0, 2),
        ("stuck", "b", 300, 339, 0, None),
        ("erratic", "c", 500, 559, 4, 4),
        ("offset", "d", 700, 779, 0, -1.5),
        ("drift", "a", 1040, 1299, 50, 2),
        ("step", "b", 1500, 1500, 0, 3),
        ("invalid", "c", 1800, 1800, 0, 45),
    ]:
        one = by_kind.loc[kind]
        assert one.channel == channel and one.reason.endswith(".")
        assert [one.start, one.end] == pytest.approx([first, last], abs=slack)
        assert size is None or one["size"] == pytest.approx(size, rel=0.25)
    assert len(found) == 7 and found.score.is_monotonic_decreasing


@pytest.mark.parametrize("event", [6 * 0.8 ** np.arange(30), np.linspace(0, 3, 300), [2.5] * 60])
def test_what_the_neighbours_share_is_no_fault(event):
    columns = gauges(N)
    for share, values in zip((1, 0.9, 1.2), columns.values(), strict=True):
        values[900 : 900 + len(event)] += share * np.array(event)
    assert listed(hourly(**columns)) == []


def test_a_drift_that_has_not_ended_is_found_and_a_lone_trend_is_none():
    columns = gauges(N)
    columns["a"][1600:] += np.linspace(0, 3, 400)
    ((channel, kind, first, last),) = listed(hourly(**columns))
    assert (channel, kind, last) == ("a", "drift", N - 1) and 1550 < first < 1750
    assert listed(hourly(a=columns["a"])) == []


def test_a_visit_is_found_by_its_holds_and_so_is_the_small_step_after_it():
    day = 2 * np.pi * np.arange(N) / 96
    columns = {
        name: 10 + np.sin(day + n) + 0.3 * wandering(n, N, 0.998) + noise(n, N, 0.01)
        for n, name in enumerate("abc")
    }
    columns["b"][905:] += 0.5
    for values in columns.values():
        values[900:905] = values[900]
    found = listed(hourly(**columns))
    assert sorted(found[:3]) == [(name, "stuck", 900, 904) for name in "abc"]
    assert [one[:2] for one in found[3:]] == [("b", "step")] and 905 <= found[3][2] <= 907


def test_a_gauge_that_swings_under_ice_is_erratic():
    level = 40 + 3 * wandering(0, 12000, 0.9995) + noise(0, 12000, 0.05)
    level[6000:6800] += 25 * np.sin(2 * np.pi * np.arange(800) / 96)
    ((_, kind, first, last),) = listed(hourly(a=level))
    assert kind == "erratic" and [first, last] == pytest.approx([6000, 6800], abs=60)


def test_one_channel_shows_an_offset_by_its_ends():
    values = 10 + wandering(0, N, 0.99)
    values[700:760] += 2
    assert listed(hourly(a=values)) == [("a", "offset", 700, 759)]


def test_uneven_times_in_any_order_and_holes():
    table = hourly(**gauges(2 * N))
    random = np.random.default_rng(0)
    table["time"] += pd.to_timedelta(random.integers(0, 3000, 2 * N), "s")
    table = table[random.random(2 * N) < 0.6].reset_index(drop=True)
    table.loc[random.random(len(table)) < 0.1, "c"] = np.nan
    table.loc[800:859, "a"] += 2
    table.loc[1500, "b"] -= 3
    assert listed(table) == [("a", "offset", 800, 859), ("b", "spike", 1500, 1500)]
    pd.testing.assert_frame_equal(check(table.sample(frac=1, random_state=0)), check(table))


def test_a_long_table_names_its_channels():
    columns = gauges(600)
    columns["b"][300:340] += 2
    found = check(hourly(**columns).melt("time", var_name="site", value_name="level"))
    assert found[["channel", "kind", "readings"]].to_numpy().tolist() == [["b", "offset", 40]]


def test_a_map_has_spikes(tmp_path, figures):
    x, y = np.random.default_rng(0).random((2, 200))
    table = pd.DataFrame({"x": x, "y": y, "a": 5 + np.sin(4 * x) + y + noise(0, 200, 0.05)})
    table.loc[17, "a"] += 100
    found = check(table, plot=tmp_path / "map.png", output=tmp_path / "list.csv")
    assert found.start.tolist() == [f"{x[17]} | {y[17]}"]
    marks = [one.get_offsets() for one in figures[0].axes[0].collections]
    marks += [one.get_xydata() for one in figures[0].axes[0].lines]
    assert [[x[17], y[17]]] in [one.tolist() for one in marks]
    assert found["size"][0] == pytest.approx(100, abs=1)
    assert check(table, drop=tmp_path / "list.csv").empty


@pytest.mark.parametrize("seed", range(3))
def test_sound_tables_with_long_tails_and_rain_have_next_to_nothing_flagged(seed):
    random = np.random.default_rng(seed)
    wet = wandering(seed, N, 0.7)
    tables = [
        gauges(N),
        {name: wet + 0.3 * random.standard_t(3, N) for name in "ab"},
        {"rain": rain(seed, N, wet), "flow": 2 + lfilter([0.1], [1, -0.9], rain(seed, N, wet))},
        {"flow": np.exp(wandering(seed, N, 0.9)), "sun": 800 * sun(N)},
    ]
    assert sum(check(hourly(**one)).readings.sum() for one in tables) < 1e-3 * 9 * N


@pytest.mark.parametrize("rows", [2, 5, 25, 50, 70])
def test_short_and_awkward_tables_are_checked_and_drawn(rows, tmp_path):
    columns = gauges(rows) | {"flat": 3.0, "wd": np.arange(rows) * 7.0 % 360}
    columns |= {"meter": np.arange(rows) ** 2.0, "rare": np.where(np.arange(rows), np.nan, 1)}
    table = hourly(**columns)
    assert check(table, plot=tmp_path / "a.svg" if rows == 2 else None).empty
    assert check(pd.concat([table, table]), channel="-").readings.sum() == 0


@pytest.mark.parametrize(
    ("valid", "message"),
    [
        ({"z": (0, 1)}, "no column 'z' for --valid"),
        ({"a": (2, 1)}, "--valid humidity=0:100"),
        ({"a": (100, 200)}, "no readings left"),
        ([0, 1], "by name"),
    ],
)
def test_a_range_that_cannot_be_meant_is_refused(valid, message):
    with pytest.raises(InputError, match=message):
        check(hourly(**gauges(60)), valid=valid)

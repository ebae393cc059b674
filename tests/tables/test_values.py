"""Which kind each column is taken for, and which readings are doubted. Nothing is fitted."""

import numpy as np
import pandas as pd
import pytest
from signals import gauges, hourly, noise, rain, sun, wandering

from mogp.api import InputError, Kinds
from mogp.api.preparing import Prepared
from mogp.common.kinds import Kind
from mogp.tables.observations import observe

N = 400
WAVE, RANDOM = wandering(1, N), np.random.default_rng(0)
USE = np.cumsum(sun(N) * RANDOM.random(N)).round(2)
ANGLE, TOTAL = Kind("angle", 0.0), Kind("total")
KINDS = {
    "far from zero": ("level", 20 + WAVE, Kind()),
    "near zero": ("flow", np.exp(WAVE), Kind(low=0.0)),
    "a temperature near zero": ("air_temp", np.exp(WAVE), Kind()),
    "the same by its unit": ("sensor (°C)", np.exp(WAVE), Kind()),
    "a pile at the top": ("a", np.minimum(60 + 5 * WAVE, 64).round(1), Kind(high=64.0)),
    "a pile at a detection limit": ("a", np.maximum(50 + WAVE, 49).round(2), Kind(low=49.0)),
    "a humidity by its name": ("rH", 70 + 5 * WAVE, Kind(low=0.0, high=100.0)),
    "a humidity that passes 100": ("rH", 98 + 5 * WAVE, Kind()),
    "nights just below zero": ("sw", (700 * sun(N)).round() - np.arange(N) % 3, Kind(low=-2.0)),
    "a rounded sine": ("a", np.round(30 + 10 * np.sin(np.arange(N) / 9)), Kind()),
    "a direction by its name": ("WindDir", 200 + 20 * WAVE, ANGLE),
    "a signed direction": ("heading", 50 * WAVE.clip(-3, 3), Kind("angle", -180.0)),
    "one that passes north": ("a", (150 * wandering(3, N, 0.99)).round() % 360, ANGLE),
    "a direction's spread": ("wd_std", 50 + 5 * WAVE, Kind()),
    "direct radiation": ("rad_dir", 300 * sun(N), Kind(low=0.0)),
    "a pollutant up to 500": ("a", np.minimum(np.exp(4 + 2 * WAVE), 500), Kind("number", 0, 500)),
    "a meter with no name": ("a", 5000 + USE, TOTAL),
    "a meter that rolls over": ("meter", (980 + USE) % 1000, TOTAL),
    "a day's total": ("total", pd.Series(sun(N)).groupby(np.arange(N) // 24).cumsum(), TOTAL),
    "a steady trend": ("a", 500 + np.arange(N) / 7 + noise(0, N, 0.01), Kind()),
    "a total of parts": ("total", 20 + WAVE, Kind()),
}


def prepared(table, outliers="keep", channel=None, **kinds):
    return Prepared.of(observe(table, channel=channel), Kinds(**kinds), outliers)


def doubted(columns, **options):
    found = prepared(hourly(**columns), **options).table.series
    return {one.channel.name: one.doubted[0].tolist() for one in found if len(one.doubted[0])}


def with_added(names, start, values):
    columns = gauges()
    for name in names:
        columns[name][start : start + len(values)] += values
    return columns


@pytest.mark.parametrize(("name", "values", "kind"), KINDS.values(), ids=KINDS)
def test_a_kind_is_recognised_said_and_turned_off(caplog, name, values, kind):
    caplog.set_level("INFO", "mogp")
    table = hourly(**{name: values})
    assert prepared(table).kinds == [kind]
    assert caplog.text.count("--plain turns this off") == (kind != Kind())
    assert "wild" not in caplog.text and "stuck" not in caplog.text
    assert prepared(table, plain=name).kinds == [Kind(stated=True)]


def test_what_is_said_of_a_level_wins_over_its_column():
    long = hourly(**gauges()).melt("time", var_name="site", value_name="depth")
    found = prepared(long, channel="site", bounds={"depth": (0, None)}, plain="b")
    assert [kind.low for kind in found.kinds] == [0, None, 0]


@pytest.mark.parametrize(
    ("kinds", "message"),
    [
        ({"angle": "d"}, "no column 'd' for --angle"),
        ({"angle": "a", "cumulative": "a"}, "--angle and --cumulative both name 'a'"),
        ({"bounds": {"a": (3, 1)}}, "bounds of 'a' are not valid"),
        ({"bounds": {"a": (0, np.nan)}}, "bounds of 'a' are not valid"),
        ({"angle": "lon"}, "'lon' is an input"),
        ({"cumulative": "a"}, "needs a single input"),
        ({"sphere": "lon"}, "two inputs"),
        ({"sphere": "lat,lon"}, "'lon' has 170, which is no latitude"),
        ({"sphere": "lon,lat", "plain": "lat"}, "both name 'lat'"),
        ({"outliers": "drop"}, "choose from keep, fill, use"),
    ],
)
def test_what_cannot_be_so_is_refused(kinds, message):
    table = pd.DataFrame({"lon": [170, 171, 175], "lat": [1, 5, 3], "a": [1.5, 2.5, 4.0]})
    with pytest.raises(InputError, match=message):
        prepared(table, **kinds)


def test_only_degrees_are_taken_for_the_sphere():
    table = pd.DataFrame({"latitude": [1, 5, 3], "longitude": [170, 171, 175], "a": [1.5, 2, 4]})
    assert prepared(table).sphere == (0, 1) and prepared(table, plain="latitude").sphere is None
    assert prepared(table.assign(latitude=[100, 5, 3])).sphere is None


@pytest.mark.parametrize(
    ("start", "values"),
    [(99, [8]), (99, [-10]), (99, [40, 42]), (99, [400, 90, 200]), (0, [60]), (N - 1, [60])],
)
def test_a_leap_in_one_channel_is_wild(start, values):
    columns = with_added("a", start, values)
    assert doubted(columns) == {"a": list(range(start, start + len(values)))}
    assert doubted(columns, outliers="use") == {}


@pytest.mark.parametrize(
    ("names", "values"),
    [("a", [30, 18, 9, 4, 2]), ("a", [8, 30, 10]), ("a", [30] * 5), ("ab", [30]), ("abc", [30])],
    ids=["recedes", "rises and falls", "lasts", "in two", "in all"],
)
def test_a_flood_is_kept(names, values):
    assert doubted(with_added(names, 99, values)) == {}


def test_a_cloudburst_is_kept_if_a_river_answers_it():
    columns = with_added("a", 99, [30])
    columns["b"][101:107] += [8, 6, 4, 3, 2, 1]
    assert doubted(columns) == {}


def test_a_flash_flood_is_kept_if_it_comes_with_the_only_rain():
    assert doubted(with_added("a", 99, [30]) | {"rain": 40.0 * (np.arange(N) == 98)}) == {}


def test_a_wild_reading_does_not_make_the_nights_look_stuck():
    values = 700 * sun(90) + np.where(np.arange(90) == 36, -9e4, 0)
    assert doubted({"a": values}) == {"a": [36]}


def test_many_wild_readings_do_not_vouch_for_each_other():
    columns, rows = gauges(3000), np.arange(50, 3000, 97)
    columns["a"][rows] *= 50
    columns["b"][[*(rows[1:] - 40), rows[0]]] *= 50
    assert doubted(columns) == {"a": [*rows], "b": sorted([*(rows[1:] - 40), rows[0]])}


@pytest.mark.parametrize("seed", range(5))
def test_long_tails_paydays_and_rests_are_not_doubted(seed):
    random = np.random.default_rng(seed)
    for values in (
        rain(seed, 2000),
        np.exp(1.2 * wandering(seed, 2000, 0.8)),
        10 + noise(seed, N, 1) + 60 * (np.arange(N) % 30 == 0),
        np.round(20 + 2 * wandering(seed, 2000, 0.998)),
        np.repeat(random.integers(16, 23, 90), random.geometric(0.05, 90)),
        np.cumsum(rain(seed, 2000) * (np.arange(2000) // 500 != 1)),
        np.maximum(wandering(seed, 2000, 0.995) + 1, 0).round(2),
    ):
        assert doubted({"a": values}) == {}


@pytest.mark.parametrize("value", [None, 0, 55])
def test_a_stuck_sensor_is_named_with_its_lines(caplog, value):
    columns = gauges()
    columns["b"][100:130] = columns["b"][100] if value is None else value
    assert doubted(columns) == {"b": list(range(100, 130))}
    assert "from row 100 to row 129" in caplog.text


@pytest.mark.parametrize(("length", "stuck"), [(80, False), (130, True)])
def test_a_channel_that_holds_values_for_long_has_to_hold_one_for_much_longer(length, stuck):
    values = gauges(1000)["a"]
    for start, held in [(20, 12), (100, 11), (300, 6), (400, 3), (500, length)]:
        values[start : start + held] = values[start]
    assert bool(doubted({"a": values})) == stuck


def test_a_meter_that_blinks_and_a_vane_that_reads_990_are_wild():
    meter, vane = 5000 + USE, 200 + 20 * WAVE
    meter[[50, 90]], vane[7] = (0, 99999), 990
    assert doubted({"meter": meter, "wd": vane}) == {"meter": [50, 90], "wd": [7]}


def test_a_wild_sample_on_a_map_and_the_order_of_rows():
    x, y = RANDOM.random((2, 200))
    table = pd.DataFrame({"x": x, "y": y, "a": 5 + np.sin(4 * x) + y + noise(0, 200, 0.05)})
    table.loc[17, "a"] *= 50
    for rows in (table, table.sample(frac=1, random_state=0)):
        (series,) = prepared(rows).table.series
        assert rows.index[series.doubted[0]].tolist() == [17]

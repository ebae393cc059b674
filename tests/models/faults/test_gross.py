"""Which readings a fit sets aside without being asked. Nothing is fitted."""

import numpy as np
import pandas as pd
import pytest
from signals import gauges, hourly, noise, rain, sun, wandering

from mogp.api.preparing import Prepared
from mogp.api.screening import Screening
from mogp.tables.observations import observe

N = 400
WAVE, RANDOM = wandering(1, N), np.random.default_rng(0)
USE = np.cumsum(sun(N) * RANDOM.random(N)).round(2)


def prepared(table, outliers="keep"):
    return Prepared.of(observe(table), None, Screening(outliers))


def kinds(columns):
    found = prepared(hourly(**columns)).table.series
    return {one.channel.name: set(one.doubted.kinds) for one in found if len(one.doubted.rows)}


def doubted(columns, **options):
    found = prepared(hourly(**columns), **options).table.series
    return {one.channel.name: one.doubted.rows.tolist() for one in found if len(one.doubted.rows)}


def with_added(names, start, values):
    columns = gauges()
    for name in names:
        columns[name][start : start + len(values)] += values
    return columns


@pytest.mark.parametrize(
    ("start", "values"),
    [
        (99, [8]),
        (99, [-10]),
        (99, [40, 42]),
        (99, [30] * 5),
        (99, [400, 90, 200]),
        (0, [60]),
        (N - 1, [60]),
    ],
)
def test_a_leap_in_one_channel_is_a_spike(start, values):
    columns = with_added("a", start, values)
    assert doubted(columns) == {"a": list(range(start, start + len(values)))}
    assert doubted(columns, outliers="use") == {}


@pytest.mark.parametrize(
    ("names", "values"),
    [("a", [30, 18, 9, 4, 2]), ("a", [8, 30, 10]), ("ab", [30]), ("abc", [30])],
    ids=["recedes", "rises and falls", "in two", "in all"],
)
def test_a_flood_is_kept(names, values):
    assert doubted(with_added(names, 99, values)) == {}


def test_a_cloudburst_is_kept_if_a_river_answers_it():
    columns = with_added("a", 99, [30])
    columns["b"][101:107] += [8, 6, 4, 3, 2, 1]
    assert doubted(columns) == {}


def test_a_flash_flood_is_kept_if_it_comes_with_the_only_rain():
    assert doubted(with_added("a", 99, [30]) | {"rain": 40.0 * (np.arange(N) == 98)}) == {}


def test_a_spike_does_not_make_the_nights_look_stuck():
    values = 700 * sun(90) + np.where(np.arange(90) == 36, -9e4, 0)
    assert doubted({"a": values}) == {"a": [36]}


def test_many_spikes_do_not_vouch_for_each_other():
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
    values = gauges(1500)["a"]
    for start in range(20, 900, 30):
        values[start : start + 12] = values[start]
    values[1000 : 1000 + length] = values[1000]
    assert doubted({"a": values}) == ({"a": list(range(1000, 1000 + length))} if stuck else {})


def test_a_meter_that_blinks_and_a_vane_that_reads_990_are_set_aside():
    meter, vane = 5000 + USE, 200 + 20 * WAVE
    meter[[50, 90]], vane[7] = (0, 99999), 990
    assert doubted({"meter": meter, "wd": vane}) == {"meter": [50, 90], "wd": [7]}


def test_a_spike_on_a_map_and_the_order_of_rows():
    x, y = RANDOM.random((2, 200))
    table = pd.DataFrame({"x": x, "y": y, "a": 5 + np.sin(4 * x) + y + noise(0, 200, 0.05)})
    table.loc[17, "a"] *= 50
    for rows in (table, table.sample(frac=1, random_state=0)):
        (series,) = prepared(rows).table.series
        assert rows.index[series.doubted.rows].tolist() == [17]


def test_probes_that_are_lifted_out_together_are_no_storm():
    columns = with_added("abc", 99, [-9] * 6)
    assert doubted(columns) == {name: list(range(99, 105)) for name in "abc"}
    columns = with_added("ab", 99, [-15] * 40)
    assert doubted(columns) == {name: list(range(99, 139)) for name in "ab"}


def test_unrelated_probes_that_leap_at_once_are_no_storm_either():
    columns = {name: 10 + wandering(seed, N) for seed, name in enumerate("ab")}
    columns["a"][99] += 20
    columns["b"][99] -= 20
    assert doubted(columns) == {"a": [99], "b": [99]}


def test_a_step_in_another_probe_does_not_vouch_for_a_spike():
    columns = with_added("a", 99, [-30])
    columns["b"][100:] += 8
    assert doubted(columns) == {"a": [99]}


def test_noise_is_erratic_in_one_channel_and_real_in_all():
    columns = with_added("b", 200, noise(9, 60, 6))
    (rows,) = doubted(columns).values()
    assert kinds(columns) == {"b": {"erratic"}}
    assert set(range(205, 255)) <= set(rows) <= set(range(198, 262))
    assert doubted(with_added("abc", 200, noise(9, 60, 6))) == {}


def test_a_probe_that_breaks_is_invalid_and_one_that_is_offset_is_left_to_the_user():
    columns = gauges(2000)
    columns["a"][900:1200] = -26 + noise(3, 300, 0.02)
    assert doubted(columns) == {"a": list(range(900, 1200))}
    assert kinds(columns) == {"a": {"invalid"}}
    assert doubted(with_added("a", 100, [9] * 60)) == {}


def test_a_probe_that_dies_at_zero_again_and_again_is_stuck_and_a_shop_that_closes_is_not():
    values = gauges(2000)["a"]
    dead = [*range(500, 540), *range(700, 790), *range(800, 820)]
    values[dead] = 0
    assert doubted({"a": values}) == {"a": dead}
    assert doubted({"a": gauges(2000)["a"] * (np.arange(2000) % 168 > 40)}) == {}


def test_a_pump_that_is_switched_on_every_few_days_is_no_fault():
    starts = np.cumsum(np.random.default_rng(0).integers(40, 160, 18))
    values = gauges(2000)["a"]
    values[np.add.outer(starts, np.arange(6))] += 30
    assert doubted({"a": values}) == {}


def test_loads_that_stop_together_are_real_unless_one_could_not_read_zero():
    columns = {name: values - 10 for name, values in gauges().items()}
    for values in columns.values():
        values[100:140] = 0
    assert doubted(columns) == {}
    columns["d"] = np.where(columns["a"] == 0, 0, 1000 + WAVE)
    assert doubted(columns) == {name: list(range(100, 140)) for name in "abcd"}

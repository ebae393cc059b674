"""Which kind each column is taken for. Nothing is fitted."""

import numpy as np
import pandas as pd
import pytest
from signals import gauges, hourly, noise, sun, wandering

from mogp.api import InputError, Kinds
from mogp.api.preparing import Prepared
from mogp.api.screening import Screening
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
    return Prepared.of(observe(table, channel=channel), Kinds(**kinds), Screening(outliers))


@pytest.mark.parametrize(("name", "values", "kind"), KINDS.values(), ids=KINDS)
def test_a_kind_is_recognised_said_and_turned_off(caplog, name, values, kind):
    caplog.set_level("INFO", "mogp")
    table = hourly(**{name: values})
    assert prepared(table).kinds == [kind]
    assert caplog.text.count("--plain turns this off") == (kind != Kind())
    assert "left out of the fit" not in caplog.text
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

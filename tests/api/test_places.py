"""Stations' places: empty columns, short records, new places, maps and whole stations left out."""

import logging
from functools import cache

import numpy as np
import pandas as pd
import pytest
from drawing import mapped
from running import entries, mogp
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from mogp.api import InputError, fill, fit, forecast, load, read_table
from mogp.api.source import Source
from mogp.tables.observations.places import station_of
from mogp.tables.places import Places

pytestmark = pytest.mark.usefixtures("one_split")
STATIONS, DAYS, LENGTH, LAPSE = 14, 80, 30.0, -0.006


@cache
def network():
    """The truth and the places. The last station is in the middle, and the first is near it."""
    rng = np.random.default_rng(0)
    names = [f"{number:03d}" for number in range(1, STATIONS + 1)]
    km = np.vstack([[52, 50], rng.uniform(0, 100, (STATIONS - 2, 2)), [50, 50]])
    height = np.append(rng.uniform(0, 1000, STATIONS - 1), 800)
    root = np.linalg.cholesky(np.exp(-cdist(km, km) / LENGTH))
    weather = lfilter([0.6], [1, -0.8], rng.normal(size=(DAYS, STATIONS)) @ root.T, axis=0)
    values = weather + LAPSE * height + rng.normal(0, 2, (DAYS, 1))
    values += rng.normal(0, 0.1, values.shape)
    table = pd.DataFrame(values, columns=names)
    table.insert(0, "date", pd.date_range("2024-01-01", periods=DAYS))
    return table, pd.DataFrame({"id": names, "x": km[:, 0], "y": km[:, 1], "height": height})


def holed():
    table = network()[0].copy()
    table["014"] = np.nan
    table.loc[20:29, "001"] = np.nan
    table.loc[6:, "005"] = np.nan
    return table


def long_table():
    places = network()[1]
    long = holed().melt("date", var_name="id", value_name="temp").merge(places)
    return long.assign(id="s" + long["id"])


@cache
def model():
    return fit(holed(), places=network()[1])


def observed(table, places=None):
    return Source(table).beside(None, None, places).prepared().table


def test_an_empty_column_and_a_short_record_lean_on_their_places():
    truth, found = network()[0], model().fill(holed())
    for name, rows, most in ("014", slice(None), 0.4), ("005", slice(6, None), 0.8):
        assert (found[name] - truth[name])[rows].abs().mean() < most
        assert (
            truth[name].between(found[f"{name}_lower"], found[f"{name}_upper"])[rows].mean() > 0.85
        )
    width = found["014_upper"] - found["014_lower"]
    # Its neighbour is out then, whose weight of 0.44 and error of 0.75 should add about 15%.
    assert width[22:28].mean() > 1.08 * width[40:].mean()
    assert "with each of 12 stations left out" in model().report[-2]


def test_draws_are_joint_in_time_and_with_the_neighbours_holes():
    drawn = model().fill(holed(), samples=200)
    own, next_door = (drawn[name].to_numpy().reshape(200, DAYS) for name in ("014", "001"))
    assert np.corrcoef(own[:, 25], next_door[:, 25])[0, 1] > 0.5
    assert np.corrcoef(own[:, 50], own[:, 51])[0, 1] > 0.4
    found = model().fill(holed())
    within = (found["014_lower"].to_numpy() < own) & (own < found["014_upper"].to_numpy())
    assert within.mean() == pytest.approx(0.95, abs=0.03)


def test_a_filled_station_is_no_reading_the_next_time():
    again = observed(model().fill(holed()), network()[1])
    assert not again.series[-1].observed.any()


def test_a_new_place_is_what_an_empty_column_there_is(tmp_path):
    model().save(tmp_path / "m")
    new = network()[1][-1:].rename(columns={"height": "altitude"})
    expected = model().fill(holed())["014"]
    for found in load(tmp_path / "m").predict(new), model().predict(places=new):
        np.testing.assert_allclose(found["value"], expected, atol=1e-5)
        assert found["date"].tolist() == holed()["date"].tolist()
    timed = model().predict(new.assign(date="2024-01-05"))
    assert timed["value"].item() == pytest.approx(expected[4], abs=1e-5)
    level = model().predict(new.drop(columns="altitude"), at="2024-01-05")
    assert (level.value_upper - level.value_lower).item() > 2 * (
        timed.value_upper - timed.value_lower
    ).item()


def test_a_map_for_each_time(tmp_path, caplog, figures):
    times = ["2024-01-05", "2024-02-01"]
    found = model().predict(grid=6, at=times, plot=tmp_path / "map.png")
    assert list(found) == ["date", "x", "y", "value", "value_lower", "value_upper"]
    assert found.groupby("date").size().tolist() == [36, 36]
    first = found["value"][found["date"] == times[0]]
    assert mapped(figures[0].axes[1]) == pytest.approx(np.sort(first), abs=0.01)
    assert found.equals(model().predict(pd.DataFrame({"date": times}), grid=6))
    assert set(model().predict(grid=2)["date"]) == {holed()["date"].max()}
    caplog.clear()
    model().predict(pd.DataFrame({"x": [60], "y": [40]}), ahead="1d")
    assert "Outside the network" not in caplog.text
    model().predict(pd.DataFrame({"x": [900], "y": [0]}), ahead="1d")
    assert "Outside the network" in caplog.text


def test_explain_finds_the_distance_and_the_lapse_rate():
    found = {one["finding"]: one for one in model().explain().findings}
    # A dozen such stations give from 0.8 to 1.9 times the length, over twelve simulations.
    assert LENGTH / 2 < found["distance"]["value"] < 2 * LENGTH
    assert found["height"]["lower"] < LAPSE < found["height"]["upper"] < 0
    assert "for each 100 of height" in str(model().explain())


def test_a_long_table_has_its_own_places_and_is_forecast_at_an_empty_station():
    table = long_table()
    table = table[table["id"].isin(["s001", "s002", "s003", "s004", "s014"])]
    table = table.assign(sun=np.sin(table["date"].dt.day))
    found = forecast(table, ahead="2d", drivers="sun")
    assert list(found) == ["date", "id", "temp", "temp_lower", "temp_upper"]
    assert found.notna().all(axis=None) and np.sum(found["id"] == "s014") == 2


def test_coordinates_may_name_the_stations_and_those_of_one_site_are_no_network():
    table = long_table().drop(columns="id")
    found = Source(table, "date", channel="x,y").observed()
    assert len(found.series) == STATIONS and found.places.columns == ("x", "y", "height")
    assert {station_of(found.places, one.channel)[1] for one in found.series} == {"temp"}
    assert observed(long_table().assign(x=1.0, y=2.0)).places is None


def test_a_grid_of_a_model_whose_places_were_only_found_is_still_one_of_times():
    table = long_table()
    found = fit(table[table["id"].isin(["s002", "s003", "s004"]) & (table["date"] < "2024-01-20")])
    assert len(found.predict(grid=5)) == 15 and len(found.predict(grid=5, at="2024-01-02")) == 25


def test_a_station_file_has_its_own_places(tmp_path):
    pytest.importorskip("netCDF4")
    import xarray

    table, places = holed(), network()[1]
    coordinates = {"time": table["date"].to_numpy(), "station": places["id"].to_numpy(object)}
    coordinates |= {"a": ("station", places["x"] / 70, {"units": "degrees_east"})}
    coordinates |= {"lat": ("station", places["y"] / 111), "alt": ("station", places["height"])}
    variables = {name: (("time", "station"), table.iloc[:, 1:].to_numpy()) for name in "uv"}
    xarray.Dataset(variables, coordinates).to_netcdf(tmp_path / "s.nc")
    found = observed(read_table(tmp_path / "s.nc"))
    assert found.places.sphere and len(found.series) == 2 * STATIONS
    assert observed(table, tmp_path / "s.nc").places.names == found.places.names
    assert found.places.station_of("v 014") == (13, "v")
    np.testing.assert_allclose(found.places.coordinates[:, 2], places["height"])


@pytest.mark.parametrize(
    ("column", "cells", "expected"),
    [
        ("001001", (), (0, "value")),
        ("Old Mill (m)", (), (1, "value")),
        ("rain_old_mill", (), (1, "rain")),
        ("1001.temp", (), (0, "temp")),
        ("mill", (), None),
        ("value", ("pH", "old mill"), (1, "value pH")),
    ],
)
def test_a_channel_is_matched_with_its_station(column, cells, expected):
    places = Places(("1001", "Old Mill"), ("x", "y"), np.zeros((2, 3)))
    assert places.station_of(column, cells) == expected


def test_degrees_are_distances_on_the_sphere():
    coordinates = np.array([[179.5, 60, 0], [-179.5, 60, 0]])
    sites = Places(("a", "b"), ("lon", "lat"), coordinates, sphere=True).sites
    assert np.linalg.norm(sites[0] - sites[1]) == pytest.approx(111.19 / 2, rel=1e-3)


def test_stations_that_one_file_lacks_or_that_are_listed_twice_are_named(caplog):
    places = network()[1]
    extra = places[:1].assign(id="hut")
    with caplog.at_level(logging.WARNING):
        observed(holed(), pd.concat([places.drop(index=2), extra, places[3:4]]))
        moved = long_table()
        moved.loc[100, "x"] += 1
        Source(moved, "date").observed()
    assert "more than one place for 's002'" in caplog.text
    for told in "No place is given for '003'", "The table lacks 'hut'", "twice for '004'":
        assert told in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: pd.concat([p, p[:1].assign(x=1.0)]), "'001' is listed twice"),
        (lambda p: p.rename(columns={"x": "u"}), "needs columns named longitude"),
        (lambda p: p.assign(id="n" + p["id"]), "No column names any of the stations"),
        (lambda p: p.assign(y=p["y"] + 50).rename(columns={"x": "lon", "y": "lat"}), "±90"),
    ],
)
def test_a_bad_table_of_places_is_refused(change, message):
    with pytest.raises(InputError, match=f"In the table of places: .*{message}"):
        observed(holed(), change(network()[1]))


def test_too_few_stations_leave_the_column_empty(caplog):
    found = fill(holed()[["date", "002", "003", "014"]][:30], places=network()[1])
    assert found["014"].isna().all() and "'014' cannot be estimated" in caplog.text


def test_whole_stations_are_left_out_beside_two_simple_methods(tmp_path):
    table, places = network()
    table[:30].to_csv(tmp_path / "t.csv", index=False)
    places.to_csv(tmp_path / "p.csv", index=False)
    lines = "compare", tmp_path / "t.csv", "--holdout", "place", "seed=0", "engine=serial"
    status, _, err = mogp(*lines)
    assert status == 2 and "Give --places" in err
    found = entries(*lines, "--places", tmp_path / "p.csv", "--target", "014")
    errors = {one["kernel"]: one["mean"] for one in found if one["metric"] == "mae"}
    values = table.iloc[:30, 1:].to_numpy()
    weights = np.hypot(places["x"][:-1] - 50, places["y"][:-1] - 50) ** -2
    expected = values[:, 0], np.average(values[:, :-1], axis=1, weights=weights)
    for name, own in zip(("nearest station", "inverse distance"), expected, strict=True):
        assert errors[name] == pytest.approx(np.abs(own - values[:, -1]).mean())
        assert errors["auto"] < errors[name]

"""Fills, predictions and draws that obey what a column is, in the API and in saved models."""

import numpy as np
import pandas as pd
import pytest
from signals import gauges, holed, hourly, noise, rain, sun, wandering

from mogp.api import InputError, Kinds, compare, fill, fit, load
from mogp.common.kinds import nearest_turn

N, GAP = 120, np.arange(60, 84)
QUICK = {"kernel": "structural", "overrides": ["kernel.delays=false"]}
ENDS = ("", "_lower", "_upper")


def station():
    """A table of every kind."""
    weather = wandering(2, N)
    return hourly(
        radiation=(700 * sun(N)).round(1),
        humidity=np.minimum(92 - 9 * weather + noise(0, N, 0.5), 100).round(1),
        direction=(25 * weather + noise(1, N, 1)).round() % 360,
        mast_direction=(25 * weather + 5 + noise(2, N, 1)).round() % 360,
        meter=5120 + np.cumsum(2 * sun(N)),
    )


def with_gap(table):
    for name in ("radiation", "humidity", "direction", "meter"):
        table = holed(table, name, GAP)
    return table


def columns(filled, name, rows=GAP):
    return filled[[name + end for end in ENDS]].to_numpy()[rows].T


def assert_obeyed(table):
    assert table.radiation.min() == 0 and table.humidity.max() == 100
    assert table.direction.between(0, 360).all() and table.meter.is_monotonic_increasing


@pytest.fixture(scope="module")
def model():
    return fit(with_gap(station()), **QUICK)


@pytest.fixture(scope="module")
def filled(model):
    return model.fill(with_gap(station()))


def test_bounds_hold_and_nights_are_dark(filled):
    assert_obeyed(filled)
    radiation, truth = columns(filled, "radiation"), station().radiation[GAP]
    assert radiation.min() == 0 and columns(filled, "humidity").max() == 100
    assert radiation[0, truth == 0].max() == 0 < radiation[0, truth > 0].min()


def test_an_angle_wraps_and_its_interval_runs_clockwise(filled):
    (value, lower, upper), truth = columns(filled, "direction"), station().direction[GAP]
    assert np.abs(nearest_turn(value - truth, 0)).mean() < 3 and np.any(lower > upper)
    assert np.all((value - lower) % 360 + (upper - value) % 360 < 30)


def test_a_total_meets_its_readings_and_rests_at_night(filled):
    (value, lower, upper), truth = columns(filled, "meter"), station().meter
    assert np.abs(value - truth[GAP]).max() < 0.15 * (truth[84] - truth[59])
    assert truth[59] <= lower.min() and upper.max() <= truth[84] and np.ptp(value[7:18]) < 0.1
    assert np.all((lower <= value) & (value <= upper)) and np.any(lower < upper)


def test_each_draw_obeys_them_too(model):
    table = with_gap(station())
    drawn = model.fill(table, samples=20)
    assert list(drawn) == ["sample", *table] and drawn["sample"].unique().tolist() == [
        *range(1, 21)
    ]
    for _, one in drawn.groupby("sample"):
        assert_obeyed(one)
        pd.testing.assert_frame_equal(
            one[list(table)].set_index(table.index).mask(table.isna()), table
        )
    assert drawn.equals(model.fill(table, samples=20))
    assert not drawn.equals(model.fill(table, samples=20, seed=1))


def test_a_saved_model_forecasts_and_draws_alike(model, tmp_path):
    model.save(tmp_path / "model")
    loaded, ahead = load(tmp_path / "model"), model.predict(ahead="1d")
    pd.testing.assert_frame_equal(loaded.predict(ahead="1d"), ahead)
    drawn = loaded.predict(ahead="1d", samples=3)
    pd.testing.assert_frame_equal(drawn, model.predict(ahead="1d", samples=3))
    assert ahead.meter.is_monotonic_increasing and ahead.meter_lower[0] >= station().meter.max()
    assert ahead.radiation[:6].max() == 0 and len(drawn) == 72 and "meter_lower" not in drawn
    assert "direction (sine)" in str(loaded.explain())


def test_a_new_table_may_pass_a_recognised_bound_and_lack_a_total(model, caplog):
    table = station().assign(humidity=station().humidity + 20, meter=np.nan)
    found = model.fill(holed(table, "humidity", [70]))
    assert found.humidity[70] > 101 and found.meter.isna().all()
    assert "needs a reading to start from" in caplog.text


def test_stated_bounds_hold_and_plain_has_none(caplog):
    table = holed(station()[["time", "radiation"]], "radiation", GAP)
    found = columns(fill(table, kinds=Kinds(bounds={"radiation": (10, 300)}), **QUICK), "radiation")
    assert (found.min(), found.max()) == (10, 300) and "beyond its bounds" in caplog.text
    assert columns(fill(table, kinds=Kinds(plain="radiation"), **QUICK), "radiation").min() < 0


def test_a_narrower_level_is_a_narrower_interval(model, filled):
    half = columns(model.fill(with_gap(station()), level=0.5), "humidity")
    value, lower, _ = columns(filled, "humidity")
    free = value < 100
    np.testing.assert_allclose((value - half[1])[free] / (value - lower)[free], 0.6745 / 1.96, 1e-3)


@pytest.mark.parametrize("wrong", [{"level": 95}, {"samples": 0}, {"samples": 10**9}, {"seed": -1}])
def test_what_cannot_be_given_is_refused(model, wrong):
    with pytest.raises(InputError, match=f"--{next(iter(wrong))}"):
        model.predict(grid=5, **wrong)


def test_rain_is_filled_with_dry_hours_and_draws_keep_its_total():
    wet = wandering(0, 2000, 0.7)
    table = hourly(
        **{c: rain(0, 2000, wet + 0.3 * wandering(n, 2000, 0.5)) for n, c in enumerate("ab", 1)}
    )
    rows, given = np.arange(700, 1100), holed(table, "a", np.arange(700, 1100))
    model = fit(given)
    value, truth = model.fill(given).a[rows], table.a[rows]
    # The other gauge is nearly all that there is to go by.
    right, by_other = (np.mean((one > 0) == (truth > 0)) for one in (value, table.b[rows]))
    assert right > by_other - 0.02
    sums = model.fill(given, samples=40).a.to_numpy().reshape(40, -1)[:, rows].sum(axis=1)
    assert abs(sums.mean() - truth.sum()) < 3 * sums.std() < 0.6 * truth.sum()


def test_the_sums_of_an_averages_draws_have_an_honest_spread():
    table, rows = hourly(**gauges(3000, "ab")), np.arange(3000).reshape(100, 30)[:, 10:20]
    drawn = fill(holed(table, "a", rows.ravel()), samples=60)
    sums = drawn.a.to_numpy().reshape(60, -1)[:, rows].sum(axis=2)
    errors = (table.a.to_numpy()[rows].sum(axis=1) - sums.mean(axis=0)) / sums.std(axis=0)
    # Independent draws would give about 1.7. With 100 gaps, chance alone gives 1 ± 0.07.
    assert 0.75 < errors.std() < 1.25


@pytest.mark.parametrize("outliers", ["keep", "fill", "use"])
def test_wild_readings_spoil_no_gap(outliers):
    table = hourly(**gauges(N, "ab"))
    given = holed(table, "a", GAP)
    given.loc[59, "a"], given.loc[70, "b"] = 310, 480
    found = fill(given, outliers=outliers, **QUICK)
    clean = fill(holed(holed(given, "a", [59]), "b", [70]), **QUICK)
    assert np.allclose(found.a[GAP], clean.a[GAP]) == (outliers != "use")
    replaced = outliers == "fill"
    assert (found.b[70] == 480) != replaced and found.b_lower.notna().sum() == replaced


@pytest.mark.parametrize(
    ("east", "north"),
    [((172, 188), (-22, -12)), ((-8, 8), (40, 50)), ((0, 360), (78, 90)), ((0, 360), (-70, 70))],
    ids=["180", "0", "a pole", "the globe"],
)
def test_neither_way_of_writing_longitude_has_a_seam(east, north):
    lon, lat = np.random.default_rng(0).uniform(*np.transpose([east, north]), (110, 2)).T
    x, y, z = np.array([np.cos(np.radians(lon)), np.sin(np.radians(lon)), np.tan(np.radians(lat))])
    space = np.array([x, y, z]) / np.hypot(1, z)
    field = np.sin((space.sum(axis=0) - space.sum(axis=0).mean()) / space.sum(axis=0).std())
    table = pd.DataFrame({"lon": lon % 360, "lat": lat, "a": field + noise(0, 110, 0.02)})
    model, other = fit(table[20:], **QUICK), table.assign(lon=nearest_turn(lon, 0))
    found = model.predict(other[["lon", "lat"]][:20]).a
    assert np.abs(found - field[:20]).mean() < 0.08
    np.testing.assert_allclose(fill(holed(other, "a", range(20)), **QUICK).a[:20], found, atol=0.01)
    assert model.points(5, None).lon.between(0, 360).all() and "Noise" in str(model.explain())


@pytest.mark.parametrize(
    "settings", [{"kernel": "se", "fit": {"iterations": 20}}, {"transform": "log"}]
)
def test_a_kernel_of_one_channel_and_logarithms_take_an_angle_or_a_total(settings):
    for name in ("direction", "meter"):
        table, rows = station()[["time", name]], [30, 31, 70]
        found = fill(holed(table, name, rows), **({} if "kernel" in settings else QUICK) | settings)
        assert np.abs(nearest_turn(found[name] - table[name], 0)).max() < (20, 1)[name == "meter"]


def test_channels_too_thin_to_fit_obey_their_kinds():
    table = pd.DataFrame({"t": [0, 1, 2], "vane": [350, None, 10], "meter": [5, None, 9]})
    kinds = Kinds({"share": (0, 1)}, "vane", "meter")
    found = fill(table.assign(share=[0.1, None, 0.9]), "t", kinds=kinds)
    assert columns(found, "vane", 1)[0] == 0 and columns(found, "share", 1).tolist() == [0.5, 0, 1]
    assert columns(found, "meter", 1) == pytest.approx([7, 5.1, 8.9])


def test_compare_scores_an_angle_the_short_way_and_no_wild_reading():
    table = station()[["time", "direction", "mast_direction", "humidity"]]
    table.loc[[20, 50, 90], "humidity"] = 6000
    errors = compare(table, seed=0, fraction=0.5, **QUICK).errors
    errors = errors.query("kernel == 'structural'").pivot(
        index="target", columns="metric", values="mean"
    )
    assert errors.mae.max() < 6 and errors.coverage.min() > 0.8 and errors.notna().all(axis=None)

"""A guessed bound gives way to evidence, and a model remembers how its table was read."""

import logging
import shlex

import numpy as np
import pandas as pd
import pytest
from gauges import red
from running import mogp

from mogp.api import Conventions, Kinds, fill, fit, load
from mogp.datasets.outside import records
from mogp.datasets.registry import locate

pytestmark = pytest.mark.usefixtures("one_split")
QUICK = {"kernel": "structural", "Q": 1}


def hourly(**columns):
    rows = len(next(iter(columns.values())))
    return pd.DataFrame(columns, pd.date_range("2021-03", periods=rows, freq="h", name="time"))


def scored(truth, name, hidden, **options):
    """Return the MAE, the coverage and the widths of the fills of some hidden readings."""
    found = fill(truth.assign(**{name: truth[name].mask(hidden)}), only=name, **options)
    rows = hidden & truth[name].notna().to_numpy()
    value, lower, upper = (found[name + end][rows] for end in ("", "_lower", "_upper"))
    own = truth[name][rows]
    return (value - own).abs().mean(), own.between(lower, upper).mean(), upper - lower


def frost(depth, rows=480, apart=0.0):
    """Two thermometers, which are above zero but in one cold spell, and the rows of that spell."""
    rng, hour = np.random.default_rng(0), np.arange(rows)
    spell = np.exp(-(((hour - 350) / 22) ** 2))
    air = 4.3 + 2.8 * np.sin(hour / 3.82) * (1 - spell) + 0.4 * red(rng, rows, 0.9)
    air -= (4.3 + depth) * spell
    table = hourly(TA=air + 0.1 * rng.normal(size=rows), next=air + apart).round(2)
    return table, np.abs(hour - 350) < 50


@pytest.mark.parametrize(
    ("depth", "rows", "apart"),
    [(10, 480, 0), (10, 1200, 0), (0.5, 480, 0), (6, 480, 273.15)],
    ids=["deep", "long", "slight", "beside kelvin"],
)
def test_a_frost_is_filled_below_a_guessed_floor(depth, rows, apart, caplog):
    table, spell = frost(depth, rows, apart)
    with caplog.at_level(logging.INFO, "mogp"):
        error, coverage, widths = scored(table, "TA", spell)
    assert "kept at or above the bound 0" in caplog.text
    assert "'TA': the guessed bound 0 is dropped" in caplog.text
    assert error < 0.3 and coverage > 0.85 and widths.min() > 0.1


def test_the_advised_option_holds_the_bound_and_a_saved_model_gives_way_too(tmp_path):
    table, spell = frost(10)
    table.assign(TA=table["TA"].mask(spell)).to_csv(source := tmp_path / "frost.csv")
    err = mogp("fill", source, "kernel=bands").err
    advice = shlex.split(err.partition("fit with ")[2].splitlines()[0].removesuffix("."))
    status, _, err = mogp("fill", source, "kernel=bands", *advice, "-o", tmp_path / "o.csv")
    assert status == 0 and "dropped" not in err and pd.read_csv(tmp_path / "o.csv")["TA"].min() == 0

    fit(table[:300], kernel="bands").save(tmp_path / "mild.mogp")
    assert load(tmp_path / "mild.mogp").kinds[0].low == 0
    later = load(tmp_path / "mild.mogp").fill(table.assign(TA=np.nan)[300:])
    assert later["TA"].min() < -7


def test_a_trend_carries_a_backcast_through_zero():
    rng, hour = np.random.default_rng(0), np.arange(1300)
    table = hourly(v=0.02 * hour + 4 * np.sin(hour / 3.82) + 0.4 * rng.normal(size=1300))
    error, coverage, _ = scored(table, "v", hour < 300)
    assert error < 0.5 and coverage > 0.85


def test_a_drought_is_filled_below_the_lowest_reading(caplog):
    hour, scores = np.arange(1000), []
    for rng in map(np.random.default_rng, range(4)):
        level = 4.6 + 0.5 * red(rng, 1000, 0.9) - 3 * np.exp(-(((hour - 550) / 30) ** 4))
        table = hourly(**{name: np.exp(level + 0.08 * red(rng, 1000, 0.8)) for name in "abc"})
        with caplog.at_level(logging.INFO, "mogp"):
            scores.append(scored(table, "a", np.abs(hour - 550) < 50)[:2])
    error, coverage = np.mean(scores, axis=0)
    assert error < 4 and coverage > 0.85
    assert "'a' is filled down to" in caplog.text


@pytest.mark.parametrize("level", [0.95, 0.3])
def test_only_a_mass_of_readings_shuts_an_interval(level):
    rng = np.random.default_rng(1)
    shared = red(rng, 400, 0.9)
    gust = np.abs(1.6 + shared + 0.5 * rng.normal(size=400))
    table = hourly(gust=gust, rain=np.maximum(shared, 0), other=shared)
    table.loc[shared < -1.2, ["gust", "rain"]] = np.nan
    found = fill(table, level=level, kernel="bands")
    assert (found["gust_upper"] - found["gust_lower"]).min() > 0
    assert found["rain_lower"].min() == 0 and found["rain_upper"].min() == 0


@pytest.mark.parametrize("stated", [(), "precip_accum"], ids=["recognised", "stated"])
def test_a_weighing_gauge_that_wobbles_and_is_emptied_is_a_total(stated):
    rng, hour = np.random.default_rng(2), np.arange(1500)
    rain = np.where(red(rng, 1500, 0.9) > 1.3, rng.exponential(1.2, 1500), 0)
    total = 100 + np.cumsum(rain) + 0.12 * np.sin(hour / 3.82) + 0.04 * rng.normal(size=1500)
    total[900:] -= total[899] - 20
    hidden = (hour % 150 > 100) & (hour % 150 < 125)
    table, kinds = hourly(precip_accum=total.round(2)), Kinds(cumulative=stated)
    _, coverage, widths = scored(table, "precip_accum", hidden, kinds=kinds)
    assert coverage > 0.85 and widths.median() < 3


def climate():
    found = {}
    for station in ("bramblemet", "cambermet", "chimet", "sotonmet"):
        rows = pd.read_csv(locate("climate", f"{station}.csv.gz"), dtype=str, index_col=False)
        time = pd.to_datetime(rows["Date"] + rows["Time"], format="%d/%m/%Y%H:%M").dt.floor("3h")
        found[station] = pd.to_numeric(rows["ATMP"], errors="coerce").groupby(time).mean()
    return pd.DataFrame(found).asfreq("3h")


@pytest.mark.data("climate", "flux", "wind")
def test_the_lowest_or_highest_stretch_of_a_real_record_is_filled_as_well_as_plainly():
    rng, coverages = np.random.default_rng(0), []
    for whole in (climate(), records.flux(), records.wind()):
        for side in (-1, -1, -1, 1):
            start = rng.integers(max(len(whole) - 1200, 1))
            table = whole[start : start + 1200]
            table = table.loc[:, table.notna().mean() > 0.5]
            table = table[rng.permutation(table.columns)[:4]].rename_axis("time")
            name, length = table.columns[0], rng.integers(24, 150)
            middle = (side * table[name].rolling(length // 4, center=True).mean()).argmax()
            hidden = np.abs(np.arange(len(table)) - middle) < length / 2
            error, coverage, _ = scored(table, name, hidden)
            plain = scored(table, name, hidden, kinds=Kinds(plain=list(table)))[0]
            assert error <= 1.2 * plain, name
            coverages.append(coverage)
    assert np.mean(coverages) >= 0.85


def coded():
    """A record in which -999 is a code and 99 a reading, and a batch that suggests the opposite."""
    rng, hour = np.random.default_rng(0), np.arange(96)
    table = hourly(air=(20 + 3 * np.sin(hour / 3.82)).round(1), rain=rng.integers(0, 120, 96) * 1.0)
    batch = table[48:56].assign(rain=[0, 1, 99, 2, 99, 0, 3, 1])
    table.iloc[[3, 9], 0] = -999
    batch.iloc[2, 0] = -999
    return table, batch


def test_a_model_uses_its_own_codes_and_guesses_no_others(tmp_path):
    table, batch = coded()
    fit(table, **QUICK).save(tmp_path / "model.mogp")
    model = load(tmp_path / "model.mogp")
    found = model.fill(batch)
    assert abs(found["air"].iloc[2] - table["air"].iloc[50]) < 0.5
    assert found["rain"].tolist() == batch["rain"].tolist()
    assert model.fill(batch.assign(rain=-999))["rain"].between(0, 120).all()
    assert model.fill(batch, conventions=Conventions(keep=-999))["air"].iloc[2] == -999


def test_the_imputer_uses_them_too():
    imputer = pytest.importorskip("mogp.api.imputer").Imputer(**QUICK)
    table, batch = coded()
    found = imputer.fit(table).transform(batch)
    assert found["air"].min() > 15 and found["rain"].tolist() == batch["rain"].tolist()


def test_a_model_remembers_what_the_user_named(tmp_path):
    table = coded()[0][10:].astype(str)
    table.iloc[:4, 1] = ["T", "-1", "<2", "5E"]
    named = Conventions(missing=-1, read_as={"T": 0}, censored="half", flags="E")
    fit(table, conventions=named, **QUICK).save(tmp_path / "model.mogp")
    found = load(tmp_path / "model.mogp").fill(table[:8])
    assert found["rain_lower"].notna().tolist() == [False, True] + [False] * 6
    assert found["rain"].iloc[[0, 2, 3]].tolist() == [0, 1, 5]


def test_a_new_code_is_a_hole_only_if_it_is_absurd_beside_the_models_readings(caplog):
    table, batch = coded()
    model = fit(table[10:], **QUICK)
    batch["air"] = [20, 21, -9999, 22, 99, 99, 23, 22]
    found = model.fill(batch)
    assert found["air_lower"].notna().tolist() == [False, False, True] + [False] * 5
    assert "'99' looks like a missing-value code" in caplog.text

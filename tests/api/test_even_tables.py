"""Long tables on even steps, from the API and the command line, and filling with a saved model."""

import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from drawing import curve
from gauges import gauges
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from running import mogp

from mogp.api import InputError, fill, fit, load

pytestmark = pytest.mark.usefixtures("one_split")
GAP, COLUMNS = slice(400, 459), ["b", "b_lower", "b_upper"]


def holed(table):
    table = table.copy()
    table.loc[GAP, "b"], table.loc[::17, "c"] = np.nan, np.nan
    return table


@pytest.fixture(scope="module")
def filled():
    return fill(holed(gauges()), "t")


@pytest.fixture(scope="module")
def model():
    return fit(holed(gauges()), "t")


@pytest.fixture(scope="module")
def later():
    table = gauges(200, seed=1)
    return table.assign(t=table["t"] + 2400)


def test_a_gap_is_filled_from_the_gauge_that_leads(filled, model):
    truth, gap = gauges()["b"].loc[GAP], filled.loc[GAP]
    assert (gap["b"] - truth).abs().mean() < 0.2
    assert truth.between(gap["b_lower"], gap["b_upper"]).mean() > 0.85
    assert any(line.startswith("b: MAE") and "baseline" in line for line in model.report)


@settings(derandomize=True, deadline=None, max_examples=6, phases=[Phase.generate])
@given(
    shift=st.sampled_from([0.0, -37.5, 1e9]),
    stretch=st.floats(1e-2, 1e4),
    scale=st.sampled_from([1e-9, 0.3, 1e6]),
    level=st.sampled_from([0.0, -20.0, 1e4]),
    seed=st.integers(0, 100),
)
def test_units_and_order_of_rows_do_not_matter(filled, shift, stretch, scale, level, seed):
    table = holed(gauges())
    table = table.assign(t=stretch * table["t"] + shift, b=scale * (table["b"] + level))
    result = fill(table.sample(frac=1, random_state=seed), "t").sort_index()
    # A tenth of the noise in b.
    np.testing.assert_allclose(result[COLUMNS] / scale - level, filled[COLUMNS], atol=0.01)


def test_a_long_table_with_absent_and_repeated_rows_and_a_late_clock_is_even(caplog):
    caplog.set_level("INFO", "mogp")
    long = holed(gauges()).melt("t").drop(index=range(100, 130))
    late = np.random.default_rng(0).integers(0, 40, len(long))
    long["t"] = pd.Timestamp("2024-03-20") + pd.to_timedelta(3600 * long["t"] + late, unit="s")
    result = fill(pd.concat([long, long[:50]]), "t", channel="variable")
    assert "with the fourier solver" in caplog.text
    found = result["value"][result["variable"] == "b"].to_numpy()
    assert np.abs(found - gauges()["b"]).loc[GAP].mean() < 0.2


def test_a_channel_that_is_logged_less_often_is_filled_between_its_readings():
    table = gauges()
    result = fill(table.assign(c=table["c"].where(table["t"] % 6 == 0)), "t")
    between = result["c_lower"].notna()
    # This knows the true slope, and draws straight lines through what it leaves.
    rest = table["c"] + table["a"] / 2
    informed = (rest.where(~between).interpolate() - rest).abs().mean()
    assert (result["c"] - table["c"]).abs().mean() < 1.15 * informed
    # No reading shows the roughness between two others, so the intervals can only be roughly right.
    assert table["c"].between(result["c_lower"], result["c_upper"])[between].mean() > 0.8


def test_awkward_channels_are_filled():
    table = holed(gauges(500))
    few = pd.Series([1.0, 2.5, 2.0], [3, 200, 480])
    table = table.assign(
        copy=table["a"], few=few, wave=np.sin(table["t"] / 5), step=table["t"] // 400
    )
    table.loc[100:120, ["copy", "wave", "step"]] = np.nan
    result = fill(table, "t")
    assert result[list(table)].notna().all(axis=None)
    assert (result["copy"] - table["a"]).abs().max() < 0.05
    assert (result["wave"] - np.sin(table["t"] / 5)).abs().max() < 0.05


def test_more_than_32_channels_need_even_steps():
    table = pd.concat([gauges(60, seed)[["a", "b"]].add_suffix(seed) for seed in range(60)], axis=1)
    table.iloc[20:25, 0] = np.nan
    assert fill(table, "index", kernel="bands")["a0_lower"].notna().sum() == 5
    with pytest.raises(InputError, match=r"120 channels, and the limit is 32.*even steps"):
        fill(table, "index", kernel="lmc")


def test_a_saved_model_predicts_the_same_and_holds_its_data_once(model, tmp_path):
    model.save(tmp_path / "model")
    points = pd.DataFrame({"t": [0, 17, 420, 420.5, 1010]})
    pd.testing.assert_frame_equal(load(tmp_path / "model").predict(points), model.predict(points))
    assert (
        sum(name.endswith(".y.npy") for name in zipfile.ZipFile(tmp_path / "model").namelist()) == 1
    )


def test_explain_reads_the_cycle_the_lead_and_the_noise(model, tmp_path, figures):
    found = pd.DataFrame(model.explain(plot=tmp_path / "spectra.png").findings)
    period, lead = (found[found["finding"] == kind] for kind in ("period", "lead"))
    assert period["value"].to_numpy() == pytest.approx(24, rel=0.01)
    (lag,) = lead["value"][(lead["channel"] == "a") & (lead["other"] == "b")]
    assert lag == pytest.approx(5, abs=0.3)
    pairs = found[found["finding"] == "correlation"].set_index(["channel", "other"])["value"]
    assert pairs["a", "c"] == pytest.approx(gauges()["a"].corr(gauges()["c"]), abs=0.05)
    assert found["value"][found["finding"] == "noise"].between(0.04, 0.15).all()
    hours, power = curve(figures[0].axes[0], "a")
    assert hours[power.argmax()] == pytest.approx(24, rel=0.05)


def test_the_command_needs_no_tensorflow_and_repeats_itself(tmp_path):
    holed(gauges(500)).to_csv(tmp_path / "in.csv", index=False)
    gauges(60).to_csv(tmp_path / "short.csv", index=False)
    script = """if True:
        import sys
        from mogp.cli.main import main
        for line in ("fill in.csv --x t -o 1.csv", "fill in.csv --x t -o 2.csv",
                     "fit in.csv --x t kernel=bands -o m", "fill in.csv --model m -o 3.csv",
                     "fit short.csv --x t -o s", "predict s --ahead 5", "explain s",
                     "compare short.csv --x t --target b seed=0 engine=serial"):
            sys.argv = ["mogp", *line.split()]
            try:
                main()
            except SystemExit as end:
                assert not end.code
        assert "tensorflow" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    assert (tmp_path / "1.csv").read_bytes() == (tmp_path / "2.csv").read_bytes()
    assert pd.read_csv(tmp_path / "3.csv")["b"].notna().all()


def test_progress_rises_to_the_whole(caplog):
    caplog.set_level("DEBUG", "mogp.auto")
    fill(holed(gauges(500)), "t")
    shares = [line for line in caplog.messages if line.startswith("Fitting and testing: ")]
    assert len(set(shares)) > 5 and any(line.endswith(" 100%") for line in shares)


@pytest.fixture(scope="module", params=["auto", "bands", "exact", "vecchia", "auto_gpflow"])
def any_model(request, model):
    quick = {"Q": 1, "fit": {"iterations": 15, "draws": 1}}
    options = {
        "bands": {"kernel": "bands"},
        "exact": {"kernel": "lmc", **quick},
        "vecchia": {"kernel": "lmc", "inference": "vecchia", **quick},
        "auto_gpflow": {
            "overrides": ["~kernel.candidates.spectral", "~kernel.candidates.smooth"],
            **quick,
        },
    }
    return model if request.param == "auto" else fit(gauges(120), "t", **options[request.param])


def test_a_model_fills_a_new_table_even_where_a_sensor_is_dead_throughout(any_model, later):
    table = later.assign(c=np.nan, note="kept")[["note", "c", "b", "a", "t"]]
    table.loc[50, "a"] = np.nan
    result = any_model.fill(table)
    assert list(result)[:5] == list(table) and result["b"].equals(later["b"])
    line = np.polyfit(gauges(120)["a"], gauges(120)["c"], 1)  # from the same rows as the model
    regressed = (later["c"] - np.polyval(line, later["a"])).abs().mean()
    assert (result["c"] - later["c"]).abs().mean() < 1.1 * regressed < 0.8 * later["c"].abs().mean()
    assert result["a_lower"][50] < later["a"][50] < result["a_upper"][50]


def test_only_fills_some_columns_from_all_of_them(filled):
    table = holed(gauges())
    found = fill(table, "t", only="b")
    assert list(found) == [*table, "b_lower", "b_upper"] and found["c"].equals(table["c"])
    np.testing.assert_allclose(found[COLUMNS], filled[COLUMNS], atol=0.1)
    with pytest.raises(InputError, match="'d'"):
        fill(table, "t", only="d")


def test_naming_the_outputs_says_what_that_leaves_out(caplog):
    caplog.set_level("INFO", "mogp")
    fill(holed(gauges(500)), "t", y=["a", "b", "c"], kernel="bands")
    assert "--only" not in caplog.text
    fill(holed(gauges(500)), "t", y="b", kernel="bands")
    (line,) = (one for one in caplog.messages if "--only" in one)
    assert "'a'" in line and "'c'" in line


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_model_does_without_a_column_and_says_so(model, later, caplog):
    result = model.fill(later.drop(columns="a").assign(c=later["c"].mask(later.index == 9)))
    assert "lacks 'a'" in caplog.text and "a" not in result and result["c"].notna().all()


def test_a_long_tables_model_leaves_a_new_station_alone(later, caplog):
    model = fit(gauges(300).melt("t"), "t", channel="variable", kernel="bands")
    long = later.rename(columns={"c": "new"}).melt("t")
    long.loc[[5, 405], "value"] = np.nan
    assert model.fill(long)["value"].isna().tolist() == (long.index == 405).tolist()
    assert "Left 'new' unfilled" in caplog.text


def test_a_reading_with_no_logarithm_is_kept_and_not_used(later, caplog):
    model = fit(gauges(300)[["t", "a"]], "t", kernel="bands", transform="log")
    later = later[["t", "a"]].copy()
    later.loc[[5, 6], "a"] = [0.0, np.nan]
    result = model.fill(later, outliers="use")
    assert result["a"][5] == 0 and 7 < result["a"][6] < 13 and "no logarithm" in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(t=table["t"] / 4), "even steps that it was fitted to"),
        (lambda table: table.drop(columns="t"), "the model's input"),
        (lambda table: table.add_prefix("x").assign(t=table["t"]), "none of the model's channels"),
        (lambda table: table.assign(a=np.nan, b=np.nan, c=np.nan), "no readings"),
        (lambda table: table.assign(t=table["t"].replace(2400, -1e8)), "first and the last"),
    ],
)
def test_a_table_that_does_not_suit_the_model_is_refused(model, later, change, message):
    with pytest.raises(InputError, match=message):
        model.fill(change(later.assign(b=later["b"].mask(later.index == 9))), outliers="use")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--model MODEL kernel=lmc", "takes no settings"),
        ("--model MODEL --x a", "--x differs from the model's"),
        ("--model MODEL -o MODEL", "would overwrite an input"),
        ("--model FILE", "is not a model"),
    ],
)
def test_the_command_refuses(model, later, tmp_path, arguments, message):
    paths = {"MODEL": tmp_path / "model.csv", "FILE": tmp_path / "in.csv"}
    model.save(paths["MODEL"])
    later.to_csv(paths["FILE"], index=False)
    status, _, err = mogp("fill", paths["FILE"], *(paths.get(w, w) for w in arguments.split()))
    assert status == 2 and message in err

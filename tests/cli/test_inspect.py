"""`mogp inspect`, and how the other commands use what the reader finds."""

import io
import json
import sys

import numpy as np
import pandas as pd
import pytest
from running import entries, finish, mogp, start
from sheets import AIR, DEW, HOURS, lines, table

from mogp.api import inspect, load
from mogp.datasets.outside import records
from mogp.datasets.registry import locate


@pytest.fixture
def hill(tmp_path):
    rows = [
        f"{n},{one}"
        for n, one in enumerate(lines("{0.year},{0.day_of_year},{0.hour}", hole="-9999"))
    ]
    path = tmp_path / "hill.csv"
    path.write_text(
        "\n".join(["RECORD,Year,DoY,Hour,air,dew", "-,-,-,-,degC,degC", *rows, "", "The end"])
    )
    return path


def test_json_has_the_inputs_the_channels_and_what_was_left_out(hill):
    status, out, err = mogp("inspect", hill, "--format=json")
    ends = {"first": "2021-03-13T00:00:00", "last": "2021-03-15T23:00:00"}
    air, dew = (
        {"unit": "degC", "min": np.nanmin(one), "max": np.nanmax(one)} for one in (AIR, DEW)
    )
    assert json.loads(out) == {
        "rows": 72,
        "inputs": [{"name": "Year DoY Hour", "kind": "time", **ends, "step": 3600}],
        "channels": [
            {"name": "air", "observed": 72, "missing": 0, **air},
            {"name": "dew", "observed": 64, "missing": 8, **dew},
        ],
        "skipped": [
            {"name": "RECORD", "why": "a row counter"},
            {"name": "line 76", "why": "a footer, after the table"},
        ],
    }
    assert json.loads(out) == inspect(hill).summary
    assert status == 0 and "-9999 in 'dew'" in err


def test_the_text_has_a_map_of_the_holes(hill):
    rows = {
        line.split()[0]: line.split() for line in mogp("inspect", hill).out.splitlines() if line
    }
    # Each mark is three hours, and the holes are hours 30 to 37.
    assert rows["dew"][-3:] == ["64", "8", "#" * 10 + "..-" + "#" * 11]
    assert rows["air"][-1] == "#" * 24 and rows["RECORD"][1:] == ["a", "row", "counter"]


@pytest.mark.parametrize("form", ["table", "md", "latex", "csv"])
def test_names_and_units_stay_text(tmp_path, form):
    (tmp_path / "a.csv").write_text(table("time,=air_1|[red],dew", ",%,\x1b[2J°"))
    status, out, _ = mogp("inspect", tmp_path / "a.csv", "--format", form)
    escaped = {"md": r"=air_1\|\[red\]", "latex": r"=air\_1$|${[}red{]}", "csv": "'=air_1|[red]"}
    assert status == 0 and escaped.get(form, "=air_1|[red]") in out and "\x1b" not in out


def test_the_options_on_codes(hill):
    def holes(*options):
        return [one["missing"] for one in entries("inspect", hill, *options)["channels"]]

    assert holes("--keep=-9999,99") == [0, 0]
    assert holes("--keep=-9999", "--missing-in", "dew=-9999", "--missing-in=air=7.0,11.0") == [
        int(np.isin(AIR, [7, 11]).sum()),
        8,
    ]
    assert "NAME=CODES" in mogp("inspect", hill, "--missing-in", "dew").err


def test_inspect_loads_no_solver(hill):
    script = (
        "import sys; from mogp.cli.main import app\n"
        f"app(['inspect', {str(hill)!r}], standalone_mode=False)\n"
        "print([one for one in ('scipy', 'matplotlib', 'hydra', 'openpyxl') if one in sys.modules])"
    )
    assert finish(start(command=(sys.executable, "-c", script))).out.splitlines()[-1] == "[]"


def test_fill_needs_no_option_and_says_how_it_read_the_table(hill):
    status, out, err = mogp("fill", hill)
    assert status == 0
    assert (
        "Input: 'Year DoY Hour', from 2021-03-13 00:00 to 2021-03-15 23:00, every hour, "
        "in 72 rows.\n"
        "Channels: 'air', 'dew', with 136 values and 8 holes.\n"
    ) in err
    assert out.splitlines()[1].endswith(",degC" * 6)
    filled = pd.read_csv(io.StringIO(out), skiprows=[1])
    assert list(filled.columns[:7]) == ["RECORD", "Year", "DoY", "Hour", "air", "dew", "air_lower"]
    np.testing.assert_allclose(filled["dew"], 0.6 * AIR - 1.5, atol=0.3)


def test_a_model_keeps_the_units_and_the_parts_of_its_time(hill, tmp_path):
    model, figure = tmp_path / "hill.mogp", tmp_path / "hill.svg"
    assert "Channels: 'air', 'dew'" in mogp("fit", hill, "-o", model).err
    assert [one.unit for one in load(model).channels] == ["degC", "degC"]
    assert " degC (one standard deviation)" in mogp("explain", model).out
    assert {one["channel_unit"] for one in entries("explain", model)} == {"degC"}
    ahead = pd.read_csv(io.StringIO(mogp("predict", model, "--ahead=2h", "--plot", figure).out))
    assert ahead[["Year", "DoY", "Hour"]].to_numpy().tolist() == [[2021, 75, 0], [2021, 75, 1]]
    assert "(degC)" in figure.read_text()
    again = pd.read_csv(io.StringIO(mogp("fill", hill, "--model", model).out), skiprows=[1])
    assert again["dew"].min() > -5


def test_a_saved_model_takes_a_table_of_one_time_or_none(tmp_path):
    paths = {name: tmp_path / name for name in ("all.csv", "one.csv", "none.csv", "model")}
    paths["all.csv"].write_text(table())
    paths["one.csv"].write_text("time,air,dew\n2021-03-20 06:00,5,\n")
    paths["none.csv"].write_text("time,air,dew\n,1,\n,2,3\n")
    mogp("fit", paths["all.csv"], "-o", paths["model"])
    one, none = (
        mogp("fill", paths[f"{n}.csv"], "--model", paths["model"]) for n in ("one", "none")
    )
    assert (one.status, none.status) == (0, 0)
    assert "to 2021-03-20 06:00, in 1 row." in one.err and "nothing to fill" in none.err


def test_a_wide_table_is_filled_in_its_own_shape(tmp_path):
    wide = pd.DataFrame([AIR, DEW], columns=range(1950, 2022)).assign(Name=["air", "dew"])
    wide.to_csv(tmp_path / "wide.csv", index=False)
    filled = pd.read_csv(io.StringIO(mogp("fill", tmp_path / "wide.csv", "--wide").out))
    assert list(filled.columns) == list(map(str, wide.columns))
    values = filled.set_index("Name").T
    assert list(values) == ["air", "dew", "air_lower", "air_upper", "dew_lower", "dew_upper"]
    np.testing.assert_allclose(values["dew"], 0.6 * AIR - 1.5, atol=0.3)
    assert values["dew_lower"].notna().tolist() == np.isnan(DEW).tolist()


def test_a_folder_is_filled_as_one_table(tmp_path):
    for day in range(3):
        (tmp_path / f"{day}.csv").write_text("\n".join(["time,air,dew", *lines()[24 * day :][:24]]))
    filled = pd.read_csv(io.StringIO(mogp("fill", tmp_path).out), parse_dates=["time"])
    assert (filled["time"] == HOURS).all() and filled["dew"].notna().all()


@pytest.mark.parametrize("pattern", ["", "*.csv"])
def test_no_file_of_a_folder_is_overwritten(hill, pattern):
    status, _, err = mogp("fill", hill.parent / pattern, "-o", hill)
    assert status == 2 and "would overwrite an input" in err


@pytest.mark.data("flux", "climate")
def test_public_files_need_no_option():
    flux = inspect(locate("flux", "Example_DETha98.txt")).summary
    assert flux["inputs"][0]["first"] == "1998-01-01T00:30:00" and flux["inputs"][0]["step"] == 1800
    assert [one["missing"] for one in flux["channels"]] == records.flux().isna().sum().tolist()
    assert flux["channels"][4]["unit"] == "degC"
    station = inspect(locate("climate", "cambermet.csv.gz")).summary
    assert (station["rows"], station["inputs"][0]["step"]) == (54_129, 300)

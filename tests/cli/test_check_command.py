"""`mogp check`, its list, and the options that act on faults."""

import json

import numpy as np
import pandas as pd
import pytest
from drawing import assert_legible
from running import mogp
from signals import gauges, hourly

from mogp.api import read_table


def write(path, names="ab"):
    table = hourly(**gauges(400, names)).round(dict.fromkeys(names, 3))
    table.loc[100, names[0]] = 80
    table.loc[200:239, names[1]] += 2
    table.round(dict.fromkeys(names, 3)).to_csv(path, index=False)
    return path


@pytest.fixture
def file(tmp_path):
    return write(tmp_path / "in.csv", ["=a", "b"])


def test_the_list_in_each_format(file):
    status, out, _ = mogp("check", file, "--format", "json")
    spike, offset = json.loads(out)
    assert status == 0 and (spike["channel"], spike["kind"], spike["readings"]) == (
        "=a",
        "spike",
        1,
    )
    assert (offset["start"], offset["end"]) == ("2022-06-21T08:00:00", "2022-06-22T23:00:00")
    assert list(offset) == [
        "channel",
        "kind",
        "start",
        "end",
        "readings",
        "size",
        "score",
        "reason",
    ]
    out = mogp("check", file).out
    assert "2 faults, worst first" in out and "--drop" in out
    assert "\n'=a,spike," in mogp("check", file, "--format", "csv").out
    assert "| offset |" in mogp("check", file, "--format", "md").out


@pytest.mark.parametrize("name", ["faults.csv", "faults.xlsx", "faults.parquet"])
def test_the_list_comes_back_as_holes(file, name):
    faults, out = file.with_name(name), file.with_name("out.csv")
    assert mogp("check", file, "-o", faults).status == 0
    done = mogp("fill", file, "--drop", faults, "--audit", "kernel=bands", "-o", out)
    assert done.status == 0 and "Made holes of 41 listed readings" in done.err
    filled = read_table(out)
    assert filled["=a_raw"].tolist() == read_table(file)["=a"].tolist()
    assert filled["b_status"].value_counts().to_dict() == {"measured": 360, "replaced: offset": 40}
    again = mogp("fill", out, "kernel=bands")
    assert again.out == out.read_text() and "41 cells" in again.err


def test_a_sound_table_gives_an_empty_list_that_can_be_dropped(tmp_path):
    file, faults = tmp_path / "in.csv", tmp_path / "faults.csv"
    hourly(**gauges(200)).to_csv(file, index=False)
    assert mogp("check", file, "-o", faults).out == "No faults were found.\n"
    assert json.loads(mogp("check", file, "--format", "json").out) == []
    assert "Made holes of 0" in mogp("fill", file, "--drop", faults).err


def test_a_bad_line_is_named_and_no_input_is_overwritten(file):
    faults = file.with_name("faults.csv")
    lines = ["channel;start;end", "b;14.06.2022 01:00;14.06.2022 05:00", "", "b;yesterday;today"]
    faults.write_text("\n".join(lines))
    for command in ("fill", "compare", "check"):
        status, _, err = mogp(command, file, "--drop", faults)
        assert status == 2 and "faults.csv, line 4: " in err
    for command in ("fill", "fit", "check"):
        assert "overwrite an input" in mogp(command, file, "--drop", faults, "-o", faults).err
    assert "overwrite an input" in mogp("check", file, "-o", file).err


def test_a_valid_range_on_the_command_line(file):
    out = mogp("inspect", file, "--valid", "=a=:50", "--format", "json").out
    assert json.loads(out)["channels"][0]["missing"] == 1
    assert "'=a' is invalid: 80 at line 102" in mogp("fill", file, "--valid", "=a=0:50").err
    status, _, err = mogp("check", file, "--valid", "b=14")
    assert status == 2 and "--valid b=14 is not valid" in err


@pytest.mark.parametrize("names", ["ab", "abcdefghij"])
def test_the_figure_shows_the_worst_with_what_was_expected(tmp_path, figures, names):
    assert (
        mogp("check", write(tmp_path / "in.csv", names), "--plot", tmp_path / "a.png").status == 0
    )
    (figure,) = figures
    assert_legible(figure)
    panel = figure.axes[-1]
    assert panel.get_title("left").startswith("B: offset")
    (expected,) = (line for line in panel.lines if line.get_label() == "expected")
    assert np.abs(expected.get_ydata() - gauges()["b"][199:241]).mean() < 0.3


@pytest.mark.data("logan")
def test_the_experiment_sets_faults_aside_before_its_fit(results_folder):
    lines = "config=logan", "dataset.site=mendon", "dataset.steps=7500", "kernel=bands", "seed=0"
    errors = []
    for screen in ("true", "false"):
        own = *lines, f"dataset.screen={screen}"
        assert mogp("run", *own, "engine=serial").status == 0
        table = pd.DataFrame(json.loads(mogp("table", *own, "--format", "json").out))
        errors.append(table.query("kernel == 'bands' and metric == 'mae' and target == 'cond'"))
    assert errors[0]["mean"].item() < errors[1]["mean"].item()

"""What a new user meets: the help, the examples, the first slips and the closing table."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from running import OUTSIDE, mogp

from mogp.cli import help
from mogp.cli.main import COMMANDS

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert mogp("example").status == 0


def headings(text):
    return re.findall(r"^(\w[\w ]+):$", text, flags=re.M)


def closing_rows(err):
    """The cells of each row of the table at the end, by its column's name."""
    rows = err.rpartition("──\n")[2].partition("\n\n")[0].splitlines()
    return {name: cells for name, *cells in (re.split(r" {3,}", row) for row in rows)}


def test_the_help_has_tables_before_papers_and_options_in_sections():
    assert headings(mogp("-h").out) == ["Your tables", "The papers", "Options", "Examples"]
    text = mogp("fill", "-h").out
    assert {"Columns", "Reading the file", "Kinds of column", "Output"} < {*headings(text)}
    assert text.index("Columns:") < text.index("--channel") < text.index("Faults:")


@pytest.mark.parametrize("command", COMMANDS, ids=lambda one: one.__name__)
def test_each_help_ends_with_two_examples(command):
    name = command.__name__.rstrip("_")
    *_, title, first, second = mogp(name, "-h").out.splitlines()
    assert title == "Examples:" and first != second
    assert first.split()[:2] == second.split()[:2] == ["mogp", name]


def test_every_option_in_a_section_exists():
    every = "".join(mogp(one.__name__.rstrip("_"), "-h").out for one in COMMANDS).split()
    assert {name for names in help.SECTIONS.values() for name in names.split()} <= {*every}


def test_the_examples_are_those_of_the_tutorials_and_replace_nothing():
    for name in "sensors.csv", "river.dat", "sea.nc", "plugin/kernel/echo.yaml":
        assert Path("examples", name).read_bytes() == (EXAMPLES / name).read_bytes()
    assert "Warning" not in mogp("example").err
    Path("examples/well.csv").write_text("mine")
    assert "Kept your own 'examples/well.csv'" in mogp("example").err
    assert Path("examples/well.csv").read_text() == "mine"
    assert mogp("example", "examples/well.csv").status == 2


@pytest.mark.parametrize(
    "typed",
    [
        "jura_cadmium kernel=mosm",
        "--config jura_cadmium --kernel mosm",
        "jura_cadmium --kernel=mosm",
    ],
)
def test_an_experiment_may_be_named_as_people_try_to(typed):
    expected = mogp("run", "config=jura_cadmium", "kernel=mosm", "--cfg")
    assert mogp("run", *typed.split(), "--cfg") == expected and expected.status == 0


def test_a_length_may_be_two_words_and_a_value_may_look_like_a_setting():
    pd.DataFrame({"day": pd.date_range("2024", periods=30), "--kernel": range(30)}).to_csv(
        "a.csv", index=False
    )
    typed = "--y --kernel --ahead 2 days --kernel structural"
    status, out, err = mogp("forecast", "a.csv", *typed.split())
    assert status == 0 and len(out.splitlines()) == 3 and "No test was made" in err


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("fill examples/sensors.csv out.csv", "-o out.csv"),
        ("plot examples/sensors.csv", "mogp fill examples/sensors.csv -o filled.csv --plot"),
        ("plot a.mogp", "mogp explain a.mogp --plot"),
        ("impute examples/sensors.csv", "mogp fill"),
        ("examples/sensors.csv", "mogp fill examples/sensors.csv"),
        ("run config=jura_cadmium mosm", "kernel=mosm"),
        ("run jura_cadmum", "jura_cadmium"),
        ("run config=jura_cadmium kernel=echo", "--config-dir examples/plugin"),
        ("run config=wave", "needs --config-dir DIR"),
    ],
)
def test_a_slip_is_told_what_works(typed, advice):
    status, out, err = mogp(*shlex.split(typed))
    assert (status, out) == (2, "") and advice in err and len(err.splitlines()) <= 2
    assert not Path("out.csv").exists() and OUTSIDE.name not in err


def test_a_fill_ends_with_a_row_for_each_column():
    command = "fill", "examples/river.dat", "-o", "out.csv"
    plain, loud, quiet = (mogp(*command, *flag).err for flag in ([], ["--verbose"], ["-q"]))
    rows = closing_rows(plain)
    assert [own[0] for own in rows.values()] == ["1 suspect", "120 filled", "48 filled", "nothing"]
    error, baseline, covered = re.search(
        r"ford: MAE (\S+) .* baseline (\S+) .* (\d+%)", loud
    ).groups()
    assert [float(one.removesuffix(" m")) for one in rows["ford"][1:3]] == [
        float(error),
        float(baseline),
    ]
    assert rows["ford"][3] == covered and plain.index("Wrote") < plain.index("what was done")
    for words in "solver", "chose this average":
        assert words in loud and words not in plain
    assert quiet.startswith("Warning") and {*quiet.splitlines()} < {*plain.splitlines()}
    assert not re.search("Input|Wrote|coverage", quiet) and mogp("--quiet", *command).err == quiet
    assert closing_rows(mogp(*command, "--outliers=fill").err)["mill"][0] == "1 replaced"


def test_a_check_ends_with_each_columns_faults_and_leaves_its_json_alone():
    _, out, err = mogp("check", "examples/river.dat", "--format=json")
    rows = closing_rows(err)
    assert rows["mill"] == ["1,338", "1 (0.1%)", "1 spike"] and rows["air"] == [
        "1,290",
        "0",
        "none",
    ]
    assert out.startswith("[") and "in faults" not in out


def test_thirty_gauges_are_all_tested_and_their_names_stay_text():
    random = np.random.default_rng(0)
    values = random.normal(size=(400, 1)).cumsum(axis=0) + random.normal(0, 0.2, (400, 30))
    values[random.random(values.shape) < 0.05] = np.nan
    names = ["[red]a\x1b[2J", *(f"g{number}" for number in range(29))]
    pd.DataFrame(values, columns=names).to_csv("a.csv", index_label="step")
    err = mogp("fill", "a.csv", "--x", "step").err
    rows = closing_rows(err)
    assert len(rows) == 30 and all(0.1 < float(own[1]) < 0.3 for own in rows.values())
    assert "\x1b" not in err and next(iter(rows)).startswith("[red]a")

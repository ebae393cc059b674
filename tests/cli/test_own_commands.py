"""The commands on users' tables, and the hold-outs of compare."""

import csv
import io
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from mogp.api import InputError, compare, load
from mogp.cli.main import app
from mogp.datasets.holdout import Holdout
from mogp.reports.figures import style
from mogp.tables.observations import observe

QUICK = ["kernel=mosm", "Q=1", "fit.iterations=5", "fit.draws=1"]
NAMES = ["=1+1", "[red]x", "a|b", "50%_$x$"]
ESCAPED = {
    "table": NAMES,
    "md": ["=1+1", r"\[red\]x", r"a\|b", r"50%\_\$x\$"],
    "latex": ["=1+1", "{[}red{]}x", "a$|$b", r"50\%\_\$x\$"],
    "csv": ["'=1+1", *NAMES[1:]],
    "json": NAMES,
}


def mogp(*arguments, status=0, **options):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], **options)
    assert result.exit_code == status, result.output
    return result


def table(names=NAMES):
    t, random = np.arange(40), np.random.default_rng(0)
    frame = pd.DataFrame({"t": t, **{n: np.sin(t / 3) + random.normal(0, 0.1, 40) for n in names}})
    frame.loc[10:14, names[0]] = np.nan
    return frame.round(3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With a table whose names mean something to one format or another, and its model."""
    folder = tmp_path_factory.mktemp("own")
    table().to_csv(folder / "in.csv", index=False)
    mogp("fit", folder / "in.csv", "--x", "t", "-o", folder / "model", *QUICK)
    return folder


@pytest.fixture(scope="module")
def comparison():
    return compare(table(), "t", overrides=QUICK, seed=range(4), holdout="gap")


def test_fill_leaves_the_cells_as_they_were_typed():
    lines = [f"{t:02};{np.sin(t / 3):.2f}0;note {t}".replace(".", ",") for t in range(20)]
    lines[8] = "08;-999;lost"
    content = "\n".join(["t;level;remark", *lines])
    result = mogp("fill", "-", "--x", "t", "--missing=-999", *QUICK, input=content)
    header, *rows = result.stdout.splitlines()
    assert header == "t;level;remark;level_lower;level_upper"
    t, value, remark, lower, upper = rows.pop(8).replace(",", ".").split(";")
    assert rows == [f"{line};;" for line in lines if "lost" not in line]
    assert (t, remark) == ("08", "lost") and float(lower) < float(value) < float(upper)
    assert float(value) == pytest.approx(np.sin(8 / 3), abs=0.05)


def test_predict_writes_what_the_api_returns(folder):
    written = pd.read_csv(io.StringIO(mogp("predict", folder / "model", "--ahead", "3").stdout))
    expected = load(folder / "model").predict(ahead=3)
    assert written.t.tolist() == [40, 41, 42]
    pd.testing.assert_frame_equal(written, expected, check_dtype=False, atol=1e-4)


def test_a_saved_model_needs_no_tensorflow(folder):
    script = (
        "import sys; from mogp.api import load; model = load(sys.argv[1]); "
        "model.explain(); model.predict(grid=3); sys.exit('tensorflow' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, folder / "model"], check=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fill in.csv --x t -o in.csv", "overwrite an input"),
        ("fit in.csv --x t -o in.csv", "overwrite an input"),
        ("predict model --grid 3 -o model", "overwrite an input"),
        ("fill in.csv --x t -o out.json", "End it in .csv"),
        ("fill in.csv --x t -o .", "is a folder"),
        ("fill in.csv --x t --plot kernel=lmc", "end it in .png"),
        ("fill in.csv --x t --y a b", "Join columns with commas"),
        ("fill in.csv --x t kernel=mosn", "mosm"),
        ("fill in.csv --x t Q=1,2", "is a sweep"),
        ("fill in.csv --x t config=jura_cadmium", "do not apply"),
        ("fill absent.csv --x t", "Cannot read absent.csv"),
        ("explain in.csv", "not a model"),
        ("compare in.csv --x t --holdout middle", "random, gap, end"),
        ("compare in.csv --x t --fraction 20", "at most 0.5"),
    ],
)
def test_refusals_lose_nothing(folder, monkeypatch, arguments, message):
    monkeypatch.chdir(folder)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in mogp(*arguments.split(), status=2).output
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_names_are_text_in_a_workbook_and_in_figures(folder, tmp_path, monkeypatch):
    monkeypatch.setitem(style.SETTINGS, "svg.fonttype", "none")
    out, fill, spectra = (tmp_path / name for name in ("out.xlsx", "fill.svg", "spectra.svg"))
    mogp("fill", folder / "in.csv", "--x", "t", "-o", out, "--plot", fill, *QUICK)
    mogp("explain", folder / "model", "--plot", spectra)
    header = next(openpyxl.load_workbook(out).active.rows)
    assert [cell.value for cell in header[1:6]] == [*NAMES, "=1+1_lower"]
    assert {cell.data_type for cell in header} == {"s"}
    for figure in (fill, spectra):
        assert set(NAMES) <= set(ElementTree.parse(figure).getroot().itertext())


@pytest.mark.parametrize("form", ESCAPED)
def test_names_are_text_in_every_table(folder, comparison, form):
    for text in (
        comparison.render(form),
        mogp("explain", folder / "model", "--format", form).stdout,
    ):
        assert all(name in text for name in ESCAPED[form])
        if form == "csv":
            assert not any(cell[:1] == "=" for row in csv.reader(io.StringIO(text)) for cell in row)


def test_compare_has_errors_and_tests(comparison):
    errors = comparison.errors.query("metric == 'mae'")
    assert len(errors) == 8 and set(errors.kernel) == {"mosm", "baseline"}
    assert errors["mean"].between(0.03, 0.4).all()
    assert comparison.tests.target.tolist() == NAMES
    assert "Kolmogorov–Smirnov" in str(comparison)


def test_compare_keeps_the_json_contract_and_stores_nothing(folder, results_folder):
    options = ["--target", "a|b", "--format", "json", "seed=0,1", "engine=serial"]
    entries = json.loads(mogp("compare", folder / "in.csv", "--x", "t", *QUICK, *options).stdout)
    keys = ["config", "target", "kernel", "Q", "metric", "mean", "std", "values", "paper"]
    assert len(entries) == 10 and all(list(entry) == keys for entry in entries)
    assert {(e["config"], e["target"], len(e["values"])) for e in entries} == {("in.csv", "a|b", 2)}
    assert not results_folder.exists()


@pytest.mark.parametrize("pattern", ["random", "gap", "end"])
def test_holdouts(pattern):
    holdout, seen = Holdout(observe(table(["a", "b"]), "t"), pattern, 0.2), set()
    for seed in range(5):
        (task,) = holdout(seed)
        assert not set(map(tuple, task.x_train)) & set(map(tuple, task.x_test))
        times = task.x_test[task.targets[1].rows, 0]
        assert len(times) == 8 and (np.ptp(times) == 7) == (pattern != "random")
        assert (task.x_train[:, 0].max() < times.min()) == (pattern == "end")
        seen.add(tuple(times))
    assert len(seen) >= 3


def test_a_gap_in_a_map_is_a_patch():
    frame = pd.DataFrame(np.random.default_rng(0).random((200, 3)), columns=["u", "v", "y"])
    sites = observe(frame, "u,v")
    (task,) = Holdout(sites, "gap", 0.1)(0)
    assert np.ptp(task.x_test[:, :2], axis=0).max() < 0.65
    with pytest.raises(InputError, match="Use gap"):
        Holdout(sites, "end", 0.1)

"""`mogp reproduce`: what it writes, and what it survives."""

import csv
import re

import pytest
from running import OUTSIDE, fabricate, mogp

from mogp.experiments.config.sweep import expand
from mogp.experiments.reproduction import find_tables
from mogp.reports.papers.catalogue import PAPERS, Paper
from mogp.reports.papers.verdicts import Claim, Verdict

WAVES = ("reproduce", "waves", f"--config-dir={OUTSIDE}", "engine=serial")
FILES = {f"{name}.{form}" for name in ("table", "ks") for form in ("md", "tex", "csv")}


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take most of the time."""
    monkeypatch.setattr("mogp.reports.folder.draw", lambda *_, **__: [])


def test_it_fits_what_is_missing_and_writes_everything(results_folder):
    fabricate(["config=wave"], lambda _, seed: 3 + seed)
    status, out, err = mogp(*WAVES)
    assert (status, out) == (0, f"{results_folder / 'README.md'}\n")
    assert "Fitting 2 runs" in err
    for folder in ("wave", "wave/shifted"):
        assert {path.name for path in (results_folder / folder).iterdir()} > FILES
    with (results_folder / "wave/seeds.csv").open() as file:
        errors = [float(row["mae"]) for row in csv.DictReader(file) if row["kernel"] == "outside"]
    assert errors == pytest.approx([3, 4, 3, 4])

    summary = (results_folder / "README.md").read_text()
    assert "](waves.md)" in summary
    assert "One command" not in summary and "Incomplete" not in summary
    page = (results_folder / "waves.md").read_text()
    assert "summed over 4 runs: 8 s" in page
    assert "In all, 6 runs" in page
    links = re.findall(r"\]\((.+?)\)", page)
    assert any(link.endswith(".png") for link in links)
    assert all((results_folder / link).is_file() for link in links)
    assert str(results_folder) not in page


def test_a_quick_trial_is_labelled_and_kept_apart(results_folder, undrawn):
    assert mogp(*WAVES, "--quick").status == 0
    assert [path.name for path in results_folder.iterdir()] == ["quick"]
    for name in ("README.md", "waves.md", "wave/table.md", "wave/table.tex", "wave/shifted/ks.md"):
        assert "Quick trial" in (results_folder / "quick" / name).read_text()

    def whole_time():
        return re.findall(
            "One command fitted all .*", (results_folder / "quick/README.md").read_text()
        )

    (first,) = whole_time()
    assert mogp(*WAVES, "--quick", "--no-fit").status == 0
    assert whole_time() == [first]
    next((results_folder / "quick/runs").rglob("*.json")).unlink()
    assert mogp(*WAVES, "--quick").status == 0
    assert whole_time() == []


def test_what_is_missing_is_reported_and_stops_nothing(results_folder, tmp_path, undrawn):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/absent.yaml").write_text(
        "# @package _global_\nexperiment: {paper: waves}\ndataset: {_target_: absent.load}\n"
    )
    fabricate(["config=wave", "Q=1"], lambda *_: 1)
    (results_folder / "README.md").write_text("<!-- paper: parra -->\nAs before.\n<!-- end -->\n")
    status, _, err = mogp(*WAVES, f"--config-dir={tmp_path}", "--no-fit")
    assert status == 1
    assert "Incomplete: absent." in err
    assert "Fitting" not in err
    page = (results_folder / "waves.md").read_text()
    for text in ("Could not be fitted", "Missing: 2 of 4", "none of its runs"):
        assert text in page
    summary = (results_folder / "README.md").read_text()
    assert "As before." in summary
    assert "Incomplete or out of date:** absent, wave, wave/shifted." in summary


@pytest.mark.parametrize(
    ("error", "words"),
    [(1e-3, "In 1 of the 2 tables, every"), (9, "baseline in wave, wave/shifted")],
)
def test_the_summary_says_where_the_baseline_was_beaten(error, words, results_folder, undrawn):
    fabricate(find_tables("waves", False, [OUTSIDE])[1].overrides, lambda *_: 9)
    fabricate(["config=wave"], lambda *_: error)
    assert mogp(*WAVES, "--no-fit").status == 0
    assert words in (results_folder / "README.md").read_text()


@pytest.mark.parametrize(
    ("stand_ins", "held", "data"),
    [([], "held", "a wave"), (["wave"], "held on a stand-in", "not the paper's: a wave")],
)
def test_the_summary_is_a_table_of_verdicts(
    stand_ins, held, data, results_folder, monkeypatch, undrawn
):
    claims = [
        Claim("It is so", "Table 1", lambda _, outcome=outcome: Verdict(outcome, "Why.", "1 to 2"))
        for outcome in ("held", "undetermined", "cannot be compared")
    ]
    paper = Paper("Waves", claims={"wave": claims}, data={"wave": "a wave"}, stand_ins=stand_ins)
    monkeypatch.setitem(PAPERS, "waves", paper)
    fabricate(["config=wave"], lambda *_: 1)
    mogp(*WAVES, "--no-fit")
    summary = (results_folder / "README.md").read_text()
    assert "Of 3 claims: 1 held, 1 undetermined, 1 cannot be compared." in summary
    for outcome in (held, "cannot be compared"):
        assert f"| It is so (Table 1) | **{outcome}** | 1 to 2 | {data} |" in summary


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (["para"], "Did you mean parra"),
        (["parra", "remes"], "one paper"),
        (["parra", "Q=1"], "mogp run"),
        (["parra", "engine.worker=1"], "engine.workers"),
        ([*WAVES[1:], "--no-fit"], "without --no-fit"),
    ],
)
def test_a_mistake_writes_nothing(arguments, hint, results_folder):
    status, _, err = mogp("reproduce", *arguments)
    assert status == 2
    assert hint in err
    assert not results_folder.exists()


def test_every_table_expands_and_every_claim_has_its_experiment():
    tables = find_tables(None, quick=True)
    assert all(expand(table.overrides)[0].configs for table in tables)
    assert {table.paper for table in tables} == set(PAPERS)
    for name, paper in PAPERS.items():
        own = {table.name for table in tables if table.paper == name}
        swept = {one for claims in paper.claims.values() for claim in claims for one in claim.sweep}
        assert {*paper.claims, *paper.figures, *swept} <= own | {"gallery"}
        assert {one.partition("/")[0] for one in paper.claims} == set(paper.data)

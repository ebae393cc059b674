"""The docs' commands run, on small settings, and their links lead somewhere."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest
from manual import reference
from manual.readme import with_figures
from manual.tutorials import write_files
from publishing import PAGE, published, with_blocks
from publishing import blocks as marked
from running import mogp

from mogp import api, kernels
from mogp.cli import help
from mogp.cli.main import COMMANDS
from mogp.datasets.registry import locate
from mogp.experiments.config import composer, sweep
from mogp.experiments.config.schema import METRICS
from mogp.tables import audit
from mogp.tables.values import faults

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
EFFORT = {"iterations": 1, "draws": 1, "restarts": 1, "finalists": 1}
SMALLER = {"train_size": 60, "test_size": 20, "size": 36, "months": 13, "points": 40, "stride": 40}
SOURCES = {"datasets": ["climate"], "check": ["logan"]}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), flags=re.M | re.S)


@pytest.fixture
def small(tmp_path, monkeypatch):
    """An empty folder but for the examples, where every config is cut down."""
    api.example(tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    resolve, values = composer.Composer.resolve, sweep._values

    def cut_down(*arguments):
        resolved = resolve(*arguments)
        resolved["fit"] |= EFFORT
        resolved["engine"] = {"kind": "serial"}
        if candidates := resolved["kernel"].get("candidates"):
            resolved["kernel"]["candidates"] = {"rough": candidates["rough"]}
        dataset = resolved.get("dataset", {})
        dataset |= {key: SMALLER[key] for key in dataset.keys() & SMALLER.keys()}
        return resolved

    def one_seed(override, composer):
        return values(override, composer)[: 1 if override.key_or_group == "seed" else None]

    monkeypatch.setattr(composer.Composer, "resolve", cut_down)
    monkeypatch.setattr(sweep, "_values", one_seed)


def pages_with(language):
    for page in PAGES:
        if blocks(page, language):
            yield pytest.param(
                page, id=page.stem, marks=pytest.mark.data(*SOURCES.get(page.stem, ()))
            )


@pytest.mark.parametrize("page", [*pages_with("sh")])
def test_commands_run(page, small):
    write_files(page.read_text(), Path.cwd())
    if page.stem == "check":  # its reader copies this file, and a part of it will do
        lines = locate("logan", "Mendon2019.csv").read_text().splitlines(keepends=True)
        Path("Mendon2019.csv").write_text("".join(lines[:1500]))
    lines = [
        shlex.split(line, comments=True) for one in blocks(page, "sh") for line in one.split("\n")
    ]
    commands = [words for words in lines if words[:1] == ["mogp"]]
    for words in commands:
        status, _, err = mogp(*words[1:])
        assert status == 0, f"{shlex.join(words)}\n{err}"
    for words in lines:
        if words[:1] == ["python"]:
            runpy.run_path(words[1])
    targets = {words[1] for words in lines if words[:1] == ["make"]}
    assert targets <= set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), flags=re.M))
    assert commands or targets


@pytest.mark.parametrize("page", [*pages_with("python")])
def test_python_runs(page, small):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert len(names) > 1


def anchors(page):
    titles = re.findall(r"^#+ (.+)", page.read_text(), flags=re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted(ROOT.glob("results/*.md"))], ids=lambda page: page.stem
)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)(\S+?)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_examples_in_the_help_run(small):
    for command in COMMANDS:
        for line in help.parts_of(command)[1].splitlines():
            if line.split()[1] not in ("reproduce", "fetch"):  # those take long, or download
                status, _, err = mogp(*shlex.split(line)[1:])
                assert status == 0, f"{line}\n{err}"


def test_the_pages_that_scripts_write_are_up_to_date():
    readme = (ROOT / "README.md").read_text()
    emptied = with_blocks(readme, dict.fromkeys(marked(readme), ""))
    assert emptied != readme
    assert with_figures(emptied) == readme, "Run `make pages`."
    for path, text in reference.pages().items():
        assert path.read_text() == text, "Run `make pages`."


def test_each_table_of_the_benchmarks_was_written_by_its_script():
    for name, text in marked(PAGE.read_text()).items():
        assert text, f"No script has written the table {name}."
        script = re.search(r"^\*`(\w+\.py)`, mogp", text, flags=re.M)[1]
        assert f'"{name}"' in (ROOT / "benchmarks" / script).read_text() and published(name)


def test_the_reference_has_every_public_name():
    text = "".join((ROOT / "docs" / one).read_text() for one in ("reference/api.md", "kernels.md"))
    listed = {*re.findall(r"(\w+)`", text), "InputError", "FitError"}
    internal = {"Bands", "Structure", "Separable"}  # made by a solver, and not by a config
    assert {*api.__all__, "Imputer", *kernels.__all__} - internal <= listed


def test_the_glossary_has_the_words_of_the_output():
    rows = re.findall(r"^\| (.+?) \|", (ROOT / "docs/glossary.md").read_text(), flags=re.M)
    terms = {one.lower() for row in rows for one in row.split(", ")}
    kinds = [getattr(faults, one) for one in ("INVALID", "SPIKE", "STUCK", "ERRATIC", "OFFSET")]
    closing = ["tested error", "baseline", audit.SUSPECT, audit.REPLACED]
    assert {*kinds, faults.DRIFT, faults.STEP, *METRICS, *closing} <= terms


def test_no_two_pages_share_a_name_and_each_how_to_has_a_picture():
    titles = [page.read_text().splitlines()[0] for page in PAGES]
    assert len({page.stem for page in PAGES}) == len({*titles}) == len(PAGES)
    assert all("![" in page.read_text() for page in ROOT.glob("docs/how-to/*.md"))


def test_the_modules_that_the_architecture_names_exist():
    whole = re.findall(r"`(\w+/[\w/]+\.py)`", (ROOT / "docs/architecture.md").read_text())
    assert len(whole) > 30
    assert [name for name in whole if not (ROOT / name).exists()] == []

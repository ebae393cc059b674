"""Write the results: a page for each paper, and a README with the table of verdicts.

Each paper's part of the README lies between two HTML comments, so that it can be replaced alone.
"""

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from ..common.files import write_whole
from ..experiments.engine.dispatch import runs
from ..experiments.engine.progress import duration
from ..experiments.reproduction import QUICK_NOTE, Effort, Table
from ..experiments.scoring import Results, Scores
from . import paper_page
from .folder import write_standalone, write_table
from .papers.catalogue import PAPERS, Paper
from .papers.verdicts import RULES
from .render.escape import markdown

INTRODUCTION = """\
`mogp reproduce` writes this page and all that is beside it. The first column of a table is what
a paper asserts, and only the second is our finding, by [the rules](#the-rules) at the foot. Each
verdict's full reason, its table and its figures are on the paper's page."""
PART = re.compile(r"<!-- paper: (.+?) -->\n(.*?)\n<!-- end -->", re.DOTALL)
WHOLE = re.compile(r"^One command fitted all .*$", re.MULTILINE)


def write_all(
    tables: Sequence[Table], root: Path, quick: bool, effort: Effort
) -> tuple[Path, list[str]]:
    """Write the folders of the tables, the pages of their papers, and then the README.

    What an existing README says of other papers is kept, as their runs may be on another machine.

    Args:
        tables: The tables to write, with whatever results they have.
        root: The folder of the results.
        quick: Whether the runs are a quick trial. If so, the pages say so, and no claim that rests
            on runs counts as held or failed.
        effort: What the command has fitted.

    Returns:
        The README's path, and the names of the folders whose figures could not be drawn.
    """
    parts, undrawn = {}, []
    for name in dict.fromkeys(table.paper for table in tables):
        paper = PAPERS.get(name, Paper(name))  # a user's experiments may name their own
        own = [(table, write_table(table, root)) for table in tables if table.paper == name]
        standalone = write_standalone(name, paper, root)
        judged = paper_page.judge(paper, [table for table, _ in own], quick)
        page = root / _file_name(name)
        write_whole(page, paper_page.text(paper, judged, standalone, own, root, quick))
        parts[name] = "\n\n".join(_part(paper, judged, [table for table, _ in own], page))
        undrawn += [table.name for table, written in own if written.problem]
        undrawn += [name] if standalone.problem else []
    return _write_readme(root, parts, quick, effort), undrawn


def _file_name(paper: str) -> str:
    stem = re.sub(r"[^\w-]", "_", paper, flags=re.ASCII)
    return f"{stem}{'_' * (stem.lower() == 'readme')}.md"


def _write_readme(root: Path, parts: Mapping[str, str], quick: bool, effort: Effort) -> Path:
    path = root / "README.md"
    before = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
    merged = dict(PART.findall(before)) | dict(parts)
    blocks = ["# Quick trial", f"**{QUICK_NOTE}**"] if quick else ["# Results"]
    blocks.append(INTRODUCTION)
    if not effort.fitted:
        blocks += WHOLE.findall(before)
    elif not effort.reused and merged.keys() == parts.keys():
        took = duration(time.monotonic() - effort.started)
        blocks.append(f"One command fitted all {runs(effort.fitted)} and wrote these in {took}.")
    blocks += [
        f"<!-- paper: {name} -->\n{merged[name]}\n<!-- end -->"
        for name in dict.fromkeys([*PAPERS, *merged])
        if name in merged
    ]
    blocks += ["## The rules", RULES]
    write_whole(path, "\n\n".join(blocks) + "\n")
    return path


def _part(
    paper: Paper, judged: Sequence[paper_page.Judgement], tables: Sequence[Table], page: Path
) -> Iterator[str]:
    """Yield the paragraphs that sum up one paper."""
    words = [f"**[{markdown(paper.title)}]({page.name}).**"]
    if judged:
        words.append(paper_page.tally(judged))
    else:
        words += [f"{paper.reference}."] if paper.reference else []
        words += _against_baselines([table for table in tables if table.results])
    if unsound := [table.name for table in tables if not _sound(table.results)]:
        words.append(f"**Incomplete or out of date:** {markdown(', '.join(unsound))}.")
    yield " ".join(words)
    if judged:
        yield paper_page.summary(judged)


def _sound(results: Results | None) -> bool:
    return results is not None and not (results.missing or results.stale or results.failed)


def _against_baselines(tables: Sequence[Table]) -> Iterator[str]:
    """Yield sentences on where the kernels beat the baseline, by the mean over the targets."""
    behind = [table.name for table in tables if table.results and not _ahead(table.results)]
    if ahead := len(tables) - len(behind):
        where = f"{ahead} of the {len(tables)} tables" if len(tables) > 1 else "its table"
        yield f"In {where}, every kernel has less error than the baseline."
    if behind:
        yield f"A kernel has no less error than the baseline in {markdown(', '.join(behind))}."


def _ahead(results: Results) -> bool:
    scores = Scores(results)
    errors = [(row, scores.mean(row, None, results.metric)) for row in scores.rows]
    simple = [error for row, error in errors if row.is_reference and row.kernel != "oracle"]
    limit = min(error or 0.0 for error in simple)
    return all(error is not None and error < limit for row, error in errors if row.Q is not None)

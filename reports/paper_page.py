"""Word one paper's page of the results: its claims, with our tables, figures and verdicts."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from ..experiments.engine.dispatch import runs
from ..experiments.engine.progress import duration
from ..experiments.reproduction import QUICK_NOTE, Table
from ..experiments.scoring import Results
from ..experiments.store.names import run_key
from .folder import Written
from .papers.catalogue import Paper
from .papers.verdicts import FAILED, HELD, INCOMPARABLE, Claim, Verdict
from .render.escape import markdown
from .render.sheet import Bold, Sheet

INTRODUCTION = """\
`mogp reproduce` writes this page, and [the summary](README.md) of all the results. An error is the
mean over seeds. A column headed "published" is the paper's, and every other figure is ours."""
VERDICTS = """\
A verdict is computed from the stored runs, by the rule that its reason states under each table.
There, p is that of the exact two-sample Kolmogorov–Smirnov test over seeds, at the level 0.05. The
paper's pictures are not copied here: ours name the figure to hold them against."""

Judged = dict[str, list[tuple[Claim, Verdict]]]


def judge(paper: Paper, tables: Sequence[Table], quick: bool) -> Judged:
    """Return a paper's claims with their verdicts, by the name of the table that tests them."""
    results = {table.name: table.results for table in tables}
    return {
        name: [
            (claim, claim.rule() if name == "gallery" else claim.judge(results.get(name), quick))
            for claim in claims
        ]
        for name, claims in paper.claims.items()
    }


def tally(judged: Sequence[tuple[Claim, Verdict]]) -> str:
    """Return a sentence that counts the verdicts."""
    counts = Counter(verdict.outcome for _, verdict in judged)
    held, failed, rest = (f"{counts[one]} {one}" for one in (HELD, FAILED, INCOMPARABLE))
    return f"Of {len(judged)} claims, {held}, {failed} and {rest}."


def text(
    paper: Paper,
    judged: Judged,
    standalone: Written,
    tables: Sequence[tuple[Table, Written]],
    root: Path,
    quick: bool,
) -> str:
    """Return the page, as Markdown.

    Args:
        paper: The paper.
        judged: What `judge` returned.
        standalone: What was written of it that needs no runs.
        tables: Its tables, each with what was written of it.
        root: The folder of the results, in which the page is to lie.
        quick: Whether the runs are a quick trial.
    """
    blocks = [f"# {markdown(paper.title)}", f"**{QUICK_NOTE}**" * quick]
    blocks += [paper.reference and f"{paper.reference}.", INTRODUCTION]
    blocks += _summary([pair for pairs in judged.values() for pair in pairs])
    blocks.append(_method([table.results for table, _ in tables if table.results]))

    order = list(paper.claims)
    tables = sorted(tables, key=lambda pair: [*order, pair[0].experiment].index(pair[0].experiment))
    for table, written in tables:
        within = table.extra and any(one.name == table.experiment for one, _ in tables)
        blocks.append(f"{'###' if within else '##'} {markdown(table.title)}")
        blocks += _status(table)
        blocks += _evidence(
            written, judged.get(table.name, ()), paper.figures.get(table.name), root
        )
    if paper.gallery:
        blocks.append(f"## {paper.gallery_title}")
        blocks += _evidence(
            standalone, judged.get("gallery", ()), paper.figures.get("gallery"), root
        )
    return "\n\n".join(filter(None, blocks)) + "\n"


def _summary(judged: Sequence[tuple[Claim, Verdict]]) -> Iterator[str]:
    """Yield a count of the verdicts, and a table of them."""
    if not judged:
        return
    yield VERDICTS
    yield tally(judged)
    rows = [[claim.text, claim.place, Bold(verdict.outcome)] for claim, verdict in judged]
    yield Sheet("", ["claim", "in the paper", "verdict"], rows).markdown().rstrip()


def _method(found: Sequence[Results]) -> str:
    """Say how long the runs took, and with which versions of the software they were fitted."""
    # Tables share runs, each of which took its time once.
    records = {
        run_key(one.config, one.data): one for results in found for one in results.fitted
    }.values()
    if not records:
        return ""
    machines = {
        ", ".join(f"{name} {version}" for name, version in record.versions.items())
        for record in records
        if record.versions
    }
    codes = ", ".join(sorted({record.code[:8] for record in records}))
    return markdown(
        f"In all, {runs(len(records))} took {duration(sum(one.seconds for one in records))}, "
        f"each on one thread. Fitted with: {'; '.join(sorted(machines))}; numerical code {codes}."
    )


def _status(table: Table) -> Iterator[str]:
    """Yield the command that fits a table, and its fitting time or why it has no results."""
    yield f"```text\nmogp run {shlex.join(table.overrides)}\n```"
    if table.problem:
        # Further lines say where files go on this machine.
        yield f"**Could not be fitted.** {markdown(table.problem.splitlines()[0])}"
    if table.results:
        fitted = table.results.fitted
        seconds = sum(record.seconds for record in fitted)
        yield f"Fitting time, summed over {runs(len(fitted))}: {duration(seconds)}."
    elif not table.problem:
        yield "**Missing:** none of its runs is stored."


def _evidence(
    written: Written,
    judged: Sequence[tuple[Claim, Verdict]],
    theirs: str | None,
    root: Path,
) -> Iterator[str]:
    """Yield a folder's table, verdicts and figures. `theirs` describes the paper's own figures."""
    if written.sheet:
        yield written.sheet.markdown().rstrip()
        yield "Files: " + ", ".join(f"[{one.name}]({_link(one, root)})" for one in written.files)
    if judged:
        rows = [[f"{one.text} ({one.place})", Bold(v.outcome), v.why] for one, v in judged]
        yield Sheet("", ["claim", "verdict", "why"], rows).markdown().rstrip()
    if written.problem:
        yield f"**The figures could not be drawn.** {markdown(written.problem)}"
    pictures = [path for path in written.pictures if path.suffix == ".png"]
    if pictures and theirs:
        yield f"In the paper, {theirs} Ours:"
    for path in pictures:
        name = markdown(path.stem.replace("_", " "))
        yield f"[![{name}]({_link(path, root)})]({_link(path.with_suffix('.pdf'), root)})"


def _link(path: Path, root: Path) -> str:
    return quote(path.relative_to(root).as_posix())

"""Word one paper's page of the results: its claims, with our tables, figures and verdicts."""

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from ..experiments.engine.dispatch import runs
from ..experiments.engine.progress import duration
from ..experiments.reproduction import QUICK_NOTE, Table
from ..experiments.scoring import Results
from ..experiments.store.names import run_key
from .folder import Written
from .papers.catalogue import Paper
from .papers.verdicts import INCOMPARABLE, OUTCOMES, Claim, Verdict
from .render.escape import markdown
from .render.sheet import Bold, Sheet

INTRODUCTION = """\
`mogp reproduce` writes this page, and [the summary](README.md) of all the results. An error is the
mean over seeds. A column headed "published" is the paper's, and every other figure is ours."""
VERDICTS = """\
The verdicts follow [these rules](README.md#the-rules), and the reasons are under each table. There,
a difference is a share of the second figure, with its 95% interval and the paired test's p. The
paper's pictures are not copied here: ours name the figure to hold them against."""


@dataclass(frozen=True)
class Judgement:
    """A claim with its verdict.

    Attributes:
        claim: What the paper asserts.
        verdict: What we find.
        table: The name of the table that tests it, or "gallery".
        data: What it was tested on.
        stand_in: Whether that stands in for the paper's data.
    """

    claim: Claim
    verdict: Verdict
    table: str
    data: str
    stand_in: bool

    @property
    def outcome(self) -> Bold:
        """The verdict's outcome as a cell, which says so if it is on a stand-in."""
        qualified = self.stand_in and self.verdict.outcome != INCOMPARABLE
        return Bold(self.verdict.outcome + (" on a stand-in" if qualified else ""))


def judge(paper: Paper, tables: Sequence[Table], quick: bool) -> list[Judgement]:
    """Return the verdict on each of a paper's claims."""
    results, judged = {table.name: table.results for table in tables}, []
    for name, claims in paper.claims.items():
        experiment = name.partition("/")[0]
        data = paper.data.get(experiment, ""), experiment in paper.stand_ins
        for claim in claims:
            gallery = name == "gallery"
            verdict = claim.rule() if gallery else claim.judge(results.get(name), quick, results)
            judged.append(Judgement(claim, verdict, name, *data))
    return judged


def summary(judged: Sequence[Judgement]) -> str:
    """Return the table of claims, with each one's verdict, figure and data, as Markdown."""
    rows = [
        [
            f"{one.claim.text} ({one.claim.place})",
            one.outcome,
            one.verdict.figure or one.verdict.why,
            f"not the paper's: {one.data}" if one.stand_in else one.data,
        ]
        for one in judged
    ]
    header = ["the paper claims", "our verdict", "the figure behind it", "the data"]
    return Sheet("", header, rows).markdown().rstrip()


def tally(judged: Sequence[Judgement]) -> str:
    """Return a sentence that counts the verdicts."""
    counts = Counter(one.verdict.outcome for one in judged)
    listed = ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES if counts[outcome])
    return f"Of {len(judged)} claims: {listed}."


def text(
    paper: Paper,
    judged: Sequence[Judgement],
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
    blocks += [VERDICTS, tally(judged)] if judged else []
    blocks.append(_method([table.results for table, _ in tables if table.results]))

    order = [name.partition("/")[0] for name in paper.claims]
    tables = sorted(tables, key=lambda pair: [*order, pair[0].experiment].index(pair[0].experiment))
    for table, written in tables:
        within = table.extra and any(one.name == table.experiment for one, _ in tables)
        blocks.append(f"{'###' if within else '##'} {markdown(table.title)}")
        blocks += _status(table)
        own = [one for one in judged if one.table == table.name]
        blocks += _evidence(written, own, paper.figures.get(table.name), root)
    if paper.gallery:
        blocks.append(f"## {paper.gallery_title}")
        own = [one for one in judged if one.table == "gallery"]
        blocks += _evidence(standalone, own, paper.figures.get("gallery"), root)
    return "\n\n".join(filter(None, blocks)) + "\n"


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
    judged: Sequence[Judgement],
    theirs: str | None,
    root: Path,
) -> Iterator[str]:
    """Yield a folder's table, verdicts and figures. `theirs` describes the paper's own figures."""
    if written.sheet:
        yield written.sheet.markdown().rstrip()
        yield "Files: " + ", ".join(f"[{one.name}]({_link(one, root)})" for one in written.files)
    if judged:
        rows = [[one.claim.text, one.outcome, one.verdict.why] for one in judged]
        yield Sheet("", ["the paper claims", "our verdict", "why"], rows).markdown().rstrip()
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

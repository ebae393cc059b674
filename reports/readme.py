"""Write the README of the results: each paper's claims, with our tables, figures and verdicts.

Each paper's part of the page lies between two HTML comments, so that it can be replaced by itself.
"""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from ..common.files import write_whole
from ..experiments.engine.dispatch import runs
from ..experiments.engine.progress import duration
from ..experiments.reproduction import QUICK_NOTE, Table
from ..experiments.scoring import Results
from ..experiments.store.names import run_key
from .folder import Written, write_standalone, write_table
from .papers.catalogue import PAPERS, Paper
from .papers.verdicts import FAILED, HELD, INCOMPARABLE, Claim, Verdict
from .render.escape import markdown
from .render.sheet import Bold, Sheet

INTRODUCTION = """\
`mogp reproduce` writes this page and the folders beside it: change them by running it again.

A verdict is computed from the stored runs, by the rule that its reason states. An error is the mean
over seeds, and p is that of the exact two-sample Kolmogorov–Smirnov test over seeds, at the level
0.05. A column headed "published" is the paper's, and every other figure is ours. The papers'
pictures are not copied here: ours name the figure to hold them against."""
PART = re.compile(r"<!-- paper: (.+?) -->\n(.*?)\n<!-- end -->", re.DOTALL)


def write_all(tables: Sequence[Table], root: Path, quick: bool) -> tuple[Path, list[str]]:
    """Write the folders of the tables and of their papers, and then the README that shows them.

    What an existing README says of other papers is kept.

    Args:
        tables: The tables to write, with whatever results they have.
        root: The folder of the results.
        quick: Whether the runs are a quick trial. If so, the page says so, and no claim that rests
            on runs counts as held or failed.

    Returns:
        The README's path, and the names of the folders whose figures could not be drawn.
    """
    parts, undrawn = {}, []
    for name in dict.fromkeys(table.paper for table in tables):
        paper = PAPERS.get(name, Paper(name))  # a user's experiments may name their own
        own = [(table, write_table(table, root)) for table in tables if table.paper == name]
        standalone = write_standalone(name, paper, root)
        parts[name] = _part(paper, standalone, own, root, quick)
        undrawn += [table.name for table, written in own if written.problem]
        undrawn += [name] if standalone.problem else []
    return _write_page(root, parts, quick), undrawn


def _write_page(root: Path, parts: Mapping[str, str], quick: bool) -> Path:
    """Replace these papers' parts, and keep the others, whose runs may be on another machine."""
    path = root / "README.md"
    before = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
    merged = dict(PART.findall(before)) | dict(parts)
    blocks = ["# Quick trial", f"**{QUICK_NOTE}**"] if quick else ["# Results"]
    blocks.append(INTRODUCTION)
    blocks += [
        f"<!-- paper: {name} -->\n{merged[name]}\n<!-- end -->"
        for name in dict.fromkeys([*PAPERS, *merged])
        if name in merged
    ]
    write_whole(path, "\n\n".join(blocks) + "\n")
    return path


def _part(
    paper: Paper,
    standalone: Written,
    tables: Sequence[tuple[Table, Written]],
    root: Path,
    quick: bool,
) -> str:
    """Return one paper's part of the page, as Markdown."""
    results = {table.name: table.results for table, _ in tables}
    judged: dict[str, list[tuple[Claim, Verdict]]] = defaultdict(list)
    for name, claims in paper.claims.items():
        for claim in claims:
            verdict = claim.rule() if name == "gallery" else claim.judge(results.get(name), quick)
            judged[name].append((claim, verdict))
    blocks = [f"## {markdown(paper.title)}", paper.reference and f"{paper.reference}."]
    blocks += _summary([pair for pairs in judged.values() for pair in pairs])
    blocks.append(_method([one for one in results.values() if one]))

    order = list(paper.claims)
    tables = sorted(tables, key=lambda pair: [*order, pair[0].experiment].index(pair[0].experiment))
    for table, written in tables:
        blocks.append(f"{'####' if table.extra else '###'} {markdown(table.title)}")
        blocks += _status(table)
        blocks += _evidence(written, judged[table.name], paper.figures.get(table.name), root)
    if paper.gallery:
        blocks.append(f"### {markdown(paper.title)}, with no fit to data")
        blocks += _evidence(standalone, judged["gallery"], paper.figures["gallery"], root)
    return "\n\n".join(filter(None, blocks))


def _summary(judged: Sequence[tuple[Claim, Verdict]]) -> Iterator[str]:
    """Yield a count of the verdicts, and a table of them."""
    if not judged:
        return
    counts = Counter(verdict.outcome for _, verdict in judged)
    tally = ", ".join(f"{counts[outcome]} {outcome}" for outcome in (HELD, FAILED, INCOMPARABLE))
    yield f"Of {len(judged)} claims: {tally}. The reasons are under each table."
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

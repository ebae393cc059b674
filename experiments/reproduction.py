"""Every table of the papers, with the runs that they lack fitted on one pool of workers."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..common.errors import InputError
from .config.composer import Composer, Folders
from .config.overrides import Config, by_key, parse, suggest
from .config.sweep import expand
from .plan import Job, Plan, make_plan, pending
from .running import collect, fit_plans
from .scoring.results import Results
from .store.files import Store, results_folder
from .store.record import cause_of

QUICK = ("fit.iterations=10", "fit.draws=1", "fit.restarts=1")
QUICK_NOTE = "A quick trial, with one seed, few iterations and less data: do not quote it."

logger = logging.getLogger("mogp")


@dataclass(frozen=True)
class Table:
    """An experiment's own table, or one of its extras."""

    paper: str
    experiment: str
    extra: str  # its name, or empty
    title: str
    overrides: tuple[str, ...]
    results: Results | None = None  # once there is a run
    problem: str = ""  # why it could not be fitted

    @property
    def name(self) -> str:
        """Also its folder, within the results."""
        return f"{self.experiment}/{self.extra}" if self.extra else self.experiment


def output_folder(quick: bool) -> Path:
    return results_folder() / "quick" if quick else results_folder()


def find_tables(paper: str | None, quick: bool, config_dirs: Folders = ()) -> list[Table]:
    """Those of the experiments that name this paper, or any paper."""
    composer = Composer(config_dirs)
    found: list[Table] = []
    for name in composer.files("config"):
        about = composer.choose([parse(f"config={name}")])["experiment"]
        if about["paper"]:
            found += _tables_of(name, about, quick)
    papers = {table.paper for table in found}
    if paper is not None and paper not in papers:
        raise InputError(f"There is no paper {paper!r}. {suggest(paper, papers)}")
    return [table for table in found if paper in (None, table.paper)]


def _tables_of(name: str, about: Config, quick: bool) -> Iterator[Table]:
    def overrides(*lines: str) -> tuple[str, ...]:
        # An extra keeps its axes in a quick trial, but not its seeds.
        chosen = by_key([*QUICK, *about["quick"], *lines, "seed=0"] if quick else lines)
        return (f"config={name}", *(str(one.input_line) for one in chosen.values()))

    own = Table(str(about["paper"]), name, "", about["title"] or name, overrides())
    yield own
    for extra in about["extras"]:
        complete = isinstance(extra, dict) and {"name", "title", "overrides"} <= set(extra)
        if not complete or not re.fullmatch(r"[\w-]+", str(extra["name"])):
            raise InputError(
                f"Each of experiment.extras in config/{name}.yaml needs a title, overrides, "
                "and a name made of letters, digits, _ and -."
            )
        paper, lines = str(extra.get("paper", own.paper)), overrides(*extra["overrides"])
        yield Table(paper, name, str(extra["name"]), extra["title"], lines)


def gather(
    tables: Sequence[Table],
    quick: bool,
    fit: bool,
    engine: Sequence[str] = (),
    config_dirs: Folders = (),
) -> list[Table]:
    """The tables with their results. One that cannot be fitted says why, and stops no other."""
    for line in engine:
        if parse(line).key_or_group.partition(".")[0] != "engine":
            raise InputError(f"Only engine's keys can be set here: give {line} to `mogp run`.")
    Composer(config_dirs).resolve([parse(line) for line in engine])  # a typo is not a table's fault
    store = Store(output_folder(quick) / "runs")
    plans: dict[str, Plan] = {}
    problems: dict[str, str] = {}
    jobs: list[Job] = []
    for table in tables:
        try:
            sweep, *_ = expand([*table.overrides, *engine], config_dirs)
            plans[table.name] = make_plan(sweep, store)
            jobs += pending(plans[table.name]) if fit else []
        except Exception as error:
            problems[table.name] = cause_of(error)
            logger.warning(f"{table.name} is left out. {cause_of(error)}")
    if fit and plans:
        fit_plans(list(plans.values()), jobs, store)
    return [
        replace(
            table,
            results=_labelled(collect(plans[table.name]), table, quick)
            if table.name in plans
            else None,
            problem=problems.get(table.name, ""),
        )
        for table in tables
    ]


def _labelled(results: Results, table: Table, quick: bool) -> Results | None:
    if not results.runs:
        return None
    about = results.config["experiment"] | {"title": table.title}
    if quick:
        about |= {"title": f"Quick trial. {table.title}", "notes": [QUICK_NOTE, *about["notes"]]}
    return replace(results, config=results.config | {"experiment": about})

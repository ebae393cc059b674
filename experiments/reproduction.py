"""Every table of the papers, with the runs that they lack fitted on one pool of workers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..common import InputError, logger
from ..common.checks import one_of
from .config import Composer, Folders, compose, expand
from .config.overrides import by_key, parse
from .config.schema import ExperimentSettings
from .plan import Job, Plan, make_plan, pending
from .running import collect, fit_plans
from .scoring import Results
from .store import Store, cause_of, results_folder

QUICK = ("fit.iterations=10", "fit.draws=1", "fit.restarts=1")
QUICK_NOTE = "A quick trial, with one seed, few iterations and less data: do not quote it."


@dataclass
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
    experiments = Composer(config_dirs).experiments()
    found = [one for name, about in experiments for one in _tables_of(name, about, quick)]
    if paper is not None:
        one_of("paper", paper, {table.paper for table in found})
    return [table for table in found if paper in (None, table.paper)]


def _tables_of(name: str, about: ExperimentSettings, quick: bool) -> Iterator[Table]:
    def overrides(*lines: str) -> tuple[str, ...]:
        # An extra keeps its axes in a quick trial, but not its seeds.
        chosen = by_key([*QUICK, *about.quick, *lines, "seed=0"] if quick else lines)
        return (f"config={name}", *(str(one.input_line) for one in chosen.values()))

    if about.paper:
        yield Table(about.paper, name, "", about.title or name, overrides())
        for extra in about.extras:
            paper = extra.paper or about.paper
            yield Table(paper, name, extra.name, extra.title, overrides(*extra.overrides))


def gather(
    tables: Sequence[Table],
    quick: bool,
    fit: bool,
    engine: Sequence[str] = (),
    config_dirs: Folders = (),
) -> None:
    """Give each table its results. One that cannot be fitted says why, and stops no other."""
    for line in engine:
        if parse(line).key_or_group.partition(".")[0] != "engine":
            raise InputError(f"Only engine's keys can be set here: give {line} to `mogp run`.")
    compose(engine, config_dirs)  # a typo is not a table's fault
    store = Store(output_folder(quick) / "runs")
    plans: dict[str, Plan] = {}
    jobs: list[Job] = []
    for table in tables:
        try:
            sweep, *_ = expand([*table.overrides, *engine], config_dirs)
            plans[table.name] = make_plan(sweep, store)
            jobs += pending(plans[table.name]) if fit else []
        except Exception as error:
            table.problem = cause_of(error)
            logger.warning(f"{table.name} is left out. {table.problem}")
    if fit and plans:
        fit_plans(list(plans.values()), jobs, store)
    for table in tables:
        if table.name in plans:
            table.results = _labelled(collect(plans[table.name]), table, quick)


def _labelled(results: Results, table: Table, quick: bool) -> Results | None:
    if not results.runs:
        return None
    about = replace(results.config.experiment, title=table.title)
    if quick:
        about.title, about.notes = f"Quick trial. {table.title}", [QUICK_NOTE, *about.notes]
    return replace(results, config=replace(results.config, experiment=about))

"""The work behind `mogp reproduce`: find the papers' tables, and gather the results of each.

The runs that the tables lack are fitted together, on one pool of workers.
"""

import time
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
    """A table to reproduce: an experiment's main one, or one from its `experiment.extras`.

    Attributes:
        paper: The paper that it is listed under, such as "parra".
        experiment: The experiment's name, as in `config=NAME`.
        extra: The extra table's name, or "" for the main table.
        title: Its heading.
        overrides: The command-line overrides that select its runs.
        results: Its runs, which `gather` sets. It stays None if there are none.
        problem: Why it could not be planned or fitted, or "" if nothing prevented it.
    """

    paper: str
    experiment: str
    extra: str
    title: str
    overrides: tuple[str, ...]
    results: Results | None = None
    problem: str = ""

    @property
    def name(self) -> str:
        """The name EXPERIMENT or EXPERIMENT/EXTRA, which is also its folder within the results."""
        return f"{self.experiment}/{self.extra}" if self.extra else self.experiment


@dataclass(frozen=True)
class Effort:
    """What gathering some tables took.

    Attributes:
        started: When it began, by `time.monotonic`.
        fitted: How many runs it fitted. One that several tables share counts once.
        reused: How many it found in the store.
    """

    started: float
    fitted: int
    reused: int


def output_folder(quick: bool) -> Path:
    """Return the folder to write to. A quick trial has a subfolder, apart from the full results."""
    return results_folder() / "quick" if quick else results_folder()


def find_tables(paper: str | None, quick: bool, config_dirs: Folders = ()) -> list[Table]:
    """Return the tables of the experiments that set `experiment.paper`, as yet without results.

    Args:
        paper: Keep only the tables that are listed under this paper. None keeps them all.
        quick: Whether to set up a quick trial, with one seed, few iterations and less data.
        config_dirs: The user's folders of configs and modules.

    Raises:
        InputError: If no table is listed under `paper`.
    """
    experiments = Composer(config_dirs).experiments()
    found = [one for name, about in experiments for one in _tables_of(name, about, quick)]
    if paper is not None:
        one_of("paper", paper, {table.paper for table in found})
    return [table for table in found if paper in (None, table.paper)]


def _tables_of(name: str, about: ExperimentSettings, quick: bool) -> Iterator[Table]:
    def overrides(*lines: str) -> tuple[str, ...]:
        # In a quick trial an extra table keeps its own sweep, but has only one seed.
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
) -> Effort:
    """Set each table's `results`, after fitting the runs that it needs if `fit` is set.

    A table whose config or data is unusable gets a `problem` and a warning, and the others go on.

    Args:
        tables: What `find_tables` returned. They are changed in place.
        quick: Whether this is a quick trial, which has its own store and is labelled as a trial.
        fit: Whether to fit the runs that are missing, failed or out of date.
        engine: Overrides of the `engine` section, such as "engine.workers=4".
        config_dirs: The user's folders of configs and modules.

    Returns:
        How many runs were fitted, and since when.

    Raises:
        InputError: If an override in `engine` is invalid, or belongs to another section.
    """
    started = time.monotonic()
    for line in engine:
        if parse(line).key_or_group.partition(".")[0] != "engine":
            raise InputError(f"Only engine's keys can be set here: give {line} to `mogp run`.")
    compose(engine, config_dirs)  # so that a typo is raised here, not blamed on each table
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
    for problem in dict.fromkeys(table.problem for table in tables if table.problem):
        names = [table.name for table in tables if table.problem == problem]
        logger.warning(f"{', '.join(names)} {'are' if names[1:] else 'is'} left out. {problem}")
    reused = {job.name for plan in plans.values() for job in plan.jobs if job.done}
    if fit and plans:
        fit_plans(list(plans.values()), jobs, store)
    for table in tables:
        if table.name in plans:
            table.results = _labelled(collect(plans[table.name]), table, quick)
    return Effort(started, len({job.name for job in jobs}), len(reused))


def _labelled(results: Results, table: Table, quick: bool) -> Results | None:
    """Return the results under the table's title, marked if they are a trial, or None if empty."""
    if not results.runs:
        return None
    about = replace(results.config.experiment, title=table.title)
    if quick:
        about.title, about.notes = f"Quick trial. {table.title}", [QUICK_NOTE, *about.notes]
    return replace(results, config=replace(results.config, experiment=about))

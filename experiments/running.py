"""A sweep's runs beside the baseline and the oracle: fitted now, or taken from the store."""

from collections.abc import Iterable, Sequence

from ..common import InputError, logger
from ..datasets.task import Task
from ..inference import Prediction
from .config import Folders, Sweep, expand
from .engine.dispatch import execute, runs
from .plan import Job, Plan, TaskMaker, make_plan, pending
from .scoring import Results, score
from .scoring.baselines import references
from .store import Record, Store


def run_sweeps(
    overrides: Iterable[str], config_dirs: Folders = (), force: bool = False
) -> list[Results]:
    """Fit and store what is missing, or with `force` everything. One Results per experiment."""
    store = Store()
    plans = [make_plan(sweep, store) for sweep in expand(overrides, config_dirs)]
    fit_plans(plans, [job for plan in plans for job in pending(plan, force)], store)
    return [collect(plan) for plan in plans]


def run_tasks(
    name: str, make_tasks: TaskMaker, overrides: Iterable[str], config_dirs: Folders = ()
) -> Results:
    """Sweep over ready-made tasks, `make_tasks(seed)`, and store nothing.

    Of two overrides of one key the later wins, so put defaults such as `seed=range(10)` first.
    """
    sweep, *_ = expand(overrides, config_dirs)
    if sweep.name:
        raise InputError("config= and dataset= do not apply to your own data: leave them out.")
    plan = make_plan(Sweep(name, sweep.configs, [], sweep.folders), None, make_tasks)
    fit_plans([plan], pending(plan), None)
    return collect(plan)


def stored_sweeps(overrides: Iterable[str], config_dirs: Folders = ()) -> list[Results]:
    """The stored runs of each experiment that the overrides name, with no fitting."""
    store = Store()
    found = [collect(make_plan(sweep, store)) for sweep in expand(overrides, config_dirs)]
    for results in found:
        if not results.runs:
            raise InputError(
                f"{store.folder} has no runs of {results.experiment} with these settings: "
                "give `mogp run` the same overrides first."
            )
    return found


def fit_plans(plans: Sequence[Plan], jobs: Sequence[Job], store: Store | None) -> None:
    """Fit the plans' pending jobs, on one pool of workers."""
    names = {job.name for job in jobs}
    kept = {job.name: job.record for plan in plans for job in plan.jobs if job.name not in names}
    if kept:
        solvers = ", ".join(sorted({record.solver for record in kept.values() if record}))
        logger.info(f"Reusing {runs(len(kept))} from the store ({solvers} solver).")
    sweep = plans[0].sweep
    execute(jobs, sweep.configs[0].engine, store, sweep.folders)


def collect(plan: Plan) -> Results:
    present = [(job, job.record) for job in plan.jobs if job.record]
    found = [(job.task, record) for job, record in present] + _references([j for j, _ in present])
    sweep, stale = plan.sweep, sum(record.code != job.code for job, record in present)
    missing = len(plan.jobs) - len(present)
    return Results(sweep.name, found, sweep.configs[0], sweep.changed, missing, stale)


def _references(jobs: Sequence[Job]) -> list[tuple[Task, Record]]:
    """The baseline and the oracle of each task and seed. They are cheap, and never stored."""
    predictions: dict[str, dict[str, Prediction]] = {}
    found = []
    for job in {id(job.task): job for job in jobs}.values():
        if job.data not in predictions:
            predictions[job.data] = references(job.task)
        settings = job.config.settings
        for name, prediction in predictions[job.data].items():
            config = job.config.values | {
                "choices": job.config.values["choices"] | {"kernel": name},
                "kernel": {},
                "Q": None,
                "settings": {key: settings[key] for key in settings if key.startswith("dataset")},
            }
            metrics = score(job.task, prediction)
            found.append((job.task, Record(config, job.task.name, metrics, prediction)))
    return sorted(found, key=lambda pair: pair[1].kernel)

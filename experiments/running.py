"""Run sweeps from start to finish: expand the overrides, fit what is needed, and collect results.

An override is a command-line setting, such as "config=jura_cadmium" or "seed=range(10)". The
entry points are `run_sweeps`, `stored_sweeps` and, for a user's own data, `run_tasks`.
"""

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
    """Fit and store the runs that are missing, failed or out of date, as `mogp run` does.

    Args:
        overrides: The settings, which name one or more experiments, or a dataset.
        config_dirs: The user's folders of configs and modules.
        force: Whether to refit every run, even those that are stored and up to date.

    Returns:
        The results of each experiment. A run that failed is among them, with its error.

    Raises:
        InputError: If a setting or a dataset is unusable, or the store is not writable.
        FitError: If a run cannot be stored, or the Dask scheduler is lost.
    """
    store = Store()
    plans = [make_plan(sweep, store) for sweep in expand(overrides, config_dirs)]
    fit_plans(plans, [job for plan in plans for job in pending(plan, force)], store)
    return [collect(plan) for plan in plans]


def run_tasks(
    name: str, make_tasks: TaskMaker, overrides: Iterable[str], config_dirs: Folders = ()
) -> Results:
    """Fit a sweep to tasks that the caller makes, and return its results. Nothing is stored.

    Args:
        name: What to call the experiment in the results.
        make_tasks: Maps a seed to its tasks.
        overrides: The settings. Of two overrides of one key the later wins, so put defaults such
            as "seed=range(10)" first.
        config_dirs: The user's folders of configs and modules.

    Raises:
        InputError: If a setting is unusable, or the overrides name an experiment or a dataset.
    """
    sweep, *_ = expand(overrides, config_dirs)
    if sweep.name:
        raise InputError("config= and dataset= do not apply to your own data: leave them out.")
    plan = make_plan(Sweep(name, sweep.configs, [], sweep.folders), None, make_tasks)
    fit_plans([plan], pending(plan), None)
    return collect(plan)


def stored_sweeps(overrides: Iterable[str], config_dirs: Folders = ()) -> list[Results]:
    """Return the stored results of each experiment that the overrides name, and fit nothing.

    Raises:
        InputError: If an experiment has no stored run at all with these settings.
    """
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
    """Fit the jobs, on one pool of workers for each engine, and log how many runs are reused.

    Args:
        plans: At least one plan. The first supplies the user's folders.
        jobs: Those of the plans' jobs that `pending` returned. Each is given its record.
        store: Where to save the records, or None to save nothing.
    """
    names = {job.name for job in jobs}
    others = (job for plan in plans for job in plan.jobs if job.name not in names)
    if kept := {job.name: job.record for job in others if job.record}:
        solvers = ", ".join(sorted({record.solver for record in kept.values()}))
        logger.info(f"Reusing {runs(len(kept))} from the store ({solvers} solver).")
    # Experiments and kernels may each choose an engine in their YAML files.
    for same in {repr(job.config.engine): job.config.engine for job in jobs}.values():
        chosen = [job for job in jobs if job.config.engine == same]
        execute(chosen, same, store, plans[0].sweep.folders)


def collect(plan: Plan) -> Results:
    """Return the results of the jobs that have a record, with the baselines and any oracles."""
    present = [(job, job.record) for job in plan.jobs if job.record]
    found = [(job.task, record) for job, record in present] + _references([j for j, _ in present])
    sweep = plan.sweep
    stale = sum(record.code != job.code for job, record in present)
    missing = len(plan.jobs) - len(present)
    lacking = dict.fromkeys(str(job.config.choices.kernel) for job in plan.jobs if not job.record)
    return Results(sweep.name, found, sweep.configs[0], sweep.changed, missing, stale, [*lacking])


def _references(jobs: Sequence[Job]) -> list[tuple[Task, Record]]:
    """Return the baseline and any oracle of each task and seed. They are cheap, so never stored."""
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

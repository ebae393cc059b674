"""Fits pending jobs on the chosen engine, and stores each run as soon as it finishes."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...common import logger
from ...inference.solvers.base import Problem
from ..config.schema import EngineSettings
from ..plan import Job
from ..store import Record, Store
from .calls import Call, Died
from .progress import Progress
from .worker import timed, work


def execute(
    jobs: Sequence[Job], engine: EngineSettings, store: Store | None, folders: Sequence[Path] = ()
) -> None:
    """Fit the jobs, longest first, and set each one's `record`.

    Jobs with the same name are fitted once. A run that fails gets a record with its error.

    Args:
        jobs: The runs to fit, with the solvers that `pending` gave them.
        engine: Where to fit them.
        store: Where to save each record, or None to save nothing.
        folders: The user's config folders, whose modules are sent to workers on a cluster.

    Raises:
        InputError: If the store is not writable, or the workers cannot be used.
        FitError: If a record cannot be saved, or the Dask scheduler is lost.
    """
    if not jobs:
        return
    if store:
        store.prepare()
    # Two tables may share runs.
    twins = defaultdict(list)
    for job in jobs:
        twins[job.name].append(job)
    # The longest first, so that no worker is left with a long run at the end.
    distinct = sorted((same[0] for same in twins.values()), key=guess_cost, reverse=True)
    solvers = Counter(job.solver.name for job in distinct)
    logger.info(
        "Fitting "
        + ", ".join(f"{runs(count)} with the {name} solver" for name, count in solvers.items())
        + "."
    )

    calls = {
        Call(
            partial(work, replace(job.task, truth={}), job.config),
            guess_cost(job),
            job.config.choices,
        ): job
        for job in distinct
    }
    with _resumable(store), closing(results_of(list(calls), engine, folders)) as results:
        for call, record in results:
            job = calls[call]
            if isinstance(record, Died):
                record = Record(job.config.values, job.task.name, error=record.cause)
            record = replace(record, solver=job.solver.name, data=job.data, code=job.code)
            if store:
                store.save(job.name, record)
            for twin in twins[job.name]:
                twin.record = replace(record, config=twin.config.values)


def results_of(
    calls: Sequence[Call],
    engine: EngineSettings,
    folders: Sequence[Path] = (),
    things: str = "runs",
) -> Generator[tuple[Call, Any], None, None]:
    """Make the calls on an engine, and yield each with its result as it ends, or with `Died`.

    A progress bar counts them as so many `things`. `folders` are as for `execute`.

    Raises:
        InputError: If the workers cannot be used.
        FitError: If the Dask scheduler is lost.
    """
    progress = Progress(calls, things)
    if engine.kind == "serial":
        outcomes = _in_this_process(calls, progress)
    else:
        from .cluster import on_workers  # Dask takes most of a second to import

        outcomes = on_workers(calls, engine, folders, progress)
    with progress, closing(outcomes):
        for call, result, seconds in outcomes:
            yield call, result
            # A run's own time leaves out the import of TensorFlow.
            progress.finished(call, result.seconds if isinstance(result, Record) else seconds)


def guess_cost(job: Job) -> float:
    """Return a very rough time for a job, in seconds on one core.

    It is good enough to order runs, and for `Progress` to scale by measured times. A job that has
    succeeded before is expected to take as long again. Otherwise its `solver` must be set.
    """
    if job.record and not job.record.error and job.record.seconds:  # it is being refitted
        return job.record.seconds
    task, recipe = job.task, job.config.recipe
    step = job.solver.step_seconds(Problem(task.x_train, task.y_train, recipe, task.sigma))
    fits = recipe.fit.restarts * max(2 * len(recipe.kernel.get("candidates", ())), 1)
    return 0.5 + (0.005 + step) * fits * (recipe.fit.iterations + recipe.fit.draws)


def runs(count: int) -> str:
    """Return a count for a message, such as "1 run" or "3 runs"."""
    return f"{count} run" if count == 1 else f"{count} runs"


@contextmanager
def _resumable(store: Store | None) -> Iterator[None]:
    """Add advice on resuming to a Ctrl-C, if the finished runs are being stored."""
    try:
        yield
    except KeyboardInterrupt:
        if not store:
            raise
        raise KeyboardInterrupt(
            "Interrupted. The finished runs are stored: to resume, repeat the command "
            "(without --force)."
        ) from None


def _in_this_process(
    calls: Sequence[Call], progress: Progress
) -> Generator[tuple[Call, Any, float], None, None]:
    for call in calls:
        progress.started(call)
        yield call, *timed(call.function)

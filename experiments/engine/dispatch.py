"""Fits pending jobs on the chosen engine, and stores each run as soon as it finishes."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from ...common import logger
from ..config.schema import EngineSettings
from ..plan import Job
from ..store import Record, Store
from .progress import Progress, guess_cost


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

    progress = Progress(distinct)
    if engine.kind == "serial":
        outcomes = _in_this_process(distinct, progress)
    else:
        from .cluster import on_workers  # Dask takes most of a second to import

        outcomes = on_workers(distinct, engine, folders, progress)
    with _resumable(store), progress, closing(outcomes):
        for job, record in outcomes:
            record = replace(record, solver=job.solver.name, data=job.data, code=job.code)
            if store:
                store.save(job.name, record)
            for twin in twins[job.name]:
                twin.record = replace(record, config=twin.config.values)
            progress.finished(job, record.seconds)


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
    jobs: Sequence[Job], progress: Progress
) -> Generator[tuple[Job, Record], None, None]:
    from .worker import work

    for job in jobs:
        progress.started(job)
        yield job, work(job.task, job.config)

"""Fit the jobs that are pending, wherever the engine's config says, and store each at once."""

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
    """Give each job its record. `folders` hold the user's modules."""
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
    return f"{count} run" if count == 1 else f"{count} runs"


@contextmanager
def _resumable(store: Store | None) -> Iterator[None]:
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

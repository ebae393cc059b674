"""Runs on Dask workers."""

import asyncio
import itertools
import time
import uuid
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from distributed import Client, Future, KilledWorker, wait

from ...common import FitError, InputError, logger
from ..config.schema import EngineSettings
from ..plan import Job
from ..store import Record
from . import worker
from .connect import connect
from .progress import Progress

PATIENCE = 20.0  # seconds with no worker, after which the user is told
LOST = "The Dask scheduler is gone. Repeat the command to resume."


def on_workers(
    jobs: Sequence[Job], engine: EngineSettings, folders: Sequence[Path], progress: Progress
) -> Generator[tuple[Job, Record], None, None]:
    """Yield each job as it finishes. Dask sends the run of a worker that dies to another."""
    elsewhere = engine.kind == "slurm" or bool(engine.address)
    with connect(engine, len(jobs)) as client:
        if elsewhere:
            _require_same_release(client)
        # Workers may join at any time, so each run checks the release again.
        function = (
            partial(worker.work_for, worker.release(), worker.pack(folders))
            if elsewhere
            else worker.work
        )
        waiting = iter(jobs)
        flying: dict[Future, Job] = {}
        alone_since: float | None = time.monotonic()
        while True:
            threads = _threads(client)
            progress.workers = max(threads, 1)
            if threads:
                alone_since = time.monotonic()
            elif alone_since and time.monotonic() - alone_since > PATIENCE:
                logger.info("Waiting for a worker to join; Ctrl-C stops.")
                alone_since = None
            # No more than can start now: that keeps the order, and the data out of the scheduler.
            for job in itertools.islice(waiting, max(progress.workers - len(flying), 0)):
                task = replace(job.task, truth={})
                call = partial(function, task, job.config)  # opaque, or Dask would walk the config
                flying[client.submit(call, key=f"run-{uuid.uuid4().hex}")] = job
                progress.started(job)
            if not flying:
                return
            with suppress(asyncio.TimeoutError), client.as_current():
                wait(list(flying), timeout=0.5, return_when="FIRST_COMPLETED")
            for future in [future for future in flying if future.done()]:
                job = flying.pop(future)
                yield job, _record(future, job)
            progress.refresh()


def _threads(client: Client) -> int:
    if client.status != "running":
        raise FitError(LOST)
    try:
        return sum(client.nthreads().values())
    except OSError as error:
        raise FitError(LOST) from error


def _record(future: Future, job: Job) -> Record:
    if future.cancelled():
        raise FitError(LOST)
    try:
        return future.result()
    except KilledWorker:
        cause = "Each worker that took this run died, perhaps for lack of memory."
        return Record(job.config.values, job.task.name, error=cause)
    finally:
        future.release()


def _require_same_release(client: Client) -> None:
    try:
        releases = client.run(worker.release)
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"A worker cannot import mogp ({error}): install {worker.release()} there."
        ) from error
    for address, found in releases.items():
        worker.require_release(worker.release(), found, f"The worker {address}")

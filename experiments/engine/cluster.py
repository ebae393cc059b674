"""Hands calls to Dask workers, on this machine or others, and collects their results."""

import asyncio
import itertools
import uuid
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from distributed import Client, Future, KilledWorker, wait

from ...common import FitError, InputError
from ..config.schema import EngineSettings
from . import worker
from .calls import Call, Died
from .connect import connect
from .progress import Progress

LOST = "The Dask scheduler is gone. Repeat the command to resume."
PAUSED = "Dask has paused the workers, which need a higher --memory-limit"


def on_workers(
    calls: Sequence[Call], engine: EngineSettings, folders: Sequence[Path], progress: Progress
) -> Generator[tuple[Call, Any, float], None, None]:
    """Make the calls on Dask workers, and yield each with its result and its seconds as it ends.

    If a worker dies, Dask sends its call to another. One whose workers keep dying is yielded with
    `Died`. Closing the generator stops any workers that it started.

    Args:
        calls: The work, in the order in which to start it.
        engine: Which workers to start or join.
        folders: The user's config folders, whose modules are sent to workers on a cluster.
        progress: It is told of each start and of the number of workers. The caller reports each
            finish to it.

    Raises:
        InputError: If the engine's settings are unusable, or a worker lacks this release of mogp.
        FitError: If the scheduler is lost, or no worker is left and none will come.
    """
    elsewhere = engine.kind == "slurm" or bool(engine.address)
    with connect(engine, len(calls)) as (client, waiting):
        if elsewhere:
            _require_same_release(client)
        # Workers may join at any time, so each run checks the release again.
        function = (
            partial(worker.work_for, worker.release(), worker.pack(folders))
            if elsewhere
            else worker.work_here
        )
        unsent = iter(calls)
        flying: dict[Future, Call] = {}
        done: list[tuple[Call, Future]] = []
        while True:
            threads = _threads(client)
            progress.workers = max(threads, 1)
            # Submit only what can start, to keep the order and spare the scheduler's memory.
            for call in itertools.islice(unsent, max(progress.workers - len(flying), 0)):
                whole = partial(function, call.function)  # so Dask does not search the arguments
                flying[client.submit(whole, key=f"run-{uuid.uuid4().hex}")] = call
                progress.started(call)
            # Results are handed on only now, so that no worker is idle while they are stored.
            for call, future in done:
                yield call, *_outcome(future, engine)
            progress.refresh()
            if not flying:
                return
            if not threads:
                progress.wait_for(waiting())
            else:  # the workers that mogp starts itself are never paused
                progress.wait_for(_pause(client) if engine.address else "")
            with suppress(asyncio.TimeoutError), client.as_current():
                wait(list(flying), timeout=0.5 if threads else 0.05, return_when="FIRST_COMPLETED")
            done = [(flying.pop(future), future) for future in list(flying) if future.done()]


def _threads(client: Client) -> int:
    """Return how many runs the connected workers can fit at once."""
    return sum(_asked(client, client.nthreads).values())


def _pause(client: Client) -> str:
    """Return what is being waited for if the workers are paused and idle, and otherwise ""."""
    workers = _asked(client, client.scheduler_info).get("workers", {}).values()
    stuck = [
        one.get("status") == "paused" and not one["metrics"].get("task_counts", {}).get("executing")
        for one in workers
    ]
    return PAUSED if stuck and all(stuck) else ""


def _asked(client: Client, question: Callable[[], Any]) -> Any:
    """Return the scheduler's answer. A connection may fail once while the scheduler is well."""
    for tries_left in (1, 0):
        if client.status != "running":
            raise FitError(LOST)
        try:
            return question()
        except OSError as error:
            if not tries_left:
                raise FitError(LOST) from error


def _outcome(future: Future, engine: EngineSettings) -> tuple[Any, float]:
    if future.cancelled():
        raise FitError(LOST)
    try:
        return future.result()
    except KilledWorker:
        cause = "Each worker that took this run died, perhaps for lack of memory."
        if engine.kind == "slurm":
            cause += " Raise engine.slurm.memory."
        return Died(cause), 0.0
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

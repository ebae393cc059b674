"""Run a few long jobs on the machine's cores, and report their progress as one figure.

They run in threads, since NumPy's heavy loops release the interpreter's lock, and threads share the
table. Each job is sequential and has its own random numbers, so no result depends on the cores.
"""

import logging
import os
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from functools import partial
from threading import Event
from typing import Any

from ..inference.fourier.learning import Progress

MOST_THREADS = 4  # each holds its own copies of the table

Job = Callable[[Progress], Any]

logger = logging.getLogger("mogp.auto")


def in_parallel(jobs: Sequence[Job], doing: str, threads: int = MOST_THREADS) -> list[Any]:
    """Return the jobs' results, in order. Each is given a function to report its progress to.

    `doing` starts the message that is logged as they advance. If one job fails, or the user
    interrupts, the others stop at their next report.
    """
    shares = [0.0] * len(jobs)
    stop = Event()

    def report(job: int, done: float) -> None:
        if stop.is_set():
            raise CancelledError
        shares[job] = done
        logger.debug(f"{doing}: {sum(shares) / len(jobs):.0%}")

    if (threads := min(cores(), threads)) == 1:
        return [job(partial(report, k)) for k, job in enumerate(jobs)]
    with ThreadPoolExecutor(threads) as pool:
        try:
            futures = [pool.submit(job, partial(report, k)) for k, job in enumerate(jobs)]
            for future in as_completed(futures):
                future.result()
        finally:
            stop.set()
    return [future.result() for future in futures]


def part(progress: Progress, start: float, end: float) -> Progress:
    """Return the progress of one stage, which spans these shares of a job."""
    return lambda done: progress(start + (end - start) * done)


def cores() -> int:
    """Return how many cores this process may use. OMP_NUM_THREADS can lower it."""
    wanted = os.environ.get("OMP_NUM_THREADS", "")
    if wanted == "1":  # as in a worker, which may fit thousands of small tables
        return 1
    from dask.system import cpu_count  # which knows a container's limit, but is slow

    return max(min(cpu_count(), int(wanted) if wanted.isdecimal() else MOST_THREADS), 1)

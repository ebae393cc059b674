"""Opens a Dask client, with workers that are local, on a running scheduler, or in Slurm jobs."""

import asyncio
import logging
import signal
import ssl
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing import resource_tracker
from pathlib import Path
from typing import Any

import dask
from dask.system import cpu_count
from distributed import Client, LocalCluster, Security, Status

from ...common import FitError, InputError, logger
from ..config.schema import EngineSettings, TLSSettings
from .slurm import SlurmJobs

TIMEOUT = 30  # seconds to wait for a scheduler, unless `engine.timeout` is set
SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "1GB",  # a run carries its data
    "distributed.scheduler.allowed-failures": 2,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
}
# Dask insists on an HTTP server. This one is on loopback, and has no routes.
NO_DASHBOARD = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
# Dask's default returns freed memory to the system at once, which makes each large array slow.
KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": 2**30, "MALLOC_MMAP_THRESHOLD_": 2**25}


@contextmanager
def connect(engine: EngineSettings, runs: int) -> Iterator[tuple[Client, Callable[[], str]]]:
    """Open a Dask client for the length of a `with` block.

    With `engine.address` it joins that scheduler, and leaves its workers running afterwards.
    Otherwise it starts workers, here or through Slurm, and stops them when the block ends. They
    may not have joined yet when the block begins.

    Args:
        engine: The kind of workers, their number, and any files for encryption.
        runs: The number of runs to fit. No more workers than this are started.

    Yields:
        The client, and a function to call while no worker is connected. That returns what is being
        waited for, or raises `FitError` if no worker will come.

    Raises:
        InputError: If the scheduler cannot be started or joined, a TLS file is unusable, or Slurm
            is unavailable or rejects the jobs.
    """
    spawn = dask.config.get("distributed.nanny.pre-spawn-environ") | KEEP_MEMORY
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(SETTINGS))
        stack.enter_context(dask.config.set({"distributed.nanny.pre-spawn-environ": spawn}))
        stack.enter_context(_quiet())
        security = _security(engine.tls or TLSSettings())
        timeout = engine.timeout or TIMEOUT
        if engine.address:
            client = stack.enter_context(_join(engine.address, security, timeout))
            yield client, lambda: "waiting for a worker to join"
            return
        with _starting(security):
            if engine.kind == "slurm":
                options = dict(engine.slurm or {})
                options["scheduler_options"] = NO_DASHBOARD | options.get("scheduler_options", {})
                jobs = SlurmJobs(options, security)
                cluster = stack.enter_context(jobs.cluster)
                scale, waiting = jobs.submit, jobs.waiting
            else:
                cluster = stack.enter_context(_local(security))
                scale, waiting = cluster.scale, partial(_local_waiting, cluster)
        client = stack.enter_context(Client(cluster, timeout=timeout, set_as_default=False))
        scale(min(engine.workers or cpu_count(), runs))
        yield client, waiting


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence Dask, except with --debug: it logs what it recovers from, and raises the rest."""
    with warnings.catch_warnings(), ExitStack() as stack:
        if not _debugging():
            warnings.filterwarnings("ignore", module="distributed|dask")
            for item in map(logging.getLogger, ("distributed", "tornado", "asyncio")):
                stack.callback(item.setLevel, item.level)
                item.setLevel(logging.CRITICAL + 1)
        yield


def _debugging() -> bool:
    return logger.isEnabledFor(logging.DEBUG)


class _Security(Security):
    """TLS in which a peer may hang up without a word, as Dask's do.

    OpenSSL would answer with an alert. On Python 3.14, the failure to send that is then raised
    by the next read of any other connection. Dask notices a cut message by its length.
    """

    def get_connection_args(self, role: str) -> dict[str, Any]:
        return _forgiving(super().get_connection_args(role))

    def get_listen_args(self, role: str) -> dict[str, Any]:
        return _forgiving(super().get_listen_args(role))


def _forgiving(arguments: dict[str, Any]) -> dict[str, Any]:
    arguments["ssl_context"].options |= getattr(ssl, "OP_IGNORE_UNEXPECTED_EOF", 0)
    return arguments


def _security(tls: TLSSettings) -> Security | None:
    if not any(vars(tls).values()):
        return None
    files = vars(tls) | {"key": tls.key or tls.cert}
    for key, path in files.items():
        if not Path(str(path)).is_file():
            raise InputError(f"engine.tls.{key}={path} is not a file: TLS needs ca_file and cert.")
    paths = {key: str(Path(str(path)).resolve()) for key, path in files.items()}
    roles = ("client", "scheduler", "worker")
    return _Security(
        require_encryption=True,
        tls_ca_file=paths["ca_file"],
        **{f"tls_{role}_{key}": paths[key] for role in roles for key in ("cert", "key")},
    )


def _join(address: str, security: Security | None, timeout: int) -> Client:
    try:
        return Client(address, security=security, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot join a Dask scheduler at {address} ({_reason(error)}). Check engine.address, "
            "that the scheduler is running, and engine.tls for a tls:// address."
        ) from error


@contextmanager
def _starting(security: Security | None) -> Iterator[None]:
    """Turn a failure to start a scheduler into advice on the settings that can cause it."""
    try:
        yield
    except (OSError, RuntimeError, TypeError) as error:
        fix = (
            "Check engine.tls: the files are PEM, ca_file has signed cert, and key belongs to cert"
            if security
            else "Check the engine's settings, or use engine=serial"
        )
        raise InputError(f"Cannot start a Dask scheduler ({_reason(error)}). {fix}.") from error


def _reason(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")


def _local_waiting(cluster: LocalCluster) -> str:
    states = {nanny.status for nanny in list(cluster.workers.values())}
    if states and states <= {Status.failed, Status.closed}:
        raise FitError(
            "The workers could not start, and --debug shows why. A script has to call mogp under "
            '`if __name__ == "__main__":`. engine=serial needs no workers.'
        )
    return "waiting for a worker to start"


@contextmanager
def _local(security: Security | None) -> Iterator[LocalCluster]:
    """Open a cluster on this machine, with no workers yet, that stops without waiting for fits."""
    with _interrupts_held():
        cluster = LocalCluster(
            n_workers=0,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            security=security,
            memory_limit=0,  # no limit, since Dask cannot move a fit's memory to disk
            scheduler_kwargs=NO_DASHBOARD,
            silence_logs=logging.WARNING if _debugging() else logging.CRITICAL + 1,
        )

    async def stop_workers() -> None:
        # The cluster lists a worker only once it has started.
        await asyncio.gather(cluster, return_exceptions=True)
        # A fit cannot be interrupted, and Dask would wait for it.
        nannies = list(cluster.workers.values())
        await asyncio.gather(
            *(nanny.close(timeout=0.15) for nanny in nannies), return_exceptions=True
        )
        # If a killed worker is slow to go, older Dask leaves its nanny closing, and waits for ever.
        for nanny in nannies:
            nanny.status = Status.closed

    with cluster:
        try:
            yield cluster
        finally:
            cluster.sync(stop_workers)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hide Ctrl-C from threads and workers started in this block, since the client stops them."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    resource_tracker.ensure_running()  # started later, it would unblock Ctrl-C
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)

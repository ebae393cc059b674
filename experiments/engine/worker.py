"""The code that runs in the process that fits, whether a Dask worker or the command itself.

A worker on another machine may have other code and no shared disk. So its release of mogp is
checked against the command's, and the user's own modules are sent with each run.
"""

import gc
import importlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...common import InputError
from ...common.host import one_thread
from ...datasets.task import Task
from ...kernels.libraries import missing
from ..config import RunConfig
from ..run import run
from ..store import Record, digest

Modules = dict[str, bytes]  # Python files by relative path

_installed: dict[str, Any] = {}


def work(task: Task, config: RunConfig) -> Record:
    """Fit one run and return its record. BLAS gets one thread, so no engine changes a number."""
    for name in ("TF_NUM_INTRAOP_THREADS", "TF_NUM_INTEROP_THREADS"):
        os.environ.setdefault(name, "1")
    # A user's solver has to wait for TensorFlow's import.
    if config.recipe.fixed_shapes and ("_target_" not in config.recipe.inference or missing()):
        with one_thread():
            return run(task, config)
    # Load TensorFlow first: outside the run's timing, and quietly, before a user's kernel can.
    from ...kernels.backend import tfp

    with one_thread():
        record = run(task, config)
    # With a user's own transforms, this private cache keeps each fit's graphs, of 2 to 8 MB.
    with suppress(AttributeError):
        tfp.bijectors.Bijector._cache.storage.clear()
    return record


def timed(function: Callable[[], Any]) -> tuple[Any, float]:
    """Return a function's result, and the seconds that it took."""
    started = time.perf_counter()
    return function(), time.perf_counter() - started


def work_here(function: Callable[[], Any]) -> tuple[Any, float]:
    """Do what `timed` does, in a process that mogp started for nothing else."""
    # The libraries' objects are not garbage, and each search of them takes a quarter of a second.
    gc.set_threshold(100_000)
    return timed(function)


def work_for(client: str, modules: Modules, function: Callable[[], Any]) -> tuple[Any, float]:
    """Do what `timed` does, for a command that may be on another machine.

    Args:
        client: What `release` returned in the command's process.
        modules: The user's Python files, from `pack`. They are made importable first.
        function: The work.

    Raises:
        InputError: If this worker has a different release.
    """
    require_release(client, release(), "A worker")
    _install(modules)
    return timed(function)


def release() -> str:
    """Return mogp's version and a digest of its numerical code, as text to compare and to show."""
    return f"mogp {version('mogp')} (numerical code {digest.of_package()[:8]})"


def require_release(wanted: str, found: str, who: str) -> None:
    """Raise `InputError` if `who`, a worker, has the release `found` and not the one `wanted`."""
    if found != wanted:
        raise InputError(
            f"{who} has {found}, but this command has {wanted}: "
            "install the same version on both, and restart the worker."
        )


def pack(folders: Iterable[Path]) -> Modules:
    """Return the Python files in the user's config folders, for workers with no shared disk.

    It takes each folder's top-level modules and whole packages, as source by relative path. If two
    folders have the same path, the first wins.
    """
    modules: Modules = {}
    for folder in folders:
        paths = list(folder.glob("*.py"))
        for marker in folder.glob("*/__init__.py"):
            paths += marker.parent.rglob("*.py")
        for path in paths:
            modules.setdefault(path.relative_to(folder).as_posix(), path.read_bytes())
    return modules


def _install(modules: Modules) -> None:
    """Make the modules importable, in place of those of an earlier command."""
    if modules == _installed.get("modules", {}):
        return
    if previous := _installed.get("folder"):
        sys.path.remove(previous.name)
        for name, module in list(sys.modules.items()):
            # Not getattr, which would make TensorFlow's lazy modules load.
            if str(getattr(module, "__dict__", {}).get("__file__")).startswith(previous.name):
                del sys.modules[name]
        previous.cleanup()
    folder = tempfile.TemporaryDirectory(prefix="mogp-modules-")
    for name, source in modules.items():
        path = Path(folder.name, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(source)
    sys.path.append(folder.name)
    importlib.invalidate_caches()
    _installed.update(modules=modules, folder=folder)

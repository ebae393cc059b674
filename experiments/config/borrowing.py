"""Use Hydra inside a program that may be using it too, or that has several threads.

Hydra keeps its search path, its job's name and its version of behaviour once for the whole process.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.utils import JobRuntime
from hydra.version import VersionBase

hydra_turn = threading.RLock()  # its parser shares tables between threads as well


@contextmanager
def borrowed_hydra() -> Iterator[None]:
    """Point Hydra at mogp's configs within a `with` block, and then put back what was there."""
    with hydra_turn:
        running = GlobalHydra.instance()
        base = VersionBase.instance().version_base
        job = "app"
        with suppress(KeyError):
            job = JobRuntime().get("name")
        host = running.hydra
        running.clear()
        try:
            hydra.initialize_config_module("mogp.configs", version_base="1.3")
            yield
        finally:
            running.hydra = host
            VersionBase.instance().version_base = base
            JobRuntime().set("name", job)

"""Borrow the settings that a whole process shares, and leave them as they were found.

mogp may be called from several threads of another program. The usual context managers each put
back what they found, so two that overlap would leave the program with mogp's settings for good.
"""

import gc
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController

_warnings_turn = threading.RLock()
_held = threading.local()


@contextmanager
def ignoring(message: str = "", category: type[Warning] = Warning) -> Iterator[None]:
    """Ignore warnings of a category whose text starts with `message`. Threads take turns."""
    with _warnings_turn, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message, category)
        yield


@contextmanager
def uncollected() -> Iterator[None]:
    """Pause Python's search for cycles, which slows a large import or a parse of many rows."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS to one thread, within a `with` block or a decorated function.

    That is hardly slower at our sizes, and rounds alike however many cores there are.
    """
    if getattr(_held, "already", False):  # setting a limit takes longer than a small prediction
        yield
        return
    # Some libraries have one limit for the process, and others one for each calling thread.
    with _process_limit, _blas().limit(limits=1):
        _held.already = True
        try:
            yield
        finally:
            _held.already = False


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (only a BLAS that is loaded can be limited)

    return ThreadpoolController().select(user_api="blas")


class _ProcessLimit:
    """Limits BLAS from when the first caller enters until the last one leaves.

    threadpoolctl lets only the thread that set a limit lift it, so a thread is kept for that.
    """

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._callers = 0

    def __enter__(self) -> None:
        with self._turn:
            if not self._callers:
                held, self._done = threading.Event(), threading.Event()
                arguments = _blas(), held, self._done
                self._holder = threading.Thread(target=_hold, args=arguments, daemon=True)
                self._holder.start()
                held.wait()
            self._callers += 1

    def __exit__(self, *failure: object) -> None:
        with self._turn:
            self._callers -= 1
            if not self._callers:
                self._done.set()
                self._holder.join()


def _hold(blas: ThreadpoolController, held: threading.Event, done: threading.Event) -> None:
    try:
        with blas.limit(limits=1):
            held.set()
            done.wait()
    finally:
        held.set()  # so that a failure here leaves no caller waiting


_process_limit = _ProcessLimit()

"""Call a function in a helper process, so that a crash or a hang in compiled code is an error.

The libraries that read NetCDF and old workbooks can end the whole process on a damaged file, or
never return. `multiprocessing` does not suit: it forks a process that has threads, or runs the
user's script again. Pickles only pass between the two processes, and are never stored.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

Result = TypeVar("Result")
START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

_helpers: dict[int, "subprocess.Popen[bytes]"] = {}  # by owner, since a fork must not share one
_turn = threading.Lock()


def call_apart(function: Callable[..., Result], *arguments: Any, seconds: float) -> Result:
    """Return `function(*arguments)`, or raise what it raises. What it prints is dropped.

    The helper is kept for the next call, since it takes half a second to start.

    Raises:
        ChildProcessError: If the call ended the helper, or took more than `seconds`.
    """
    with _turn:
        if (helper := _helpers.get(os.getpid())) is None or helper.poll() is not None:
            dismiss()
            helper = _helpers[os.getpid()] = subprocess.Popen(
                [sys.executable, "-c", START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
        assert helper.stdin and helper.stdout
        error: BaseException | None
        try:
            pickle.dump((function, arguments, seconds), helper.stdin)
            helper.stdin.flush()
            result, error = pickle.load(helper.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            error = ChildProcessError(f"{function.__name__} crashed, or took over {seconds:g} s.")
        except BaseException as interruption:
            error = interruption
        if error is not None:
            dismiss()  # its memory may be corrupt, or its answer still to come
            raise error
        return result


@atexit.register
def dismiss() -> None:
    """End this process's helper, if it has one."""
    if helper := _helpers.pop(os.getpid(), None):
        with suppress(OSError), helper:
            helper.kill()


def serve() -> None:
    """Answer calls on the standard input until it is closed. This is what the helper runs."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that what a library prints cannot pass for an answer
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        function, arguments, seconds = pickle.load(sys.stdin.buffer)
        # This watchdog needs no lock of Python's, and ends the helper even if its owner has gone.
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            answer: tuple[Any, Exception | None] = function(*arguments), None
        except Exception as error:
            answer = None, error
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()

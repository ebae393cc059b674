"""Helpers to write files atomically, and to read YAML.

An atomic write leaves either the whole new file or whatever was there before, so that a reader
never sees half of a file, even if the writer is interrupted.
"""

import os
import signal
import stat
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

ENDINGS = [one for one in signal.Signals if one.name in ("SIGTERM", "SIGHUP")]


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` if the `with` block succeeds.

    The block must write the file. Missing parent folders are made, a link is followed, and a file
    that is replaced keeps its permissions. The temporary file is removed if the block fails, or if
    the process is told to end.
    """
    # The suffix is kept, since some writers choose the format by it.
    name = f".{uuid.uuid4().hex}.partial{path.suffix}"
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(name)
    before = path.stat() if path.is_file() else None
    with _removing(temporary):
        if before:
            temporary.touch(0o600)  # a private file must not be open to others while it is written
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if before:
            _take_permissions(temporary, before)
        temporary.replace(path)


def _take_permissions(path: Path, status: os.stat_result) -> None:
    """Give a file the group and the mode of another, as far as the user and the disk allow."""
    with suppress(OSError, AttributeError):  # Windows has no chown
        os.chown(path, -1, status.st_gid)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(status.st_mode))


@contextmanager
def _removing(path: Path) -> Iterator[None]:
    """Remove a file when the block ends, and also before a signal that would end it at once."""

    def end(number: int, frame: object) -> None:
        path.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    # A program that has handlers of its own keeps them, and only its main thread may set any.
    fatal = [number for number in ENDINGS if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        fatal = []
    try:
        for number in fatal:
            signal.signal(number, end)
        yield
    finally:
        path.unlink(missing_ok=True)
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file atomically. Text is written as UTF-8."""
    with atomic(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def read_yaml(path: Path) -> Any:
    """Return the content of a YAML file as plain dicts and lists, read as Hydra reads it."""
    return OmegaConf.to_container(OmegaConf.load(path))

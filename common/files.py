"""Helpers to write files atomically, and to read YAML.

An atomic write leaves either the whole new file or whatever was there before, so that a reader
never sees half of a file, even if the writer is interrupted.
"""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` if the `with` block succeeds.

    The block must create the file. Missing parent folders are made, and the temporary file is
    removed if the block fails.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    # The suffix is kept, since some writers choose the format by it.
    temporary = path.with_name(f".{uuid.uuid4().hex}.partial{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file atomically. Text is written as UTF-8."""
    with atomic(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)


def read_yaml(path: Path) -> Any:
    """Return the content of a YAML file as plain dicts and lists, read as Hydra reads it."""
    return OmegaConf.to_container(OmegaConf.load(path))

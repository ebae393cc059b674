"""The storage format of runs and models: nested JSON values, with their arrays in a zip file.

Nothing is pickled, so reading a file cannot run code. The zip has one `.npy` member for each
array, so NumPy's `load` opens it as an NPZ file.
"""

import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from .errors import InputError

MARKER = "__array__"


def split(tree: Any) -> tuple[Any, dict[str, bytes]]:
    """Separate the arrays in nested dicts and lists from the values that JSON can hold.

    Returns:
        The tree as JSON values, with `{"__array__": NAME}` in place of each array, and a dict that
        maps each `NAME.npy` to that array's bytes in NumPy's format.
    """
    members: dict[str, bytes] = {}

    def visit(node: Any, path: str) -> Any:
        if isinstance(node, np.ndarray):
            name, buffer = f"{len(members)}{path}", io.BytesIO()
            np.save(buffer, node, allow_pickle=False)
            members[f"{name}.npy"] = buffer.getvalue()
            return {MARKER: name}
        if isinstance(node, Mapping):
            # Keys may be users' text, which is kept out of the archive's member names.
            return {
                key: visit(value, f"{path}.{key}" if key.isidentifier() else path)
                for key, value in node.items()
            }
        if isinstance(node, list | tuple):
            return [visit(value, path) for value in node]
        return node.item() if isinstance(node, np.generic) else node

    return visit(tree, ""), members


def join(tree: Any, read: Callable[[str], bytes]) -> Any:
    """Put the arrays back into a tree that `split` made. Tuples come back as lists.

    Args:
        tree: The JSON values, with a marker in place of each array.
        read: Returns the bytes of a zip member, given its name.
    """
    if isinstance(tree, dict):
        if set(tree) == {MARKER}:
            return np.load(io.BytesIO(read(f"{tree[MARKER]}.npy")), allow_pickle=False)
        return {key: join(value, read) for key, value in tree.items()}
    if isinstance(tree, list):
        return [join(value, read) for value in tree]
    return tree


def zipped(members: Mapping[str, bytes]) -> bytes:
    """Return the bytes of a zip file of these members. The same members give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, data in members.items():
            file.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)  # with a fixed date
    return buffer.getvalue()


@contextmanager
def damage_as(message: str) -> Iterator[None]:
    """Turn any error in a `with` block that reads a stored file into `InputError(message)`.

    An `InputError` that the block raises itself keeps its own message.
    """
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the zip, JSON, XML and NumPy readers each have their own errors
        raise InputError(message) from error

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
from .unpacking import check_size

MARKER = "__array__"
LARGEST = 2_000_000_000  # bytes in a model or a run's arrays, once unpacked
LARGEST_JSON = 20_000_000  # bytes of text, which can take fifty times the memory once parsed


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


def join(tree: Any, read: Callable[[str], bytearray]) -> Any:
    """Put the arrays back into a tree that `split` made. Tuples come back as lists.

    Args:
        tree: The JSON values, with a marker in place of each array.
        read: Returns the content of a zip member, given its name. The array shares that memory.

    Raises:
        ValueError: If a member is not what its header says, or is named twice. Either could make
            the tree hold far more than the file does.
    """
    used = set()

    def visit(node: Any) -> Any:
        if isinstance(node, list):
            return [visit(value) for value in node]
        if not isinstance(node, dict):
            return node
        if set(node) != {MARKER}:
            return {key: visit(value) for key, value in node.items()}
        if (name := f"{node[MARKER]}.npy") in used:
            raise ValueError(f"{name} is named twice.")
        used.add(name)
        return _array(read(name))

    return visit(tree)


def _array(content: bytearray) -> np.ndarray:
    """Return the array in an .npy file. `np.load` would first set aside all that it claims."""
    header = io.BytesIO(content[: 2**14])
    np.lib.format.read_magic(header)
    shape, fortran, kind = np.lib.format.read_array_header_1_0(header)
    # This refuses Python objects and items of no size, and `reshape` refuses a false shape.
    values = np.frombuffer(content, kind, offset=header.tell())
    return values.reshape(shape, order="F" if fortran else "C")


def check_readable(text: bytes, members: Mapping[str, bytes], name: str, fix: str) -> None:
    """Raise `InputError`, advising `fix`, if this JSON and these arrays could not be read back."""
    check_size(len(text), LARGEST_JSON, f"{name}'s JSON", fix)
    check_size(len(text) + sum(map(len, members.values())), LARGEST, name, fix)


def zipped(members: Mapping[str, bytes | bytearray], method: int = zipfile.ZIP_DEFLATED) -> bytes:
    """Return the bytes of a zip file of these members. The same members give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, data in members.items():
            file.writestr(zipfile.ZipInfo(name), data, method)  # with a fixed date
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

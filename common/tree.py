"""Nested dicts and lists with arrays at the leaves, as JSON plus named arrays. No pickles."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Array

MARKER = "__array__"


def split(tree: Any) -> tuple[Any, dict[str, Array]]:
    """Return the tree with a reference in place of each array, and the arrays by name."""
    arrays: dict[str, Array] = {}

    def visit(node: Any, path: str) -> Any:
        if isinstance(node, np.ndarray):
            name = f"{len(arrays)}{path}"
            arrays[name] = node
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

    return visit(tree, ""), arrays


def join(tree: Any, arrays: Mapping[str, Array]) -> Any:
    """The inverse of `split`, with tuples as lists."""
    if isinstance(tree, dict):
        if set(tree) == {MARKER}:
            return arrays[tree[MARKER]]
        return {key: join(value, arrays) for key, value in tree.items()}
    if isinstance(tree, list):
        return [join(value, arrays) for value in tree]
    return tree

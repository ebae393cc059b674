"""Digests of what a run depends on: its settings, its data and the numerical code.

A digest is a SHA-256 hash, in hexadecimal. Those of the settings and the data go into a run's name.
That of the code, the files in `NUMERICAL`, is kept in its record, and shows when it is out of date.
"""

import ast
import hashlib
import importlib.util
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...common import InputError
from ...datasets.task import Task

ROOT = Path(__file__).parents[2]
NUMERICAL = ("kernels/**/*.py", "inference/**/*.py", "common/arrays.py", "common/kinds.py")
EXPLAINING = ROOT / "models/explain"  # it only reads fits, so no run depends on it


def of_json(value: Any) -> str:
    """Return the digest of a value that JSON can hold, whatever the order of its dicts' keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def of_task(task: Task) -> str:
    """Return a digest of everything in a task that a fit or its scoring reads."""
    arrays = [task.x_train, task.y_train, task.x_test, task.y_test, task.sigma]
    arrays += [target.rows for target in task.targets]
    digests = [
        None
        if array is None
        else (np.shape(array), hashlib.sha256(np.asarray(array, "<f8").tobytes()).hexdigest())
        for array in arrays
    ]
    targets = [(target.name, float(target.error_unit)) for target in task.targets]
    time = [] if task.time is None else [task.time]  # format 1 had none
    kinds = [[vars(kind) for kind in task.kinds], task.sphere] if task.kinds else []
    return of_json([digests, targets, task.channels, task.noisy, *time, *kinds])


def of_sources(paths: Iterable[Path]) -> str:
    """Return a digest of the code in some Python files.

    Comments, docstrings, formatting and the annotations in signatures do not affect it, so that
    editing them leaves stored runs up to date.

    Raises:
        InputError: If a file has a syntax error.
    """
    return of_json([meaning for path in sorted(paths) if (meaning := _meaning(path))])


@cache
def of_package() -> str:
    """Return the digest of mogp's own numerical code. It is worked out once in each process."""
    paths = (path for pattern in NUMERICAL for path in ROOT.glob(pattern))
    return of_sources(path for path in paths if path.parent != EXPLAINING)


def of_code(*targets: str) -> str:
    """Return a digest of mogp's numerical code, and of any of the `targets` from outside mogp.

    Args:
        *targets: The dotted `_target_` names of a run's kernel and solver. For one outside mogp,
            the whole of its top-level module or package counts.

    Raises:
        InputError: If such a module cannot be found, or has a syntax error.
    """
    own = [_of_module(top) for target in targets if (top := target.partition(".")[0]) != "mogp"]
    return of_json([of_package(), *own]) if own else of_package()


def _of_module(top: str) -> str:
    # Finding a top-level module does not import it, nor TensorFlow with it.
    spec = importlib.util.find_spec(top) if top.isidentifier() else None
    if spec is None:
        raise InputError(
            f"There is no module {top!r} for the kernel's or the solver's _target_: "
            "install it, or put it in the --config-dir folder."
        )
    if spec.submodule_search_locations:
        folders = map(Path, spec.submodule_search_locations)
        paths = [path for folder in folders for path in folder.rglob("*.py")]
    else:
        paths = [path for path in [Path(spec.origin or "")] if path.suffix == ".py"]
    return of_sources(paths)


def _meaning(path: Path) -> str:
    """Return a file's code in a standard layout, without its prose and signatures' annotations."""
    try:
        tree = ast.parse(path.read_bytes())
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}.") from error
    _drop_prose(tree)
    return ast.unparse(tree)


def _drop_prose(node: ast.AST) -> None:
    """Remove docstrings and signatures' annotations, visiting only statements for speed."""
    if isinstance(node, ast.FunctionDef):
        node.returns = None
        for argument in ast.iter_child_nodes(node.args):
            if isinstance(argument, ast.arg):
                argument.annotation = None
    for name in ("body", "orelse", "handlers", "finalbody"):
        block = getattr(node, name, [])
        block[:] = [
            child
            for child in block
            if not (isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant))
        ]
        for child in block:
            _drop_prose(child)

"""Digests of what a run depends on: its settings, its data and the numerical code.

A digest is a SHA-256 hash, in hexadecimal. Those of the settings and the data go into a run's name.
That of the code which it used is kept in its record, and shows when it is out of date.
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
from ...common.kinds import GAUSSIAN
from ...datasets.task import Task
from ...inference import Recipe

ROOT = Path(__file__).parents[2]
# The files that compute a run's numbers, by the kind of run that uses them.
NUMERICAL = {
    "every": (
        *("kernels/**/*.py", "inference/**/*.py"),
        *("common/arrays.py", "common/kinds.py", "tables/panel.py"),
    ),
    "fixed shapes": (
        *("inference/fourier/*.py", "inference/structural/*.py", "inference/solvers/fourier.py"),
        *("inference/powers.py", "kernels/bands.py", "kernels/structure.py", "tables/steps.py"),
    ),
    "variational": ("inference/variational/*.py", "inference/solvers/variational.py"),
    "models": (
        *("models/*.py", "models/predictors/*.py", "models/transforms/*.py"),
        *("inference/kriging.py", "inference/images/*.py", "tables/places.py"),
        *("tables/drivers.py", "tables/schedule.py", "tables/times/days.py"),
        *("models/censoring/*.py", "tables/censored.py"),
    ),
    "faults": ("models/faults/*.py",),
}


def of_json(value: Any) -> str:
    """Return the digest of a value that JSON can hold, whatever the order of its dicts' keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def of_task(task: Task) -> str:
    """Return a digest of everything in a task that a fit or its scoring reads."""
    arrays = [task.x_train, task.y_train, task.x_test, task.y_test, task.sigma]
    arrays += [target.rows for target in task.targets]
    arrays += [array for driver in task.drivers for array in (driver.times, driver.values)]
    arrays += [array for one in task.sitings for array in (one.channels, one.sites)]
    arrays += [task.censored.x, task.censored.ranges] if task.censored else []
    digests = [
        None
        if array is None
        else (np.shape(array), hashlib.sha256(np.asarray(array, "<f8").tobytes()).hexdigest())
        for array in arrays
    ]
    targets = [(target.name, float(target.error_unit)) for target in task.targets]
    time = [] if task.time is None else [task.time]  # format 1 had none
    kinds = [[vars(kind) for kind in task.kinds], task.sphere] if task.kinds else []
    raw: list[Any] = ["raw"] if task.raw else []
    raw += [task.axis.origin, task.axis.zone or ""] if task.axis else []
    raw += [task.layout] if task.layout else []
    return of_json([digests, targets, task.channels, task.noisy, *time, *kinds, *raw])


def of_sources(paths: Iterable[Path]) -> str:
    """Return a digest of the code in some Python files.

    Comments, docstrings, formatting and the annotations in signatures do not affect it, so that
    editing them leaves stored runs up to date.

    Raises:
        InputError: If a file has a syntax error.
    """
    return of_json([meaning for path in sorted(paths) if (meaning := _meaning(path))])


def uses_models(task: Task, recipe: Recipe) -> bool:
    """Return whether a run needs `mogp.models`: for an ensemble, kinds of column, or places."""
    return recipe.automatic or bool(task.kinds or task.sitings)


def files_of(groups: Iterable[str]) -> set[Path]:
    """Return the files of some groups of `NUMERICAL`. Those of a later group are not in "every"."""
    found = {
        name: {path for pattern in patterns for path in ROOT.glob(pattern)}
        for name, patterns in NUMERICAL.items()
    }
    found["every"].difference_update(*(found[name] for name in found if name != "every"))
    return set().union(*(found[name] for name in groups))


@cache
def of_package(*groups: str) -> str:
    """Return the digest of some groups of mogp's own numerical code, or by default of all."""
    return of_sources(files_of(groups or NUMERICAL))


def of_code(task: Task, recipe: Recipe) -> str:
    """Return a digest of the code that a run uses, so that work on other code leaves it current.

    If its kernel or its solver is from outside mogp, the whole of that top-level module or package
    counts too.

    Raises:
        InputError: If such a module cannot be found, or has a syntax error.
    """
    groups = ["every"]
    if recipe.fixed_shapes or uses_models(task, recipe):
        groups.append("fixed shapes")
    if (
        recipe.likelihood != GAUSSIAN
        or recipe.inference.get("solver") == "variational"
        or task.kinds
    ):
        groups.append("variational")
    if uses_models(task, recipe):
        groups.append("models")
    if task.raw:
        groups.append("faults")
    targets = recipe.kernel["_target_"], recipe.inference.get("_target_", "mogp")
    own = [_of_module(top) for target in targets if (top := target.partition(".")[0]) != "mogp"]
    return of_json([of_package(*groups), *own]) if own else of_package(*groups)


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


def _meaning(path: Path) -> list[Any]:
    """Return a file's statements as nested lists, without prose and signatures' annotations."""
    try:
        return _meaning_of(path.read_bytes())
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}.") from error


@cache
def _meaning_of(source: bytes) -> list[Any]:
    return _plain(ast.parse(source).body)


def _plain(node: Any) -> Any:
    """Return a syntax tree in a form that is the same in every version of Python.

    Versions differ in how they print a tree, in the empty fields that they add to its nodes, and in
    the empty texts within an f-string. So none of those count.
    """
    if isinstance(node, list):
        return [_plain(one) for one in node if not _is_docstring(one)]
    if isinstance(node, ast.JoinedStr):
        return ["f", [_plain(one) for one in node.values if getattr(one, "value", None) != ""]]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    skipped = ("annotation",) if isinstance(node, ast.arg) else ("returns", "ctx")
    parts = {
        name: _plain(value)
        for name, value in vars(node).items()
        if name in node._fields and name not in skipped
    }
    return [
        type(node).__name__,
        {name: one for name, one in parts.items() if one not in (None, [])},
    ]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)

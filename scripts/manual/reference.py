"""Write the reference of the commands and of the API, from their help and their docstrings.

The pages are committed, so that they can be read on GitHub. A test fails if they are out of date.
"""

import inspect
import pkgutil
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import typer

from mogp import api
from mogp.cli import help
from mogp.cli.main import app
from mogp.common.files import write_whole
from mogp.reports.render.escape import markdown

ROOT = Path(__file__).resolve().parents[2]
MADE = "<!-- `make pages` writes this page. Edit the source, and not this file. -->"
FUNCTIONS = "example inspect check fill forecast fit load compare read_table write_table"
RETURNED = "Model Models Comparison Backtest Inspection"
CALLED = "Imputer Conventions Kinds"  # the classes that a user makes
FOR_KERNELS = {
    "mogp.kernels.base": "Stationary table products differences means diagonal",
    "mogp.kernels.backend": "free positive",
    "mogp.kernels.start": "Start",
    "mogp.kernels.terms": "Terms",
    "mogp.kernels.priors": "with_priors",
    "mogp.inference": "start_from restore",
    "mogp.experiments.running": "stored_sweeps",
}


def commands() -> Iterator[str]:
    """Yield a section for each command, and then the options that several of them share."""
    yield from ["# Commands", "", MADE, ""]
    yield "`mogp COMMAND -h` says which of the [shared options](#output) a command takes."
    group: Any = typer.main.get_command(app)
    shared: dict[str, dict[str, str]] = {title: {} for title in help.SECTIONS}
    # Where commands word an option differently, `fill` has the first say.
    for _, command in sorted(group.commands.items(), key=lambda pair: pair[0] != "fill"):
        for title, rows in help.sections_of(command.params):
            for spelled, text in rows if title in shared else ():
                shared[title].setdefault(spelled, text)
    for name, command in group.commands.items():
        usage = " ".join(["mogp", name, *help.usage_of(command)[:-1]])
        yield from ["", f"## {name}", "", f"`{usage}`: {_summary(command.help)}"]
        yield from _listed(dict(help.sections_of(command.params)).get("Options", []))
    for title, own in shared.items():
        yield from ["", f"## {title}", *_listed(own.items())]


def functions() -> Iterator[str]:
    """Yield a section for each function and class of the API."""
    yield from ["# Python API", "", MADE, ""]
    yield (
        "An argument means what [the option of its name](commands.md) does, and "
        "[Python](../python.md) says how to write those that differ. Each name here leads to its "
        "source, where the docstring has every argument and an example, as `help(fill)` does."
    )
    yield from ["", "## Functions", ""]
    for name in FUNCTIONS.split():
        yield _entry(name, getattr(api, name))
    for name in RETURNED.split() + CALLED.split():
        kind = getattr(api, name)
        yield from ["", f"## {name}", "", _entry(name, kind, called=name in CALLED.split())]
        for member, found in vars(kind).items():
            if not member.startswith("_") and _is_documented(found):
                yield f"- `{member}{_signature(found)}`: {_summary(inspect.getdoc(found))}"
    yield from ["", "## For a kernel of your own", ""]
    for module, names in FOR_KERNELS.items():
        for name in names.split():
            found = pkgutil.resolve_name(f"{module}:{name}")
            yield _entry(f"{module}.{name}", found, called=not inspect.isclass(found))


def pages() -> dict[Path, str]:
    """Return the text of each page, by its path."""
    makers = {"commands.md": commands, "api.md": functions}
    folder = ROOT / "docs/reference"
    return {folder / name: "\n".join(make()) + "\n" for name, make in makers.items()}


def _listed(rows: Iterable[tuple[str, str]]) -> list[str]:
    lines = [f"- `{spelled}`: {markdown(text)}" for spelled, text in rows]
    return ["", *lines] if lines else []


def _entry(name: str, found: Any, called: bool = True) -> str:
    source = Path(inspect.getsourcefile(inspect.unwrap(found)) or "").resolve().relative_to(ROOT)
    arguments = f" `{_signature(found)}`" if called else ""
    return f"- [`{name}`](../../{source.as_posix()}){arguments}: {_summary(inspect.getdoc(found))}"


def _is_documented(member: Any) -> bool:
    kinds = property | cached_property
    return (inspect.isfunction(member) or isinstance(member, kinds)) and bool(member.__doc__)


def _signature(found: Any) -> str:
    """Return the names of a function's parameters, or nothing for a property."""
    if not callable(found):
        return ""
    parameters = inspect.signature(found).parameters.values()
    bare = [one.replace(annotation=one.empty, default=one.empty) for one in parameters]
    return str(inspect.Signature([one for one in bare if one.name != "self"]))


def _summary(docstring: str | None) -> str:
    return re.sub(r"\s+", " ", (docstring or "").split("\n\n")[0])


if __name__ == "__main__":
    for path, text in pages().items():
        write_whole(path, text)

"""Imports go one way, and only a fit loads TensorFlow."""

import ast
import importlib.util
import re
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from running import fabricate, finish, start

ROOT = Path(__file__).parent.parent
CHAIN = [
    "cli",
    "api",
    "reports",
    "experiments",
    "models",
    "inference",
    "kernels",
    "datasets",
    "tables",
    "common",
]
SOURCE = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for layer in CHAIN
    for path in (ROOT / layer).rglob("*.py")
}
FOLDERS = [name for name, path in SOURCE.items() if path.name == "__init__.py"]


def nodes(module, *kinds):
    return [
        one for one in ast.walk(ast.parse(SOURCE[module].read_bytes())) if isinstance(one, kinds)
    ]


def imported(module):
    """The modules of mogp that this one imports anywhere, in functions too."""
    package = module if module in FOLDERS else module.rpartition(".")[0]
    for node in nodes(module, ast.ImportFrom):
        base = importlib.util.resolve_name(
            "." * node.level + (node.module or ""), f"mogp.{package}"
        )
        for alias in node.names:
            whole = f"{base}.{alias.name}"
            if whole.startswith("mogp."):
                name = whole.removeprefix("mogp.")
                yield name if name in SOURCE else name.rpartition(".")[0]


IMPORTS = {module: set(imported(module)) for module in SOURCE}


def test_imports_go_down_the_layers():
    pairs = [(one, other) for one, used in IMPORTS.items() for other in used]
    layers = {pair: [CHAIN.index(name.split(".")[0]) for name in pair] for pair in pairs}
    assert len(pairs) > len(SOURCE)
    assert [pair for pair, (upper, lower) in layers.items() if lower < upper] == []


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter(IMPORTS).prepare()


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_parts_of_a_folder_form_no_circle(folder):
    def part(module):
        return module.split(".")[folder.count(".") + 1] if module.startswith(f"{folder}.") else None

    graph = {part(module): set() for module in SOURCE if part(module)}
    for module in filter(part, SOURCE):
        graph[part(module)] |= set(map(part, IMPORTS[module])) - {None, part(module)}
    TopologicalSorter(graph).prepare()


def test_every_folder_is_installed():
    listed = re.findall(
        r'^    "mogp\.([\w.]+)",', (ROOT / "pyproject.toml").read_text(), flags=re.M
    )
    assert set(listed) == {*FOLDERS, "configs", "examples"}


def test_help_list_table_and_a_repeated_run_import_no_tensorflow():
    overrides = ["config=jura_cadmium", "seed=0"]
    fabricate(overrides, lambda *_: 1)
    commands = [["--help"], ["list"], *([name, *overrides] for name in ("table", "ks", "run"))]
    script = (
        "import sys\nfrom mogp.cli.main import app\n"
        f"assert not any(app(line, standalone_mode=False) for line in {commands})\n"
        "print('loaded', [name for name in ('tensorflow', 'distributed') if name in sys.modules])"
    )
    status, out, err = finish(start(command=(sys.executable, "-c", script)))
    assert (status, out.splitlines()[-1:]) == (0, ["loaded []"]), err

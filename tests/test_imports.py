"""Imports go one way, and the commands that fit nothing leave TensorFlow alone."""

import ast
import importlib.util
import sys
from pathlib import Path

import pytest
from running import fabricate, finish, start

ROOT = Path(__file__).parent.parent
CHAIN = ["cli", "api", "reports", "experiments", "inference", "kernels", "common"]
ALLOWED = {layer: set(CHAIN[index:]) for index, layer in enumerate(CHAIN)}
ALLOWED["datasets"] = {"datasets", "common"}
for _layer in CHAIN[:4]:
    ALLOWED[_layer].add("datasets")


def imported(path):
    package = ".".join(("mogp", *path.relative_to(ROOT).parts[:-1]))
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", ALLOWED)
def test_imports_go_one_way(layer):
    used = {
        (name.split(".")[1], path.name)
        for path in (ROOT / layer).rglob("*.py")
        for name in imported(path)
        if name.startswith("mogp.")
    }
    assert used
    assert {pair for pair in used if pair[0] not in ALLOWED[layer]} == set()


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

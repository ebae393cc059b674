"""Each package that is imported has a lower bound. `make lowest` tries the bounds."""

import ast
import re
import subprocess
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = (ROOT / "pyproject.toml").read_text().partition("\ndev = ")[0]
REQUIRED = {
    one.name: one for one in map(Requirement, re.findall(r'"([\w\[\]-]+[>=]=[^"]+)"', PROJECT))
}
LAYERS = (
    "api",
    "cli",
    "common",
    "datasets",
    "experiments",
    "inference",
    "kernels",
    "models",
    "reports",
    "tables",
)


def test_every_package_that_is_imported_has_a_bound():
    modules = set()
    for path in (path for layer in LAYERS for path in (ROOT / layer).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    owners = packages_distributions()
    names = {canonicalize_name(owners[one][0]) for one in modules - sys.stdlib_module_names}
    assert names - REQUIRED.keys() == {"distributed"}  # it comes as dask's extra, of one version


def test_the_lowest_versions_are_the_bounds():
    script = ROOT / "scripts/lowest_versions.py"
    pins = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    found = dict(line.split("==") for line in pins.stdout.split())
    assert found.keys() == REQUIRED.keys() - {"setuptools"}  # which only builds the package
    assert all(version in REQUIRED[name].specifier for name, version in found.items())

"""What pyproject.toml and the README say of other packages. `make lowest` tries the bounds."""

import ast
import re
import subprocess
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
PROJECT = (ROOT / "pyproject.toml").read_text().partition("\ndev = ")[0]
REQUIRED = {
    one.name: one for one in map(Requirement, re.findall(r'"([\w\[\]-]+[>=]=[^"]+)"', PROJECT))
}
LAYERS = ("api", "cli", "common", "datasets", "experiments", "inference", "kernels", "reports")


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


@pytest.mark.parametrize(
    ("name", "version"), [("gpflow", "2.10.0"), ("hydra-core", "1.3.1"), ("typer", "0.15.3")]
)
def test_a_release_that_does_not_work_is_ruled_out(name, version):
    assert version not in REQUIRED[name].specifier


def test_the_lowest_versions_are_the_bounds():
    script = ROOT / "scripts/lowest_versions.py"
    pins = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    found = dict(line.split("==") for line in pins.stdout.split())
    assert found.keys() == REQUIRED.keys() - {"setuptools"}  # which only builds the package
    assert (found["hydra-core"], found["tensorflow"]) == ("1.3.2", "2.21")


def test_the_readme_names_the_platform_that_tensorflow_lacks():
    assert "Intel Macs" in (ROOT / "README.md").read_text()

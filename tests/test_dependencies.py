"""Each package that is imported has a lower bound. `make lowest` tries the bounds."""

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
DECLARED = [Requirement(one) for one in re.findall(r'"([\w\[\]-]+[>=]=[^"]+)"', PROJECT)]
REQUIRED = {one.name for one in DECLARED}
MACHINES = {
    "Linux": ("linux", "x86_64"),
    "Linux on ARM": ("linux", "aarch64"),
    "Windows": ("win32", "AMD64"),
    "Windows on ARM": ("win32", "ARM64"),
    "Apple silicon": ("darwin", "arm64"),
    "Intel Mac": ("darwin", "x86_64"),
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
    owners = {"sklearn": ["scikit-learn"]} | packages_distributions()  # Python 3.10 misses that
    foreign = modules - sys.stdlib_module_names
    names = {canonicalize_name(owners.get(one, [one])[0]) for one in foreign}
    assert names - REQUIRED == {"distributed"}  # it comes as dask's extra, of one version


def chosen(requirements, machine, minor):
    system, processor = MACHINES[machine]
    where = {"sys_platform": system, "platform_machine": processor, "python_version": f"3.{minor}"}
    return [one for one in requirements if not one.marker or one.marker.evaluate(where)]


@pytest.fixture(scope="module")
def pins():
    script = ROOT / "scripts/lowest_versions.py"
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    return [Requirement(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("minor", range(10, 15))
def test_each_machine_gets_one_lowest_version_and_tensorflow_if_it_can(pins, machine, minor):
    lowest = {(one.name, next(iter(one.specifier)).version) for one in chosen(pins, machine, minor)}
    found = dict(lowest)
    assert len(found) == len(lowest)
    for one in chosen(DECLARED, machine, minor):
        assert one.name == "setuptools" or found[one.name] in one.specifier

    without = ["Intel Mac", "Windows on ARM"] + (["Apple silicon"] if minor >= 13 else [])
    stack = {"gpflow", "numba", "tensorflow", "tensorflow-probability", "tf-keras"}
    assert stack & found.keys() == (set() if machine in without else stack)

"""Print the lowest release that the installed mogp allows of each direct dependency.

The lines are a constraints file for pip. Unlike a resolver's "lowest" mode, they make the
installation fail if a bound names a release that cannot be installed with the others.
"""

from importlib.metadata import requires

from packaging.requirements import Requirement

for requirement in map(Requirement, requires("mogp") or []):
    if "dev" in str(requirement.marker):  # tools, which users do not install
        continue
    bounds = [one.version for one in requirement.specifier if one.operator in (">=", "==")]
    if bounds:
        print(f"{requirement.name}=={bounds[0].removesuffix('.*')}")
    elif not requirement.marker:
        raise SystemExit(f"Give {requirement.name} a lower bound in pyproject.toml.")

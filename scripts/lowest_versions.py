"""Print the lowest release that the installed mogp allows of each direct dependency.

The lines are a constraints file for pip. Each keeps its marker, so it binds only the Pythons and
platforms that the dependency is for. Unlike a resolver's "lowest" mode, they make the installation
fail if a bound names a release that cannot be installed with the others.
"""

from importlib.metadata import requires

from packaging.requirements import Requirement

for requirement in map(Requirement, requires("mogp") or []):
    marker = str(requirement.marker or "")
    if 'extra == "dev"' in marker:  # tools, which users do not install
        continue
    bounds = [one.version for one in requirement.specifier if one.operator in (">=", "==")]
    if not bounds:
        raise SystemExit(f"Give {requirement.name} a lower bound in pyproject.toml.")
    # A constraint installs nothing, so it need not say which extra it is for.
    where = "" if not marker or marker.startswith("extra ==") else f"; {marker}"
    print(f"{requirement.name}=={bounds[0].removesuffix('.*')}{where}")

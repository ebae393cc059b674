"""Which classes a stored model may cause to be imported.

Importing a module runs its code. A stored model names its kernel and its solver, and may come from
anyone: its checksum shows damage, but whoever edits the file can work that out again.
"""

from collections.abc import Mapping
from typing import Any

from .. import kernels
from ..common.targets import imported
from .recipe import Recipe

# False allows only mogp's own classes, a recipe also those that it names, and True any class.
Trust = bool | Recipe


def allows_kernel(trusted: Trust, config: Mapping[str, Any]) -> bool:
    """Return whether the kernel of a stored config may be imported and built.

    A recipe has to give the same options too, since a user's class may import what they name.
    """
    if config["_target_"] in [f"mogp.kernels.{name}" for name in kernels.__all__]:
        return True
    if isinstance(trusted, Recipe):
        entries = filter(None, trusted.kernel.get("candidates", {}).values())
        named = [trusted.kernel, *(entry.get("kernel", {}) for entry in entries)]
        return any({**one, "about": None} == {**config, "about": None} for one in named)
    return trusted


def allows_solver(trusted: Trust, state: Mapping[str, Any]) -> bool:
    """Return whether the solver of a stored state may be imported."""
    if "_target_" not in state:
        return True
    if isinstance(trusted, Recipe):
        # The state says where the class is defined, and the recipe may name it by another path.
        kind = "_target_" in trusted.inference and imported(trusted.inference, "solver")
        return (
            isinstance(kind, type) and state["_target_"] == f"{kind.__module__}.{kind.__qualname__}"
        )
    return trusted

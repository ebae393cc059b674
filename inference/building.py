"""From a kernel's config and a starting point to the kernel, and back to stored values."""

from collections.abc import Mapping
from typing import Any

from .. import kernels
from ..common.targets import with_options
from ..kernels import Start
from ..kernels.backend import gpflow


def build(config: Mapping[str, Any], start: Start, per_axis: bool) -> gpflow.kernels.Kernel:
    """Return the config's kernel at a starting point, or a product of one for each axis."""
    factory = with_options(config, "kernel", start)
    return kernels.Separable(start, factory) if per_axis else factory(start)


def stored(config: Mapping[str, Any], start: dict[str, Any], kernel: Any) -> dict[str, Any]:
    """Return what `rebuild` needs: the kernel's config, its starting point and its parameters."""
    values = {name: one.numpy() for name, one in gpflow.utilities.parameter_dict(kernel).items()}
    return {"config": dict(config), "start": start, "parameters": values}


def rebuild(state: Mapping[str, Any], per_axis: bool) -> gpflow.kernels.Kernel:
    kernel = build(state["config"], Start(**state["start"]), per_axis)
    gpflow.utilities.multiple_assign(kernel, state["parameters"])
    return kernel

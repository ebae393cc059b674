"""From a kernel's config and a starting point to the kernel, and back to stored values."""

from collections.abc import Mapping
from typing import Any

from .. import kernels
from ..common.targets import with_options
from ..kernels.backend import gpflow
from ..kernels.start import Start


def build(config: Mapping[str, Any], start: Start, per_axis: bool) -> gpflow.kernels.Kernel:
    """Return the config's kernel at a starting point, or a product of one for each axis."""
    factory = with_options(config, "kernel", start)
    return kernels.Separable(start, factory) if per_axis else factory(start)


def parameters(kernel: gpflow.kernels.Kernel) -> dict[str, Any]:
    return {name: each.numpy() for name, each in gpflow.utilities.parameter_dict(kernel).items()}


def rebuild(stored: Mapping[str, Any], per_axis: bool) -> gpflow.kernels.Kernel:
    kernel = build(stored["config"], Start(**stored["start"]), per_axis)
    gpflow.utilities.multiple_assign(kernel, stored["parameters"])
    return kernel

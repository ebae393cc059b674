"""Build a GPflow kernel from its config, and store and rebuild a fitted one."""

from collections.abc import Mapping
from typing import Any

from .. import kernels
from ..common.targets import with_options
from ..kernels import Start
from ..kernels.backend import gpflow


def build(config: Mapping[str, Any], start: Start, per_axis: bool) -> gpflow.kernels.Kernel:
    """Return the kernel that a config describes, with its parameters set from a starting point.

    Args:
        config: The kernel's `_target_` and its options.
        start: The initial values, which also fix the numbers of channels, components and inputs.
        per_axis: Whether to return a product of one such kernel for each input, as the Kronecker
            solver needs.
    """
    factory = with_options(config, "kernel", start)
    return kernels.Separable(start, factory) if per_axis else factory(start)


def stored(config: Mapping[str, Any], start: dict[str, Any], kernel: Any) -> dict[str, Any]:
    """Return what `rebuild` needs: the kernel's config, its starting point and its parameters."""
    values = {name: one.numpy() for name, one in gpflow.utilities.parameter_dict(kernel).items()}
    return {"config": dict(config), "start": start, "parameters": values}


def rebuild(state: Mapping[str, Any], per_axis: bool) -> gpflow.kernels.Kernel:
    """Return the fitted kernel from the `state` that `stored` made of it.

    The config's `_target_` is imported. `per_axis` must be what it was for `build`.
    """
    kernel = build(state["config"], Start(**state["start"]), per_axis)
    gpflow.utilities.multiple_assign(kernel, state["parameters"])
    return kernel

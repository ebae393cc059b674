"""From a kernel's config and a starting point to the kernel, and back to stored values."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from hydra.utils import get_object

from .. import kernels
from ..common.errors import InputError
from ..kernels.backend import gpflow
from ..kernels.start import Start


def kernel_class(config: Mapping[str, Any]) -> Any:
    try:
        return get_object(config["_target_"])
    except ImportError as error:
        raise InputError(
            f"The kernel {config['_target_']} cannot be imported ({error.__cause__ or error}). "
            "Name its folder with --config-dir."
        ) from error


def build(config: Mapping[str, Any], start: Start, solver: str) -> gpflow.kernels.Kernel:
    """The Kronecker solver takes a product of one such kernel per axis."""
    options = {key: value for key, value in config.items() if key not in ("_target_", "about")}
    factory = partial(kernel_class(config), **options)
    return kernels.Separable(start, factory) if solver == "kronecker" else factory(start)


def parameters(kernel: gpflow.kernels.Kernel) -> dict[str, Any]:
    return {name: each.numpy() for name, each in gpflow.utilities.parameter_dict(kernel).items()}


def rebuild(stored: Mapping[str, Any], solver: str) -> gpflow.kernels.Kernel:
    kernel = build(stored["config"], Start(**stored["start"]), solver)
    gpflow.utilities.multiple_assign(kernel, stored["parameters"])
    return kernel

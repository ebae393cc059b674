"""A starting point from data, for a kernel that is then trained in one of GPflow's own models."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...common import Array, InputError
from ...kernels import Start, Stationary
from ..data import Scaling
from ..recipe import FitSettings, Recipe
from ..solvers import Problem
from ..solvers.kronecker import Kronecker
from .restarts import train

NEAR = 0.1  # how far the ends of an input's range may lie from −1 and 1, if it has to be scaled


def start_from(
    x: Array, y: Array, kernel: type, Q: int = 5, seed: int = 0, **options: Any
) -> Start:
    """Return the `Start` from which mogp's own fit of a kernel would set out, in the data's units.

    Frequencies are read from the data's spectrum, and delays and phases from the channels' cross
    spectra. Of four such estimates, the one that is most likely under the kernel is returned.

    Args:
        x: The points [N, D + 1], with the channel's number last. A kernel that is not stationary,
            such as `GSM`, needs each input to run from −1 to 1.
        y: The values, [N] or [N, 1]. The start describes them about each channel's mean, so
            subtract that, or give GPflow's model a mean function.
        kernel: The kernel's class, such as `MOSM`.
        Q: The number of components.
        seed: Fixes the small random changes to each estimate.
        **options: The other arguments with which the kernel is to be built. With `active_dims`,
            only those columns of x are read.

    Returns:
        The start. Its `extra["noise"]` estimates each channel's noise variance [C].

    Raises:
        InputError: If the points or the values are unusable, or do not suit the kernel.
    """
    if (columns := options.pop("active_dims", None)) is not None:
        x = np.asarray(x)[:, columns]
    x, y = _checked(x, y)
    if not isinstance(kernel, type):
        raise InputError("Give the kernel's class, as in start_from(x, y, MOSM).")
    stationary = issubclass(kernel, Stationary)
    ends = np.array([-x[:, :-1].min(axis=0), x[:, :-1].max(axis=0)])
    if not stationary and np.abs(ends - 1).max() > NEAR:
        raise InputError(f"{kernel.__name__} needs inputs that run from -1 to 1: scale them first.")
    config = {
        "_target_": f"{kernel.__module__}.{kernel.__qualname__}",
        "about": {"label": kernel.__name__, "stationary": stationary},
        **options,
    }
    recipe = Recipe(config, Q, seed, "none", FitSettings(iterations=0))
    if Kronecker().preference(Problem(x, y, recipe)):  # it would start a kernel for each axis
        recipe = replace(recipe, inference={"solver": "vecchia" if stationary else "exact"})
    model = train(x, y, recipe)
    start = Start(**model.stored_kernel["start"])
    return _unscaled(replace(start, extra=start.extra | {"noise": model.noise}), model.scaling)


def _checked(x: Array, y: Array) -> tuple[Array, Array]:
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.ndim != 2 or x.shape[1] < 2 or not len(x):
        raise InputError(
            f"x has the shape {x.shape}, and needs a column for each input, and then one of the "
            "channel's number, which is 0 for a single channel."
        )
    if y.shape not in ((len(x),), (len(x), 1)):
        raise InputError(
            f"y has the shape {y.shape}, and needs one value for each of the {len(x)} rows of x. "
            "Stack the channels' values, as their points are."
        )
    found = np.unique(x[:, -1])
    if not np.array_equal(found, np.arange(len(found))):
        raise InputError(
            "The last column of x is the channel's number. Its values have to be 0, 1, 2 and so "
            f"on with none left out, and they run from {found[0]:g} to {found[-1]:g}."
        )
    return x, y.ravel()


def _unscaled(start: Start, scaling: Scaling) -> Start:
    """Return a start for the data's own units, given one for the scaled data."""
    unit = scaling.input_unit
    return replace(
        start,
        loadings=start.loadings * scaling.output_unit[:, None, None],
        scale=start.scale / unit**2,
        frequency=start.frequency / unit,
        delay=start.delay * unit,
    )

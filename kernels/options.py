"""The options that each kernel class takes, and checks of their values.

A command has to refuse a mistyped option before it fits anything, but the classes cannot be
imported without TensorFlow, which takes seconds. So their options are listed here, and a test holds
the list to their signatures.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..common import Array
from ..common.checks import invalid, number, one_of, whole
from .terms.envelopes import checked_envelope

LEARNED_RANGE = (0.2, 50.0)  # the bounds of a Matérn's ν when it is learned
SHORTEST_PRIOR = 0.01  # GSM's least `prior_lengthscale`, which already takes 405 knots
_DEVIATIONS = ("weight_deviation", "lengthscale_deviation", "frequency_deviation")

STATIONARY = {
    **dict.fromkeys(("SE", "SM", "SLFM"), ("envelope",)),
    **dict.fromkeys(("SS", "CONV"), ()),
    **dict.fromkeys(("LMC", "IMC", "SMLMC", "CSM"), ("rank", "envelope")),
    **dict.fromkeys(("StudentMOSM", "MultivariateMatern"), ("nu", "learn_nu", "spread")),
    **dict.fromkeys(("Minecraft", "Ellipsoid"), ("rank", "delay", "phase", "softness")),
    "MOSM": ("spread", "delay", "phase"),
    "BlockSM": ("softness",),
}
OPTIONS = {
    **STATIONARY,
    "BSM": (),
    "GSM": ("prior_lengthscale", *_DEVIATIONS),
    "MOHSM": ("windows", "spread"),
    "ChangePoint": ("regimes", "tethered"),  # and those of its regimes' class
}


def check_options(name: str, options: Mapping[str, Any], channels: int) -> None:
    """Raise `InputError` if a class would not take these options, or one has a wrong value.

    Args:
        name: The name of a class in `OPTIONS`.
        options: The keyword arguments that it is to get.
        channels: The number of channels that it is to model.
    """
    valid = OPTIONS[name]
    if name == "ChangePoint":
        regimes, channels = options.get("regimes", "Minecraft"), 2
        if isinstance(regimes, str | int | float | None):  # Python may give a kernel itself
            valid += STATIONARY[checked_regimes(regimes)]
    for key, value in options.items():
        one_of("key", f"kernel.{key}", [f"kernel.{each}" for each in valid])
        if key in _CHECKS:
            _CHECKS[key](f"kernel.{key}", value)
    if "nu" in options:
        checked_smoothness(options["nu"], channels, options.get("learn_nu", False))


def checked_regimes(name: object) -> str:
    """Return the name if it is that of one of mogp's stationary classes, or raise `InputError`."""
    if str(name) not in STATIONARY:
        fix = "name a stationary class of mogp.kernels, such as Minecraft, SMLMC or MOSM"
        raise invalid("kernel.regimes", name, fix)
    return str(name)


def checked_smoothness(nu: Any, channels: int, learned: bool) -> Array:
    """Return a Matérn's ν for each channel, from one value or a list, or raise `InputError`."""
    try:
        values = np.atleast_1d(np.asarray(nu, dtype=float))
    except (TypeError, ValueError):
        values = np.array([np.nan])
    low, high = LEARNED_RANGE if learned else (0.0, np.inf)
    if values.shape not in ((1,), (channels,)) or not np.all((low < values) & (values < high)):
        span = f"between {low:g} and {high:g}" if learned else "above 0"
        raise invalid("kernel.nu", nu, f"give a number {span}, or a list of {channels}")
    return values * np.ones(channels)


def _switch(key: str, value: object) -> None:
    if value not in (True, False, None):
        raise invalid(key, value, "give true or false")


def _rank(key: str, value: object) -> None:
    if value is not None and (not isinstance(value, int) or value < 1):
        raise invalid(key, value, "give 1 or more, or null for full rank")


_CHECKS: dict[str, Callable[[str, Any], object]] = {
    **dict.fromkeys(("learn_nu", "delay", "phase", "tethered"), _switch),
    **dict.fromkeys(("softness", *_DEVIATIONS), partial(number, least=0)),
    "envelope": lambda _, value: checked_envelope(value),
    "prior_lengthscale": partial(number, least=SHORTEST_PRIOR),
    "rank": _rank,
    "spread": partial(number, least=1e-6),
    "windows": partial(whole, least=1),
}

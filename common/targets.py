"""Objects that a config names by `_target_`: kernels, datasets and solvers."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from hydra.errors import HydraException
from hydra.utils import get_object

from .errors import InputError


def imported(config: Mapping[str, Any], what: str) -> Any:
    """Import and return the class or function that `config["_target_"]` names.

    `what` is the config's section, such as "kernel", for the message if that fails.
    """
    try:
        return get_object(config.get("_target_") or "")
    except (ImportError, ValueError, HydraException) as error:
        raise InputError(
            f"Cannot import the {what}'s _target_ {config.get('_target_')}: "
            f"{error.__cause__ or error}. "
            "Your own module has to be installed, or in the --config-dir folder."
        ) from error


def with_options(
    config: Mapping[str, Any], what: str, *arguments: Any, **named: Any
) -> Callable[..., Any]:
    """Return the config's `_target_`, with its other keys bound as keyword arguments.

    The key `about` describes the target, and is not passed on. If the target cannot be called with
    the given arguments and those options, `InputError` is raised.
    """
    options = {key: value for key, value in config.items() if key not in ("_target_", "about")}
    target = imported(config, what)
    try:
        inspect.signature(target).bind(*arguments, **named, **options)
    except TypeError as error:
        raise InputError(
            f"The {what}'s options do not suit {config['_target_']}: {error}."
        ) from error
    return partial(target, **options)

"""The loading of kernels, datasets and solvers that a config names.

As in Hydra, a config's `_target_` is the dotted path of a class or function, such as
`mogp.kernels.MOSM`, and its other keys are that target's options.
"""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from hydra.errors import HydraException
from hydra.utils import get_object

from .errors import InputError


def imported(config: Mapping[str, Any], what: str) -> Any:
    """Import and return the class or function that `config["_target_"]` names.

    Args:
        config: One section of a config.
        what: That section's name, such as "kernel", for the error message.

    Raises:
        InputError: If `_target_` is missing or cannot be imported.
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

    Args:
        config: One section of a config. Its key `about` describes the target, and is not passed on.
        what: That section's name, such as "kernel", for error messages.
        *arguments: The positional arguments that the caller will pass later. They are checked
            against the target's signature, but not bound.
        **named: The keyword arguments that the caller will pass later, treated in the same way.

    Raises:
        InputError: If the target cannot be imported, or its signature does not accept these
            arguments and options.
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

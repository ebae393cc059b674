"""The loading of kernels, datasets and solvers that a config names.

As in Hydra, a config's `_target_` is the dotted path of a class or function, such as
`mogp.kernels.MOSM`, and its other keys are that target's options.
"""

import importlib.util
import inspect
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from hydra.errors import HydraException
from hydra.utils import get_object

from .checks import one_of
from .errors import InputError, MissingLibrary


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
        if isinstance(error.__cause__, MissingLibrary):
            raise error.__cause__ from None
        raise InputError(
            f"Cannot import the {what}'s _target_ {config.get('_target_')}: "
            f"{error.__cause__ or error}. "
            "Your own module has to be installed, or in the --config-dir folder."
        ) from error


def options_of(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of a config that its `_target_` is given. `about` only describes it."""
    return {key: value for key, value in config.items() if key not in ("_target_", "about")}


def check_names(config: Mapping[str, Any], what: str) -> None:
    """Raise `InputError` if the config has an option that a user's own `_target_` does not take.

    Importing a user's kernel loads TensorFlow, so it is done only if an option's name is nowhere in
    the text of its module. A target that cannot be imported here is left to the workers.
    """
    options, top = options_of(config), str(config.get("_target_")).partition(".")[0]
    try:
        spec = importlib.util.find_spec(top) if options else None
        text = Path(spec.origin).read_text("utf-8") if spec and spec.origin else ""
        if options.keys() <= set(re.findall(r"\w+", text)):
            return
        first, *others = inspect.signature(imported(config, what)).parameters.values()
    except Exception:
        return
    if all(one.kind != one.VAR_KEYWORD for one in (first, *others)):
        for key in options:
            one_of("key", f"{what}.{key}", [f"{what}.{one.name}" for one in others])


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
    options, target = options_of(config), imported(config, what)
    try:
        inspect.signature(target).bind(*arguments, **named, **options)
    except TypeError as error:
        raise InputError(
            f"The {what}'s options do not suit {config['_target_']}: {error}."
        ) from error
    return partial(target, **options)

"""Checks of the settings that a user gives in a config or on the command line.

A failed check raises `InputError`, with a message that names the setting and says what to give
instead. The argument `key` is that name as the user would type it, such as "fit.restarts".
"""

import difflib
import json
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cache
from typing import Any, TypeVar, cast

from omegaconf import OmegaConf
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException

from .errors import InputError

T = TypeVar("T")


def invalid(key: str, value: object, fix: str) -> InputError:
    """Return an error to raise for a bad value. `fix` says what to do, as in "give a number"."""
    return InputError(f"{key}={value} is not valid: {fix}.")


def whole(key: str, value: object, least: int, most: float = math.inf) -> int:
    """Return the value if it is a whole number from `least` to `most`, or raise `InputError`."""
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise invalid(key, value, f"give a whole number {_span(least, most)}")
    return value


def number(key: str, value: Any, least: float, most: float = math.inf) -> float:
    """Return the value if it is a finite number from `least` to `most`, or raise `InputError`."""
    real = isinstance(value, int | float) and not isinstance(value, bool)
    if not (real and least <= value <= most and math.isfinite(value)):
        raise invalid(key, value, f"give a number {_span(least, most)}")
    return float(value)


def subset(key: str, value: object, choices: Sequence[str]) -> list[str]:
    """Return the choices that a setting selects, in the order of `choices`.

    Args:
        key: The setting's name, for the message.
        value: One name, a list of names, or None for all of them.
        choices: The valid names.

    Raises:
        InputError: If the list is empty, or a name is not among the choices.
    """
    if value is None:
        return list(choices)
    given = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not given or any(item not in choices for item in given):
        raise invalid(key, value, f"choose from {', '.join(choices)}")
    return [choice for choice in choices if choice in given]


def one_of(what: str, name: object, choices: Collection[str]) -> None:
    """Raise `InputError` unless `name` is one of the choices. The message suggests similar names.

    `what` is the kind of thing that is named, such as "kernel" or "metric".
    """
    if name not in list(choices):
        raise InputError(f"There is no {what} {name!r}. {suggest(str(name), choices)}")


def suggest(name: str, valid: Iterable[str]) -> str:
    """Return a sentence that offers the valid names most like `name`, or all if none is close."""
    spelling = {option.lower(): option for option in sorted(valid)}
    near = difflib.get_close_matches(name.lower(), spelling, n=3)
    if near:
        return f"Did you mean {' or '.join(spelling[option] for option in near)}?"
    return f"Choose from {', '.join(spelling.values())}." if spelling else "Leave it out."


def typed(schema: type[T], values: Mapping[str, Any], section: str) -> T:
    """Return the dataclass `schema` filled from a section of a config.

    Args:
        schema: A dataclass whose fields are the section's keys.
        values: The keys that are given. The others keep their defaults.
        section: The section's name, such as "fit", for messages.

    Raises:
        InputError: If a key is not a field, or a value is not of its field's type.
    """
    # The values are resolved already, so any ${ left in them is plain text.
    text = json.dumps(values).replace("${", r"\\${")
    return replace(_typed(cast(Any, schema), text, section))


@cache  # OmegaConf takes milliseconds, and the runs of a sweep share most of their settings
def _typed(schema: Any, text: str, section: str) -> Any:
    try:
        return OmegaConf.to_object(OmegaConf.merge(schema, json.loads(text)))
    except OmegaConfBaseException as error:
        raise InputError(mismatch(error, f"{section}.")) from error


def own_keys(schema: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the values whose keys are fields of the dataclass `schema`."""
    return {item.name: values[item.name] for item in fields(schema) if item.name in values}


def mismatch(error: Any, prefix: str = "") -> str:
    """Return a message for an OmegaConf error, which says what key was refused and why.

    `prefix` goes before the key, and names its section, as in "fit.".
    """
    key = f"{prefix}{error.full_key or ''}".rstrip(".")
    if isinstance(error, ConfigKeyError):
        valid = (item.name for item in fields(cast(Any, error.object_type)))
        return f"There is no key {key}. {suggest(str(error.key), valid)}"
    return f"{key or 'A section'} is not valid: {str(error).splitlines()[0]}."


def _span(least: float, most: float) -> str:
    return f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:,}"

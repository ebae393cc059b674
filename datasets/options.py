"""Checks of a dataset's options, with errors that name the key to change."""

import math
from collections.abc import Iterable, Sequence

from ..common.errors import InputError


def whole(name: str, value: object, least: int, most: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        valid = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"dataset.{name}={value} is not valid: give a whole number {valid}.")
    return value


def number(name: str, value: object, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(
            f"dataset.{name}={value} is not valid: give a number from {least:g} to {most:g}."
        )
    return float(value)


def subset(name: str, value: object, choices: Sequence[str]) -> list[str]:
    """One name, a list of names, or None for all; returned in the order of `choices`."""
    if value is None:
        return list(choices)
    given = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not given or any(item not in choices for item in given):
        raise InputError(f"dataset.{name}={value} is not valid: choose from {', '.join(choices)}.")
    return [choice for choice in choices if choice in given]

"""Checks of the `engine.slurm` settings, which YAML, Dask and Slurm each read in their own way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ...common import InputError
from ...common.checks import invalid

LEAST_MEMORY = 250e6  # bytes, in which no worker could even start
MOST_MEGABYTES = 2e6  # a bare number from here to LEAST_MEMORY could be in any unit
WALLTIME = r"\d+(:\d+){0,2}|\d+-\d+(:\d+){0,2}|unlimited|infinite"


def checked(options: Mapping[str, Any], encrypted: bool) -> dict[str, Any]:
    """Return the options that are not null, spelled so that dask-jobqueue takes their meaning.

    Args:
        options: The `engine.slurm` section.
        encrypted: Whether `engine.tls` is set.

    Raises:
        InputError: If the memory or the time is unclear, or an option would undo another setting.
    """
    options = {key: value for key, value in options.items() if value is not None}
    if "n_workers" in options:
        raise InputError("engine.slurm.n_workers does not apply: set engine.workers.")
    for section in (options, options.get("scheduler_options")):
        if encrypted and isinstance(section, dict) and "security" in section:
            raise InputError("engine.slurm's security would replace engine.tls: give only one.")
    if "memory" in options:
        options["memory"] = _memory(options["memory"])
    if not re.fullmatch(WALLTIME, str(options.get("walltime", 0)).lower()):
        fix = "give minutes, as in 120, or HOURS:MM:SS, or DAYS-HH:MM:SS"
        raise invalid("engine.slurm.walltime", options["walltime"], fix)
    return options


def _memory(value: object) -> str:
    """Return an amount of memory with a unit. To Dask, 8000 is bytes and 8G is not 8 GiB."""
    if found := re.fullmatch(
        r"([\d.]+(?:e\+?\d+)?) ?(?:([kmgt])(ib?|b)?|(b))?", str(value).lower()
    ):
        number, prefix, suffix, in_bytes = found.groups()
        with suppress(ValueError, OverflowError):
            if not (prefix or in_bytes) and float(number) < MOST_MEGABYTES:
                prefix = "m"
            power = " kmgt".index(prefix or " ")
            count = round(float(number) * (1000 if suffix == "b" else 1024) ** power)
            if count >= LEAST_MEMORY:
                return f"{count}B"
    raise invalid("engine.slurm.memory", value, "give 1GB or more, with its unit, as in 8GB")


def refuse_misread(values: Mapping[str, Any], folders: Sequence[Path]) -> None:
    """Refuse a number that YAML made of other text, as it makes 3600 of an unquoted 1:00:00.

    Hydra keeps only the number, so the text has to be looked for in the user's files.

    Args:
        values: The settings that came from files, by their dotted keys.
        folders: The user's config folders.
    """
    numbers = {value: key for key, value in values.items() if type(value) in (int, float)}
    paths = [path for folder in folders for path in folder.rglob("*.yaml")] if numbers else []
    for path in sorted(paths):
        for token in _unquoted(path):
            # YAML reads digits with colons in base 60, and those after a zero in base 8.
            if re.fullmatch(r"\d+(:\d+)+(\.\d*)?|0\d+", token.value):
                number = yaml.safe_load(token.value)
                if number in numbers:
                    place = f"line {token.start_mark.line + 1} of {path}"
                    raise InputError(
                        f"{numbers[number]} is {number}, which is how YAML reads {token.value} in "
                        f'{place}. Put it in quotes: "{token.value}".'
                    )


def _unquoted(path: Path) -> Iterator[yaml.ScalarToken]:
    with suppress(yaml.YAMLError, OSError):  # Hydra reports a broken file, if it is one in use
        for token in yaml.scan(path.read_bytes()):
            if isinstance(token, yaml.ScalarToken) and token.plain:
                yield token

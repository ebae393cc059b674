"""Checks of the `engine.slurm` settings, which YAML, Dask and Slurm each read in their own way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from hydra.core.override_parser.types import Override

from ...common import InputError
from ...common.checks import invalid
from .overrides import Config, leaves

LEAST_MEMORY = 250e6  # bytes, in which no worker could even start
MOST_MEGABYTES = 2e6  # a bare number from here to LEAST_MEMORY could be in any unit
MEMORY = r"([\d.]+(?:e\+?\d+)?) ?(?:([kmgt])(ib?|b)?|(b))?"
WALLTIME = r"\d+(:\d+){0,2}|\d+-\d+(:\d+){0,2}|unlimited|infinite"

OddNumber = tuple[str, str, str]  # its place in a file, its key and its text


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
    if found := re.fullmatch(MEMORY, str(value).lower()):
        number, prefix, suffix, in_bytes = found.groups()
        with suppress(ValueError, OverflowError):
            if not (prefix or in_bytes) and float(number) < MOST_MEGABYTES:
                prefix = "m"
            power = " kmgt".index(prefix or " ")
            count = round(float(number) * (1000 if suffix == "b" else 1024) ** power)
            if count >= LEAST_MEMORY:
                return f"{count}B"
    raise invalid("engine.slurm.memory", value, "give 2GB or more, with its unit, as in 8GB")


def refuse_misread(config: Config, given: Sequence[Override], odd: Sequence[OddNumber]) -> None:
    """Refuse a Slurm setting that YAML has misread, as it makes 3600 of an unquoted 1:00:00.

    Hydra keeps only the number, so the text has to be looked for in the user's files.

    Args:
        config: A run's config with an `engine.slurm`, in which each ${KEY} is not yet replaced.
        given: The user's overrides. What they set did not come from YAML.
        odd: What `odd_numbers` found in the user's files.
    """
    typed = dict(leaves({one.key_or_group: one.value() for one in given}))
    referred = re.findall(r"\$\{([\w.]+)\}", repr(config["engine"]["slurm"]))
    for key, value in leaves(config):
        for_slurm = key.startswith("engine.slurm.") or key in referred
        if key in typed or not for_slurm or type(value) not in (int, float):
            continue
        for place, name, text in odd:
            if key.split(".")[-1] == name.split(".")[-1] and yaml.safe_load(text) == value:
                raise InputError(
                    f"{key} is {value}, which is how YAML reads {text} in {place}. "
                    f'Put it in quotes: "{text}".'
                )


def odd_numbers(folders: Sequence[Path]) -> Iterator[OddNumber]:
    """Yield each value in the folders' files that YAML may read in base 60 or base 8."""
    for path in sorted(path for folder in folders for path in folder.rglob("*.yaml")):
        with suppress(yaml.YAMLError, OSError):  # Hydra reports a broken file, if it is in use
            tokens = [
                one for one in yaml.scan(path.read_bytes()) if isinstance(one, yaml.ScalarToken)
            ]
            for key, token in pairwise(tokens):
                if token.plain and re.fullmatch(r"\d+(:\d+)+(\.\d*)?|0\d+", token.value):
                    yield f"line {token.start_mark.line + 1} of {path}", key.value, token.value

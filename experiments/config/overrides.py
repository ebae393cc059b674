"""Overrides: command-line settings in Hydra's grammar, such as `fit.iterations=50`.

Hydra parses them, and the functions here apply them to a `Config`, which is plain nested dicts.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from ...common import InputError
from ...common.checks import suggest
from .borrowing import hydra_turn

Config = dict[str, Any]

GROUPS = ("config", "dataset", "kernel", "inference", "engine")  # the keys that choose a file


@cache
def parse(line: str) -> Override:
    """Return Hydra's reading of one KEY=VALUE.

    Raises:
        InputError: If it is malformed, moves a group with @, or deletes one. A run reads each of
            its groups from a fixed place.
    """
    try:
        with hydra_turn:
            override = OverridesParser.create().parse_override(line)
    except HydraException as error:
        raise InputError(
            f"Cannot read {line!r}: write KEY=VALUE, KEY=A,B or KEY=range(N). "
            """Quote a value with unusual characters twice, as in 'KEY="a (b)"'."""
        ) from error
    key = override.key_or_group
    if override.package is not None:
        raise InputError(
            f"{line} is not supported: {key} cannot be moved with @. Write {key}=VALUE."
        )
    if override.is_delete() and key in GROUPS:
        raise InputError(
            f"{line} is not supported: {key} cannot be deleted with ~. "
            f"Name the ones that you want, as in {key}=NAME."
        )
    return override


def by_key(lines: Iterable[str]) -> dict[str, Override]:
    """Parse the overrides and return them by key, in the order in which to apply them.

    Of two with the same key, the later is kept.

    Raises:
        InputError: If one is not valid, or adds a section that an earlier one deletes. Without the
            deletion, it would be merged with that section and not replace it.
    """
    found: dict[str, Override] = {}
    for override in map(parse, lines):
        earlier = found.pop(override.key_or_group, None)
        if earlier and earlier.is_delete() and isinstance(override.value(), dict):
            raise InputError(
                f"{earlier.input_line} cannot be followed by {override.input_line}: "
                "give the new section another name, or set the old one's keys."
            )
        found[override.key_or_group] = override
    return found


def leaves(config: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value of a nested mapping with its dotted key, as in ("fit.draws", 4)."""
    for name, value in config.items():
        if isinstance(value, Mapping):
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def merge(config: Config, changes: Mapping[str, Any]) -> None:
    """Apply `changes` to `config` in place. Sections are merged, and other values are replaced."""
    for name, value in changes.items():
        if isinstance(value, Mapping) and isinstance(config.get(name), dict):
            merge(config[name], value)
        else:
            config[name] = value


def apply(config: Config, override: Override) -> None:
    """Change (KEY=VALUE), add (+KEY=VALUE) or delete (~KEY) one value of a config, in place.

    Raises:
        InputError: If the key is unknown and is not being added, if a whole section is given a
            single value, or if the key to delete is not an option of the kernel or the dataset.
            As in Hydra, ~KEY=VALUE is also refused if the key has another value.
    """
    adding = override.is_add() or override.is_force_add()
    *parents, name = override.key_or_group.split(".")
    node: Any = config
    for parent in parents:
        if isinstance(node, dict):
            node = node.setdefault(parent, {}) if adding else node.get(parent)
    if not isinstance(node, dict) or (name not in node and not adding):
        raise InputError(unknown_key(override.key_or_group, config))
    value = override.value()
    if override.is_delete():
        if parents[:1] not in (["kernel"], ["dataset"]):
            raise InputError(f"{override.key_or_group} cannot be deleted: give it a value.")
        if value is not None and value != node[name]:
            raise InputError(
                f"{override.input_line} deletes nothing, since its value is {node[name]}. "
                f"~{override.key_or_group} deletes it whatever its value."
            )
        del node[name]
    elif isinstance(node.get(name), dict) and not isinstance(value, dict):
        keys = ", ".join(key for key, _ in leaves(node[name], f"{override.key_or_group}."))
        raise InputError(f"{override.key_or_group} is a section: set one of its keys ({keys}).")
    else:
        merge(node, {name: value})


def unknown_key(key: str, config: Config) -> str:
    """Return the error message for a key that the config lacks, with what may have been meant."""
    section = key.partition(".")[0]
    choices = config["choices"]
    hidden = ("choices.", "sweep.", "per_kernel.")
    valid = [
        name
        for name, _ in leaves(config)
        if not name.startswith(hidden) and ".about." not in name and "_target_" not in name
    ]
    if choices.get(section):
        owner = f"{section}={choices[section]}"
        own = [name for name in valid if name.startswith(f"{section}.")]
        advice = suggest(key, own) if own else "It has no options."
        if section == "kernel":
            advice += " To set it for one kernel of a sweep, give that a YAML file of its own."
        return f"There is no key {key} for {owner}. {advice}"
    # `iterations=3` is most likely `fit.iterations=3`.
    nested = [name for name in valid if name.endswith(f".{key}")]
    if nested:
        return f"There is no key {key}. Did you mean {' or '.join(nested)}?"
    return f"There is no key {key}. {suggest(key, [*valid, *choices])}"

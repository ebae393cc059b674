"""Expands a command line into a sweep: the config of every run that it asks for.

A key with several values, such as `Q=1,3` or `seed=range(10)`, is an axis, and the sweep has a
config for each combination of the axes' values. An experiment's YAML file gives default axes
under `sweep`, which the command line replaces key by key.
"""

import itertools
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hydra.core.override_parser.types import Glob, Override

from ...common import InputError
from .composer import Composer, Folders
from .overrides import GROUPS, Config, by_key, leaves, parse
from .schema import RunConfig

MOST_RUNS = 100_000
OWN_COLUMN = ("kernel", "Q", "seed")
NOT_NUMERICAL = ("engine", "sweep", "per_kernel", "experiment", "choices", "settings")


@dataclass(frozen=True)
class Sweep:
    """The configs of one experiment's runs.

    Attributes:
        name: The experiment's name, or failing that the dataset's, or "" if there is neither.
        configs: The distinct configs, with the kernel varying slowest and the seed fastest. Each
            has the values of the swept keys, other than kernel, Q and seed, in its `settings`.
        changed: The user's overrides that depart from the experiment's own settings. A choice of
            kernels, seeds or engine does not count.
        folders: The user's folders of configs and modules.
    """

    name: str
    configs: list[RunConfig]
    changed: list[str]
    folders: tuple[Path, ...] = ()


def numerical(config: Config) -> Config:
    """Return the part of a config that decides a run's numbers.

    It leaves out the sections in `NOT_NUMERICAL`, and the descriptions under `about`.
    """
    return {
        key: {name: item for name, item in value.items() if name != "about"}
        if isinstance(value, dict)
        else value
        for key, value in config.items()
        if key not in NOT_NUMERICAL
    }


def expand(overrides: Iterable[str], config_dirs: Folders = ()) -> list[Sweep]:
    """Return a sweep for each experiment that `config=` names, or a single one if there is none.

    Args:
        overrides: The command line's settings. Of two overrides of one key, the later wins.
        config_dirs: The user's folders of configs and modules.

    Raises:
        InputError: If an override is invalid, a key of `engine` or `experiment` is swept, or a
            sweep has more than `MOST_RUNS` combinations.
    """
    composer = Composer(config_dirs)
    given = by_key(overrides)
    if "config" not in given:
        return [_sweep(composer, given)]
    experiments = _values(given["config"], composer)
    return [_sweep(composer, {**given, "config": one}) for one in experiments]


def _sweep(composer: Composer, given: dict[str, Override]) -> Sweep:
    experiment = [given["config"]] if "config" in given else []
    own = by_key(
        f"{key}={_axis(values)}" for key, values in leaves(composer.choose(experiment)["sweep"])
    )
    # Seeds vary fastest, and Q next, whatever the order on the command line.
    merged = {**own, **given}
    keys = sorted(merged, key=lambda key: {"kernel": -1, "Q": 1, "seed": 2}.get(key, 0))
    axes = {key: _values(merged[key], composer) for key in keys}
    swept = [key for key in keys if len(axes[key]) > 1]
    if math.prod(map(len, axes.values())) > MOST_RUNS:
        raise InputError(f"The sweep has more than {MOST_RUNS:,} runs: split it up.")
    if any(key.partition(".")[0] in ("engine", "experiment") for key in swept):
        raise InputError("Keys of engine and experiment change no run: give each one value.")

    configs: dict[str, Config] = {}
    changed: set[str] = set()
    for point in itertools.product(*axes.values()):
        typed = [item for item in point if item.key_or_group in given]
        defaults = [item for item in point if item.key_or_group not in given]
        config = composer.resolve(typed, defaults)
        config["sweep"] = {key: merged[key].get_value_string() for key in swept}
        config["settings"] = {key: _setting(config, key) for key in swept if key not in OWN_COLUMN}
        # `per_kernel` can make two points of an axis the same run.
        configs.setdefault(json.dumps([config["choices"], numerical(config)]), config)
        changed |= _departures(composer, config, typed, defaults)

    runs = [RunConfig.of(config) for config in configs.values()]
    return Sweep(
        name=runs[0].choices.config or runs[0].choices.dataset or "",
        configs=runs,
        changed=[str(item.input_line) for key, item in given.items() if key in changed],
        folders=composer.folders,
    )


def _axis(values: Any) -> str:
    """Return an axis from an experiment's YAML, which may be a list, as command-line text."""
    items = values if isinstance(values, list) else [values]
    return ",".join(item if isinstance(item, str) else json.dumps(item) for item in items)


def _values(override: Override, composer: Composer) -> list[Override]:
    """Return a single-valued override for each distinct value of an axis."""
    if not override.is_sweep_override():
        return [override]
    value = override.value()
    if isinstance(value, Glob):
        texts = value.filter(list(composer.files(override.key_or_group)))
    elif override.is_discrete_sweep():
        texts = list(itertools.islice(override.sweep_string_iterator(), MOST_RUNS))
    else:
        texts = []
    if not 0 < len(texts) < MOST_RUNS:
        raise InputError(
            f"{override.input_line} cannot be swept: give a list such as 1,3,5 or range(10), "
            f"with at least one value and fewer than {MOST_RUNS:,}."
        )
    return [parse(f"{override.get_key_element()}={text}") for text in dict.fromkeys(texts)]


def _setting(config: Config, key: str) -> Any:
    """Return the value at a dotted key (None if absent), or for a group the chosen file's name."""
    if key in GROUPS:
        return config["choices"][key]
    node: Any = config
    for name in key.split("."):
        node = node.get(name) if isinstance(node, dict) else None
    return node


def _departures(
    composer: Composer, config: Config, typed: Sequence[Override], defaults: Sequence[Override]
) -> set[str]:
    """Return the keys that the user set to other values than the experiment gives this kernel."""
    free = ("config", "kernel", "seed", *NOT_NUMERICAL)
    keys = {
        key
        for key in (item.key_or_group for item in typed)
        if key.startswith("kernel.") or key.partition(".")[0] not in free
    }
    if not keys:
        return set()
    kept = [item for item in typed if item.key_or_group in ("config", "kernel")]
    usual = composer.resolve(kept, [item for item in defaults if item.key_or_group in GROUPS])
    return {key for key in keys if _setting(config, key) != _setting(usual, key)}

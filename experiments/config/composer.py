"""Builds the config of one run from the YAML files and the overrides.

A group is a folder of alternative YAML files, such as `kernel`, from which an override such as
`kernel=mosm` chooses one. The group named `config` holds the experiments. A config is resolved once
its files are merged, its overrides applied, and each ${KEY} replaced by that key's value.
"""

import copy
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import chain, islice
from pathlib import Path
from typing import cast

import hydra
import yaml
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException, ValidationError

from ...common import InputError, logger
from ...common.checks import mismatch, suggest, typed
from ...common.files import read_yaml
from .borrowing import borrowed_hydra
from .overrides import GROUPS, Config, apply, by_key, merge, parse, unknown_key
from .schema import SECTIONS, ExperimentSettings, RunConfig
from .slurm import OddNumber, odd_numbers, refuse_misread

KEYS = {
    *GROUPS,
    *SECTIONS,
    "Q",
    "seed",
    "transform",
    "likelihood",
    "sweep",
    "per_kernel",
    "choices",
}
PACKAGED = Path(__file__).parents[2] / "configs"
RENAMED = {"auto_gpflow": "auto"}  # kernels, each with the name that it had in the first release
MOST_SEARCHED = 2000  # files and folders, for a config that was not found

Folders = Sequence[Path | str]

# The package's own files do not change while it runs, so what is made of them alone is kept.
_packaged: dict[tuple[str, ...], Config] = {}


class Composer:
    """Finds the package's and the user's YAML files, and composes configs from them.

    Hydra is slow, so it merges each choice of files only once. Values are then set on copies of
    the result, which is far faster for a large sweep.

    Args:
        config_dirs: The user's folders, laid out like `configs/`. They are appended to `sys.path`,
            so that a `_target_` can name a module in them. A file with the same name as one of
            the package's is ignored, with a warning.

    Attributes:
        folders: Those folders, as absolute paths.

    Raises:
        InputError: If a folder does not exist.
    """

    def __init__(self, config_dirs: Folders = ()) -> None:
        self.folders = tuple(Path(folder).resolve() for folder in config_dirs)
        self._composed = {} if self.folders else _packaged
        self._keys = set(KEYS)
        for folder in self.folders:
            if not folder.is_dir():
                raise InputError(f"There is no folder {folder}: check --config-dir.")
            # Last, so that a user's file cannot stand in for a library.
            if str(folder) not in sys.path:
                sys.path.append(str(folder))
            for path in folder.glob("*/*.yaml"):
                if (PACKAGED / path.relative_to(folder)).exists():
                    logger.warning(f"{path} is ignored, since mogp has that name: rename it.")

    def files(self, group: str) -> dict[str, Path]:
        """Return the path of each of a group's YAML files, by name, in alphabetical order."""
        found = {
            path.stem: path
            for folder in reversed((PACKAGED, *self.folders))
            for path in (folder / group).glob("*.yaml")
        }
        return dict(sorted(found.items()))

    def about(self, group: str) -> dict[str, Config]:
        """Return the `about` section of each of a group's files by name, or {} where it has none.

        Raises:
            InputError: If a file is not a YAML mapping.
        """
        found = {}
        for name, path in self.files(group).items():
            try:
                found[name] = yaml.safe_load(path.read_bytes()).get("about") or {}
            except (yaml.YAMLError, AttributeError) as error:
                raise InputError(f"Cannot read {path}: it has to be a YAML mapping.") from error
        return found

    def experiments(self) -> Iterator[tuple[str, ExperimentSettings]]:
        """Yield the name of each experiment, with its title, paper and extra tables."""
        for name in self.files("config"):
            about = self.choose([parse(f"config={name}")])["experiment"]
            yield name, typed(ExperimentSettings, about, "experiment")

    def choose(self, overrides: Iterable[Override]) -> Config:
        """Return a fresh copy of the merged files that the overrides choose.

        Overrides that set a value and do not choose a file are ignored. The result has the name
        of each group's file under "choices".

        Raises:
            InputError: If a group has no file of that name, or a file is invalid.
        """
        lines = tuple(self._choice(item) for item in overrides if item.key_or_group in GROUPS)
        if lines not in self._composed:
            self._composed[lines] = self._compose(lines)
        return copy.deepcopy(self._composed[lines])

    def resolve(self, given: Sequence[Override], defaults: Sequence[Override] = ()) -> Config:
        """Return the resolved config of one run, as plain dicts.

        There are four layers, and a later one wins: the YAML files, `defaults`, the experiment's
        `per_kernel` entry for the chosen kernel, and `given`.

        Args:
            given: The user's overrides, each with a single value.
            defaults: The overrides that come from the experiment's own `sweep`, likewise.

        Raises:
            InputError: If a key is unknown or cannot be overridden, a file is missing or invalid,
                or a ${KEY} cannot be resolved.
        """
        config = self.choose([*defaults, *given])
        for override in defaults:
            if override.key_or_group not in GROUPS:
                apply(config, override)
        kernel, entries = config["choices"]["kernel"], config["per_kernel"]
        special = copy.deepcopy(entries.get(kernel, entries.get(RENAMED.get(kernel), {})))
        for override in given:
            if override.key_or_group in GROUPS and override.key_or_group != "kernel":
                special.pop(override.key_or_group, None)
        merge(config, special)
        self._refuse_strays(config, given)
        for override in given:
            if override.key_or_group not in GROUPS:
                self._refuse_unsettable(override)
                apply(config, override)
        _settle_auto(config["kernel"], config["inference"])
        if config["engine"].get("slurm"):
            refuse_misread(config, given, self._odd_numbers)
        return _interpolate(config)

    @cached_property
    def _odd_numbers(self) -> list[OddNumber]:
        return list(odd_numbers(self.folders))

    def _refuse_unsettable(self, override: Override) -> None:
        """Refuse an override that would be stored as a plain value, but is meant as more."""
        key, section = override.key_or_group, override.key_or_group.partition(".")[0]
        if section in ("sweep", "per_kernel", "choices"):
            raise InputError(f"{key} cannot be overridden: set the key itself, as in Q=1,3.")
        if section == "hydra":
            raise InputError(
                f"{key} has no effect, as mogp only reads configs with Hydra: drop it."
            )
        if "/" in key or (self.folders and str(override.value()) in self.files(key)):
            raise InputError(
                f"{override.input_line} chooses a file, which the command line does only for "
                f"{', '.join(GROUPS)}. Name it in the defaults list of your experiment's YAML."
            )

    def _refuse_strays(self, config: Config, given: Sequence[Override]) -> None:
        """Refuse an unknown top-level key as a typo, unless something refers to it as ${KEY}."""
        for key in config.keys() - self._keys:
            texts = [path.read_bytes() for one in self.folders for path in one.rglob("*.yaml")]
            if not re.search(rf"\$\{{[^}}]*\b{re.escape(str(key))}\b", repr([texts, given])):
                del config[key]
                raise InputError(unknown_key(str(key), config))
            self._keys.add(key)

    def _choice(self, override: Override) -> str:
        group, name = override.key_or_group, str(override.value())
        if name not in (names := self.files(group)):
            raise InputError(f"There is no {group} {name!r}. {_where(group, name, names)}")
        return f"{group}={_quoted(name)}"

    def _compose(self, lines: Sequence[str]) -> Config:
        search = ",".join(_quoted(f"file://{folder}") for folder in self.folders)
        try:
            with borrowed_hydra():
                composed = hydra.compose(
                    "mogp_schema",
                    [*lines, f"hydra.searchpath=[{search}]"],
                    return_hydra_config=True,
                )
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
            reason = " ".join(str(error).split("\n\n")[0].split())
            if isinstance(error.__context__, ConfigKeyError | ValidationError):
                reason = f"{reason.partition(':')[0]}: {mismatch(error.__context__)}"
            raise InputError(f"Cannot read the config files: {reason}") from error
        choices = {group: composed.hydra.runtime.choices[group] for group in GROUPS}
        own = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
        config = cast(Config, OmegaConf.to_container(own))
        if "config" in config:
            raise InputError(
                f"config/{choices['config']}.yaml must start with the line '# @package _global_'."
            )
        return {**config, "choices": choices}


def compose(overrides: Iterable[str], config_dirs: Folders = ()) -> RunConfig:
    """Return the checked settings of a single run. Of two overrides of one key, the later wins.

    An experiment's own `sweep` is not applied. For that, use `expand`.

    Raises:
        InputError: If an override is invalid, or is a sweep such as `Q=1,3`.
    """
    given = list(by_key(overrides).values())
    for override in given:
        if override.is_sweep_override():
            raise InputError(f"{override.input_line} is a sweep: give one value here.")
    return RunConfig.of(Composer(config_dirs).resolve(given))


def _where(group: str, name: str, names: Iterable[str]) -> str:
    """Return where a file that a group lacks may be: in a folder nearby, or under another name."""
    nearby = chain([Path()], Path().glob("*"), Path().glob("[!.]*/*"))
    for folder in islice(nearby, MOST_SEARCHED):
        with suppress(OSError):
            if (folder / group / f"{name}.yaml").is_file():
                return f"To use the one in {folder}, add --config-dir {shlex.quote(str(folder))}."
    return f"{suggest(name, names)} One of your own needs --config-dir DIR."


def _settle_auto(kernel: Config, inference: Config) -> None:
    """Make `auto` use its list of candidates if that was changed, or if the solver is a user's."""
    listed = "even" in kernel and "candidates" in kernel
    if listed and (kernel["candidates"] != _usual_candidates() or "_target_" in inference):
        del kernel["even"]


@cache
def _usual_candidates() -> Config:
    return read_yaml(PACKAGED / "kernel/auto_gpflow.yaml")["candidates"]


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _interpolate(config: Config) -> Config:
    """Return the config with each ${KEY} replaced by its value."""
    if "${" not in repr(config):
        return config
    try:
        return cast(Config, OmegaConf.to_container(OmegaConf.create(config), resolve=True))
    except OmegaConfBaseException as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"Cannot resolve {error.full_key}: {reason}.") from error

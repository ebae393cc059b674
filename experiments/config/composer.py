"""One resolved config, from the YAML files and the overrides."""

import copy
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import cast

import hydra
import yaml
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import ConfigKeyError, OmegaConfBaseException, ValidationError

from ...common import InputError, logger
from ...common.checks import mismatch, one_of, typed
from .overrides import Config, apply, by_key, merge, parse, unknown_key
from .schema import SECTIONS, ExperimentSettings, RunConfig

GROUPS = ("config", "dataset", "kernel", "inference", "engine")
KEYS = {*GROUPS, *SECTIONS, "Q", "seed", "transform", "sweep", "per_kernel", "choices"}
PACKAGED = Path(__file__).parents[2] / "configs"

Folders = Sequence[Path | str]


class Composer:
    """Hydra composes each choice of files once; values are then set on copies, far faster."""

    def __init__(self, config_dirs: Folders = ()) -> None:
        self.folders = tuple(Path(folder).resolve() for folder in config_dirs)
        self._composed: dict[tuple[str, ...], Config] = {}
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
        """A group's options by name."""
        found = {
            path.stem: path
            for folder in reversed((PACKAGED, *self.folders))
            for path in (folder / group).glob("*.yaml")
        }
        return dict(sorted(found.items()))

    def about(self, group: str) -> dict[str, Config]:
        """What each of a group's files says of itself."""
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
        """The files that the overrides choose, merged, with their names under `choices`."""
        lines = tuple(self._choice(item) for item in overrides if item.key_or_group in GROUPS)
        if lines not in self._composed:
            self._composed[lines] = self._compose(lines)
        return copy.deepcopy(self._composed[lines])

    def resolve(self, given: Sequence[Override], defaults: Sequence[Override] = ()) -> Config:
        """Later wins: the files, the experiment's `defaults`, `per_kernel`, the `given`."""
        config = self.choose([*defaults, *given])
        for override in defaults:
            if override.key_or_group not in GROUPS:
                apply(config, override)
        special = copy.deepcopy(config["per_kernel"].get(config["choices"]["kernel"], {}))
        for override in given:
            if override.key_or_group in GROUPS and override.key_or_group != "kernel":
                special.pop(override.key_or_group, None)
        merge(config, special)
        self._refuse_strays(config, given)
        for override in given:
            if override.key_or_group.partition(".")[0] in ("sweep", "per_kernel", "choices"):
                raise InputError(
                    f"{override.key_or_group} cannot be overridden: set the key itself, "
                    "as in Q=1,3."
                )
            if override.key_or_group not in GROUPS:
                apply(config, override)
        return _interpolate(config)

    def _refuse_strays(self, config: Config, given: Sequence[Override]) -> None:
        """A top-level key of the user's own is a typo, unless something reads it as ${KEY}."""
        for key in config.keys() - self._keys:
            texts = [path.read_bytes() for one in self.folders for path in one.rglob("*.yaml")]
            if not re.search(rf"\$\{{[^}}]*\b{re.escape(str(key))}\b", repr([texts, given])):
                del config[key]
                raise InputError(unknown_key(str(key), config))
            self._keys.add(key)

    def _choice(self, override: Override) -> str:
        group, name = override.key_or_group, str(override.value())
        one_of(group, name, self.files(group))
        return f"{group}={_quoted(name)}"

    def _compose(self, lines: Sequence[str]) -> Config:
        search = ",".join(_quoted(f"file://{folder}") for folder in self.folders)
        try:
            with hydra.initialize_config_module("mogp.configs", version_base="1.3"):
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
    """The config of a single run. Of two overrides of one key, the later wins."""
    given = list(by_key(overrides).values())
    for override in given:
        if override.is_sweep_override():
            raise InputError(f"{override.input_line} is a sweep: give one value here.")
    return RunConfig.of(Composer(config_dirs).resolve(given))


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _interpolate(config: Config) -> Config:
    if "${" not in repr(config):
        return config
    try:
        return cast(Config, OmegaConf.to_container(OmegaConf.create(config), resolve=True))
    except OmegaConfBaseException as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"Cannot resolve {error.full_key}: {reason}.") from error

"""The name under which a run is stored, which comes from its settings and its data.

Names must not change between releases, or `mogp table` would no longer find stored runs. So a key
that format 1 did not have counts only when it is set to something other than its default. That
default has to be the value that does what mogp did before the key existed.
"""

import json
import re
from dataclasses import asdict
from functools import cache
from pathlib import Path

from ...common.files import read_yaml
from ...inference import Recipe
from ..config import Config, RunConfig
from ..config.composer import PACKAGED, RENAMED
from ..config.overrides import merge
from ..config.sweep import numerical
from .digest import of_json

FORMAT_1 = read_yaml(Path(__file__).with_name("format_1_keys.yaml"))


def run_name(experiment: str, config: RunConfig, task: str, data: str) -> str:
    """Return the path of a run within the store, without a suffix.

    It ends in a digest of the settings and the data. The kernel, the task and the seed before that
    are for people who browse the store.

    Args:
        experiment: The experiment's name.
        config: The run's settings.
        task: The task's name.
        data: The task's digest.
    """
    texts = (experiment, RENAMED.get(config.choices.kernel, config.choices.kernel), task)
    folder, *parts = (re.sub(r"\W+", "_", text)[:40] for text in texts)
    key = run_key(config.values, data)[:20]
    return f"{folder or 'unnamed'}/{'-'.join(parts)}-seed{config.recipe.seed}-{key}"


def run_key(config: Config, data: str) -> str:
    """Return a digest of a config's numerical settings and of a task's digest, `data`."""

    def parse(text: str) -> float:
        return int(float(text)) if float(text).is_integer() else float(text)  # 2.0 is 2

    settings = json.loads(json.dumps(numerical(config)), parse_float=parse)
    files = {group: f"{group}/{config['choices'][group]}" for group in ("kernel", "dataset")}
    for group, file in (files | {"inference": "inference/auto", "": "main"}).items():
        if file in FORMAT_1:
            _drop_later(settings[group] if group else settings, _defaults(file), FORMAT_1[file])
    return of_json([settings, data])


def _drop_later(settings: Config, defaults: Config, released: Config) -> None:
    """Remove each key that is not among the `released` ones and has its default value."""
    for key in settings.keys() & defaults.keys():
        if key not in released and settings[key] == defaults[key]:
            del settings[key]
        elif released.get(key) and isinstance(settings[key], dict):
            _drop_later(settings[key], defaults[key], released[key])


@cache
def _defaults(file: str) -> Config:
    """Return a packaged YAML file's values, and for main.yaml the defaults of `Recipe` as well."""
    found = asdict(Recipe({"_target_": ""})) if file == "main" else {}
    merge(found, read_yaml(PACKAGED / f"{file}.yaml"))
    return found

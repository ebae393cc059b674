"""The tests' short cut past Hydra gives the configs that Hydra does."""

from itertools import cycle

import pytest
import yaml
from composing import APART, quickly, slowly
from running import OUTSIDE

from mogp.experiments.config.composer import PACKAGED, Composer


@pytest.mark.parametrize("folder", [PACKAGED, OUTSIDE], ids=["packaged", "outside"])
def test_no_file_reaches_into_a_section_that_is_composed_apart(folder):
    for path in folder.glob("*/*.yaml"):
        if path.parent.name == "config":
            assert not yaml.safe_load(path.read_bytes()).keys() & APART, path
        else:
            assert b"@package" not in path.read_bytes(), path


def test_every_experiment_is_the_same_either_way():
    composer = Composer()
    choices = [cycle(composer.files(group)) for group in APART]
    for names in zip(composer.files("config"), *choices, strict=False):
        lines = [f"{group}={name}" for group, name in zip(("config", *APART), names, strict=True)]
        assert quickly(composer, lines) == slowly(composer, lines), lines

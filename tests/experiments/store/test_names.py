"""A key that a later release adds leaves the names of runs alone, while it has its default."""

import shutil

import pytest

from mogp.experiments.config import compose
from mogp.experiments.store import names

RUN = ["config=jura_cadmium", "kernel=mosm"]
ADDED = {
    "link": ("main", "\nlink: 2\n"),
    "fit.patience": ("main", None),
    "inference.rounds": ("inference/auto", "\nrounds: 2\n"),
    "kernel.rank": ("kernel/mosm", "\nrank: 2\n"),
    "dataset.sites": ("dataset/jura_cadmium", "\nsites: 2\n"),
}


def key_with(key=None, value=None):
    values = compose(RUN).values
    if key:
        section, _, name = key.rpartition(".")
        (values[section] if section else values)[name] = value
    return names.run_key(values, "data")


@pytest.fixture
def configs(tmp_path, monkeypatch):
    """A copy of the packaged configs, which the names take their defaults from."""
    folder = shutil.copytree(names.PACKAGED, tmp_path / "configs")
    monkeypatch.setattr(names, "PACKAGED", folder)
    monkeypatch.setattr(names, "_defaults", names._defaults.__wrapped__)
    return folder


@pytest.mark.parametrize("key", ADDED)
def test_a_new_key_counts_only_away_from_its_default(key, configs):
    before, (file, line) = key_with(), ADDED[key]
    assert key_with(key, 2) != before  # while no file gives it a default
    path = configs / f"{file}.yaml"
    text = path.read_text()
    path.write_text(text + line if line else text.replace("\nfit:\n", "\nfit:\n  patience: 2\n"))
    assert key_with(key, 2) == before != key_with(key, 3)


def test_a_released_key_counts_whatever_its_default_becomes(configs):
    before = key_with("fit.draws", 8)
    path = configs / "main.yaml"
    path.write_text(path.read_text().replace("draws: 4", "draws: 8"))
    assert key_with("fit.draws", 8) == before != key_with()

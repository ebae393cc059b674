"""Saved models."""

import json
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from running import FIXTURES

from mogp.api import InputError, archive, fit, load

FIRST = FIXTURES / "format1.mogp"


def rewritten(path, change):
    """A copy of the fixture whose manifest was edited in place."""
    with zipfile.ZipFile(FIRST) as source, zipfile.ZipFile(path, "w") as copy:
        manifest = json.loads(source.read("model.json"))
        change(manifest)
        for name in source.namelist():
            copy.writestr(name, json.dumps(manifest) if name == "model.json" else source.read(name))
    return path


def test_a_model_of_format_1_still_predicts_the_same():
    """Never remake these files: they stand for those that users have."""
    expected = pd.read_csv(FIXTURES / "format1.csv")
    found = load(FIRST).predict(expected[["time"]])
    pd.testing.assert_frame_equal(found, expected, rtol=1e-6)


def test_saving_and_loading_changes_nothing(tmp_path):
    time = pd.date_range("2024-03-30", periods=40, freq="h", tz="Europe/London")
    wave = np.sin(np.arange(40) / 3)
    table = pd.DataFrame({"time": time, "a": wave, "b": np.exp(3 * wave), "flat": 1.0})
    model = fit(table, "time", Q=2, fit={"iterations": 2, "draws": 1})
    model.save(tmp_path / "model")
    loaded = load(tmp_path / "model")
    assert loaded.predict(ahead="6h").equals(model.predict(ahead="6h"))
    assert (loaded.report, str(loaded.explain())) == (model.report, str(model.explain()))


def test_a_newer_format_is_named(tmp_path):
    with pytest.raises(InputError, match=r"newer format 4.*Upgrade"):
        load(rewritten(tmp_path / "model", lambda manifest: manifest.update(format=4)))


@pytest.mark.parametrize("part", ["model", "member", "transform"])
def test_a_part_of_an_unknown_kind_is_named(tmp_path, part):
    load(FIXTURES / "format2/even.mogp").save(tmp_path / "model")
    with archive.reading(tmp_path / "model") as state:
        whole = state["fitted"]
    parts = {"model": whole, "member": whole["members"][1], "transform": whole["transform"]}
    parts[part]["kind"] = "oracle"
    archive.write(tmp_path / "model", state)
    with pytest.raises(InputError, match="kind 'oracle', which this mogp does not know"):
        load(tmp_path / "model")


@pytest.mark.parametrize("damage", ["empty", "text", "cut", "flipped", "edited"])
def test_damage_is_named(tmp_path, damage):
    data, path = FIRST.read_bytes(), tmp_path / "model"
    middle = len(data) // 4
    flipped = data[:middle] + bytes(byte ^ 255 for byte in data[middle : 2 * middle])
    contents = {"empty": b"", "text": b"a,b\n", "cut": data[:middle]}
    path.write_bytes(contents.get(damage, flipped + data[2 * middle :]))
    if damage == "edited":
        rewritten(path, lambda manifest: manifest["model"]["axes"][0].update(origin=0.0))
    with pytest.raises(InputError, match="damaged"):
        load(path)


@pytest.mark.parametrize("has_terms", [True, False])
def test_a_class_that_the_file_names_is_not_imported(tmp_path, monkeypatch, has_terms):
    (tmp_path / "own_kernel.py").write_text("class Kernel: ...\n")
    monkeypatch.syspath_prepend(tmp_path)
    with archive.reading(FIRST) as state:
        member = state["fitted"]["members"][state["fitted"]["explains"]]
    member["stored_kernel"]["config"]["_target_"] = "own_kernel.Kernel"
    if not has_terms:
        member["scaled_terms"] = None
    archive.write(tmp_path / "model", state)
    if has_terms:
        assert load(tmp_path / "model").predict(grid=3).equals(load(FIRST).predict(grid=3))
    else:
        with pytest.raises(InputError, match="not part of mogp"):
            load(tmp_path / "model")
    assert "own_kernel" not in sys.modules


def test_a_model_whose_time_had_no_name_still_finds_it():
    table = pd.DataFrame({"": pd.date_range("2021", periods=30), "y": np.sin(np.arange(30.0))})
    model = fit(table, kernel="structural", Q=1)
    earlier = replace(model, axes=(replace(model.axes[0], columns=("",)),), conventions=None)
    assert earlier.predict(ahead="2d")["y"].equals(model.predict(ahead="2d")["y"])
    assert earlier.fill(table.assign(y=table["y"].mask(table.index == 9)))["y"].notna().all()

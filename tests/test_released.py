"""Programs, models and stored runs of every release keep working.

The fixtures were written by those releases, and are never remade.
"""

import inspect
import json
import pkgutil
import re
import shutil

import hydra
import numpy as np
import pandas as pd
import pytest
from running import FIXTURES, mogp, stored

from mogp.api import load
from mogp.experiments.config import expand
from mogp.experiments.store.names import run_key
from mogp.inference import restore

FIRST, SECOND = (json.loads((FIXTURES / f"released{n}.json").read_text()) for n in ("", 2))
NAMES = sorted({*FIRST["parameters"].items(), *SECOND["parameters"].items()})
MODELS = sorted(path.stem for path in (FIXTURES / "format2").glob("*.mogp"))
CHIRP = "config=chirp dataset.train_size=20 dataset.test_size=4 seed=0 Q=1 "
CHIRP += "fit.iterations=2 fit.draws=1 fit.restarts=1 "
SOLVER = "kernel=sm inference.block=6 inference.neighbours=4 inference="


@pytest.mark.parametrize(("name", "parameters"), NAMES)
def test_a_released_name_takes_the_arguments_that_it_took(name, parameters):
    found = pkgutil.resolve_name(name)
    released = parameters.split()
    if released:
        now = inspect.signature(found).parameters
        assert [one for one in now if one in released] == released
        for added in (now[one] for one in now if one not in released):
            assert added.default is not added.empty
            last = list(now).index(released[-1])
            assert added.kind == added.KEYWORD_ONLY or list(now).index(added.name) > last


def test_hydra_alone_composes_the_packaged_configs():
    with hydra.initialize_config_module("mogp.configs", version_base="1.3"):
        config = hydra.compose("main", ["config=jura_cadmium", "inference=vecchia"])
    assert (config.Q, config.fit.draws, config.inference.solver) == (5, 4, "vecchia")
    assert hydra.utils.get_object(config.dataset._target_)(seed=0)[0].name == "Cd"


@pytest.mark.parametrize(
    ("line", "key"),
    [
        *(
            (re.sub("kernel=auto$", "kernel=auto_gpflow", line), key)
            for line, key in FIRST["run keys"].items()
        ),
        *SECOND["run keys"].items(),
    ],
)
def test_a_run_keeps_its_name(line, key):
    config = expand([*line.split(), "seed=0"])[0].configs[-1]
    assert run_key(config.values, "")[:20] == key


@pytest.mark.parametrize(
    "overrides",
    [
        "kernel=gsm",
        "kernel=changepoint_block",
        "kernel=auto_gpflow",
        f"{SOLVER}kronecker",
        f"{SOLVER}vecchia",
    ],
)
def test_a_released_run_is_found_and_predicts_what_it_did(overrides, results_folder):
    shutil.copytree(FIXTURES / "released_runs", results_folder / "runs")
    lines = (CHIRP + overrides).split()
    assert "Out of date: 1 run" in mogp("table", *lines).out
    task, record = stored(lines).runs[0]
    found = restore(record.model).predict(task.x_test)
    np.testing.assert_allclose(found.mean, record.prediction.mean, rtol=1e-6)
    np.testing.assert_allclose(found.variance, record.prediction.variance, rtol=1e-6)


WIND = "config=wind dataset.steps=200 seed=0 inference=fourier "


def assert_alike(found, expected, share):
    """Values and their intervals' ends [3, M] agree within a share of the intervals' widths."""
    width = np.abs(expected[2] - expected[1])
    np.testing.assert_array_less(np.abs(found - expected) - share * width, 1e-6)


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"{CHIRP} kernel={name}"
            for name in ("auto", "auto_gpflow", "structural", "gsm", "mosm")
        ),
        f"{CHIRP} kernel=sm likelihood=student_t",
        pytest.param(f"{WIND} kernel=auto", marks=pytest.mark.data("wind")),
        pytest.param(f"{WIND} kernel=bands", marks=pytest.mark.data("wind")),
    ],
)
def test_a_run_of_format_2_is_found_and_predicts_what_it_did(line, results_folder):
    shutil.copytree(FIXTURES / "format2_runs", results_folder / "runs")
    task, record = stored(line.split()).runs[0]
    model = restore(record.model)
    found, expected = (
        np.array([one.value, one.lower, one.upper])
        for one in (model.predict(task.x_test), record.prediction)
    )
    assert_alike(found, expected, 0.1 if line.endswith("=auto") else 1e-3)
    assert model.report == record.report


def assert_tables_alike(found, expected, name):
    """The default's models are migrated, and may move by a tenth of an interval."""
    share = 0.1 if name.startswith(("even", "general")) else 1e-3
    if name == "bands":
        # Conjugate gradients stop at a typical error of 0.001 of the width, wherever the rounding
        # of single precision has taken them.
        share = 5e-3
    assert list(found) == list(expected)
    for output in (one.removesuffix("_lower") for one in expected if one.endswith("_lower")):
        columns = [output, f"{output}_lower", f"{output}_upper"]
        rows = expected[columns[1]].notna()
        new, old = (table.loc[rows, columns].to_numpy(float).T for table in (found, expected))
        if output == "direction":
            old[1:] = old[0] + [-((old[0] - old[1]) % 360), (old[2] - old[0]) % 360]
            new = old + (new - old + 180) % 360 - 180
        if output == "meter" and name == "even_kinds":
            # Its ends are quantiles of 200 drawn paths, and those of that release moved by 0.12 of
            # the width with the times that were asked for.
            assert_alike(new, old, np.array([[share], [0.35], [0.35]]))
        else:
            assert_alike(new, old, share)


def released_table(name):
    table = pd.read_csv(FIXTURES / "format2" / name)
    return table.assign(time=pd.to_datetime(table["time"])) if "time" in table else table


@pytest.mark.parametrize("name", MODELS)
def test_a_model_of_format_2_predicts_and_fills_as_it_did(name, tmp_path):
    model = load(FIXTURES / "format2" / f"{name}.mogp")
    inputs = [axis.name for axis in model.axes]
    predicted = released_table(f"{name}.predicted.csv")
    found = model.predict(predicted[inputs])
    assert_tables_alike(found, predicted, name)

    filled = released_table(f"{name}.filled.csv")
    holed = filled[inputs].copy()
    for output in (channel.column for channel in model.channels):
        holed[output] = filled[output].where(filled[f"{output}_lower"].isna())
    assert_tables_alike(model.fill(holed), filled, name)

    model.save(tmp_path / "again.mogp")
    again = load(tmp_path / "again.mogp")
    pd.testing.assert_frame_equal(again.predict(predicted[inputs]), found)
    assert again.report == model.report != []
    assert "Noise" in str(again.explain())

"""Programs and stored runs of the first release keep working.

The fixtures were written by that release, and are never remade.
"""

import inspect
import json
import pkgutil
import re
import shutil

import hydra
import numpy as np
import pytest
from running import FIXTURES, mogp, stored

from mogp.experiments.config import expand
from mogp.experiments.store.names import run_key
from mogp.inference import restore

RELEASED = json.loads((FIXTURES / "released.json").read_text())
CHIRP = "config=chirp dataset.train_size=20 dataset.test_size=4 seed=0 Q=1 "
CHIRP += "fit.iterations=2 fit.draws=1 fit.restarts=1 "
SOLVER = "kernel=sm inference.block=6 inference.neighbours=4 inference="


@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_a_released_name_takes_the_arguments_that_it_took(name):
    found, released = pkgutil.resolve_name(name), RELEASED["parameters"][name].split()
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


@pytest.mark.parametrize("line", RELEASED["run keys"])
def test_a_run_keeps_its_name(line):
    renamed = re.sub("kernel=auto$", "kernel=auto_gpflow", line)
    config = expand([*renamed.split(), "seed=0"])[0].configs[-1]
    assert run_key(config.values, "")[:20] == RELEASED["run keys"][line]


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

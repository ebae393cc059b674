"""A stored run imports only mogp's kernels, and the classes that this command's config names."""

import sys

import numpy as np
import pandas as pd
import pytest
from forging import forge
from running import mogp

from mogp import api

CHIRP = ["config=chirp", "dataset.train_size=20", "dataset.test_size=4", "seed=0", "Q=1"]
CHIRP += ["dataset.gap=false"]  # so that there is one run
QUICK = ["fit.iterations=0", "fit.draws=1", "fit.restarts=1", "engine=serial"]
FILES = {
    "unasked.py": "class Class: ...",
    "mine/__init__.py": "from .classes import Fixed, Moving, Quick",
    "mine/classes.py": """
import importlib
from mogp.inference.solvers.exact import Exact
from mogp.kernels import GSM, SM

class Fixed(SM): ...

class Moving(GSM):
    def __init__(self, start, needs):
        importlib.import_module(needs)
        super().__init__(start)

class Quick(Exact): ...
""",
    "kernel/fixed.yaml": "_target_: mine.Fixed",
    "kernel/moving.yaml": "{_target_: mine.Moving, needs: math, about: {stationary: false}}",
    "inference/quick.yaml": "_target_: mine.Quick",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    yield tmp_path
    for name in ("unasked", "mine", "mine.classes"):
        sys.modules.pop(name, None)


@pytest.fixture
def plot(folder, results_folder, monkeypatch):
    """Fits a run, lets `change` edit what is stored, and plots it as far as the fit's figure."""
    from mogp.reports.figures import style

    monkeypatch.setattr(style, "save_all", lambda figures, _: [next(iter(figures))[0]])

    def plot(overrides, change=lambda body: None):
        command = (*CHIRP, *QUICK, *overrides.split(), f"--config-dir={folder}")
        assert mogp("run", *command).status == 0
        forge(next(results_folder.rglob("*.json")), change)
        outcome = mogp("plot", *command)
        assert "unasked" not in sys.modules
        return outcome

    return plot


def kernel_as(**config):
    def change(body):
        # The run's own account of its config says the same, and is no more to be believed.
        for section in (body["model"]["stored_kernel"]["config"], body["config"]["kernel"]):
            section.update(config)

    return change


@pytest.mark.parametrize("overrides", ["kernel=moving", "kernel=sm inference=quick"])
def test_the_classes_that_the_config_names_are_used(plot, overrides):
    status, out, err = plot(overrides)
    assert (status, out.split()[0]) == (0, "fit"), err


@pytest.mark.parametrize(
    ("overrides", "change"),
    [
        ("kernel=gsm", kernel_as(_target_="unasked.Class")),
        ("kernel=gsm", kernel_as(_target_="mogp.kernels.backend.os.getcwd")),
        ("kernel=moving", kernel_as(needs="unasked")),
        ("kernel=sm", lambda body: body["model"].update(settings={"_target_": "unasked.Class"})),
        (
            "kernel=sm inference=quick",
            lambda body: body["model"]["settings"].update(_target_="unasked.Class"),
        ),
    ],
    ids=["kernel", "by way of mogp", "option", "solver", "another solver"],
)
def test_what_only_the_file_names_is_refused(plot, overrides, change):
    status, _, err = plot(overrides, change)
    assert status == 2
    assert "not what your config describes" in err


def test_a_stationary_kernel_predicts_from_its_terms_whatever_its_class(plot):
    assert plot("kernel=fixed", kernel_as(_target_="unasked.Class")).status == 0


def test_a_kernel_that_load_would_refuse_is_not_saved(folder):
    table, path = pd.DataFrame({"t": range(12), "a": np.sin(range(12))}), folder / "model"
    table.to_csv(folder / "in.csv", index=False)
    options = (folder / "in.csv", "--x=t", "-o", path, f"--config-dir={folder}", "Q=1", *QUICK)
    status, _, err = mogp("fit", *options, "kernel=moving", "-v")
    assert status == 2 and "cannot be saved" in err and "Fitting" not in err
    # The Kronecker solver keeps no table of terms, even of a stationary kernel.
    for choice in (["kernel=moving"], ["kernel=fixed", "inference=kronecker"]):
        model = api.fit(table, "t", Q=1, overrides=[*QUICK, *choice], config_dirs=[folder])
        with pytest.raises(api.InputError, match="cannot be saved"):
            model.save(path)
    assert not path.exists()
    assert mogp("fit", *options, "kernel=fixed").status == 0
    assert len(api.load(path).predict(grid=3)) == 3

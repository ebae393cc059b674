"""Every kernel runs on every experiment, or is refused with the reason before any fitting."""

from functools import cache

import numpy as np
import pytest
from running import entries, mogp

from mogp.common.errors import InputError
from mogp.experiments.config.composer import Composer, compose
from mogp.experiments.plan import load_tasks
from mogp.experiments.run import run
from mogp.inference import check

TINY = {
    "changepoint": ["dataset.series=airline", "dataset.points=40"],
    "changing": ["dataset.train_size=42", "dataset.test_size=4"],
    "chirp": ["dataset.train_size=30", "dataset.test_size=5"],
    "climate": ["dataset.train_size=40", "dataset.days=0.5", "dataset.stations=chimet"],
    "jura_cadmium": ["dataset.train_size=12", "dataset.test_size=3"],
    "jura_copper": ["dataset.train_size=12", "dataset.test_size=3"],
    "lst": ["dataset.months=13", "dataset.ahead=1", "dataset.box=[-100,10,-90,17]"],
    "lst_gaps": ["dataset.stride=40"],
    "synthetic": ["dataset.train_size=52", "dataset.test_size=9"],
    "texture_metal": ["dataset.size=36"],  # a grid large enough for the Kronecker solver
    "texture_wood": ["dataset.size=16"],
}
# Tables of one shape, which take only their own sweep's kernels.
OUTSIDE = {"eeg": [], "exchange": [], "aqi36": ["dataset.steps=800"]}
OUTSIDE |= {name: ["dataset.steps=300"] for name in ("etth1", "wind", "flux")}
DRIVEN = {"wells": ["dataset.well=Netherlands"], "prices": ["dataset.market=NP"]}
PLACED = {"pm10": ("dataset.steps=30", "stations"), "alboran": ("dataset.stride=8", "maps")}
COMPOSER = Composer()
KERNELS = COMPOSER.about("kernel")


def experiments():
    for name, overrides in TINY.items():
        source = compose([f"config={name}", *overrides]).dataset["about"]["source"]
        yield pytest.param(name, marks=[pytest.mark.data(source)] if source else [])


@cache
def task_of(experiment):
    return load_tasks(compose([f"config={experiment}", *TINY[experiment]]).dataset, 0)[0]


def test_no_experiment_is_left_out():
    others = "changepoint_paper", "texture_warped", "logan", *DRIVEN, *PLACED
    assert set(COMPOSER.files("config")) == {*TINY, *OUTSIDE, *others}


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("experiment", [*experiments()])
def test_runs_or_is_refused(experiment, kernel):
    task, about = task_of(experiment), KERNELS[kernel]
    # Building a gradient's graph is most of the time, so one experiment of each shape does it.
    iterations = int(experiment in ("chirp", "jura_cadmium", "texture_metal"))
    iterations *= kernel != "auto_gpflow"  # its candidates are tested under their own names
    effort = ["Q=2", f"fit.iterations={iterations}", "fit.draws=1", "fit.restarts=1"]
    config = compose([f"config={experiment}", f"kernel={kernel}", *effort])
    sizes = {"channels": len(task.channels), "inputs": len(task.inputs)}
    excess = [name for name, size in sizes.items() if size > about.get(name, size)]
    if excess:
        with pytest.raises(InputError, match=f"cannot take {sizes[excess[0]]} {excess[0]}"):
            check(task.x_train, task.y_train, config.recipe)
        return
    if experiment in ("synthetic", "changing") and kernel == "bands":  # their inputs are random
        with pytest.raises(InputError, match="nearly empty"):
            check(task.x_train, task.y_train, config.recipe)
        return
    record = run(task, config)
    assert not record.error, record.traceback
    assert record.prediction.value.shape == task.y_test.shape
    assert np.all(record.prediction.variance > 0)


@pytest.mark.parametrize(
    "name", [pytest.param(one, marks=pytest.mark.data(one)) for one in OUTSIDE]
)
def test_a_table_from_outside_the_papers_is_filled_and_drawn(name, results_folder):
    kernel = "auto" if name in ("etth1", "flux") else "bands"
    lines = [f"config={name}", *OUTSIDE[name], f"kernel={kernel}", "seed=0"]
    status, out, err = mogp("run", *lines, "engine=serial")
    assert status == 0 and "with the fourier solver" in err
    assert ("The mean over the baseline's: " in out) == (name != "aqi36")
    assert ("as quoted by" in " ".join(out.split())) == (name not in ("wind", "flux"))
    if name == "eeg":  # Q had no effect, so the table shows none
        assert "| Bands |  |" in mogp("table", *lines, "--format", "md").out
    if name in ("eeg", "etth1"):
        assert mogp("plot", *lines).status == 0
        assert len(list(results_folder.rglob("gaps.png"))) == 1


@pytest.mark.parametrize("name", [pytest.param(one, marks=pytest.mark.data(one)) for one in DRIVEN])
def test_a_forecast_from_drivers_is_scored_and_drawn(name, results_folder):
    lines = [f"config={name}", *DRIVEN[name], "dataset.steps=1100", "seed=0"]
    found = entries("run", *lines, "engine=serial")
    metric = {"wells": "smse", "prices": "quantile"}[name]
    errors = {one["kernel"]: one["mean"] for one in found if one["metric"] == metric}
    assert errors.keys() == {"auto", "baseline"} and min(errors.values()) > 0
    assert mogp("plot", *lines).status == 0
    assert len(list(results_folder.rglob("forecast.png"))) == 1


@pytest.mark.parametrize("name", [pytest.param(one, marks=pytest.mark.data(one)) for one in PLACED])
def test_a_network_or_a_stack_is_scored_and_drawn(name, results_folder, one_split):
    smaller, figure = PLACED[name]
    lines = [f"config={name}", smaller, "seed=0"]
    found = entries("run", *lines, "engine=serial")
    errors = {one["kernel"]: one["mean"] for one in found if one["metric"] == "mae"}
    assert len(errors) == (3 if name == "pm10" else 2) and errors["auto"] < max(errors.values())
    assert mogp("plot", *lines).status == 0
    assert len(list(results_folder.rglob(f"{figure}.png"))) == 1

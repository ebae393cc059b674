"""One run: fit a model to a task's training data, predict its held-out values, and score them.

The result depends only on the task and the config, and nothing is stored here. That lets a run
take place in any process, on any machine.
"""

import platform
import re
import time
import traceback
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np

from ..common import FitError
from ..datasets.task import Task
from ..inference import Fitted, Prediction, Recipe, fit
from ..inference.entry import fit_with
from ..inference.solvers import Problem
from ..inference.solvers.choice import choose
from ..models.transforms import Treatment
from .config import RunConfig
from .diagnostics import diagnose
from .scoring import score
from .store import Record, cause_of

PACKAGES = ("mogp", "numpy", "scipy", "gpflow", "tensorflow")


def run(task: Task, config: RunConfig) -> Record:
    """Fit, predict and score, and return the record with its timing and the packages' versions.

    An exception is not raised but kept in the record's `error` and `traceback`, so that the rest
    of a sweep goes on.
    """
    started = time.perf_counter()
    try:
        record = _attempt(task, config)
    except Exception as error:
        record = Record(
            config.values, task.name, error=cause_of(error), traceback=traceback.format_exc()
        )
    return replace(record, seconds=time.perf_counter() - started, versions=_versions())


def _attempt(task: Task, config: RunConfig) -> Record:
    model, prediction = _predicted(task, config.recipe)
    if not (np.isfinite(prediction.value).all() and np.isfinite(prediction.variance).all()):
        raise FitError("The fitted model's predictions are not finite.")
    return Record(
        config.values,
        task.name,
        metrics=score(task, prediction),
        prediction=prediction,
        state=model.state(),
        report=list(model.report),
        diagnostics=diagnose(task, model.spectral),
    )


def _predicted(task: Task, recipe: Recipe) -> tuple[Fitted, Prediction]:
    if not task.kinds:
        data = task.x_train, task.y_train, recipe, task.sigma
        model = fit(*data, task.x_test, task.channels, task.time)
        return model, model.predict(task.x_test, noise=task.noisy)
    problem = Problem(task.x_train, task.y_train, recipe, task.sigma, task.time)
    treatment = Treatment.of(problem, task.kinds, task.sphere)
    problem, holes = treatment.problem(problem), treatment.holes(task.x_test)
    model = fit_with(choose(problem), problem, holes, treatment.names(task.channels))
    return model, treatment.learned(model, recipe.seed).outcome(model, task.x_test).prediction()


@cache
def _versions() -> dict[str, str]:
    machine = {"processor": _processor(), "python": platform.python_version()}
    return machine | {name: version(name) for name in PACKAGES}


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.machine()

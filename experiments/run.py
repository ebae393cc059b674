"""One run: a pure function of a task and a resolved config."""

import platform
import time
import traceback
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from ..common.errors import FitError, InputError
from ..datasets.task import Task
from ..inference import Recipe, fit
from .metrics import score
from .record import Record

PACKAGES = ("mogp", "numpy", "scipy", "gpflow", "tensorflow")


def run(task: Task, config: dict[str, Any]) -> Record:
    """Fit, predict and score. A failure is returned, with its cause, so that a sweep goes on."""
    started = time.perf_counter()
    try:
        record = _attempt(task, config)
    except Exception as error:
        cause = " ".join(str(error).split())
        if not isinstance(error, FitError | InputError):
            cause = f"{type(error).__name__}: {cause}"
        record = Record(config, task.name, error=cause, traceback=traceback.format_exc())
    return replace(record, seconds=time.perf_counter() - started, versions=_versions())


def _attempt(task: Task, config: dict[str, Any]) -> Record:
    model = fit(
        task.x_train,
        task.y_train,
        Recipe.from_config(config),
        sigma=task.sigma,
        holes=task.x_test,
        channels=task.channels,
    )
    prediction = model.predict(task.x_test, noise=task.noisy)
    if not (np.isfinite(prediction.value).all() and np.isfinite(prediction.variance).all()):
        raise FitError("The fitted model's predictions are not finite.")
    return Record(
        config,
        task.name,
        metrics=score(task, prediction),
        prediction=prediction,
        state=model.state(),
        report=list(model.report),
    )


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}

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
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np

from ..common import FitError, channel_of
from ..common.arrays import rows_by_channel
from ..common.kinds import Kind
from ..datasets.task import Task
from ..inference import Prediction, Recipe
from ..inference.entry import fit_process
from ..inference.solvers import Problem
from ..inference.solvers.choice import choose
from ..models import Ensemble, Fitted
from ..models.drivers import completed
from ..models.faults import gross_faults
from ..models.faults.sensor import Sensor
from ..models.network import Fills, Network
from ..models.stations import Stations
from ..models.treated import Treated
from ..tables.observations import Channel
from ..tables.panel import Panel
from .config import RunConfig
from .diagnostics import diagnose
from .scoring import score
from .scoring.metrics import Quantile
from .store import Record, cause_of
from .store.digest import uses_models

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
    task = _screened(task) if task.raw else task
    model, prediction, quantile = _predicted(task, config.recipe)
    if not (np.isfinite(prediction.value).all() and np.isfinite(prediction.variance).all()):
        raise FitError("The fitted model's predictions are not finite.")
    return Record(
        config.values,
        task.name,
        metrics=score(task, prediction, quantile),
        prediction=prediction,
        state=model.state(),
        report=list(model.report),
        diagnostics=diagnose(task, model),
    )


def _screened(task: Task) -> Task:
    """Return a task without the gross faults among its training values."""
    sensors = []
    for c, rows in enumerate(rows_by_channel(channel_of(task.x_train), len(task.channels))):
        rows = rows[np.argsort(task.x_train[rows, 0], kind="stable")]
        about = Channel(task.channels[c], task.channels[c]), task.kinds[c] if task.kinds else Kind()
        sensors.append(Sensor(task.x_train[rows, :-1], task.y_train[rows], rows, c, *about))
    kept = np.ones(len(task.y_train), dtype=bool)
    for fault in gross_faults(sensors):
        kept[fault.rows] = False
    sigma = None if task.sigma is None else task.sigma[kept]
    return replace(task, x_train=task.x_train[kept], y_train=task.y_train[kept], sigma=sigma)


def _predicted(task: Task, recipe: Recipe) -> tuple[Fitted, Prediction, Quantile | None]:
    if not uses_models(task, recipe):
        problem = Problem(
            task.x_train, task.y_train, recipe, task.sigma, task.time, along=task.along
        )
        process = fit_process(problem, choose(problem))
        return process, process.predict(task.x_test, noise=task.noisy), None
    count = int(task.x_train[:, -1].max()) + 1
    panel = Panel.of(task.x_train, task.y_train, task.sigma, task.channels[:count], task.time)
    along = task.along if panel.along is None else panel.along
    panel = replace(panel, kinds=task.kinds[:count] or panel.kinds, along=along, axis=task.axis)
    panel = replace(panel, censored=task.censored)
    if recipe.even:
        panel = replace(panel, drivers=task.drivers, layout=task.layout)
    panel = replace(panel, sitings=tuple(one.only(one.channels < count) for one in task.sitings))
    panel = completed(panel, task.x_test[:, 0], recipe)
    if count < len(task.channels) and task.sitings:
        return _at_places(task, panel, recipe)
    ahead = along is not None and task.x_test[:, along].min() > task.x_train[:, along].max()
    treated = Treated.fit(panel, recipe, task.x_test, task.sphere, fills=not ahead)
    if not (task.kinds or task.axis):
        return treated.fitted, treated.fitted.predict(task.x_test, noise=task.noisy), None
    distribution = treated.distribution(task.x_test)
    return treated.fitted, distribution.prediction(), distribution.quantile


def _at_places(task: Task, panel: Panel, recipe: Recipe) -> tuple[Fitted, Prediction, None]:
    """Predict the channels that have no training values, each from its own network."""
    times = np.unique(task.x_test[:, 0])
    every = Stations(np.arange(panel.channels), np.empty(0)).holes(panel, times)
    treated = Treated.fit(panel, recipe, every if len(every) else None)
    parts, order, findings = [], [], []
    for siting, known in zip(task.sitings, panel.sitings, strict=True):
        rows = np.flatnonzero(np.isin(channel_of(task.x_test), siting.channels))
        if not len(rows):
            continue
        sites = siting.sites[np.searchsorted(siting.channels, channel_of(task.x_test[rows]))]
        network = Network.fit(treated, known, recipe, sites)
        if network is None:
            raise FitError(f"Too few stations of {siting.quantity} are left to estimate any other.")
        fills = Fills.of(treated, network.stations, times)
        parts.append(network.distribution(panel, fills, task.x_test[rows, 0], sites).prediction())
        order.append(rows)
        findings += network.findings
    fitted = treated.fitted
    fitted = replace(fitted, findings=findings) if isinstance(fitted, Ensemble) else fitted
    return fitted, Prediction.joined(parts)[np.argsort(np.hstack(order))], None


@cache
def _versions() -> dict[str, str]:
    found = {"processor": processor(), "python": platform.python_version()}
    for name in PACKAGES:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def processor() -> str:
    """Return the name of this machine's processor."""
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.machine()

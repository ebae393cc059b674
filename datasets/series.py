"""The 13 time series of Lloyd et al. 2014, each forecast over its last tenth."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from ..common.checks import subset, whole
from .layout import stack
from .registry import locate, sources
from .task import Target, Task

TRAINING_SHARE = 0.9


def load(
    seed: int, series: Sequence[str] | str | None = None, points: int | None = None
) -> list[Task]:
    """A task per series, of its last `points` values. The seed changes nothing here."""
    files = {Path(file).stem.split("-", 1)[1]: file for file in sources()["series"].files}
    latest = slice(None if points is None else -whole("dataset.points", points, 20), None)
    return [
        _task(name, locate("series", files[name]), latest)
        for name in subset("dataset.series", series, list(files))
    ]


def _task(name: str, path: Path, latest: slice) -> Task:
    contents = loadmat(path)
    time, y = (contents[key].ravel().astype(float) for key in ("X", "y"))
    order = np.argsort(time, kind="stable")[latest]
    train, test = np.split(order, [int(TRAINING_SHARE * len(order))])
    return Task(
        name=name,
        x_train=stack(time[train]),
        y_train=y[train],
        x_test=stack(time[test]),
        y_test=y[test],
        targets=(Target(name, np.arange(len(test))),),
        inputs=("Year",),
        channels=(name,),
        baseline="last",
        note="Data: Lloyd et al. 2014. The baseline is the last training value.",
        truth={"dataset": "series"},
    )

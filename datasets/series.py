"""The 13 time series of Lloyd et al. 2014, each to be forecast over its last tenth.

The configs call this dataset `changepoint`, after the experiment that uses it.
"""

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
    """Return a task for each series: to forecast its last 10% of values from the first 90%.

    Args:
        seed: Not used, since the split is fixed.
        series: A name such as "airline", or a list of names. The default is all 13.
        points: How many of each series' latest values to keep, at least 20. The default is all.

    Raises:
        InputError: If an option is not valid, or a file cannot be had.
    """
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

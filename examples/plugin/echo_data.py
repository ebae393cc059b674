"""An example of a dataset outside the package."""

import numpy as np

from mogp.datasets.layout import stack
from mogp.datasets.task import Target, Task


def load(seed: int, delay: float = 0.5) -> list[Task]:
    """A simulated signal and its echo, of which the last third is held out."""
    rng = np.random.default_rng(seed)
    frequency, phase = rng.normal(0, 2, 50), rng.uniform(0, 2 * np.pi, 50)
    time = np.linspace(0, 15, 90)
    x = stack(time, time)  # [180, 2], with the channel's number last
    y = np.cos(np.outer(x[:, 0] - delay * x[:, 1], frequency) + phase).sum(axis=1) / 5
    y += rng.normal(0, 0.1, len(y))
    hidden = (x[:, 1] == 1) & (x[:, 0] > 10)
    task = Task(
        name="echo",
        x_train=x[~hidden],
        y_train=y[~hidden],
        x_test=x[hidden],
        y_test=y[hidden],
        targets=(Target("echo", np.arange(hidden.sum())),),
        inputs=("Time (s)",),
        channels=("signal", "echo"),
        baseline="regression",
    )
    return [task]

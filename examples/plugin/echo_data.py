"""An example of a dataset that is defined outside the package.

A dataset is a function that takes a seed and its options, and returns a list of tasks.
`dataset/echo.yaml` names this one as its `_target_`, and sets its options.
"""

import numpy as np

from mogp.datasets.layout import stack
from mogp.datasets.task import Target, Task


def load(seed: int, delay: float = 0.5) -> list[Task]:
    """Simulate a signal and its echo, and hold out the last third of the echo for testing.

    Args:
        seed: Fixes the signal, which is a sum of 50 random cosines, and the noise.
        delay: How long after the signal the echo arrives, in seconds.

    Returns:
        One task, with 90 noisy values of each channel over 15 seconds.
    """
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

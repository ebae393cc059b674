"""A dataset that is no part of the package."""

import numpy as np

from mogp.datasets.task import Target, Task


def load(seed, shift=0.0, name="wave"):
    """A noisy wave, with `shift` added to the held-out values alone."""
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.uniform(0, 10, 40), np.zeros(40)])
    y = np.sin(2 * x[:, 0]) + 0.1 * rng.standard_normal(40)
    targets = (Target(name, np.arange(10)),)
    return [Task("wave", x[:30], y[:30], x[30:], y[30:] + shift, targets, ("x",), (name,))]

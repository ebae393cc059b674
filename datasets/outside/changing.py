"""A simulation of two channels whose relation changes half way through the record.

The source f is a Gaussian process. The follower repeats it late at first, and then repeats it early
and upside down:

    follower(x) = (1 − s(x)) · f(x − 1.5) − s(x) · f(x + 1),    s(x) = sigmoid(x / change)

No kernel here is exactly this model. A stationary one cannot even come near it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit

from ...common import Array, channel_of
from ...common.checks import number, whole
from ..layout import stack
from ..simulation import fourier_basis, observe
from ..task import Target, Task

EDGE, FREQUENCY, BANDWIDTH = 40.0, 1.25, 0.5
LATE, EARLY = 1.5, 1.0
GAPS = {"before": (-28.0, -18.0), "after": (18.0, 28.0)}


def load(
    seed: int, change: float = 3.0, noise: float = 0.2, train_size: int = 560, test_size: int = 200
) -> list[Task]:
    """Return one task: to fill a gap in the follower before the change, and one after it.

    Args:
        seed: Fixes the signal, the training inputs and the noise.
        change: How slowly the relation changes, in units of x. The record runs from −40 to 40.
        noise: The standard deviation of the noise in the training values. Test values have none.
        train_size: The number of training points, which are at random, as dense in each channel.
        test_size: The number of test points, which the two gaps share.

    Raises:
        InputError: If an option is out of range.
    """
    truth = {
        "dataset": "changing",
        "change": number("dataset.change", change, 1e-3, 1e3),
        "noise": number("dataset.noise", noise, 0, 100),
    }
    seen = whole("dataset.train_size", train_size, 7, 100_000) * 3 // 7
    hidden = whole("dataset.test_size", test_size, 4, 100_000) // 2
    signal, sampling = np.random.default_rng(seed).spawn(2)
    follower = np.sort(sampling.uniform(-EDGE, EDGE - np.ptp([*GAPS.values()], 1).sum(), seen))
    for start, end in GAPS.values():
        follower[follower > start] += end - start
    x_train = stack(np.sort(sampling.uniform(-EDGE, EDGE, train_size - seen)), follower)
    x_test = stack(np.zeros(0), np.hstack([np.linspace(*gap, hidden) for gap in GAPS.values()]))
    training = basis(x_train, truth)
    weights = signal.standard_normal(training.shape[1])
    task = Task(
        name="changing",
        x_train=x_train,
        y_train=observe(training, weights, noise * sampling.standard_normal(train_size)),
        x_test=x_test,
        y_test=observe(basis(x_test, truth), weights),
        targets=tuple(Target(name, k * hidden + np.arange(hidden)) for k, name in enumerate(GAPS)),
        inputs=("Input x",),
        channels=("source", "follower"),
        noisy=False,
        note="Simulated: the follower repeats the source late, and then early and upside down. It "
        "has a gap on each side of that change. The baseline is its mean; the oracle knows the "
        "true covariance.",
        truth=truth,
    )
    return [task]


def basis(x: Array, truth: Mapping[str, Any]) -> Array:
    """Return a basis [N, F] at points x [N, 2], whose rows' inner products are the covariance."""

    def at(shift: float) -> Array:
        return fourier_basis(x[:, 0] + shift, FREQUENCY, BANDWIDTH, 2 * EDGE + LATE + EARLY)

    after = expit(x[:, :1] / truth["change"])
    return np.where(channel_of(x)[:, None], (1 - after) * at(-LATE) - after * at(EARLY), at(0))

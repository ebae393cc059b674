"""The reference rows of a table: what a practitioner would do, and what the truth would give.

A baseline sees the training data and the test inputs. Its variance comes from its own errors on
the training data.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import KDTree

from ...common import Array, channel_of
from ...common.checks import one_of
from ...datasets import chirp, synthetic
from ...datasets.task import Task
from ...inference import Prediction

Channel = tuple[Array, Array]  # inputs [N, D] and values [N]
Moments = tuple[Array, Array]  # mean [M] and variance [M]

MONTHS = 12
PAIRS = 20_000  # of training points, from which the nearest value's error is estimated
BASES = {"synthetic": synthetic.basis, "chirp": chirp.basis}


def references(task: Task) -> dict[str, Prediction]:
    """The baseline at `task.x_test` and, for simulated data, the oracle."""
    found = {"baseline": baseline(task.baseline, task.x_train, task.y_train, task.x_test)}
    if task.truth.get("dataset") in BASES:
        found["oracle"] = oracle(task)
    return found


def baseline(name: str, x: Array, y: Array, query: Array) -> Prediction:
    """Return a baseline at `query` [M, D + 1], from inputs x [N, D + 1] and values y [N]."""
    one_of("baseline", name, BASELINES)
    seen, wanted = channel_of(x), channel_of(query)
    channels = {c: (x[seen == c, :-1], y[seen == c]) for c in np.unique(seen)}
    mean, variance = np.empty((2, len(wanted)))
    for channel in np.unique(wanted):
        rows, own = wanted == channel, channels[channel]
        others = [data for c, data in channels.items() if c != channel]
        method = BASELINES[name] if len(own[1]) > 2 else _mean
        mean[rows], variance[rows] = method(own, others, query[rows, :-1])
        # A perfect fit still needs a density.
        variance[rows] = np.maximum(variance[rows], 1e-18 * (np.mean(own[1] ** 2) or 1.0))
    return Prediction(mean, variance, np.zeros(len(mean), dtype=bool))


def oracle(task: Task) -> Prediction:
    """The posterior under the covariance that drew the data, by way of its Fourier weights."""
    basis = BASES[task.truth["dataset"]]
    training, test = basis(task.x_train, task.truth), basis(task.x_test, task.truth)
    noise = max(task.truth["noise"] ** 2, 1e-10)
    factor = cho_factor(training.T @ training + noise * np.eye(training.shape[1]))
    mean = test @ cho_solve(factor, training.T @ task.y_train)
    variance = noise * (np.sum(test.T * cho_solve(factor, test.T), axis=0) + task.noisy)
    return Prediction(mean, variance, np.zeros(len(mean), dtype=bool))


def _mean(own: Channel, others: list[Channel], query: Array) -> Moments:
    """The channel's mean."""
    y = own[1]
    variance = y.var() * (len(y) + 1) / max(len(y) - 1, 1)
    return np.full(len(query), y.mean()), np.full(len(query), variance)


def _regression(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Least squares on the other channels at the same input."""
    x, y = own
    if not others or len(y) < len(others) + 3:
        return _nearest(own, others, query)
    predictors = np.column_stack([_read_off(other, np.vstack([x, query])) for other in others])
    predictors -= predictors[: len(y)].mean(axis=0)
    spread = predictors[: len(y)].std(axis=0)
    varies = spread > 1e-12 * np.array([np.abs(values).max() for _, values in others])
    design = np.column_stack([np.ones(len(predictors)), predictors[:, varies] / spread[varies]])
    training, test = design[: len(y)], design[len(y) :]
    inverse = np.linalg.pinv(training.T @ training, rcond=1e-12, hermitian=True)
    coefficients = inverse @ training.T @ y
    residual = np.sum((y - training @ coefficients) ** 2) / (len(y) - design.shape[1])
    return test @ coefficients, residual * (1 + np.sum(test @ inverse * test, axis=1))


def _read_off(channel: Channel, query: Array) -> Array:
    """Interpolated linearly along one input; the nearest value with more."""
    x, y = channel
    if x.shape[1] > 1:
        return y[KDTree(x).query(query)[1]]
    inputs, index = np.unique(x[:, 0], return_inverse=True)
    return np.interp(query[:, 0], inputs, np.bincount(index, y) / np.bincount(index))


def _nearest(own: Channel, others: list[Channel], query: Array) -> Moments:
    """The nearest value, which in a forecast is the last.

    Its variance is the mean squared difference between training values that lie as far apart.
    """
    x, y = own
    tree = KDTree(x, balanced_tree=False)
    distance, nearest = tree.query(query)
    random = np.random.default_rng(0)
    first = random.integers(len(x), size=PAIRS)
    offsets = (query - x[nearest])[random.integers(len(query), size=PAIRS)]
    close = tree.query(x[first] + offsets, k=2)[1]
    second = np.where(close[:, 0] == first, close[:, 1], close[:, 0])
    apart = np.linalg.norm(x[first] - x[second], axis=1)
    groups = np.array_split(np.argsort(apart), 10)
    squares = (y[first] - y[second]) ** 2
    variogram = np.array([(apart[group].mean(), squares[group].mean()) for group in groups])
    return y[nearest], np.interp(distance, *variogram.T)


def _seasonal(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Each cell's mean for the calendar month. The last input counts months."""
    x, y = own
    inputs = np.vstack([x, query])
    cell = np.zeros(len(inputs), dtype=int)
    for coordinate in inputs[:, :-1].T:
        values, index = np.unique(coordinate, return_inverse=True)
        cell = np.unique(cell * len(values) + index, return_inverse=True)[1]
    month = np.round(inputs[:, -1]).astype(int) % MONTHS
    mean, variance = _mean(own, others, query)
    # The cell's overall mean stands until some month of it has been seen twice.
    for group in (cell, cell * MONTHS + month):
        seen, wanted = group[: len(y)], group[len(y) :]
        count = np.bincount(seen, minlength=group.max() + 1)
        average = np.bincount(seen, y, len(count)) / np.maximum(count, 1)
        squares, freedom = (
            np.bincount(cell[: len(y)], weights, cell.max() + 1)[cell[len(y) :]]
            for weights in ((y - average[seen]) ** 2, 1 - 1 / count[seen])
        )
        known = (count[wanted] > 0) & (freedom > 0)
        mean[known] = average[wanted[known]]
        variance[known] = squares[known] / freedom[known] * (1 + 1 / count[wanted[known]])
    return mean, variance


BASELINES: dict[str, Callable[[Channel, list[Channel], Array], Moments]] = {
    "mean": _mean,
    "regression": _regression,
    "nearest": _nearest,
    "last": _nearest,
    "seasonal": _seasonal,
}

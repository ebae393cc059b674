"""The reference rows of a table, against which the kernels are judged.

A baseline is a simple method that a practitioner might use in place of a Gaussian process. It sees
the training data and the test inputs, and its variance comes from its own errors on the training
data. The oracle, for simulated data only, knows the true covariance, and so shows the best that a
fit can be expected to do.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial import KDTree

from ...common import Array, channel_of
from ...common.checks import one_of
from ...datasets import chirp, synthetic
from ...datasets.outside import changing
from ...datasets.task import Task
from ...inference import Prediction
from ...inference.kriging import distances
from ...models.baseline import can_regress, least_squares
from ...tables.panel import Trace, traces_of

Channel = tuple[Array, Array]  # inputs [N, D] and values [N]
Moments = tuple[Array, Array]  # mean [M] and variance [M]

MONTHS = 12
PAIRS = 20_000  # random pairs of training points, to estimate the nearest value's error
POWERS = {"inverse distance": 2, "nearest station": np.inf}
BASES = {"changing": changing.basis, "synthetic": synthetic.basis, "chirp": chirp.basis}


def references(task: Task) -> dict[str, Prediction]:
    """Return predictions at `task.x_test`: "baseline" and, if the truth is known, "oracle".

    For stations that were left out, they are "inverse distance" and "nearest station".
    """
    if task.sitings and task.x_test[:, -1].min() > task.x_train[:, -1].max():
        return {name: _from_stations(task, power) for name, power in POWERS.items()}
    found = {"baseline": baseline(task.baseline, task.x_train, task.y_train, task.x_test)}
    if task.truth.get("dataset") in BASES:
        found["oracle"] = oracle(task)
    return found


def baseline(name: str, x: Array, y: Array, query: Array) -> Prediction:
    """Return a simple method's Gaussian prediction at the query points, channel by channel.

    A channel with fewer than three training values gets its mean, whatever the method.

    Args:
        name: The method. "mean" is the channel's mean. "regression" is least squares on the other
            channels at the same input. "nearest" and "last" both take the nearest training value.
            "better" is whichever of those two does better at the end of the training values.
            "seasonal" is the mean for that place and calendar month.
        x: The training inputs [N, D + 1], whose last column is the channel.
        y: The training values [N].
        query: The points to predict [M, D + 1]. Each of their channels must occur in `x`.

    Raises:
        InputError: If there is no baseline of that name.
    """
    one_of("baseline", name, BASELINES)
    seen, wanted = channel_of(x), channel_of(query)
    channels = {c: (x[seen == c, :-1], y[seen == c]) for c in np.unique(seen)}
    mean, variance = np.empty((2, len(wanted)))
    for channel in np.unique(wanted):
        rows, own = wanted == channel, channels[channel]
        others = [data for c, data in channels.items() if c != channel]
        method = BASELINES[name] if len(own[1]) > 2 else _mean
        mean[rows], variance[rows] = method(own, others, query[rows, :-1])
        # A variance of zero, after a perfect fit, would leave the density undefined.
        variance[rows] = np.maximum(variance[rows], 1e-18 * (np.mean(own[1] ** 2) or 1.0))
    return Prediction(mean, variance, np.zeros(len(mean), dtype=bool))


def oracle(task: Task) -> Prediction:
    """Return the prediction at `task.x_test` under the covariance that generated the data.

    The dataset must be one of `BASES`. Its signal is a sum of Fourier basis functions with
    standard normal weights, so this is Bayesian linear regression. With the basis Φ [N, F] at the
    training points and φ [F] at a test point, the noise variance σ², and A = ΦᵀΦ + σ²I,

        mean = φᵀ A⁻¹ Φᵀ y,    variance = σ² φᵀ A⁻¹ φ

    The variance has σ² added if the test values are noisy.
    """
    basis = BASES[task.truth["dataset"]]
    training, test = basis(task.x_train, task.truth), basis(task.x_test, task.truth)
    noise = max(task.truth["noise"] ** 2, 1e-10)
    factor = cho_factor(training.T @ training + noise * np.eye(training.shape[1]))
    mean = test @ cho_solve(factor, training.T @ task.y_train)
    variance = noise * (np.sum(test.T * cho_solve(factor, test.T), axis=0) + task.noisy)
    return Prediction(mean, variance, np.zeros(len(mean), dtype=bool))


def _from_stations(task: Task, power: float) -> Prediction:
    """Predict each held-out reading by the stations that read then, weighted by their distance.

    The variance is that of the same method's errors at those stations.
    """
    traces = traces_of(task.x_train, task.y_train, int(task.x_train[:, -1].max()) + 1)
    times, time = np.unique(task.x_test[:, 0], return_inverse=True)
    mean, variance = np.empty((2, len(time)))
    for siting in task.sitings:
        known = siting.only(siting.channels < len(traces))
        if not len(known.channels):
            continue
        table = np.column_stack([traces[c].at(times[:, None]) for c in known.channels])
        read = np.column_stack([traces[c].at(times[:, None], 0) for c in known.channels])
        apart = distances(siting.sites, known.sites)
        apart = np.maximum(apart, 1e-9 * apart.max())
        np.fill_diagonal(apart, np.inf)
        found = np.column_stack([_weighted(table, ~np.isnan(read), one, power) for one in apart])
        errors = (found[:, : len(known.channels)] - table) ** 2
        rows = np.isin(task.x_test[:, -1], siting.channels)
        mean[rows] = found[time[rows], np.searchsorted(siting.channels, task.x_test[rows, -1])]
        variance[rows] = errors.mean() + 1e-18
    return Prediction(mean, variance, np.zeros(len(mean), dtype=bool))


def _weighted(table: Array, read: Array, apart: Array, power: float) -> Array:
    """Return the mean [T] of the stations that were `read` [T, C], or of all if none was."""
    usable = read & np.isfinite(apart)
    apart = np.where(usable | ~usable.any(axis=1, keepdims=True), apart, np.inf)
    weights = (apart.min(axis=1, keepdims=True) / apart) ** power
    return np.sum(weights * table, axis=1) / weights.sum(axis=1)


def _nearest_in_image(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Predict the nearest value that has the same first input, which numbers the images."""
    apart = np.append(1e6, np.ones(query.shape[1] - 1))
    return _nearest((own[0] * apart, own[1]), others, query * apart)


def _mean(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Predict the channel's mean, with a variance that allows for the error in that mean."""
    y = own[1]
    variance = y.var() * (len(y) + 1) / max(len(y) - 1, 1)
    return np.full(len(query), y.mean()), np.full(len(query), variance)


def _regression(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Predict by least squares on the other channels, or with too little data by `_nearest`."""
    first, *rest = (Trace(*one) for one in (own, *others))
    if not can_regress(first, rest):
        return _nearest(own, others, query)
    return least_squares(first, rest, query)


def _nearest(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Predict the nearest training value, which in a forecast is the last.

    The variance is the mean squared difference between pairs of training values that are as far
    apart as the query is from its nearest one.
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


def _better(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Predict by `_nearest` or by `_regression`, whichever does better on the last values."""
    x, y = own
    count = max(len(y) - min(len(query), len(y) // 3), 3)

    def error(method: Callable[[Channel, list[Channel], Array], Moments]) -> float:
        return np.abs(method((x[:count], y[:count]), others, x[count:])[0] - y[count:]).mean()

    best = min(_nearest, _regression, key=error) if count < len(y) and x.shape[1] == 1 else _nearest
    return best(own, others, query)


def _seasonal(own: Channel, others: list[Channel], query: Array) -> Moments:
    """Predict the calendar month's mean in each cell (place). The last input counts months."""
    x, y = own
    inputs = np.vstack([x, query])
    cell = np.zeros(len(inputs), dtype=int)
    for coordinate in inputs[:, :-1].T:
        values, index = np.unique(coordinate, return_inverse=True)
        cell = np.unique(cell * len(values) + index, return_inverse=True)[1]
    month = np.round(inputs[:, -1]).astype(int) % MONTHS
    mean, variance = _mean(own, others, query)
    # A month's mean replaces the cell's only if some month there has been seen twice.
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
    "nearest in image": _nearest_in_image,
    "last": _nearest,
    "better": _better,
    "seasonal": _seasonal,
}

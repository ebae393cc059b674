"""Observations as the solvers see them, and the map from the user's units."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..common import Array, channel_of
from .prediction import Prediction

# transform=auto takes logs if they gain this much log likelihood per value.
LOG_GAIN = 0.1


@dataclass(frozen=True)
class Data:
    """Inputs in [−1, 1] and outputs of unit variance."""

    x: Array  # [N, D + 1]
    y: Array  # [N]
    known_noise: Array  # [N] variances

    @classmethod
    def of(cls, x: Array, y: Array) -> "Data":
        return cls(x, y, np.zeros(len(y)))

    @property
    def inputs(self) -> Array:
        return self.x[:, :-1]

    @property
    def channel(self) -> Array:
        return channel_of(self.x)

    @property
    def channels(self) -> int:
        return int(self.x[:, -1].max()) + 1

    def __len__(self) -> int:
        return len(self.y)

    def __getitem__(self, rows: Array) -> "Data":
        return Data(self.x[rows], self.y[rows], self.known_noise[rows])


@dataclass(frozen=True)
class Scaling:
    input_centre: Array  # [D]
    input_unit: Array  # [D]
    output_centre: Array  # [C]
    output_unit: Array  # [C]
    log: Array  # [C]

    @classmethod
    def of(cls, x: Array, y: Array, log: Array) -> "Scaling":
        """From the training values alone."""
        low, high = x[:, :-1].min(axis=0), x[:, :-1].max(axis=0)
        channel = channel_of(x)
        values = logged(y, log[channel])
        groups = [values[channel == number] for number in range(len(log))]
        return cls(
            (low + high) / 2,
            np.where(high > low, (high - low) / 2, 1.0),
            np.array([group.mean() for group in groups]),
            np.array([group.std() if np.ptp(group) else abs(group[0]) or 1.0 for group in groups]),
            log,
        )

    def inputs(self, x: Array) -> Array:
        return np.column_stack([(x[:, :-1] - self.input_centre) / self.input_unit, x[:, -1]])

    def data(self, x: Array, y: Array, sigma: Array | None) -> Data:
        channel = channel_of(x)
        log, unit = self.log[channel], self.output_unit[channel]
        # To first order, an error of σ in y is one of σ/y in log y.
        error = np.zeros(len(y)) if sigma is None else sigma / np.where(log, y, 1.0)
        values = (logged(y, log) - self.output_centre[channel]) / unit
        return Data(self.inputs(x), values, (error / unit) ** 2)

    def prediction(self, channel: Array, mean: Array, variance: Array) -> Prediction:
        """Back in the user's units."""
        centre, unit = self.output_centre[channel], self.output_unit[channel]
        variance = unit**2 * np.maximum(variance, 1e-12)
        return Prediction(centre + unit * mean, variance, self.log[channel])


def spacing(data: Data) -> float:
    """The typical distance from an observation to the next one of its channel."""
    channel = np.bincount(data.channel).argmax()
    points = np.unique(data.inputs[data.channel == channel], axis=0)
    if len(points) < 2:
        return 1.0
    distance, _ = KDTree(points).query(points[:: len(points) // 2000 + 1], k=2)
    return float(np.clip(np.median(distance[:, 1]), 1e-7, 1.0))


def logged(y: Array, where: Array) -> Array:
    return np.log(y, out=np.array(y, dtype=float), where=where)


def log_channels(x: Array, y: Array, transform: str) -> Array:
    """[C] which channels to model as logarithms."""
    channel = channel_of(x)
    if transform != "auto":
        return np.full(channel.max() + 1, transform == "log")
    return np.array([log_gain(y[channel == c]) > LOG_GAIN for c in range(channel.max() + 1)])


def log_gain(values: Array) -> float:
    """How much better a log-normal fits than a normal, per value."""
    if len(values) < 10 or values.min() <= 0 or not np.ptp(np.log(values)):
        return -np.inf
    return float(np.log(values.std() / np.log(values).std()) - np.log(values).mean())


def occasions(x: Array) -> Array:
    """[N] a number that observations share if they were measured together.

    That is: at the same input, and as the same repeat of their channel there.
    """
    site = row_numbers(x[:, :-1])
    cell = site * (channel_of(x).max() + 1) + channel_of(x)
    order = np.argsort(cell, kind="stable")
    repeat = np.empty(len(x), dtype=int)
    repeat[order] = np.arange(len(x)) - np.searchsorted(cell[order], cell[order])
    return repeat * (site.max() + 1) + site


def measured_together(x: Array) -> tuple[Array, ...]:
    """Return the row and the column of each pair among x [N, D + 1] that shares an occasion."""
    occasion = occasions(x)
    return np.nonzero(occasion[:, None] == occasion)


def row_numbers(rows: Array) -> Array:
    """[N, K] -> [N] the same number for equal rows, rising in their sorted order."""
    order = np.lexsort(rows.T[::-1])
    changes = np.any(np.diff(rows[order], axis=0, prepend=rows[order[:1]]) != 0, axis=1)
    numbers = np.empty(len(rows), dtype=int)
    numbers[order] = np.cumsum(changes)
    return numbers

"""Each channel as a regression on the others, with a Gaussian process on what is left.

Over a long gap this often beats a joint kernel, whose likelihood cares most about short lags.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ..data import Scaling, row_numbers
from ..fitted import FittedProcess
from ..prediction import Prediction
from ..simultaneous import Simultaneous

SAMPLE = 20_000  # observations of a channel that decide its coefficients


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """The linear part, in scaled units. Row c of each table belongs to channel c's regression."""

    x: Array
    y: Array
    scaling: Scaling
    mean: Array  # [C, C] of the channels, where channel c was observed
    covariance: Array  # [C, C, C]

    @classmethod
    def fit(cls, x: Array, y: Array, scaling: Scaling) -> "LeastSquares":
        C = len(scaling.log)
        linear = cls(x, y, scaling, np.zeros((C, C)), np.zeros((C, C, C)))
        for channel, own in enumerate(linear._values.channels):
            own = own[np.arange(0, len(own), len(own) // SAMPLE + 1)]
            table = linear._read_off(own.inputs, channel)
            table[:, channel] = own.y
            linear.mean[channel], linear.covariance[channel] = _moments(table)
        return linear

    def trend(self, x: Array) -> tuple[Array, Array, Array]:
        """[M] each: the regression, its error variance, and the part due to missing predictors."""
        scaled, channels = self.scaling.inputs(x), channel_of(x)
        value, variance, lacking = np.zeros((3, len(x)))
        for channel in np.unique(channels):
            rows = channels == channel
            mean, covariance = self.mean[channel], self.covariance[channel]
            filled, spreads, pattern = _complete(
                self._read_off(scaled[rows, :-1], channel), mean, covariance
            )
            value[rows], variance[rows] = filled[:, channel], spreads[pattern, channel, channel]
            lacking[rows] = variance[rows] - 1 / np.linalg.inv(covariance)[channel, channel]
        return value, variance, np.maximum(lacking, 0.0)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Least squares alone: the baseline."""
        return self.scaling.prediction(channel_of(x), *self.trend(x)[:2])

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "LeastSquares":
        return replace(self, x=x, y=y)

    def residuals(self, sigma: Array | None) -> tuple[Array, Array, Array]:
        """x, y and sigma for the Gaussian process."""
        data = self.scaling.data(self.x, self.y, sigma)
        value, _, lacking = self.trend(self.x)
        return self.x, data.y - value, np.sqrt(data.known_noise + lacking)

    @cached_property
    def _values(self) -> Simultaneous:
        return Simultaneous(self.scaling.data(self.x, self.y, None))

    def _read_off(self, inputs: Array, channel: int) -> Array:
        """[M, C] the other channels at the inputs, or NaN."""
        table = self._values.at(inputs)
        table[:, channel] = np.nan
        return table


@dataclass(frozen=True, eq=False)
class Regression:
    linear: LeastSquares
    residual: FittedProcess

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "Regression":
        linear = self.linear.given(x, y)
        return Regression(linear, self.residual.given(*linear.residuals(sigma)))

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        value, _, lacking = self.linear.trend(x)
        rest = self.residual.predict(x, noise)
        scaling = self.linear.scaling
        return scaling.prediction(channel_of(x), value + rest.mean, rest.variance + lacking)

    def state(self) -> dict[str, Any]:
        linear, residual = asdict(self.linear), self.residual.state()
        return {"kind": "regression", "linear": linear, "residual": residual}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: bool = False) -> "Regression":
        linear = {**state["linear"], "scaling": Scaling(**state["linear"]["scaling"])}
        return cls(LeastSquares(**linear), FittedProcess.restore(state["residual"], trusted))


def _moments(table: Array) -> tuple[Array, Array]:
    """The mean and covariance of columns with NaNs in them, by expectation maximisation."""
    n, C = table.shape
    mean, covariance = np.zeros(C), np.eye(C)
    for _ in range(20 if np.isnan(table).any() else 1):
        filled, spreads, pattern = _complete(table, mean, covariance)
        mean = filled.mean(axis=0)
        scatter = (filled - mean).T @ (filled - mean)
        scatter += np.tensordot(np.bincount(pattern), spreads, axes=1)
        # A slight ridge: it matters with few rows, or with channels that copy each other.
        covariance = scatter / n + np.diag(scatter.diagonal()) * C / n**2 + 1e-6 * np.eye(C)
    return mean, covariance


def _complete(table: Array, mean: Array, covariance: Array) -> tuple[Array, Array, Array]:
    """Fill NaNs with their Gaussian conditional means.

    Also returns the conditional covariance [P, C, C] of each pattern of NaNs, and each row's.
    """
    missing = np.isnan(table)
    pattern = row_numbers(missing.astype(int))
    absent = missing[np.unique(pattern, return_index=True)[1]]
    block = absent[:, :, None] & absent[:, None, :]
    precision = np.linalg.inv(covariance)
    spreads = block * np.linalg.inv(np.where(block, precision, np.eye(len(mean))))
    centred = np.where(missing, 0.0, table - mean)
    pull, rows = centred @ precision, np.flatnonzero(missing.any(axis=1))
    for chunk in np.array_split(rows, len(rows) // 2000 + 1):
        centred[chunk] -= np.einsum("nij,nj->ni", spreads[pattern[chunk]], pull[chunk])
    return mean + centred, spreads, pattern

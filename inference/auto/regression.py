"""Predict each channel by linear regression on the others, with a Gaussian process on the rest.

The predictors are the other channels' values at the same input. Over a long gap this often beats a
joint kernel, whose likelihood cares most about short lags.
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
from ..trust import Trust

SAMPLE = 20_000  # the most observations of a channel that are used to fit its regression


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """A linear regression of each channel on the others, which copes with missing predictors.

    Channel c's regression is held as a joint Gaussian over all the channels, estimated at the
    inputs where c was observed. Conditioning it on whichever others are present gives the estimate.

    Attributes:
        x: The inputs [N, D + 1] of the observations that supply the predictors.
        y: Their values [N]. Both are in the user's units.
        scaling: The map to scaled units, including any logarithms.
        mean: The means [C, C], in scaled units. Row c belongs to channel c's regression.
        covariance: The covariance matrices [C, C, C], likewise.
    """

    x: Array
    y: Array
    scaling: Scaling
    mean: Array
    covariance: Array

    @classmethod
    def fit(cls, x: Array, y: Array, scaling: Scaling) -> "LeastSquares":
        """Estimate every channel's regression from inputs x [N, D + 1] and values y [N]."""
        C = len(scaling.log)
        linear = cls(x, y, scaling, np.zeros((C, C)), np.zeros((C, C, C)))
        for channel, own in enumerate(linear._values.channels):
            own = own[np.arange(0, len(own), len(own) // SAMPLE + 1)]
            table = linear._read_off(own.inputs, channel)
            table[:, channel] = own.y
            linear.mean[channel], linear.covariance[channel] = moments(table)
        return linear

    def trend(self, x: Array) -> tuple[Array, Array, Array]:
        """Evaluate the regression at the points x [M, D + 1], which are in the user's units.

        Returns:
            The estimate, its error variance, and the part of that variance that is due to missing
            predictors. Each is [M], in scaled units.
        """
        scaled, channels = self.scaling.inputs(x), channel_of(x)
        value, variance, lacking = np.zeros((3, len(x)))
        for channel in np.unique(channels):
            rows = channels == channel
            mean, covariance = self.mean[channel], self.covariance[channel]
            filled, spreads, pattern = completed(
                self._read_off(scaled[rows, :-1], channel), mean, covariance
            )
            value[rows], variance[rows] = filled[:, channel], spreads[pattern, channel, channel]
            lacking[rows] = variance[rows] - 1 / np.linalg.inv(covariance)[channel, channel]
        return value, variance, np.maximum(lacking, 0.0)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the regression's prediction at the points x [M, D + 1], in the user's units.

        This is the baseline that the average is compared with. `noise` is ignored: the variance is
        always that of a measurement.
        """
        return self.scaling.prediction(channel_of(x), *self.trend(x)[:2])

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "LeastSquares":
        """Return the same regression with predictors from other data. `sigma` is ignored."""
        return replace(self, x=x, y=y)

    def residuals(self, sigma: Array | None) -> tuple[Array, Array, Array]:
        """Return the training data for a Gaussian process on what the regression leaves.

        Args:
            sigma: Known measurement errors [N], as standard deviations in the user's units.

        Returns:
            The inputs [N, D + 1], unchanged, then the residuals [N] and their known errors [N], in
            scaled units. The errors combine `sigma` with the uncertainty from missing predictors.
        """
        data = self.scaling.data(self.x, self.y, sigma)
        value, _, lacking = self.trend(self.x)
        return self.x, data.y - value, np.sqrt(data.known_noise + lacking)

    @cached_property
    def _values(self) -> Simultaneous:
        return Simultaneous(self.scaling.data(self.x, self.y, None), len(self.mean))

    def _read_off(self, inputs: Array, channel: int) -> Array:
        """Return the channels' values [M, C] at the inputs, with NaN if absent or `channel`."""
        table = self._values.at(inputs)
        table[:, channel] = np.nan
        return table


@dataclass(frozen=True, eq=False)
class Regression:
    """A regression on the other channels, plus a Gaussian process on its residuals.

    Attributes:
        linear: The regression.
        residual: The process, whose values are in the regression's scaled units.
    """

    linear: LeastSquares
    residual: FittedProcess

    def given(self, x: Array, y: Array, sigma: Array | None = None) -> "Regression":
        """Return the model conditioned on other observations, with no parameter changed."""
        linear = self.linear.given(x, y)
        return Regression(linear, self.residual.given(*linear.residuals(sigma)))

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the sum of the two parts at the points x [M, D + 1], in the user's units.

        The variance is the process's, plus that due to missing predictors. With `noise` it is of a
        new measurement, and without it of the underlying signal.
        """
        value, _, lacking = self.linear.trend(x)
        rest = self.residual.predict(x, noise)
        scaling = self.linear.scaling
        return scaling.prediction(channel_of(x), value + rest.mean, rest.variance + lacking)

    def state(self) -> dict[str, Any]:
        """Return the whole model as JSON values and arrays, from which `restore` rebuilds it."""
        linear, residual = asdict(self.linear), self.residual.state()
        return {"kind": "regression", "linear": linear, "residual": residual}

    @classmethod
    def restore(cls, state: Mapping[str, Any], trusted: Trust = False) -> "Regression":
        """Return the model whose `state()` this is. `trusted` is as for `Ensemble.restore`."""
        linear = {**state["linear"], "scaling": Scaling.restore(state["linear"]["scaling"])}
        return cls(LeastSquares(**linear), FittedProcess.restore(state["residual"], trusted))


def moments(table: Array) -> tuple[Array, Array]:
    """Return the mean and covariance of columns with NaNs, by expectation maximisation."""
    n, C = table.shape
    mean, covariance = np.zeros(C), np.eye(C)
    for _ in range(20 if np.isnan(table).any() else 1):
        filled, spreads, pattern = completed(table, mean, covariance)
        mean = filled.mean(axis=0)
        scatter = (filled - mean).T @ (filled - mean)
        scatter += np.tensordot(np.bincount(pattern), spreads, axes=1)
        # A little extra on the diagonal steadies it with few rows, or with duplicate channels.
        covariance = scatter / n + np.diag(scatter.diagonal()) * C / n**2 + 1e-6 * np.eye(C)
    return mean, covariance


def completed(table: Array, mean: Array, covariance: Array) -> tuple[Array, Array, Array]:
    """Fill the NaNs in a table [n, C] with their conditional means under a Gaussian.

    Returns:
        The filled table, the conditional covariance [P, C, C] for each of the P patterns of NaNs,
        and the number of each row's pattern [n].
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

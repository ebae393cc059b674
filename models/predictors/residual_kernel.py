"""Predict each channel by linear regression on the others, with a GPflow kernel on the rest.

The predictors are the other channels' values at the same input. Over a long gap this often beats a
joint kernel, whose likelihood cares most about short lags.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.stored import learned
from ...inference import Prediction
from ...inference.data import Scaling
from ...inference.simultaneous import BRIDGED, Simultaneous
from ...tables.panel import Panel
from ..predictor import Predictor, Request
from .kernel import Kernel
from .moments import completed, moments

SAMPLE = 20_000  # the most observations of a channel that are used to fit its regression


@dataclass(frozen=True, eq=False)
class ResidualKernel(Kernel):
    """A regression of each channel on the others, whose residuals are the readings of `process`.

    Channel c's regression is held as a joint Gaussian over all the channels, estimated at the
    inputs where c was observed. Conditioning it on whichever others are present gives the estimate.

    Attributes:
        scaling: The map to scaled units, including any logarithms.
        mean: The means [C, C], in scaled units. Row c belongs to channel c's regression.
        covariance: The covariance matrices [C, C, C], likewise.
        bridged: The longest gap in a predictor that is interpolated, in its spacings.
    """

    kind = "residual kernel"
    leads = False
    regresses = True

    scaling: Scaling = learned()
    mean: Array = learned()
    covariance: Array = learned()
    bridged: float = BRIDGED

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return one for each listed regression."""
        entries = [entry for entry in request.recipe.candidates if entry.regression]
        return [one for entry in entries for one in cls.variants(entry, panel, request)]

    def fit(self, request: Request) -> "ResidualKernel":
        """Estimate the regressions, and train the kernel on what they leave."""
        from ...inference.training.restarts import train

        linear = self.regressed()
        rest = linear._residuals()
        return replace(linear, process=train(rest.x, rest.y, self.recipe, rest.sigma))

    def regressed(self) -> "ResidualKernel":
        """Return a copy with the regressions estimated from its panel, and no kernel yet."""
        C = self.panel.channels
        scaling = Scaling.of(self.panel.x, self.panel.y, self.logs)
        found = replace(self, scaling=scaling, mean=np.zeros((C, C)), covariance=np.zeros((C,) * 3))
        for c, own in enumerate(found._values.channels):
            own = own[np.arange(0, len(own), len(own) // SAMPLE + 1)]
            table = found._values.at(own.inputs)
            table[:, c] = own.y
            found.mean[c], found.covariance[c] = moments(table)
        return found

    def conditioned(self, panel: Panel, main: Any = None) -> "ResidualKernel":
        """Return a copy whose process holds the residuals of the panel's readings."""
        found = replace(self, panel=panel, main=main)
        if self.process is None:
            return found
        inner = Kernel(process=self.process).conditioned(found._residuals())
        return replace(found, process=inner.process)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the sum of the two parts, with more variance where predictors are missing."""
        value, lacking = self.linear(x)
        rest = self.process.predict(x, noise)
        return self.scaling.prediction(channel_of(x), value + rest.mean, rest.variance + lacking)

    def linear(self, x: Array) -> tuple[Array, Array]:
        """Return the regression [M] at the points, and its variance [M] from missing predictors.

        Both are in scaled units.
        """
        inputs = self.scaling.inputs(x)[:, :-1]
        value, lacking = np.zeros((2, len(x)))
        for c in np.unique(channel_of(x)):
            rows = x[:, -1] == c
            table = self._values.at(inputs[rows])
            table[:, c] = np.nan
            filled, spreads, pattern = completed(table, self.mean[c], self.covariance[c])
            value[rows] = filled[:, c]
            lacking[rows] = spreads[pattern, c, c] - 1 / np.linalg.inv(self.covariance[c])[c, c]
        return value, np.maximum(lacking, 0.0)

    @property
    def log(self) -> Array:
        """Whether the regression takes each channel's logarithm [C]."""
        return self.logs if self.scaling is None else self.scaling.log

    def _residuals(self) -> Panel:
        data = self.scaling.data(self.panel.x, self.panel.y, self.panel.sigma)
        value, lacking = self.linear(self.panel.x)
        return replace(self.panel, y=data.y - value, sigma=np.sqrt(data.known_noise + lacking))

    @cached_property
    def _values(self) -> Simultaneous:
        data = self.scaling.data(self.panel.x, self.panel.y, None)
        return Simultaneous(data, self.panel.channels, self.bridged)

"""Straight lines across gaps, which suit readings that are coarsely rounded."""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ...common.stored import transient
from ...inference import Prediction
from ..predictor import Predictor, Prior, Request


@dataclass(frozen=True, eq=False)
class Interpolation(Predictor):
    """Linear interpolation, which leaves variances and a channel's ends to the main process."""

    kind = "straight lines across gaps"
    fourier = True

    prior: Prior = transient(Prior(lone=-2.0, deep=-0.9, long=-1.0))

    def fit(self, request: Request) -> "Interpolation":
        """Return itself, since there is nothing to learn."""
        return self

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the line between the two nearest readings, on the main process's scale."""
        found = self.main.predict(x, noise)
        mean = found.mean.copy()
        for c, rows in enumerate(rows_by_channel(channel_of(x), self.panel.channels)):
            own = self.panel.traces[c]
            _, back, on = own.around(x[rows, :-1])
            rows = rows[np.isfinite(back + on) & (np.minimum(back, on) > 0)]
            if self.main.log[c]:
                own = replace(own, values=np.log(own.values))
            mean[rows] = own.at(x[rows, :-1])
        return replace(found, mean=mean)

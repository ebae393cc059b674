"""Straight lines across gaps, which suit readings that are coarsely rounded."""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ...inference import Prediction
from ...tables.panel import Panel
from ..predictor import Predictor, Prior, Request
from .fourier import FourierProcess


@dataclass(frozen=True, eq=False)
class Interpolation(Predictor):
    """Linear interpolation, which leaves variances and a channel's ends to the main process."""

    kind = "straight lines across gaps"

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse what the Fourier solver has not taken."""
        return FourierProcess.refusal(panel, request)

    def fit(self, request: Request) -> "Interpolation":
        """Return itself, since there is nothing to learn."""
        return self

    def prior(self) -> Prior:
        """Return a small weight, which falls further in long gaps."""
        return Prior(lone=-2.0, deep=-0.9, long=-1.0)

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the line between the two nearest readings, on the main process's scale."""
        found = self.main.predict(x, noise)
        mean = found.mean.copy()
        for c, rows in enumerate(rows_by_channel(channel_of(x), self.panel.channels)):
            own = self.panel.traces[c]
            _, back, on = own.around(x[rows, :-1])
            rows = rows[np.isfinite(back + on) & (np.minimum(back, on) > 0)]
            if self.log[c]:
                own = replace(own, values=np.log(own.values))
            mean[rows] = own.at(x[rows, :-1])
        return replace(found, mean=mean)

    @property
    def log(self) -> Array:
        """Whether the main process models each channel [C] as its logarithm."""
        return self.main.log

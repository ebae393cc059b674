"""The last value and the last season, which are hard to beat where a level wanders."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import rows_by_channel
from ...common.stored import learned
from ...inference import Prediction
from ...tables.panel import Panel, Trace
from ..predictor import NEVER, Predictor, Prior, Request
from ..simple_rules import changes, periods_of, repeated

LAGS = 6  # at which the changes are measured, up to half of the record
VALUE_LOGIT, SEASON_LOGIT = -2.5, -1.0


@dataclass(frozen=True, eq=False)
class Last(Predictor):
    """A simple rule, whose variance is the mean square of its own past errors at that distance.

    Attributes:
        period: The season's length, or None for the last value.
        lags: Rising lengths of time [L].
        squares: Each channel's mean squared change over each [C, L]. Further on it grows as that
            of a random walk does.
    """

    kind = "last"

    period: float | None = None
    lags: Array = learned()
    squares: Array = learned()

    @classmethod
    def refusal(cls, panel: Panel, request: Request) -> str | None:
        """Refuse a map, and a record with a single time."""
        if panel.x.shape[1] > 2 or not np.ptp(panel.x[:, 0]):
            return "It needs a single input."
        return super().refusal(panel, request)

    @classmethod
    def candidates(cls, panel: Panel, request: Request, main: Any) -> list[Predictor]:
        """Return the last value and, if the record has a season, the last season."""
        found: list[Predictor] = [cls(label="last value", prior=Prior(NEVER, outside=VALUE_LOGIT))]
        for period in periods_of(panel)[-1:]:
            prior = Prior(NEVER, outside=SEASON_LOGIT)
            found.append(cls(period, label="last season", prior=prior))
        return found

    def fit(self, request: Request) -> "Last":
        """Measure how much each channel changes over each length of time."""
        half = np.ptp(self.panel.x[:, 0]) / 2
        unit = self.period or min(own.merged.step or half for own in self.panel.traces)
        lags = unit * np.unique(np.rint(np.geomspace(1, max(half / unit, 1), LAGS)))
        squares = np.empty((self.panel.channels, len(lags)))
        for c, row in enumerate(squares):
            own = self._trace(c)
            for number, lag in enumerate(lags):
                found = changes(own, lag)
                row[number] = np.mean(found**2) if len(found) else 2 * own.values.var()
            row += 1e-6 * own.values.var()
        return replace(self, lags=lags, squares=np.maximum.accumulate(squares, axis=1))

    def predict(self, x: Array, noise: bool = True) -> Prediction:
        """Return the rule's values."""
        channel = channel_of(x)
        mean, variance = np.zeros(len(x)), np.ones(len(x))
        for c, rows in enumerate(rows_by_channel(channel, self.panel.channels)):
            if len(rows) and self.panel.counts[c]:
                mean[rows], lag = repeated(self._trace(c), x[rows, 0], self.period)
                variance[rows] = np.interp(lag, self.lags, self.squares[c])
                variance[rows] *= np.maximum(lag / self.lags[-1], 1)
        return Prediction(mean, variance, self.main.log[channel])

    def standing(self, x: Array) -> Array:
        """Return `NEVER` for a channel that has no readings."""
        return np.where(self.panel.counts[channel_of(x)] > 0, 0.0, NEVER)

    def _trace(self, c: int) -> Trace:
        own = self.panel.traces[c].merged
        return replace(own, values=np.log(own.values)) if self.main.log[c] else own

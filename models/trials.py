"""Learn the stacking from the candidates' predictions of hidden readings."""

from dataclasses import dataclass

import numpy as np

from ..common import Array
from ..common.arrays import Columns, spread_sample
from .findings import Weights
from .stacking import Predictions, Stacking

MOST_HIDDEN = 24_000  # hidden readings that a stacking is learned from


@dataclass(frozen=True)
class Trial(Columns):
    """M hidden readings and the candidates' predictions of them.

    Attributes:
        predictions: The predictions.
        truth: The readings [M], on the same scale.
        worth: How much each counts as evidence [M].
        half: Which half of the tests it belongs to [M], as 0 or 1.
        forecast: Whether it is from a test of forecasts [M].
    """

    predictions: Predictions
    truth: Array
    worth: Array
    half: Array
    forecast: Array

    def stacking(self, usual: Stacking, outside: bool, half: int | None = None) -> Stacking:
        """Return the stacking that is learned from the readings within the record, or outside it.

        With a `half`, it is one for that half, and is learned from the other alone.
        """
        rows = (self.predictions.holes.outside == outside) & (self.forecast == outside)
        rows = spread_sample(np.flatnonzero(rows), MOST_HIDDEN)
        if half is not None:
            rows = spread_sample(rows[self.half[rows] != half], MOST_HIDDEN // 4)
        own = self[rows]
        return usual.learned(own.predictions, own.truth, own.worth, outside)

    def weights(self, stacking: Stacking, labels: list[str], channels: Array, gaps: int) -> Weights:
        """Return the shares and the errors of a stacking's candidates, in some of the channels.

        `gaps` is the number of gaps that the hidden readings lie in. With none, it is of forecasts.
        """
        holes = self.predictions.holes
        side = holes.outside != bool(gaps)
        rows = side & np.isin(holes.channel, channels)
        own = self[spread_sample(np.flatnonzero(rows if rows.any() else ~rows), MOST_HIDDEN)]
        shares = stacking.shares(own.predictions)
        average = np.abs(np.sum(shares * own.predictions.mean, axis=0) - own.truth).mean()
        errors = np.abs(own.predictions.mean - own.truth).mean(axis=1) / max(average, 1e-300)
        order = np.argsort(-shares.mean(axis=1), kind="stable")
        order = order[stacking.used[order]]
        return Weights(
            hidden=int(side.sum()) or len(self.truth),
            gaps=max(gaps, 1),
            labels=[labels[k] for k in order],
            shares=shares.mean(axis=1)[order].tolist(),
            errors=errors[order].tolist(),
        )

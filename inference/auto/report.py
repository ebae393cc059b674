"""What `kernel=auto` says of its choice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...common import Array
from ..prediction import Prediction

UNTESTED = (
    "There are too few values to hide any, so the intervals are unchecked and these count equally"
)


@dataclass(frozen=True)
class Scorecard:
    """The hidden values [M], and how the average and the baseline did on them."""

    names: Sequence[str]  # [C]
    truth: Array
    channel: Array
    gap: Array
    blended: Prediction
    baseline: Prediction

    def lines(self, tried: Mapping[str, Prediction], weights: Array, widening: Array) -> list[str]:
        """`weights` [C, K] are those of the K candidates `tried`."""
        gaps = len(np.unique(self.gap))
        lines = [
            f"kernel=auto hid {len(self.truth):,} observed values in {gaps:,} "
            f"{'gap' if gaps == 1 else 'gaps'}, and chose this average:"
        ]
        tested, share = np.unique(self.channel), weights[self.channel].mean(axis=0)
        for k in np.argsort(-share, kind="stable"):
            weight, (label, own) = share[k], list(tried.items())[k]
            ratio = np.mean([self._error(own, c) / self._error(self.baseline, c) for c in tested])
            lines.append(f"  {weight:4.0%}  {label} (alone, {ratio:.2f} of the baseline's error)")
        return lines + [self._channel_line(c, widening[c]) for c in tested]

    def _channel_line(self, channel: int, widening: float) -> str:
        inside = (self.blended.lower <= self.truth) & (self.truth <= self.blended.upper)
        baseline = "least squares on the other channels" if len(self.names) > 1 else "the mean"
        line = (
            f"{self.names[channel]}: MAE {self._error(self.blended, channel):.3g} on the hidden "
            f"values; baseline {self._error(self.baseline, channel):.3g} ({baseline}). "
            f"The 95% intervals covered {inside[self.channel == channel].mean():.0%}"
        )
        return line + (f", so they are widened {widening:.2f} times." if widening > 1.005 else ".")

    def _error(self, prediction: Prediction, channel: int) -> float:
        error = np.abs(prediction.value - self.truth)[self.channel == channel]
        return max(float(error.mean()), 1e-300)

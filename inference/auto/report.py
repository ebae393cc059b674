"""The text in which `kernel=auto` tells the user what it chose, and how well that did."""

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
    """The M values that were hidden, and the predictions of them that the report compares.

    Attributes:
        names: The channels' names [C].
        truth: The hidden values [M], in the data's units.
        channel: The channel of each [M].
        gap: A label for each [M], shared by values that were hidden in the same gap.
        blended: The weighted average's prediction, before its intervals are widened.
        baseline: The prediction of least squares on the other channels, or the mean if there is
            only one channel.
    """

    names: Sequence[str]
    truth: Array
    channel: Array
    gap: Array
    blended: Prediction
    baseline: Prediction

    def lines(self, tried: Mapping[str, Prediction], weights: Array, widening: Array) -> list[str]:
        """Return the report: a heading, a line for each candidate, and one for each tested channel.

        Candidates come in order of weight, each with its mean absolute error (MAE) relative to the
        baseline's. A channel's line has the average's MAE and how often its intervals held.

        Args:
            tried: Each of the K candidates' predictions of the hidden values, by its label.
            weights: Each channel's weight on each candidate [C, K], in the order of `tried`.
            widening: The factor by which each channel's intervals are widened [C].
        """
        gaps = len(np.unique(self.gap))
        lines = [
            f"kernel=auto hid {len(self.truth):,} observed values in {gaps:,} "
            f"{'gap' if gaps == 1 else 'gaps'}, and chose this average:"
        ]
        tested, share = np.unique(self.channel), weights[self.channel].mean(axis=0)
        candidates = list(tried.items())
        for k in np.argsort(-share, kind="stable"):
            label, own = candidates[k]
            ratio = np.mean([self._error(own, c) / self._error(self.baseline, c) for c in tested])
            lines.append(f"  {share[k]:4.0%}  {label} (alone, {ratio:.2f} of the baseline's error)")
        return lines + [self._channel_line(c, widening[c]) for c in tested]

    def _channel_line(self, channel: int, widening: float) -> str:
        inside = (self.blended.lower <= self.truth) & (self.truth <= self.blended.upper)
        baseline = "least squares on the other channels" if len(self.names) > 1 else "the mean"
        line = (
            f"{self.names[channel]}: MAE {self._error(self.blended, channel):.3g} on the hidden "
            f"values; baseline {self._error(self.baseline, channel):.3g} ({baseline}). "
        )
        covered = f"95% intervals covered {inside[self.channel == channel].mean():.0%}"
        if abs(widening - 1) <= 0.005:
            return f"{line}The {covered}."
        return f"{line}At first the {covered}; they are now {widening:.2f} times as wide."

    def _error(self, prediction: Prediction, channel: int) -> float:
        """Return the mean absolute error in one channel, kept above zero so that it can divide."""
        error = np.abs(prediction.value - self.truth)[self.channel == channel]
        return max(float(error.mean()), 1e-300)

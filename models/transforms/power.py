"""Fit a root of each channel that changes more when it is high."""

from dataclasses import dataclass, replace

from ...common import Array, channel_of
from ...inference.powers import Powers
from ...tables.panel import Panel
from ..distribution import Distribution
from .base import Predict, Transform


@dataclass(frozen=True, eq=False)
class Power(Transform):
    """A power transform of each channel.

    Attributes:
        powers: The channels' exponents, origins and floors.
    """

    kind = "power"

    powers: Powers

    @classmethod
    def of(cls, panel: Panel) -> "Power | None":
        """Return the transform for readings along one input, or None if no channel gains by it."""
        powers = Powers.of([trace.values for trace in panel.traces])
        return None if powers is None else cls(powers)

    def forward(self, panel: Panel) -> Panel:
        """Return the readings' powers."""
        return replace(panel, y=self.powers.forward(panel.y, panel.channel))

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution of the values themselves, which is lopsided."""
        channel = channel_of(x)
        return predict(x).mapped(lambda values: self.powers.inverse(values, channel))

    def given(self, panel: Panel) -> "Power":
        """Return the transform with floors that are no higher than these readings."""
        return Power(self.powers.admitting(panel.y, panel.channel))

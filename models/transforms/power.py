"""Fit a root of each channel that changes more when it is high."""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, channel_of
from ...inference.powers import Powers
from ...tables.panel import Panel, Trace
from ..distribution import Distribution
from .base import Predict, Transform

SAMPLE = 400  # readings of each channel that are compared with the others
LINKED = 0.7  # the correlation from which one channel is filled from another
RARE = 0.01  # the share of a channel's readings that may be lower than any beside another's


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
        lows, missed = _shared_lows(panel.traces)
        pairs = zip(panel.traces, lows, strict=True)
        powers = Powers.of([trace.values[trace.values >= low] for trace, low in pairs])
        if powers is None:
            return None
        doubted = missed | np.isfinite(lows)
        return cls(replace(powers, floor=np.where(doubted, -np.inf, powers.floor)))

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


def _shared_lows(traces: list[Trace]) -> tuple[Array, Array]:
    """Return the lowest value [C] of each channel at which those linked to it have readings too.

    A gauge that missed a drought has no power below its own lowest reading, and runs on straight.
    Its neighbours have to do the same from there, or it would be filled from a bent scale.
    The second result says which channels [C] missed such a stretch, and so have no floor.
    """
    rows = [np.argsort(own.values)[:: len(own.values) // SAMPLE + 1] for own in traces]
    points = np.vstack([own.inputs[at] for own, at in zip(traces, rows, strict=True)])
    edges = np.cumsum(list(map(len, rows)))[:-1]
    lows = np.full(len(traces), -np.inf)
    missed = np.zeros(len(traces), dtype=bool)
    for number, other in enumerate(traces):
        for c, beside in enumerate(np.split(other.at(points, other.step), edges)):
            seen = ~np.isnan(beside)
            if seen.mean() < 0.5 or seen.argmax() <= max(RARE * len(seen), 2):
                continue
            own = traces[c].values[rows[c]][seen]
            if np.ptp(own) * np.ptp(beside[seen]) and np.corrcoef(own, beside[seen])[0, 1] > LINKED:
                lows[c] = max(lows[c], own[0])
                missed[number] = True
    return lows, missed

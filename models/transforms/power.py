"""Fit a root of each channel that changes more when it is high."""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, channel_of
from ...common.arrays import distinct_rows
from ...inference.powers import LEAST_GAIN, Powers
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
        if panel.drivers:
            kept = [_suits_drivers(powers, panel, c) for c in range(panel.channels)]
            powers = replace(powers, exponent=np.where(kept, powers.exponent, 1.0))
            if np.all(powers.exponent == 1):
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


def _suits_drivers(powers: Powers, panel: Panel, c: int) -> bool:
    """Return whether a channel's power still gains once its drivers' jumps are accounted for.

    An offer that lifts the sales makes large changes at high values, and calls for no power.
    """
    own = panel.traces[c]
    now = [
        np.interp(own.inputs[:, 0], one.times, one.values) for one in panel.drivers if one.drives(c)
    ]
    if len(own.values) < 4 * len(now) + 8:
        return True

    def log_error(values: Array) -> float:
        design = np.column_stack(
            [values[:-1], *(one[1:] for one in now), *(one[:-1] for one in now)]
        )
        design = (design - design.mean(axis=0)) / (design.std(axis=0) + 1e-300)
        later = values[1:] - values[1:].mean()
        errors = later - design @ np.linalg.lstsq(design, later, rcond=None)[0]
        return float(np.log(np.abs(errors).mean() + 1e-300))

    # The logarithm of the transform's slope, which is 1 at the median.
    ratio = (own.values.clip(powers.low[c]) - powers.origin[c]) / (powers.median - powers.origin)[c]
    stretch = (powers.exponent[c] - 1) * np.log(ratio[1:]).mean()
    raised = powers.forward(own.values, np.full(len(own.values), c))
    return bool(log_error(own.values) - log_error(raised) + stretch > LEAST_GAIN)


def _shared_lows(traces: list[Trace]) -> tuple[Array, Array]:
    """Return the lowest value [C] of each channel at which those linked to it have readings too.

    A gauge that missed a drought has no power below its own lowest reading, and runs on straight.
    Its neighbours have to do the same from there, or it would be filled from a bent scale.
    The second result says which channels [C] missed such a stretch, and so have no floor.
    """
    rows = [np.argsort(own.values)[:: len(own.values) // SAMPLE + 1] for own in traces]
    points = np.vstack([own.inputs[at] for own, at in zip(traces, rows, strict=True)])
    points, back = distinct_rows(points)  # the channels mostly share their times
    edges = np.cumsum([0, *map(len, rows)])
    lows = np.full(len(traces), -np.inf)
    missed = np.zeros(len(traces), dtype=bool)
    for number, other in enumerate(traces):
        every = other.at(points, other.step)[back]
        # Most pairs are ruled out at once, since the other was read at the very lowest value.
        for c in np.flatnonzero(np.isnan(every[edges[:-1]])):
            beside = every[edges[c] : edges[c + 1]]
            seen = ~np.isnan(beside)
            if seen.mean() < 0.5 or seen.argmax() <= max(RARE * len(seen), 2):
                continue
            own = traces[c].values[rows[c]][seen]
            if np.ptp(own) * np.ptp(beside[seen]) and np.corrcoef(own, beside[seen])[0, 1] > LINKED:
                lows[c] = max(lows[c], own[0])
                missed[number] = True
    return lows, missed

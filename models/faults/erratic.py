"""Find where a sensor is erratic: it zigzags far more than it ever does, and the others do not."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...common import Array
from ...tables.values.faults import ERRATIC, Fault, stretches
from .sensor import Sensor, quantiles, typical

WINDOW = 15  # readings over which the zigzags are averaged
FEWEST = 10 * WINDOW  # readings in a channel
ROUGHER = 8.0  # times the upper quartile of the channel's roughness
TAIL = 1.5  # or that quartile times its ratio to the lower one, to this power, if that is more
NOISY = 0.2  # zigzags for each change: noise has 0.5, a random walk 0.3, and a flood next to none
HARMLESS = 0.1  # of the spread of the values: smaller zigzags have to stand out more clearly
TURNS = 5  # large zigzags in a stretch
SHARED = 0.25  # of a stretch's excess of roughness: as much in most channels makes it real


class Roughness:
    """How much a sensor zigzags around each reading.

    Attributes:
        sensor: The sensor.
        excess: The roughness [n], as a multiple of the channel's upper quartile.
        needed: The excess that makes a stretch erratic.
    """

    def __init__(self, sensor: Sensor) -> None:
        self.sensor = sensor
        # A smooth or a coarse record hardly zigzags at all, and any noise would seem erratic.
        floor = max(sensor.resolution, quantiles(np.abs(sensor.changes), 0.5)[0]) / 4
        rough = ndimage.uniform_filter1d(np.abs(sensor.zigzags), WINDOW) + floor
        lower, self.usual = quantiles(rough, 0.25, 0.75)
        self.excess = rough / self.usual
        self.needed = max(ROUGHER, (self.usual / lower) ** TAIL)

    def stretches(self) -> list[slice]:
        """Return the stretches that are far rougher than the rest, and not for being higher."""
        found = []
        for first, last in zip(*stretches(self.excess > self.needed / 2, WINDOW), strict=True):
            if self.excess[first:last].max() < self.needed:
                continue
            zigzags = np.abs(self.sensor.zigzags[first:last]) / self.usual
            turns = first + np.flatnonzero(zigzags > self.needed / 2)
            if len(turns) < TURNS:
                continue
            span = slice(turns[0], turns[-1] + 1)
            if self._is_noise(span):
                found.append(span)
        return found

    def _is_noise(self, span: slice) -> bool:
        """Return whether a stretch zigzags throughout, as noise does and a flood does not."""
        sensor = self.sensor
        zigzag, change = (typical(one[span], 0.85) for one in (sensor.zigzags, sensor.changes))
        clarity = zigzag / self.usual / self.needed
        if zigzag < NOISY * change or zigzag * clarity < HARMLESS * sensor.spread:
            return False
        return bool(clarity > sensor.swelling(span) / 2)


def erratic_faults(sensors: Sequence[Sensor]) -> list[Fault]:
    """Return the stretches in which a sensor is erratic."""
    every = [
        Roughness(one)
        for one in sensors
        if one.along and len(one.values) >= FEWEST and one.resolution and not one.rests
    ]
    found = []
    for own in every:
        for span in own.stretches():
            excess = float(np.median(own.excess[span]))
            others = [_excess(one, own.sensor.times[span]) for one in every if one is not own]
            others = [one for one in others if not np.isnan(one)]
            if others and np.quantile(others, 0.75, method="higher") > max(2, SHARED * excess):
                continue
            reason = f"It zigzags {excess:.0f} times as much as usual, and the others do not."
            found.append(own.sensor.fault(ERRATIC, span, reason))
    return found


def _excess(other: Roughness, times: Array) -> float:
    """Return another sensor's usual excess over some times, or NaN if it has no readings then."""
    own = other.excess[slice(*other.sensor.during(times[0], times[-1]))]
    return float(np.median(own)) if len(own) else np.nan

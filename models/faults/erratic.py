"""Find where a sensor is erratic: it zigzags far more than it ever does, and the others do not."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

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
HABIT = 10  # rough spells: a channel with so many is one that bursts, as a storm drain does
WORSE = 5.0  # times its usual large burst, which a fault then has to be
PULSE = 4.0  # times its zigzags: a short stretch that rises so far and comes down again is a storm
BLOCKS = (4, 16, 48)  # readings, for slower swings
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
        spells = map(slice, *stretches(self.excess > self.needed / 2, WINDOW))
        rough = [span for span in spells if self.excess[span].max() > self.needed]
        if len(rough) >= HABIT:
            sums = np.array([self.excess[span].sum() for span in rough])
            rough = list(compress(rough, sums > WORSE * np.quantile(sums, 0.75)))
        found = []
        for spell in rough:
            zigzags = np.abs(self.sensor.zigzags[spell]) / self.usual
            turns = spell.start + np.flatnonzero(zigzags > self.needed / 2)
            if len(turns) >= TURNS and self._is_noise(span := slice(turns[0], turns[-1] + 1)):
                found.append(span)
        return found

    def _is_noise(self, span: slice) -> bool:
        """Return whether a stretch zigzags throughout, as noise does and a flood does not."""
        sensor = self.sensor
        zigzag, change = (typical(one[span], 0.85) for one in (sensor.zigzags, sensor.changes))
        clarity = zigzag / self.usual / self.needed
        if zigzag < NOISY * change or zigzag * clarity < HARMLESS * sensor.spread:
            return False
        sides = sensor.values[: span.start + 1][-WINDOW:], sensor.values[span.stop - 1 :][:WINDOW]
        rise = np.median(sensor.values[span]) - max(map(np.median, sides))
        if rise > PULSE * zigzag and span.stop - span.start < FEWEST:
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


def swinging_faults(sensors: Sequence[Sensor]) -> list[Fault]:
    """Return the stretches that are erratic over hours or days, as a gauge under ice is.

    It is the same search, on the medians of blocks of readings.
    """
    found: list[Fault] = []
    for size in BLOCKS:
        left = {one.number: one.without(found) for one in sensors}
        blocks = [_in_blocks(one, size) for one in left.values()]
        for fault in erratic_faults(blocks):
            own = left[fault.channel]
            first, last = own.places(fault.rows[[0, -1]])
            reason = fault.reason.replace("zigzags", "swings")
            found.append(own.fault(ERRATIC, slice(first, last + size), reason))
    return found


def _in_blocks(sensor: Sensor, size: int) -> Sensor:
    """Return a sensor with the median of each block of readings, at the block's first row."""
    firsts = slice(0, len(sensor.values) // size * size, size)
    values = np.median(sensor.values[: firsts.stop].reshape(-1, size), axis=1)
    return replace(sensor, inputs=sensor.inputs[firsts], values=values, rows=sensor.rows[firsts])


def _excess(other: Roughness, times: Array) -> float:
    """Return another sensor's usual excess over some times, or NaN if it has no readings then."""
    own = other.excess[slice(*other.sensor.during(times[0], times[-1]))]
    return float(np.median(own)) if len(own) else np.nan

"""Find where a sensor is far outside its own record."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.arrays import ranges
from ...tables.panel import Trace
from ...tables.values.faults import INVALID, Fault, stretches
from .sensor import FEWEST, Sensor, is_habit, quantiles, typical
from .spikes import LONGEST

FENCE = 2.0  # interquartile ranges beyond a quartile, from which a reading may be extreme
# How far a stretch lies beyond all the other readings, as a multiple of their range.
OUT, FAR, ABSURD = 0.4, 1.0, 5.0
ABRUPT = 0.7  # of the way there or back, which two changes have to cover
SHORTEST = 4  # readings: fewer are left to the search for spikes
LASTING = 0.05  # of the record: a longer stretch may be a datum that was moved, however far
HABIT = 0.004  # stretches for each reading: with more, it is something that is switched on


@dataclass(frozen=True)
class Excursion:
    """A stretch outside a sensor's record that is no flood: it is low, or does not recede.

    Attributes:
        sensor: The sensor.
        span: The places of the readings.
        beyond: How far they lie beyond all the others, as a multiple of the others' range.
        usual: The least and the greatest of those others.
        change: Their mean change.
    """

    sensor: Sensor
    span: slice
    beyond: float
    usual: tuple[float, float]
    change: float

    @cached_property
    def closed(self) -> bool:
        """Whether there is a jump at both of its ends."""
        inside = self.span.start > 0 and self.span.stop < len(self.sensor.values)
        return inside and _jumps(self.sensor, self.span, True) and _jumps(self.sensor, self.span)

    def is_broken(self) -> bool:
        """Return whether the sensor no longer moves as it did. One that is only offset does."""
        sensor, span = self.sensor, self.span
        length = span.stop - span.start
        if self.beyond > ABSURD and self.closed and length < LASTING * len(sensor.values):
            return True
        if self.beyond < FAR and not (_jumps(sensor, span, True) and _jumps(sensor, span)):
            return False
        inner = slice(span.start + 1, span.stop - 1)
        # The further out it is, the less unlike itself it has to be. A few readings show little.
        unlike = (2 if self.beyond > FAR else 4) * (1 + SHORTEST / length)
        change = np.abs(sensor.changes[inner]).mean() / self.change
        if change < 1 / unlike or (change > unlike and self.closed and self.beyond > FAR):
            return True
        zigzag = np.abs(sensor.zigzags[inner]).mean() / self.change
        return length > LONGEST and bool(zigzag > unlike / 2 * sensor.swelling(span))

    def is_with(self, other: "Excursion") -> bool:
        """Return whether another sensor jumps out and back at the same times."""
        if other.sensor is self.sensor or not (self.closed and other.closed):
            return False
        own, theirs = (one.sensor.times[one.span][[0, -1]] for one in (self, other))
        return bool(np.abs(own - theirs).max() <= 2 * self.sensor.step)


def extreme_faults(sensors: Sequence[Sensor]) -> list[Fault]:
    """Return the stretches in which a sensor is outside its record, and broken or not alone.

    A flood recedes through the levels between, so it is never among these.
    """
    every = [one for sensor in sensors for one in _excursions(sensor)]
    found = []
    for one in every:
        others = [other for other in sensors if other is not one.sensor]
        times = one.sensor.times[one.span][[0, -1]]
        if not one.closed and any(agrees(other, *times) for other in others):
            continue
        if one.is_broken() or any(map(one.is_with, every)):
            reason = "It is far outside its usual range, of {:.4g} to {:.4g}.".format(*one.usual)
            found.append(one.sensor.fault(INVALID, one.span, reason))
    return found


def outside(own: Trace) -> Array:
    """Return how far [n] each reading lies outside a channel's fences, or 0 if it has none."""
    if len(own.values) < FEWEST:
        return np.zeros(len(own.values))
    low, high = quantiles(own.values, 0.25, 0.75)
    reach = FENCE * (high - low) or np.inf
    return np.maximum(low - reach - own.values, own.values - high - reach).clip(0)


def agrees(other: Trace, start: float, end: float) -> bool:
    """Return whether another channel is outside its own fences for much of some time."""
    times = other.inputs[:, 0]
    during = (times >= start - 2 * other.step) & (times <= end + 2 * other.step)
    return bool(during.any() and np.mean(outside(other)[during] > 0) > 0.2)


def _excursions(sensor: Sensor) -> list[Excursion]:
    values = sensor.values
    low, high = quantiles(values, 0.25, 0.75)
    reach = FENCE * (high - low)
    if sensor.rests or not sensor.along or not reach:
        return []
    first, last = stretches((values < low - reach) | (values > high + reach))
    brief = last - first < SHORTEST
    spans = [slice(*ends) for ends in zip(first[~brief], last[~brief], strict=True)]
    spans = [
        span
        for span in spans
        if values[span.start] < low or _jumps(sensor, span, entering=span.stop == len(values))
    ]
    if not spans:
        return []
    others = np.ones(len(values), dtype=bool)
    for span in spans:
        others[span] = False
    peaks = others.copy()
    others[ranges(first[brief], (last - first)[brief])] = False
    least, most = quantiles(values[others], 0.002, 0.998)
    if any(sensor.swelling(span) > 1 for span in spans):  # brief peaks are part of a flow's record
        (most,) = quantiles(values[peaks], 0.998)
    if not min(most, high + reach) > max(least, low - reach):
        return []
    change = typical(sensor.changes[others & np.roll(others, 1)], 0.98)
    found = []
    for span in spans:
        # What lies outside the other fence may be another fault, and is no part of the range.
        below = (least - values[span]) / (min(most, high + reach) - least)
        above = (values[span] - most) / (most - max(least, low - reach))
        beyond = np.quantile(np.maximum(below, above), 0.25)
        if beyond > OUT:
            found.append(Excursion(sensor, span, beyond, (least, most), change or np.inf))
    return [] if is_habit([one.span.start for one in found], len(values), HABIT) else found


def _jumps(sensor: Sensor, span: slice, entering: bool = False) -> bool:
    """Return whether the readings jump into a stretch, or out of it. A record's end counts."""
    values = sensor.values
    outer, inward = (span.start - 1, 1) if entering else (span.stop, -1)
    if not 0 <= outer < len(values):
        return True
    near = values[np.clip(outer + inward * np.array([-1, 0, 1, 2]), 0, len(values) - 1)]
    # The way is measured from well outside, since a flood passes the fence on its way down.
    beside = values[outer::-inward][: 3 * SHORTEST]
    way = abs(np.median(values[span]) - np.median(beside))
    return bool(np.abs(near[2:] - near[:2]).max() >= ABRUPT * way)

"""Find where a sensor was stuck: at one value, for far longer than it otherwise holds one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.kinds import NUMBER, TOTAL
from ...tables.values.evidence import bounds_of, is_signed
from ...tables.values.faults import STUCK, Fault
from .sensor import FEWEST, Sensor, is_habit, quantiles

SHORTEST = 10  # readings
LONGER = 5  # times a long hold of the usual kind, and twice that if such a hold has ten readings
UNUSUAL = 0.02  # of the holds, and four more, may be faults. The next longest is of the usual kind
GENTLE = 4  # times longer again, for a hold that is entered and left by a last digit or two
HABIT = 5  # this many holds of one length are how the record was made, as when a day is repeated


@dataclass(frozen=True)
class Holds:
    """A sensor's readings as m holds, each of which is a run of one value."""

    sensor: Sensor

    @cached_property
    def starts(self) -> Array:
        """The place of each hold's first reading [m]."""
        return np.flatnonzero(np.diff(self.sensor.values, prepend=np.nan) != 0)

    @cached_property
    def lengths(self) -> Array:
        """The number of readings in each [m]."""
        return np.diff(self.starts, append=len(self.sensor.values))

    @cached_property
    def free(self) -> Array:
        """Whether each [m] is at no bound. Nights, dry spells and a vane's calms are at one."""
        sensor = self.sensor
        levels = sensor.values[self.starts]
        if sensor.kind.form != NUMBER:
            return (levels != 0) | (np.sum(levels == 0) < 2)
        guessed = {*bounds_of(sensor.channel, sensor.values).bounds}
        if np.mean(sensor.values < 0) < 0.02 and not is_signed(sensor.channel):
            guessed.add(0.0)
        return ~np.isin(levels, [*sensor.kind.bounds, *filter(self._is_reached, guessed)])

    def _is_reached(self, bound: float) -> bool:
        """Return whether the readings come near a bound, or rest at it throughout the record.

        A dead sensor also reads 0, but from nowhere near.
        """
        values = self.sensor.values
        visits = self.starts[values[self.starts] == bound]
        if not len(visits):
            return False
        near, low, high = quantiles(np.abs(values[values != bound] - bound), 0.02, 0.16, 0.84)
        return bool(near < high - low) or is_habit(visits, len(values), 0)

    @cached_property
    def gentle(self) -> Array:
        """Whether each [m] is within two last digits of the readings before and after it."""
        changes = np.abs(np.diff(self.sensor.values[self.starts]))
        close = np.pad(changes < 2.5 * self.sensor.resolution, 1, constant_values=True)
        return close[:-1] & close[1:]

    @cached_property
    def eased(self) -> Array:
        """Whether each [m] is gentle and has a slow hold beside it, as soil has under snow."""
        slow = np.pad(self.lengths > max(2, 2 * np.median(self.lengths)), 1)
        return self.gentle & (slow[:-2] | slow[2:])

    def long(self) -> tuple[Array, Array]:
        """Return the holds that are stuck, and those that are only if another sensor is too."""
        none = np.empty(0, dtype=int)
        if self.lengths.max() < SHORTEST or self.free.sum() <= FEWEST:
            return none, none
        ranked = np.sort(self.lengths[self.free])[::-1]
        usual = ranked[min(4 + int(UNUSUAL * len(ranked)), len(ranked) - FEWEST)]
        needed = max(SHORTEST, LONGER * usual * (2 if usual >= SHORTEST else 1))
        long = np.flatnonzero(self.free & (self.lengths >= needed))
        if not len(long):
            return none, none
        spans = np.ptp(self.times(long), axis=1)
        alike = np.abs(spans - np.median(spans)) <= 0.15 * np.median(spans)
        if alike.sum() >= max(HABIT, 0.5 * len(long)):
            long = long[~alike]
        doubtful = self.eased[long] | (self.gentle[long] & (self.lengths[long] < GENTLE * needed))
        return long[~doubtful], long[doubtful]

    def times(self, holds: Array) -> Array:
        """Return the first and the last time [k, 2] of some holds."""
        first = self.starts[holds]
        return self.sensor.times[np.column_stack([first, first + self.lengths[holds] - 1])]

    def fault(self, hold: int, reason: str) -> Fault:
        """Return one hold as a fault. `reason` ends a sentence that gives its value."""
        places = slice(self.starts[hold], self.starts[hold] + self.lengths[hold])
        value = self.sensor.values[places.start]
        return self.sensor.fault(STUCK, places, f"It holds at {value:.10g} {reason}.")


def can_stick(sensor: Sensor) -> bool:
    """Return whether a sensor's holds mean anything. A meter may rest, and so may a count."""
    if sensor.kind.form == TOTAL or sensor.kind.discrete or not sensor.along:
        return False
    return bool(np.count_nonzero(sensor.changes) > FEWEST)


@dataclass(frozen=True)
class LongHold:
    """One of a sensor's holds, by its number, that is far longer than is usual."""

    holds: Holds
    number: int

    @cached_property
    def times(self) -> Array:
        """Its first and its last time [2]."""
        return self.holds.times(np.array([self.number]))[0]

    @cached_property
    def could_be_off(self) -> bool:
        """Whether it is at 0, which the sensor's other readings pass through."""
        values = self.holds.sensor.values
        if values[self.holds.starts[self.number]] != 0:
            return False
        low, high = quantiles(values[values != 0], 0.01, 0.99)
        return bool(low < 0 < high)

    def is_with(self, other: "LongHold") -> bool:
        """Return whether another sensor's hold is at about the same times."""
        apart = np.abs(other.times - self.times).sum()
        return other.holds is not self.holds and bool(apart <= 0.4 * np.ptp(self.times))


def stuck_faults(sensors: Sequence[Sensor]) -> list[Fault]:
    """Return the stretches in which a sensor was stuck.

    Several that rest at 0 together are a plant that is switched off, if all of them could read 0.
    """
    sure: list[LongHold] = []
    doubtful: list[LongHold] = []
    for holds in (Holds(one) for one in sensors if can_stick(one)):
        for found, numbers in zip((sure, doubtful), holds.long(), strict=True):
            found += [LongHold(holds, number) for number in numbers]
    stuck = sure + [one for one in doubtful if any(map(one.is_with, sure))]
    reason = "for far longer than it otherwise holds a value"
    return [one.holds.fault(one.number, reason) for one in stuck if not _is_off(one, stuck)]


def _is_off(hold: LongHold, every: Sequence[LongHold]) -> bool:
    if not hold.could_be_off:
        return False
    others = list(filter(hold.is_with, every))
    return bool(others) and all(one.could_be_off for one in others)

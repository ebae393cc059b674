"""The readings of a running total, and the way from one to the next.

Across a gap, the rates are scaled so that they add up to the rise between the two readings. A total
may also roll over at a round number, restart at regular times, or restart at any other.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.arrays import ranges
from ...common.kinds import restarts
from ...tables.panel import Trace
from ...tables.values.evidence import real_changes, wobble

MOST_PARTS = 20_000  # of one gap, at which the rate is predicted
ROUND = np.sort(np.append(10.0 ** np.arange(2, 16), 2.0 ** np.array([8, 12, 15, 16, 24, 31, 32])))


@dataclass(frozen=True)
class Meter:
    """The readings of a running total.

    Attributes:
        times: Their distinct times [n], in rising order.
        readings: The totals [n].
        step: The usual time from one reading to the next.
    """

    times: Array
    readings: Array
    step: float

    @classmethod
    def of(cls, own: Trace, step: float) -> "Meter":
        """Return the meter of a channel's readings. Of several at one time, the highest counts."""
        order = np.lexsort([own.values, own.inputs[:, 0]])
        times = own.inputs[order, 0]
        last = np.diff(times, append=np.inf) > 0
        return cls(times[last], own.values[order][last], step)

    @cached_property
    def modulus(self) -> float:
        """The round number at which it rolls over, or ∞ if its falls are not of that kind."""
        again, change, lapse = restarts(self.readings), np.diff(self.readings), np.diff(self.times)
        above = ROUND[np.searchsorted(ROUND, self.readings.max(), "right") :][:2]
        if again.any() and np.any(change > 0):
            rates = np.maximum(change[~again], 0) / lapse[~again]
            most = 2 * rates.max() * self.step + 3 * rates.mean() * lapse[again]
            for modulus in above:
                if (
                    np.all(modulus + change[again] <= most)
                    and modulus > 10 * rates.max() * self.step
                ):
                    return float(modulus)
        return np.inf

    @cached_property
    def totals(self) -> Array:
        """The readings [n], carried on past each rollover."""
        if np.isinf(self.modulus):
            return self.readings
        return self.readings + self.modulus * np.append(0, np.cumsum(restarts(self.readings)))

    def rates(self) -> tuple[Array, Array]:
        """Return the numbers [m] of the readings that have a rate, and their rises per step [m]."""
        change, lapse = real_changes(self.totals), np.diff(self.times)
        usable = (change >= 0) & ~self._scheduled(self.times[:-1])
        short = usable & (lapse < (1.5 if self._even else 3) * self.step)
        rows = np.flatnonzero(short if short.sum() > 2 else usable)
        # Rounded, or the subtraction would make equal rises differ.
        digits = 12 - int(np.log10(np.abs(self.totals).max(initial=0) + 1e-30))
        return rows + 1, change[rows].round(digits) / (lapse[rows] / self.step).round(9)

    def risen(self, own: Trace) -> Trace:
        """Return how far it has risen since the first of some readings or estimates, at each."""
        other = Meter.of(own, self.step)
        change = np.diff(other.readings)
        again = restarts(other.readings)
        if np.isfinite(self.modulus):
            change[again] += self.modulus
        else:
            again |= self._scheduled(other.times[:-1])
            change[again] = other.readings[1:][again]
        return Trace(other.times[:, None], np.append(0, np.cumsum(change)))

    def written(self, totals: Array) -> Array:
        """Return totals as the meter would show them, after any rollover."""
        if np.isinf(self.modulus):
            return totals
        return (totals % self.modulus).round(11 - int(np.log10(self.modulus)))

    def route(self, wanted: Array) -> "Route":
        """Return the stretches that hold the times `wanted` [M]."""
        resets = np.empty(0)
        if self._schedule:
            origin, period = self._schedule
            # Only those beside a wanted time, since a far forecast would have too many.
            turns = np.unique(np.ceil((wanted - origin) / period - 1e-6)[:, None] - [0, 1])
            resets = origin + period * turns
            after = np.searchsorted(self.times, resets - self.step / 2).clip(
                max=len(self.times) - 1
            )
            resets = resets[np.abs(self.times[after] - resets) > self.step / 2]
        first, last = resets.min(initial=self.times[0]), resets.max(initial=self.times[-1])
        early = first - self.step * np.ceil(max(first - wanted.min(), 0) / self.step + 0.5)
        late = last + self.step * np.ceil(max(wanted.max() - last, 0) / self.step + 0.5)
        times = np.concatenate([self.times, resets, [early, late]])
        order = np.argsort(times, kind="stable")
        arriving = np.append(self.totals, np.full(len(times) - len(self.times), np.nan))[order]
        times = times[order]
        leaving = np.where(self._scheduled(times), 0, arriving)
        again = np.append(restarts(self.totals), False)[np.minimum(order, len(self.times) - 1)]
        used, stretch = np.unique(np.searchsorted(times, wanted) - 1, return_inverse=True)
        start, length = times[used], np.diff(times)[used]
        parts = np.rint(length / self.step).clip(1, MOST_PARTS).astype(int)
        ends = np.array([leaving[used], arriving[used + 1]])
        again = again[used] & (ends[1] < ends[0])
        place = (wanted - start[stretch]) / length[stretch] * parts[stretch]
        floor = 0.0 if self.readings.min() >= 0 else -np.inf
        rise = np.ptp(self.totals) / max(np.ptp(self.times) / self.step, 1) or 1e-3
        decimals = 4 - int(np.floor(np.log10(rise)))
        spans = start, length, self.step, parts, ends, again
        return Route(*spans, stretch, place, floor, decimals, wobble(self.totals))

    @cached_property
    def _even(self) -> bool:
        return bool(
            2 * np.sum(np.abs(np.diff(self.times) / self.step - 1) < 0.11) > len(self.times)
        )

    @cached_property
    def _schedule(self) -> tuple[float, float] | None:
        """A time just before a restart, and the period, if it restarts regularly."""
        adjacent = np.diff(self.times) < 1.5 * self.step
        again, times = restarts(self.totals) & adjacent, self.times[:-1]
        if again.sum() < 3:
            return None
        cells = np.rint((times - times[again][0]) / self.step).astype(np.int64)
        period = np.gcd.reduce(cells[again])
        due = (cells % period == 0) & adjacent & (self.totals[:-1] > 0)
        regular = period > 3 and np.mean(again[due]) > 0.8
        return (float(times[again][0]), float(period * self.step)) if regular else None

    def _scheduled(self, times: Array) -> Array:
        if not self._schedule:
            return np.zeros(len(times), dtype=bool)
        origin, period = self._schedule
        return (times - origin + self.step / 2) % period < self.step


@dataclass(frozen=True)
class Route:
    """S stretches between readings, which are cut into K parts in all, and M times within them.

    Attributes:
        start: When each stretch starts [S].
        length: How long it lasts [S].
        step: The time that a rate is the rise over.
        parts: The number of its parts [S].
        ends: The totals [2, S] at its start and its end, or NaN where one is not known.
        again: Whether the total restarts at an unknown time within it [S].
        stretch: The stretch of each wanted time [M].
        place: How many parts of it have passed by then [M].
        floor: The least that the total can be.
        decimals: How many decimal places are worth keeping.
        noise: The standard error of a reading.
    """

    start: Array
    length: Array
    step: float
    parts: Array
    ends: Array
    again: Array
    stretch: Array
    place: Array
    floor: float
    decimals: int
    noise: float

    @cached_property
    def knots(self) -> Array:
        """The time [K] at which each part ends, where its rate is to be predicted."""
        return np.repeat(self.start, self.parts) + ranges(1, self.parts) * self._durations

    def totals(self, rates: Array, shares: Array) -> Array:
        """Return the totals [count, M] that the rates [count, K] give.

        Where they are all 0 but the total rose, the rise is spread by the positive `shares`.
        """
        (before, after), own, rise = self.ends[:, self.stretch], *self._passed(rates)
        other, whole = self._passed(shares)
        share = np.where(rise > 0, own / np.maximum(rise, 1e-300), other / whole)
        met = before + share * (after - before)
        forward, backward = before + own, after - (rise - own)
        restarted = np.where(backward >= 0, backward, forward)
        cases = [np.isnan(after), np.isnan(before), self.again[self.stretch]]
        return self.tidied(np.select(cases, [forward, backward, restarted], met))

    def tidied(self, totals: Array, z: float = 0.0) -> Array:
        """Return totals [..., M] within their limits, and with the same number of decimals.

        Rounding each by its own interval, when it is written, could make a total fall. They are
        then moved by z standard errors of a difference between two readings.
        """
        error = np.round(z * 2**0.5 * self.noise, self.decimals)
        return np.maximum(totals.round(self.decimals).clip(*self._limits) + error, self.floor)

    @cached_property
    def _limits(self) -> Array:
        """The least and the most [2, M] that each wanted total can be."""
        before, after = np.where(self.again, np.nan, self.ends)[:, self.stretch]
        most = np.where(np.isnan(after), np.inf, np.fmax(after, before))
        return np.array([np.fmax(before, self.floor), most])

    @cached_property
    def _first(self) -> Array:
        return np.cumsum(self.parts) - self.parts

    @cached_property
    def _durations(self) -> Array:
        return np.repeat(self.length / self.parts, self.parts)

    def _passed(self, rates: Array) -> tuple[Array, Array]:
        """Return the rise [count, M] up to each wanted time, and over the whole of its stretch."""
        sums = np.pad(np.cumsum(rates * (self._durations / self.step), axis=1), ((0, 0), (1, 0)))
        first, parts = self._first[self.stretch], self.parts[self.stretch]
        whole = np.minimum(self.place.astype(int), parts - 1)
        low, high = sums[:, first + whole], sums[:, first + whole + 1]
        own = np.minimum(low + (self.place - whole) * (high - low), high)
        return own - sums[:, first], sums[:, first + parts] - sums[:, first]

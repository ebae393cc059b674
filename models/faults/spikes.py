"""Find spikes: a few readings that leap far from their neighbours, and straight back.

No model is fitted, since one spike would spoil it. A channel is judged by its own changes, so one
whose changes have a long tail, as rain's do, has to leap much further.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import pdtrc

from ...common import Array
from ...common.arrays import spread_sample
from ...common.host import ignoring
from ...tables.values.faults import INVALID, SPIKE, Fault, stretches
from .sensor import FEWEST, Sensor, is_habit, quantiles

LONGEST = 12  # readings in a row: anything longer has lasted
BRIEF = 2  # readings: a storm may come and go as abruptly as a fault, if it is no longer than this
AROUND = 5  # readings on each side that a leap is compared with
LEAST_LEAP, TAIL = 4.0, 1.5  # in large changes; and in those times their ratio to the median one
CALM, RESTLESS = (
    3.0,
    20.0,
)  # a leap over the unrest beside it: from where that is usual to where it is not
PULSES = 15  # so many lasting rises of a size show that the channel makes them
MOST = 0.06  # of the readings: with more leaps, leaping is what the channel does
MOST_LONG = 0.004  # long leaps for each reading: with more, it is something that is switched on
ALIKE = 0.2  # the correlation of two channels' changes from which they may share a storm
STILL = 1e-100, np.inf  # the `sizes` of a channel that hardly changes: any change is news
MONTH = 30.4
# Days, weeks and years, in the steps that records usually have.
CYCLES = np.array([7, 12, 24, MONTH, 48, 52, 96, 144, 168, 288, 365])


@dataclass(frozen=True)
class Leaps:
    """The leaps of one sensor, before the other channels are asked about them."""

    sensor: Sensor

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """A large change, which 5% of those that are not zero pass, and the least spike."""
        changes = np.abs(self.sensor.changes)
        moved = changes > 0
        if moved.sum() < FEWEST // 2:
            return STILL
        # The grossest leaps are set aside first, as they may be over 5% of the changes.
        (upper,) = quantiles(changes[moved], 0.75)
        gross = self.beyond(2 * upper, 15 * upper, 3) != 0
        rest = changes[moved & ~gross & ~np.roll(gross, 1)]
        if len(rest) < FEWEST // 2:
            return STILL
        median, large, rare = quantiles(rest, 0.5, 0.95, 0.99)
        return large, max(large * max(LEAST_LEAP, TAIL * large / median), 2 * rare)

    @cached_property
    def heights(self) -> Array:
        """How far [n] each reading leaps, with a sign, or 0 if it could be no spike."""
        large, least = self.sizes
        found = self.beyond(large, least, bursts=True)
        if not found.any():
            return found
        # A blip in a very smooth record is harmless.
        found[np.abs(found) < min(self.sensor.spread, 3 * least)] = 0
        found[(found > 0) & (found < self._pulses(found != 0))] = 0
        first, last = stretches(found != 0)
        long = last - first > BRIEF + 1
        if self.sensor.rests or is_habit(first[long], len(found), MOST_LONG):
            found[np.flatnonzero(found)[np.repeat(long, last - first)]] = 0
        if is_habit(first, len(found), MOST) or self._recurs(first):
            found[:] = 0
        return found

    def beyond(
        self, large: float, least: float, longest: int = LONGEST, bursts: bool = False
    ) -> Array:
        """Return the leaps [n] of at least `least`, in a channel with this large change.

        With `bursts`, a run with several peaks counts even if a few of its readings stay near.
        """
        values, found = self.sensor.values, np.zeros(len(self.sensor.values))
        if not self.sensor.along:
            # Hot spots are common on a map, and neighbours are less alike than in time.
            low, high = np.sort(self.sensor.neighbours, axis=1)[:, [1, -2]].T
            leap = values - values.clip(low, high)
            return np.where(np.abs(leap) > np.fmax(2 * least, RESTLESS / 2 * (high - low)), leap, 0)
        edge = np.append(np.abs(self.sensor.changes) > least, True)
        edge[0] = True
        edges = np.flatnonzero(edge)
        for length in range(1, longest + 1):
            starts = edges[edges + length < len(edge)]
            starts = starts[edge[starts + length]]
            if len(starts):
                places, heights = self._runs(starts, length, large, least, bursts)
                found[places] = heights
        return found

    def stir(self, start: Array, end: Array) -> tuple[Array, Array]:
        """Return what the sensor does from each of m inputs `start` [m, D] to each `end`.

        That is the size [m] of any event that builds up or recedes, counted in large changes, and
        its furthest leap [m].
        """
        if self.sensor.along:
            first, last = self.sensor.during(start[:, 0], end[:, 0])
        else:
            distance, first = self.sensor.tree.query(start)
            last = first + (distance == 0)
        spans = list(map(slice, first, last))
        events = [self._events[span].max(initial=0) / self.sizes[0] for span in spans]
        leaps = [max(self.heights[span], key=abs, default=0.0) for span in spans]
        return np.array(events), np.array(leaps)

    @cached_property
    def _events(self) -> Array:
        """The size [n] of each change that is neither part of a leap nor a lone step."""
        changes = np.abs(self.sensor.changes)
        if self.sensor.rests or self.sizes == STILL:
            return changes
        if not self.sensor.along:
            return np.where(self.heights != 0, 0, changes)
        leaps = (self.beyond(self.sizes[0], 2 * self.sizes[0]) != 0) | (self.heights != 0)
        changes = np.where(leaps | np.roll(leaps, 1), 0, changes)
        padded = np.pad(changes, 2)
        beside = np.max([padded[:-4], padded[1:-3], padded[3:-1], padded[4:]], axis=0)
        return np.minimum(changes, 5 * (beside - self.sizes[0] / 2).clip(0))

    def _pulses(self, leaping: Array) -> float:
        """Return a rise that the channel often makes without coming straight back, as in storms."""
        rises = self.sensor.changes[~leaping & ~np.roll(leaping, 1)]
        return float(np.partition(rises, -PULSES)[-PULSES]) if len(rises) > 100 * PULSES else 0.0

    def _recurs(self, places: Array) -> bool:
        """Return whether some readings come by the calendar throughout, as paydays do."""
        step = self.sensor.step or 1
        apart, span = np.diff(self.sensor.times[places]) / step, np.ptp(self.sensor.times) / step
        kept = np.sum(np.abs(apart[:, None] - CYCLES) <= np.where(CYCLES == MONTH, 3, 0.5), axis=0)
        return bool(np.any((kept > 3) & (kept > 0.7 * len(apart)) & (kept > 0.5 * span / CYCLES)))

    def _runs(
        self, starts: Array, length: int, large: float, least: float, bursts: bool
    ) -> tuple[Array, Array]:
        """Return the places and the heights [m, length] of those runs from `starts` that leap."""
        count = len(self.sensor.values)
        places = starts[:, None] + np.arange(-AROUND, length + AROUND)
        values, times = (
            np.where((places >= 0) & (places < count), one[places.clip(0, count - 1)], np.nan)
            for one in (self.sensor.values, self.sensor.times)
        )
        run, sides = values[:, AROUND:-AROUND], (values[:, AROUND - 1 :: -1], values[:, -AROUND:])
        before, after = (side[:, :1] for side in sides)
        heights = run - run.clip(np.fmin(before, after), np.fmax(before, after))
        leap, furthest = np.abs(heights).min(axis=1), np.abs(heights).max(axis=1)
        # A storm has one peak. A burst has several, and some of its readings may be near the rest.
        moves = np.diff(np.hstack([before, run, after]))
        turns = np.minimum(np.abs(moves[:, 1:]), np.abs(moves[:, :-1])) > furthest[:, None] / 4
        jagged = np.sum(turns & (moves[:, 1:] * moves[:, :-1] < 0), axis=1) >= 3
        jagged &= bursts & (np.mean(np.abs(heights) > least, axis=1) > 0.7)
        leap = np.where(jagged, np.median(np.abs(heights), axis=1), leap)
        # Beside a gap or an end, a leap may be the start of something that was not seen.
        whole = times[:, -AROUND] - times[:, AROUND - 1] <= (length + 3) * self.sensor.step
        found = leap > min(length, 3) * np.where(whole, 1, 2) * least
        if length > 3:
            found &= ~np.isnan(before + after)[:, 0]
        if found.any():
            unrest = _unrest(sides)
            found &= leap > np.clip(1.2 * unrest / large, CALM, RESTLESS) * unrest
            found &= ~whole | (2 * leap > np.abs(before - after)[:, 0])
        if length > 1 and found.any():  # one that recedes is an event, unless it is absurd
            width = np.ptp(quantiles(self.sensor.values, 0.1, 0.9))
            one_way = np.ptp(np.sign(heights), axis=1) == 0
            recedes = one_way & (np.abs(heights[:, -1]) < furthest / 2)
            found &= jagged | ~recedes | (leap > 10 * max(width, least))
        return places[found, AROUND:-AROUND], heights[found]


def _unrest(sides: Sequence[Array]) -> Array:
    """Return how much [m] the readings move on the two sides [m, 5] that lead away from a run."""
    with ignoring(category=RuntimeWarning):  # an end has no readings beyond it
        settling = [np.abs(side[:, 0] - np.nanmedian(side[:, 1:4], axis=1)) for side in sides]
        moving = np.nanmedian(np.abs(np.hstack([np.diff(side) for side in sides])), axis=1)
        return np.nanmax([*settling, moving], axis=0)


def spike_faults(leaps: Sequence[Leaps]) -> list[Fault]:
    """Return the leaps that no other channel bears out.

    An event that builds up or recedes in another channel bears a leap out. So does a brief leap at
    the same time, in a channel that usually moves with it, unless that could be chance.
    """
    runs = [stretches(one.heights != 0) for one in leaps]
    answers = [_answers(own, *run, leaps) for own, run in zip(leaps, runs, strict=True)]
    alone = 1 + sum(int(np.sum(alike + unlike == 0)) for _, alike, unlike in answers)
    found = []
    for own, (first, last), (shown, alike, unlike) in zip(leaps, runs, answers, strict=True):
        # The number of lone leaps that the others are expected to have within a step of any time.
        rate = 3 * alone * (1 - 1 / len(leaps)) / len(own.heights)
        chance = pdtrc(np.maximum(alike - 1, 0), rate)
        storm = (alike > unlike) & (alone * chance < 0.2) & (last - first <= BRIEF)
        real = shown | storm
        reason = "It leaps away and straight back, and no other channel bears that out."
        spans = map(slice, first[~real], last[~real])
        spikes = [own.sensor.fault(SPIKE, span, reason) for span in spans]
        found += spikes + _codes(own, spikes)
    return found


def _answers(own: Leaps, first: Array, last: Array, every: Sequence[Leaps]) -> tuple[Array, ...]:
    """Ask the other channels about m runs of leaps.

    Returns:
        Whether one shows an event of a like size [m], how many leap as they would in a storm [m],
        and how many leap otherwise [m].
    """
    shown, alike, unlike = np.zeros((3, len(first)), dtype=int)
    start, end = own.sensor.inputs[first], own.sensor.inputs[last - 1]
    height = own.heights[first]
    needed = np.maximum(np.abs(height) / own.sizes[0] / 10, 2.5)
    step = own.sensor.step * own.sensor.along
    for other in (one for one in every if one is not own and len(first)):
        shown |= other.stir(start - 2.5 * step, end + 2.5 * step)[0] > needed
        leap = other.stir(start - 1.5 * step, end + 1.5 * step)[1]
        if leap.any():
            together = _correlation(own.sensor, other.sensor) * np.sign(leap * height) > ALIKE
            alike += together
            unlike += (leap != 0) & ~together
    return shown > 0, alike, unlike


def _correlation(own: Sensor, other: Sensor) -> float:
    """Return how far two sensors change in the same direction, from −1 to 1."""
    places = spread_sample(np.arange(len(own.values) - 1), 2000)
    pairs = places, places + 1
    if not own.along:
        pairs = places, places[::-1]
    ours = own.values[pairs[0]] - own.values[pairs[1]]
    theirs = other.at(own.inputs[pairs[0]]) - other.at(own.inputs[pairs[1]])
    agreed = np.sign(ours) * np.sign(theirs)
    return float(np.sin(np.pi / 2 * agreed.sum() / max(np.count_nonzero(agreed), 1)))


def _codes(leaps: Leaps, spikes: list[Fault]) -> list[Fault]:
    """Return the other readings of a value that is often a spike and far from all the rest."""
    if len(spikes) <= 3:
        return []
    sensor = leaps.sensor
    spiked = np.isin(sensor.rows, np.concatenate([one.rows for one in spikes]))
    values, counts = np.unique(sensor.values[spiked], return_counts=True)
    same = np.isin(sensor.values, values[counts > 3])
    if not same.any() or same.mean() > MOST:
        return []
    rest, reach = sensor.values[~same & ~spiked], leaps.sizes[1]
    far = (sensor.values > rest.max() + reach) | (sensor.values < rest.min() - reach)
    reason = "It has a value that recurs far from all the others, as a logger's code does."
    spans = map(slice, *stretches(same & far & ~spiked))
    return [sensor.fault(INVALID, span, reason) for span in spans]

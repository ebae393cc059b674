"""Find wild readings: those that leap far from their neighbours and straight back, on their own.

No model is fitted, since one wild reading would spoil it. A channel is judged by its own changes,
so one whose changes have a long tail, as rain's do, has to leap much further.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import pdtrc

from ...common import Array
from ...common.host import ignoring
from ..panel import Trace

FEWEST = 20  # readings in a channel
LONGEST = 3  # readings in a row: anything longer has lasted
AROUND = 5  # readings on each side that a leap is compared with
LEAST_LEAP, TAIL = 4.0, 1.5  # in large changes; and in those times their ratio to the median one
CALM, RESTLESS = 3.0, 20.0  # a leap over the unrest beside it, if that is usual, and if it is not
MOST = 0.06  # of the readings: with more leaps, leaping is what the channel does
STILL = 1e-100, np.inf  # the `sizes` of a channel that hardly changes: any change is news, not wild
SAMPLE = 100_000
MONTH = 30.4
CYCLES = np.array(
    [7, 12, 24, MONTH, 48, 52, 96, 144, 168, 288, 365]
)  # in steps: days, weeks, years


class Track(Trace):
    """One channel's readings, with the sizes of their changes."""

    @cached_property
    def neighbours(self) -> Array:
        """The values [n, k] of each reading's nearest others on a map, the nearest first."""
        return self.values[self.tree.query(self.inputs, 2 * AROUND - 1)[1][:, 1:]]

    @cached_property
    def changes(self) -> Array:
        """The size [n] of the change to each reading from the one before, or from the nearest."""
        if self.inputs.shape[1] > 1:
            return np.abs(self.values - self.neighbours[:, 0])
        return np.abs(np.diff(self.values, prepend=self.values[0]))

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """A large change, which 5% of those that are not zero pass, and the least wild leap."""
        moved = self.changes > 0
        if moved.sum() < FEWEST // 2:
            return STILL
        # The grossest leaps are set aside first, as they may be over 5% of the changes.
        upper = np.quantile(self.changes[moved], 0.75)
        gross = self._leaps(2 * upper, 15 * upper) > 0
        rest = self.changes[moved & ~gross & ~np.roll(gross, 1)]
        if len(rest) < FEWEST // 2:
            return STILL
        median, large, rare = np.quantile(rest, [0.5, 0.95, 0.99])
        return large, max(large * max(LEAST_LEAP, TAIL * large / median), 2 * rare)

    @cached_property
    def leaps(self) -> Array:
        """The size [n] of each reading's leap, or 0 if it makes none that may be wild."""
        large, least = self.sizes
        found = self._leaps(large, least)
        at = np.flatnonzero(found)
        if len(at):
            spread = np.subtract(*np.quantile(self.values, [0.84, 0.16])) / 2
            found[found < min(spread, 3 * least)] = 0  # a blip in a very smooth record is harmless
        return found * (len(at) <= max(MOST * len(found), 3) and not self._recurs(at))

    def _recurs(self, rows: Array) -> bool:
        """Return whether some readings come by the calendar throughout, as paydays do."""
        apart = np.diff(self.inputs[rows, 0]) / (self.step or 1)
        apart, span = apart[apart > LONGEST], np.ptp(self.inputs[:, 0]) / (self.step or 1)
        kept = np.sum(np.abs(apart[:, None] - CYCLES) <= np.where(CYCLES == MONTH, 3, 0.5), axis=0)
        return bool(np.any((kept > 3) & (kept > 0.7 * len(apart)) & (kept > 0.5 * span / CYCLES)))

    def _leaps(self, large: float, least: float) -> Array:
        if self.inputs.shape[1] == 1:
            return np.max([self._runs(n, large, least) for n in range(1, LONGEST + 1)], axis=0)
        # Hot spots are common on a map, and neighbours are less alike than in time.
        near = np.sort(self.neighbours, axis=1)[:, [1, -2]]
        leap = np.maximum(self.values - near[:, 1], near[:, 0] - self.values)
        return np.where(leap > np.maximum(2 * least, RESTLESS / 2 * np.ptp(near, axis=1)), leap, 0)

    def _runs(self, length: int, large: float, least: float) -> Array:
        """Return the leaps [n] of the runs of this many readings, along one input."""
        n, found = len(self.values), np.zeros(len(self.values))
        starts = np.append(0, np.flatnonzero(self.changes[: n - length + 1] > least))
        rows = starts[:, None] + np.arange(-AROUND, length + AROUND)
        values, times = (
            np.where((rows >= 0) & (rows < n), one[rows.clip(0, n - 1)], np.nan)
            for one in (self.values, self.inputs[:, 0])
        )
        run, sides = values[:, AROUND:-AROUND], (values[:, AROUND - 1 :: -1], values[:, -AROUND:])
        before, after = (side[:, :1] for side in sides)
        each = np.maximum(run - np.fmax(before, after), np.fmin(before, after) - run)
        # Beside a gap or an end, a leap may be the start of something that was not seen.
        whole = times[:, -AROUND] - times[:, AROUND - 1] <= (length + 3) * self.step
        with ignoring(category=RuntimeWarning):  # an end has no readings beyond it
            unrest = np.nanmax(
                [
                    *(np.abs(side[:, 0] - np.nanmedian(side[:, 1:4], axis=1)) for side in sides),
                    np.nanmedian(np.abs(np.hstack([np.diff(side) for side in sides])), axis=1),
                    np.where(whole, np.abs(before - after)[:, 0], 0),
                ],
                axis=0,
            )
        leap, calm = each.min(axis=1), np.where(unrest > 3 * large, RESTLESS, CALM)
        wild = leap > np.maximum(length * np.where(whole, 1, 2) * least, calm * unrest)
        if length > 1 and wild.any():  # a run that rises and falls is an event, unless it is absurd
            width = np.subtract(*np.quantile(self.values, [0.9, 0.1]))
            wild &= (leap > each.max(axis=1) / 2) | (leap > 10 * max(width, least))
        found[rows[wild, AROUND:-AROUND]] = each[wild]
        return found

    def stirred(self, inputs: Array, reach: float) -> tuple[Array, Array]:
        """Return what it does within `reach` of each of the inputs [m, D].

        That is its largest change [m], counted in large ones, and whether it leaps there too [m].
        """
        if self.inputs.shape[1] > 1:
            distance, nearest = self.tree.query(inputs)
            first, last = nearest, nearest + (distance == 0)
        else:
            first = np.searchsorted(self.inputs[:, 0], inputs[:, 0] - reach)
            last = np.searchsorted(self.inputs[:, 0], inputs[:, 0] + reach, "right")
        spans = list(map(slice, first, last))
        change = [self._lasting[span].max(initial=0) / self.sizes[0] for span in spans]
        return np.array(change), np.array([self.leaps[span].any() for span in spans])

    @cached_property
    def _lasting(self) -> Array:
        return np.where(self.leaps + np.roll(self.leaps, 1) > 0, 0, self.changes)


def wild_readings(tracks: Sequence[Track]) -> list[Array]:
    """Return which of each channel's readings [n] are wild.

    A leap is real if it shows in another channel: as a change of a like size that is no leap
    itself, or as a leap at the same time that is too unlikely to be chance.
    """
    judged = {c: one for c, one in enumerate(tracks) if len(one.values) >= FEWEST}
    found, company = [np.zeros(len(one.values), dtype=bool) for one in tracks], {}
    for c, own in judged.items():
        if not len(at := np.flatnonzero(own.leaps)):
            continue
        company[c], shown = np.zeros((2, len(at)), dtype=int), np.zeros(len(at), dtype=bool)
        needed = np.maximum(own.leaps[at] / own.sizes[0] / 10, 2.5)
        for other in (one for one in judged.values() if one is not own):
            shown |= other.stirred(own.inputs[at], 2.5 * own.step)[0] > needed
            company[c] += [other.stirred(own.inputs[at], k * own.step)[1] for k in (0.5, 1.5)]
        found[c][at] = ~shown
    alone = sum(int(np.sum(one[1] == 0)) for one in company.values()) + 1
    for c, counts in company.items():
        rate = alone * (1 - 1 / len(judged)) / len(found[c])  # of lone leaps in others, at one step
        chance = pdtrc(np.maximum(counts - 1, 0), rate * np.array([[1], [3]]))
        found[c][judged[c].leaps > 0] &= ~np.any((counts > 0) & (alone * chance < 0.1), axis=0)
        found[c] |= _repeats(judged[c], found[c])
    return found


def _repeats(track: Track, wild: Array) -> Array:
    """Return where [n] a value recurs that is often wild and far from all others, as a code is."""
    values, counts = np.unique(track.values[wild], return_counts=True)
    same = np.isin(track.values, values[counts > LONGEST])
    if not same.any() or same.mean() > MOST:
        return wild
    rest, reach = track.values[~same & ~wild], track.sizes[1]
    return same & ((track.values > rest.max() + reach) | (track.values < rest.min() - reach))

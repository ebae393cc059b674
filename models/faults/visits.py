"""Find the visits: short times in which several probes fail together, as when they are lifted out.

A probe that is unplugged repeats its last value, reads nothing, or leaps. One such upset is common,
but several at once are not. So each gets a surprise, which is minus the logarithm of its chance,
and those of one step are joined by Fisher's method.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, special

from ...common import Array
from ...tables.values.faults import SPIKE, Fault, stretches
from .grid import Grid
from .sensor import Sensor
from .spikes import LONGEST, Leaps
from .stuck import Holds, can_stick

SHORTEST = 3  # readings in a hold
AROUND = 12  # readings on each side of a hold, which show how often the channel repeats itself then
LEAST_LEAP = 1.5  # in large changes
CHANCE = 0.05  # that a sound record is given a visit
ODD = 1.2  # the least surprise of an upset that is taken to be part of a visit
MOST = 0.01  # visits for each step: with more, it is how the record was made
WITH_OTHERS = "while other probes fail too, as on a visit to the site"


class Upsets:
    """The surprises [T] of one sensor at each step, which are 0 where it does nothing odd.

    Args:
        whole: The sensor with all its readings.
        sound: The same without its gross faults.
        grid: The steps.

    Attributes:
        held: Those of its short holds.
        frozen: Those of the holds that it does not ease into and out of, as all do on a calm night.
        leaping: Those of its small leaps.
        failed: Those of its short gross faults, and of the two ends of its long ones.
        absent: Those of its short gaps.
    """

    def __init__(self, whole: Sensor, sound: Sensor, grid: Grid) -> None:
        self.sensor, self.cells = sound, grid.cells(sound.times)
        self.holds = Holds(sound)
        self.held, self.frozen, self.leaping = np.zeros((3, grid.count), np.float32)
        if can_stick(sound):
            surprises = self._hold_surprises()
            self.held[self.cells] = np.repeat(surprises, self.holds.lengths)
            frozen = np.where(self.holds.gentle, 0, surprises)
            self.frozen[self.cells] = np.repeat(frozen, self.holds.lengths)
        if sound.judged and not sound.rests:
            self.leaping[self.cells] = self._leap_surprises()
        read = np.bincount(grid.cells(whole.times), minlength=grid.count) > 0
        failed = read & (np.bincount(self.cells, minlength=grid.count) == 0)
        ends = failed & ~ndimage.binary_erosion(failed, np.ones(LONGEST + 1), border_value=1)
        self.failed = _rarity(ends)
        self.absent = _rarity(~read & ndimage.binary_closing(read, np.ones(LONGEST + 1)))

    def faults(self, visit: Array) -> list[Fault]:
        """Return its upsets that touch the steps which `visit` [T] marks."""
        during = visit[self.cells]
        held = during & (self.held[self.cells] > ODD)
        holds = np.unique(np.searchsorted(self.holds.starts, np.flatnonzero(held), "right") - 1)
        found = [self.holds.fault(hold, WITH_OTHERS) for hold in holds]
        for span in map(slice, *stretches(self.leaping[self.cells] > 0)):
            if during[span].any():
                found.append(self.sensor.fault(SPIKE, span, f"It leaps {WITH_OTHERS}."))
        return found

    def _hold_surprises(self) -> Array:
        """Return the surprise [m] of each hold, given how often the readings around it repeat."""
        starts, lengths = self.holds.starts, self.holds.lengths
        repeats = np.append(0, np.cumsum(self.sensor.changes == 0))
        first = (starts - AROUND).clip(0)
        last = (starts + lengths + AROUND).clip(max=len(self.cells))
        nearby = repeats[last] - repeats[first] - (lengths - 1)
        chance = (nearby + 1) / (last - first - (lengths - 1) + 2)
        chance = np.maximum(chance, repeats[-1] / len(self.cells))
        short = self.holds.free & (lengths >= SHORTEST) & (lengths <= LONGEST)
        surprise = np.where(short, -(lengths - 1) * np.log(chance), 0)
        return np.minimum(surprise, _ranked(surprise) + 1)

    def _leap_surprises(self) -> Array:
        leaps = Leaps(self.sensor)
        large = leaps.sizes[0]
        return _ranked(np.abs(leaps.beyond(large, LEAST_LEAP * large)))


def visit_faults(
    whole: Sequence[Sensor], sound: Sequence[Sensor], grid: Grid
) -> tuple[list[Fault], Array]:
    """Return the small faults that are part of visits, and the steps [T] of the visits.

    `whole` are the sensors with all their readings, and `sound` the same without gross faults.
    """
    every = [Upsets(*pair, grid) for pair in zip(whole, sound, strict=True)]
    held = np.array([one.held for one in every])
    frozen = np.count_nonzero([one.frozen > ODD for one in every], axis=0)
    failed, leaping, absent = (
        ndimage.maximum_filter1d(np.array([getattr(one, name) for one in every]), 3)
        for name in ("failed", "leaping", "absent")
    )
    # Channels leap together in a storm, and go missing together when a logger stops.
    leaping = np.where(failed.any(axis=0), leaping, _largest(leaping))
    surprises = np.max([held, failed, leaping, _largest(absent)], axis=0)
    surprises[surprises < ODD] = 0
    count = np.count_nonzero(surprises, axis=0)
    chance = special.comb(len(every), count) * special.gammaincc(count.clip(1), surprises.sum(0))
    abrupt = failed.any(axis=0) | (frozen + absent.any(axis=0) + leaping.any(axis=0) > 1)
    visit = (count > 1) & abrupt & (held + failed).any(axis=0) & (chance < CHANCE / grid.count)
    if len(stretches(visit)[0]) > max(MOST * grid.count, 4):
        visit[:] = False
    near = ndimage.binary_dilation(visit)
    return [fault for one in every for fault in one.faults(near)], visit


def _ranked(sizes: Array) -> Array:
    """Return the surprise [n] of each size that is above 0, by the share that are as large."""
    ordered = np.sort(sizes[sizes > 0])
    larger = len(ordered) - np.searchsorted(ordered, sizes)
    return np.where(sizes > 0, -np.log(larger.clip(1) / len(sizes)), 0)


def _rarity(marked: Array) -> Array:
    """Return the surprise [T] of the marks in a mask, by how many runs of them there are."""
    share = 3 * max(len(stretches(marked)[0]), 1) / len(marked)
    return np.where(marked, -np.log(min(share, 1)), 0).astype(np.float32)


def _largest(surprises: Array) -> Array:
    """Return the surprises [C, T] with only the largest of each step."""
    return np.where(np.arange(len(surprises))[:, None] == surprises.argmax(axis=0), surprises, 0)

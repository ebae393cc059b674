"""Choose which readings to hide, so that a model can be tested on them.

A model that fills single values well may fill long gaps badly, so the test has to resemble the
task. `gap_splits` copies the real holes to other places, and `end_splits` hides the record's end.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..common import Array, channel_of, usual_step
from ..common.arrays import distinct_rows, ranges, row_numbers, rows_by_channel, spread_sample
from ..inference.solvers.vecchia import partition
from ..tables.panel import Panel

ENOUGH_READINGS = 60_000  # a smaller table is split several times, until they add up to this
MOST_SPLITS = 5  # each costs a fit
FEWEST = 4  # readings: a channel with fewer keeps them all
ENOUGH = 0.08  # the holes are copied again until this share of a channel's readings is hidden
MOST_COPIES = 24
MOST = 0.25  # the largest share of a channel's readings that copies hide: more spoils the fit
MIX = {"points": 0.015, "gaps": 0.025, "outages": 0.01}  # shares of the table

TESTED = 1 / 3  # the share of the record, at its end, on which forecasts are tested
ORIGINS = np.array([1.0, 0.85, 0.7, 0.55, 0.4, 0.28, 0.18, 0.1])  # shares of that end
FEW_ORIGINS, FEW_READINGS = np.array([1.0, 0.75, 0.5, 0.3, 0.13]), 400  # for a short table
NEARER, NEAREST = 0.7, 8  # each later origin is at this share of the last, down to so many steps
REFITS = (1.0, 0.45, 0.1, 0.01)  # shares of that end: the first origin after each gets a new fit
MOST_READ = 1_500_000  # readings, summed over the origins, beyond which these are thinned out
FEWEST_TIMES, FEWEST_BEFORE = 8, 3  # before the first origin: times, and readings of each channel
SCORED_TIMES, MOST_SCORED = 120, 4000  # after each origin


@dataclass(frozen=True)
class Split:
    """One test: predict the `scored` readings from all those that are not `hidden`.

    Attributes:
        hidden: Whether each reading [N] is withheld.
        scored: The row numbers of the hidden readings that are predicted.
        forecast: Whether they lie after the end of all the others.
        refit: Whether it gets a fit of its own. If not, the fit to the split before it, which saw
            fewer readings, is given this one's.
    """

    hidden: Array
    scored: Array
    forecast: bool = False
    refit: bool = True


def gap_splits(panel: Panel, holes: Array, rng: Generator) -> list[Split]:
    """Return splits that copy the pattern of the holes [M, D + 1]. Their values are never seen.

    All the channels' holes move by the same shift, so the same channels are out together. A gap at
    a channel's start or end is also copied to both ends of what is left. A thin mix of single
    values, gaps and outages is added, as a saved model may be asked about holes of any kind.
    """
    sites = _sites(panel, np.vstack([panel.x, holes])[:, :-1])
    size = int(sites.max()) + 1
    hole_sites = sites[len(panel.y) :]
    groups = zip(
        rows_by_channel(panel.channel, panel.channels),
        rows_by_channel(channel_of(holes), panel.channels),
        strict=True,
    )
    lines = [_Line.of(rows, sites[rows], hole_sites[own], rng) for rows, own in groups]
    lines = [line for line in lines if len(line.rows) >= FEWEST]
    # An odd count, with the fit to the whole table, fills two cores.
    count = min(-(-ENOUGH_READINGS // len(panel.y)), MOST_SPLITS) | 1
    density = 1.0 if len(holes) else 2.5
    first = rng.random()
    found = []
    for number in range(count):
        turns = np.append(first + number / count, rng.random(MOST_COPIES - 1))
        shifts = np.rint(size * (0.1 + 0.8 * (turns % 1)))
        outages = _random_gaps(size, density * MIX["outages"], size // 150, rng)
        start = rng.random() * size
        hidden = np.zeros(len(panel.y), dtype=bool)
        for line in lines:
            own = line.copies(shifts, size, start, number if panel.x.shape[1] == 2 else 2)
            gaps = _random_gaps(size, density * MIX["gaps"], size // 40, rng)
            mixed = own | line.within(np.hstack([outages, gaps]))
            mixed |= rng.random(len(own)) < density * MIX["points"]
            hidden[line.rows] = mixed if mixed.mean() <= 0.5 else own
        if hidden.any():
            found.append(Split(hidden, np.flatnonzero(hidden)))
    return found


def end_splits(panel: Panel, cycle: float | None = None) -> list[Split]:
    """Return splits that each hide all that follows some moment in the record's last third.

    The moments crowd toward the end, so that short forecasts are tested often, and on what is
    recent. If a `cycle` of this length is short, they lie at the same point of it as the end does.
    """
    assert panel.along is not None
    time = panel.x[:, panel.along]
    span = min(TESTED * np.ptp(time), (time.max() - begun(panel)) / 2)
    times = np.unique(time)
    step = usual_step(times)
    cycle = cycle if cycle and cycle < span / 10 else None
    shares = list(ORIGINS if len(time) > FEW_READINGS else FEW_ORIGINS)
    while NEARER * shares[-1] * span > (cycle or NEAREST * step) > 0:
        shares.append(NEARER * shares[-1])
    stride = min(-(-len(shares) * len(time) // MOST_READ), len(shares) // 2)
    back = span * np.array(shares[::stride])
    if cycle:
        back = cycle * np.floor(back / cycle) - step / 4
    lasts = np.unique(np.searchsorted(times, times[-1] - back, "right") - 1)
    if lasts[0] + 1 < FEWEST_TIMES:
        return []
    found, stage = [], -1
    for last in lasts[lasts < len(times) - 1]:
        later = times[last + 1 :]
        reached = int(np.sum(times[-1] - times[last] < span * np.array(REFITS[1:])))
        if len(later) > SCORED_TIMES:  # near ones closely, and far ones sparsely
            skipped = (len(later) - SCORED_TIMES) * np.linspace(0, 1, SCORED_TIMES) ** 5
            later = later[np.arange(SCORED_TIMES) + skipped.astype(int)]
        scored = spread_sample(np.flatnonzero(np.isin(time, later)), MOST_SCORED)
        found.append(Split(time > times[last], scored, forecast=True, refit=reached > stage))
        stage = reached
    return found


def begun(panel: Panel) -> float:
    """Return the time by which every channel has the few readings that a forecast needs."""
    groups = rows_by_channel(panel.channel, panel.channels)
    return max(np.sort(panel.x[rows, panel.along])[:FEWEST_BEFORE][-1] for rows in groups)


@dataclass(frozen=True)
class _Line:
    """One channel's readings and gaps, laid along the table's sites.

    Attributes:
        rows: The readings' row numbers [n], in order of position.
        positions: Their positions [n]. Those at site s lie between s and s + 1.
        gaps: Where each run of its holes starts and ends [2, G].
    """

    rows: Array
    positions: Array
    gaps: Array

    @classmethod
    def of(cls, rows: Array, sites: Array, holes: Array, rng: Generator) -> "_Line":
        both = np.append(sites, holes)
        order = np.argsort(both, kind="stable")
        if np.any(np.diff(both[order]) == 0):  # repeats take their turns at random
            order = np.lexsort([rng.random(len(both)), both])
        both = both[order]
        before = np.searchsorted(both, both)
        repeats = np.searchsorted(both, both, "right") - before
        positions = both + (np.arange(len(both)) - before + 0.5) / repeats
        read = order < len(sites)
        width = np.median(np.diff(positions)) if len(both) > 1 else 1.0
        missing = positions[~read]
        starts = missing[np.diff(missing, prepend=-np.inf) > 1.5 * width] - width / 2
        ends = missing[np.diff(missing, append=np.inf) > 1.5 * width] + width / 2
        return cls(rows[order[read]], positions[read], np.array([starts, ends]))

    def within(self, gaps: Array) -> Array:
        """Return which readings [n] lie in these gaps [2, G]."""
        first, last = np.searchsorted(self.positions, gaps)
        found = np.zeros(len(self.rows), dtype=bool)
        found[ranges(first, last - first)] = True
        return found

    def copies(self, shifts: Array, size: int, start: float, number: int) -> Array:
        """Return which readings [n] the copies of its gaps hide, in the split of this number."""
        most = max(int(MOST * len(self.rows)), 1)
        hidden = np.zeros(len(self.rows), dtype=bool)
        gaps = self.gaps
        if number < 2:
            low, high = self.positions[[0, -1]]
            early = gaps[:, gaps[0] < low]
            late = gaps[:, gaps[1] > high + 0.51]
            lengths = [np.sum(one[1] - one[0]) for one in (early, late)]
            head, tail = lengths[::-1] if number else lengths
            hidden[:most] = self.positions[:most] < low + head - 0.5
            hidden[-most:] |= self.positions[-most:] > high - tail + 0.5
            gaps = gaps[:, (gaps[0] >= low) & (gaps[1] <= high + 0.51)]
        copied = np.zeros_like(hidden)
        for shift in shifts if gaps.size else ():
            copied |= self.within(np.hstack([gaps + shift, gaps + shift - size]))
            if copied.mean() >= ENOUGH:
                break
        # With too much hidden it keeps one stretch, which starts alike in all the channels.
        rows = np.flatnonzero(copied)
        rows = np.roll(rows, -np.searchsorted(self.positions[rows], start))
        hidden[rows[: max(most - hidden.sum(), most // 4)]] = True
        return hidden


def _sites(panel: Panel, inputs: Array) -> Array:
    """Number the distinct inputs [N, D] from 0, so that near ones mostly have near numbers."""
    if panel.along is not None:
        places = np.delete(inputs, panel.along, axis=1)
        return row_numbers(np.column_stack([places, inputs[:, panel.along]]))
    distinct, site = distinct_rows(inputs)
    order = np.concatenate(partition(distinct / (np.ptp(distinct, axis=0) + 1e-300), 4))
    return np.argsort(order)[site]


def _random_gaps(size: int, share: float, longest: int, rng: Generator) -> Array:
    """Return gaps [2, G] of log-uniform length that cover about this share of so many sites."""
    reach = np.log(np.clip(longest, 4, 1000))
    count = int(share * size * reach / np.expm1(reach) + rng.random())
    lengths = np.exp(rng.uniform(0, reach, count)).astype(int)
    starts = rng.integers(np.maximum(size - lengths, 1))
    return np.array([starts, starts + lengths])

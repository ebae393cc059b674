"""Turn readings and estimates into a sum or a mean for each period, which is what `--per` writes.

The errors of neighbouring estimates go together. So each joint draw is summed by itself, and a
period's expected value and interval are those of its sums.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Caution, Remark
from ..common.kinds import ANGLE, NUMBER, TOTAL, Kind, nearest_turn
from ..models.transforms.meters import Meter
from ..reports.periods import OF_HOLES
from ..tables import limits
from ..tables.axes import Axis
from ..tables.durations import in_words, read_length
from ..tables.estimates import Estimate, with_draws, with_predictions
from ..tables.gaps.absent import Pace
from ..tables.names import listed, quoted, split, unused
from ..tables.observations import Channel
from ..tables.panel import Trace
from ..tables.periods import edges_of, periods_at
from ..tables.points import table_of
from .joint import Estimated
from .matching import with_levels
from .wanted import Per, Wanted

FEWEST_DRAWS, MOST_DRAWS = 100, 1000
MOST_DRAWN = 4e7  # the cells of the table times the draws, which is what they cost


@dataclass(frozen=True)
class Record:
    """One channel's cells along the table's only input.

    Attributes:
        channel: The channel.
        kind: What it holds.
        seen: Its readings [n, 2]: the input, and then the value.
        empty: The inputs [k] of the holes that have no estimate. Their periods stay empty.
        pace: The steps that it should have cells at, or None if it keeps to none.
    """

    channel: Channel
    kind: Kind
    seen: Array
    empty: Array
    pace: Pace | None


def check_periods(
    per: Per, axes: Sequence[Axis], channels: Sequence[Channel], kinds: Sequence[Kind]
) -> None:
    """Raise `InputError` unless a table of these inputs and channels can be given by period."""
    if len(axes) > 1:
        raise InputError("--per needs a single input. Name the places with --channel or --by.")
    read_length(per.step, axes[0], "--per")
    for channel, kind, added, averaged in zip(channels, kinds, *per.named(channels), strict=True):
        if added and averaged:
            raise InputError(f"{quoted(channel.name)} is in both --sum and --mean: keep it in one.")
        if added and kind.form == ANGLE:
            raise InputError(
                f"{quoted(channel.name)} is an angle, which has no sum. Give it to --mean, or if "
                "it is no angle, to --plain too."
            )


def by_period(
    axis: Axis,
    channel_column: str | None,
    records: Sequence[Record],
    estimated: Estimated,
    wanted: Wanted,
    start: float = -np.inf,
) -> pd.DataFrame:
    """Return the table of the periods that have cells, from the one that holds the time `start`.

    `estimated` has the estimates of each record's holes.

    Raises:
        InputError: If the periods are shorter than the rows' step, or the samples too many.
    """
    assert wanted.per is not None
    channels = [one.channel for one in records]
    times = [
        np.concatenate([one.seen[:, 0], holes.inputs[:, 0], one.empty])
        for one, holes in zip(records, estimated.estimates, strict=True)
    ]
    every = np.concatenate(times)
    edges = edges_of(axis, wanted.per.step, max(every.min(), start), every.max())
    added = wanted.per.named(channels)[0]
    tallies = [
        _Tally(record, axis, edges, own, holes.values[0], bool(adds))
        for record, holes, own, adds in zip(records, estimated.estimates, times, added, strict=True)
    ]
    _tell_of(tallies, wanted.per)
    periods = np.flatnonzero(np.any([one.counts > 0 for one in tallies], axis=0))
    count = wanted.samples or int(np.clip(MOST_DRAWN / estimated.cost, FEWEST_DRAWS, MOST_DRAWS))
    fewer = "Ask for fewer --samples, or give --per a longer step."
    size = (wanted.samples or 1) * len(periods) * len(records)
    limits.refuse_above(limits.OBSERVATIONS, size, "values to write", fewer)
    sums: list[list[Array]] = [[] for _ in tallies]
    for batch in estimated.batches(count, wanted.seed):
        for own, tally, draws in zip(sums, tallies, batch, strict=True):
            own.append(tally.of_both(draws)[..., periods])

    points = with_levels(table_of((axis,), edges[periods, None]), [], channels, channel_column)
    levels = list(dict.fromkeys(one.level for one in channels))
    estimates = []
    shares = {one.column: np.full(len(points), np.nan) for one in channels}
    partial = np.zeros(len(points), dtype=bool)
    for tally, own in zip(tallies, sums, strict=True):
        channel = tally.record.channel
        rows = len(levels) * np.arange(len(periods)) + levels.index(channel.level)
        draws, held = np.hstack(own)
        estimate = tally.estimate(draws, held, wanted.level, periods)
        estimates.append(replace(estimate, rows=rows))
        shares[channel.column][rows] = tally.shares[periods]
        partial[rows] |= tally.partial[periods]
    if wanted.samples:
        frame = with_draws(points, estimates, wanted.samples)
    else:
        frame = with_predictions(points, estimates)
    copies = wanted.samples or 1
    for name, share in shares.items():
        after = frame.columns.get_loc(name if wanted.samples else f"{name}_upper")
        rounded = [float(f"{one:.4g}") for one in share]
        frame.insert(after + 1, unused(f"{name}_filled", frame.columns), np.tile(rounded, copies))
    label = unused("partial", frame.columns)
    frame[label] = np.tile(partial, copies)
    Remark(OF_HOLES).tell()
    if mostly := [name for name, share in shares.items() if start == -np.inf and any(share > 0.5)]:
        Caution(
            f"In {listed(mostly, 6)}, some periods have more estimates than readings. Few gaps so "
            "long can be tested, so their intervals are rough: try seed=1 to see how far they move."
        ).tell()
    if partial.any():
        starts = points[partial].drop(columns=split(channel_column, list(points.columns)))
        named = dict.fromkeys(" ".join(cells) for cells in starts.astype(str).to_numpy())
        Caution(
            f"A period that is only partly within the record counts only that part, and the column "
            f"{quoted(label)} marks it: {listed(named, 4)}."
        ).tell()
    return frame


@dataclass(frozen=True)
class _Tally:
    """Sums or averages one channel over P periods.

    Attributes:
        record: The channel's cells.
        axis: The input.
        edges: Where the periods start, and where the last one ends [P + 1].
        times: The inputs of its readings, then of its estimates, and then of its empty holes.
        medians: Its estimates [m].
        added: Whether it is added up, and not averaged.
    """

    record: Record
    axis: Axis
    edges: Array
    times: Array
    medians: Array
    added: bool

    def of_both(self, draws: Array) -> Array:
        """Return what `of` does, and the same with the draws held near the record [2, k, P].

        The mean of a very wide, lopsided estimate would rest on values that no reading is like.
        """
        found = self.of(draws)
        if self.record.kind.form != NUMBER or not len(self._values):
            return np.array([found, found])
        low = np.minimum(self._values.min(), self.medians) - np.ptp(self._values)
        high = np.maximum(self._values.max(), self.medians) + np.ptp(self._values)
        held = draws.clip(low, high)
        return np.array([found, found if np.array_equal(held, draws) else self.of(held)])

    def of(self, draws: Array) -> Array:
        """Return the periods' values [k, P] for some draws [k, m] of the holes."""
        if self.record.kind.form == TOTAL:
            found = np.array([self._rises(one) for one in draws])
        elif self.record.kind.form == ANGLE:
            east, north = (self._sums(draws, part) for part in (np.sin, np.cos))
            found = np.degrees(np.arctan2(east, north))
        else:
            found = self._sums(draws)
        if not self.added and self.record.kind.form != ANGLE:
            found /= np.maximum(self.counts, 1e-300)
        unknown = self._by_period(
            np.arange(len(self.times)) >= len(self._values) + len(self.medians)
        )
        return np.where((self.counts > 0) & (unknown == 0), found, np.nan)

    def estimate(self, draws: Array, held: Array, level: float, periods: Array) -> Estimate:
        """Return the expected values and the intervals of some periods, from `of_both`."""
        kind = self.record.kind
        if kind.form == ANGLE:
            middle = np.angle(np.exp(1j * np.radians(draws)).sum(axis=0), deg=True)
            draws = held = nearest_turn(draws, middle)
        # With this rule, one more draw would lie within the interval as often as `level` says.
        lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], 0, method="weibull")
        mean = held[0] + (held - held[0]).mean(axis=0)  # exact if all the draws are the same
        values = np.array([mean, np.minimum(lower, mean), np.maximum(upper, mean)])
        inputs = self.edges[periods, None]
        return Estimate(
            self.record.channel, periods, inputs, kind.written(values), kind.written(draws)
        )

    @cached_property
    def counts(self) -> Array:
        """The number of distinct times [P] that it has a cell at."""
        return self._by_period(np.ones(len(self.times)))

    @property
    def shares(self) -> Array:
        """The share [P] of those that have no reading, or NaN where there are none."""
        unread = self._by_period(np.arange(len(self.times)) >= len(self._values))
        return np.divide(unread, self.counts, np.full(len(unread), np.nan), where=self.counts > 0)

    @property
    def partial(self) -> Array:
        """Whether each period [P] reaches beyond the record by a step or more."""
        found = np.zeros(len(self.edges) - 1, dtype=bool)
        times = np.unique(self.times)
        if not len(times):
            return found
        span = np.array([min(self.edges[0], times[0]), self.edges[-1]])
        due = (self.record.pace or Pace.usual(self.axis, times)).lacking(times, span)
        beyond = periods_at(self.axis, self.edges, due[(due < times[0]) | (due > times[-1])])
        if self.record.kind.form == TOTAL:  # its last rise needs the next period's first reading
            beyond = np.append(beyond, periods_at(self.axis, self.edges, times[-1:]))
        found[beyond[(beyond >= 0) & (beyond < len(found))]] = True
        return found

    @property
    def _values(self) -> Array:
        return self.record.seen[:, 1]

    @cached_property
    def _weights(self) -> Array:
        """How much each cell counts. A time counts once, by its readings if it has any."""
        time = np.unique(self.times, return_inverse=True)[1]
        read = np.arange(len(time)) < len(self._values)
        used = read | (np.bincount(time, read) == 0)[time]
        return used / np.bincount(time, used)[time]

    @cached_property
    def _periods(self) -> Array:
        return periods_at(self.axis, self.edges, self.times)

    def _by_period(self, values: Array, first: int = 0) -> Array:
        """Return the weighted sums [P] of the values of some cells, from the cell `first` on."""
        cells = slice(first, first + len(values))
        weighted = np.where(self._weights[cells] > 0, self._weights[cells] * values, 0)
        return np.bincount(self._periods[cells] + 1, weighted, len(self.edges))[1:]

    def _sums(self, draws: Array, part: np.ufunc | None = None) -> Array:
        """Return the sums [k, P] of the values or, for angles, of a `part` of them."""
        read = self._values if part is None else part(np.radians(self._values))
        draws = draws if part is None else part(np.radians(draws))
        return self._by_period(read) + np.array([self._by_period(one, len(read)) for one in draws])

    def _rises(self, drawn: Array) -> Array:
        """Return how far a running total rose in each period [P], through any restarts."""
        values = np.append(self._values, drawn)
        if not len(values):
            return np.full(len(self.edges) - 1, np.nan)
        risen = self._meter.risen(Trace(self.times[: len(values), None], values))
        found = np.diff(np.interp(self.edges, risen.inputs[:, 0], risen.values))
        # Rounded, or a period whose ends were both read would differ from draw to draw.
        return found.round(10 - int(np.log10(np.abs(values).max() + 1e-30)))

    @cached_property
    def _meter(self) -> Meter:
        seen = self.record.seen[np.argsort(self.record.seen[:, 0])]
        trace = Trace(seen[:, :1], seen[:, 1])
        return Meter.of(trace, trace.step or 1.0)


def _tell_of(tallies: Sequence[_Tally], per: Per) -> None:
    """Say what is special about any channel's periods, or refuse those that are too short."""
    axis = tallies[0].axis
    length = read_length(per.step, axis, "--per")
    for one in tallies:
        if one.record.pace and length < 0.9 * one.record.pace.step:
            raise InputError(
                f"--per {per.step} is shorter than the step of {quoted(one.record.channel.name)}, "
                f"which is {in_words(one.record.pace.step, axis)}. Give a longer one."
            )
    meters = [one for one in tallies if one.record.kind.form == TOTAL]
    if names := [one.record.channel.name for one in meters]:
        Remark(
            f"{listed(names, 6)}: the sum of a running total is how far it rose in the period, and "
            "its mean is its rise in one step."
        ).tell()
    uneven = [one for one in tallies if one.record.pace is None and one.record.kind.form != TOTAL]
    if names := [one.record.channel.name for one in uneven]:
        Caution(
            f"{listed(names, 6)}: the rows keep to no even step, so a period has only those that "
            "are there. To count the times between them too, give a step such as --every 1d."
        ).tell()

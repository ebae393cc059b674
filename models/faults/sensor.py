"""One channel's readings as the finder sees them, with the sizes of their usual changes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common import Array
from ...common.arrays import spread_sample
from ...common.kinds import NUMBER, Kind
from ...tables.observations import Channel, Observations
from ...tables.panel import Trace
from ...tables.values.faults import Fault

FEWEST = 20  # readings, for a channel to be judged
SAMPLE = 20_000  # the most values that a quantile is measured on
RESTING = 0.6  # of a channel's readings: if so many have one value, it rests there, as rain does


@dataclass(frozen=True, eq=False)
class Sensor(Trace):
    """The n readings of one channel that are still trusted.

    Attributes:
        rows: The table's row of each reading [n].
        number: The number of the table's series.
        channel: Its name and its unit.
        kind: What it holds.
        unit: What its inputs have been divided by, so that several are on one scale.
    """

    rows: Array
    number: int
    channel: Channel
    kind: Kind
    unit: Array | float = 1.0

    @property
    def along(self) -> bool:
        """Whether its readings lie along one input, and not on a map."""
        return self.inputs.shape[1] == 1

    @property
    def times(self) -> Array:
        """The one input [n]."""
        return self.inputs[:, 0]

    @property
    def judged(self) -> bool:
        """Whether it has enough plain numbers to show what is usual. Counts rest, and burst."""
        return self.kind.form == NUMBER and not self.kind.discrete and len(self.values) >= FEWEST

    @cached_property
    def changes(self) -> Array:
        """The change [n] to each reading from the one before or, on a map, from the nearest."""
        if not self.along:
            return self.values - self.neighbours[:, 0]
        return np.diff(self.values, prepend=self.values[:1])

    @cached_property
    def neighbours(self) -> Array:
        """The values [n, 8] of each reading's nearest others on a map, the nearest first."""
        return self.values[self.tree.query(self.inputs, 9)[1][:, 1:]]

    @cached_property
    def zigzags(self) -> Array:
        """How far [n] each reading lies outside the two beside it, with a sign. A rise has none."""
        rise = self.changes
        fall = -np.append(rise[1:], 0)
        return np.minimum(rise, fall).clip(0) + np.maximum(rise, fall).clip(max=0)

    @cached_property
    def spread(self) -> float:
        """A standard deviation of its values that a few faults do not inflate."""
        if not len(self.values):
            return 0.0
        low, high = quantiles(self.values, 0.16, 0.84)
        return float((high - low) / 2 or self.values.std())

    @cached_property
    def resolution(self) -> float:
        """Its smallest change, or 0 if it never changes."""
        sizes = np.abs(self.changes)
        moved = sizes[sizes > 1e-9 * self.spread]
        return float(quantiles(moved, 0.01)[0]) if len(moved) else 0.0

    @cached_property
    def rests(self) -> bool:
        """Whether most of its readings have one value, so that any other is news."""
        return bool(np.mean(self.values == quantiles(self.values, 0.5)[0]) > RESTING)

    def swelling(self, span: slice) -> float:
        """Return how much rougher some readings may be for their level, as a river in flood is."""
        return max(float(np.quantile(self.values[span], 0.25) / self._swells_from), 1.0)

    def during(self, start: Array | float, end: Array | float) -> tuple[Array, Array]:
        """Return the places of its first reading from `start` on, and of the first after `end`."""
        return np.searchsorted(self.times, start), np.searchsorted(self.times, end, "right")

    def fault(self, kind: str, places: Array | slice, reason: str) -> Fault:
        """Return a fault of some of its readings."""
        return Fault(self.number, kind, self.rows[places], reason)

    def places(self, rows: Array) -> Array:
        """Return the places among its readings of some of the table's rows, which it has."""
        return self._order[np.searchsorted(self.rows, rows, sorter=self._order)]

    def without(self, faults: Iterable[Fault]) -> "Sensor":
        """Return the sensor without the readings of those faults that are its own."""
        own = [one.rows for one in faults if one.channel == self.number]
        if not own:
            return self
        kept = ~np.isin(self.rows, np.concatenate(own))
        return replace(
            self, inputs=self.inputs[kept], values=self.values[kept], rows=self.rows[kept]
        )

    @cached_property
    def _swells_from(self) -> float:
        """Its upper quartile if it is positive and changes more when it is higher, or else ∞."""
        floor, low, middle, high = quantiles(self.values, 0.01, 0.25, 0.5, 0.75)
        upper = (self.values >= middle) & (self.values <= high)  # any higher may be the fault
        if floor < 0 or not high > 0 or not upper.any():
            return np.inf
        quiet, loud = (typical(self.changes[one], 0.9) for one in (self.values <= low, upper))
        return float(high) if loud > 1.15 * quiet else np.inf

    @cached_property
    def _order(self) -> Array:
        return np.argsort(self.rows, kind="stable")


def sensors_of(table: Observations, kinds: Sequence[Kind]) -> list[Sensor]:
    """Return a sensor for each of a table's series. Several inputs are put on one scale."""
    unit = np.ones(1)
    if len(table.axes) > 1:
        unit = np.nanstd(table.inputs, axis=0)
        unit[~(unit > 0)] = 1
    found = []
    for number, (series, kind) in enumerate(zip(table.series, kinds, strict=True)):
        inputs, values, rows = table.readings(series)
        found.append(Sensor(inputs / unit, values, rows, number, series.channel, kind, unit))
    return found


def is_habit(places: Array | list[int], count: int, rate: float) -> bool:
    """Return whether things at some places [m] among so many readings come throughout, and often.

    A failing sensor may misbehave as often, but only in its part of the record.
    """
    tenths = np.bincount(10 * np.asarray(places, np.int64) // count, minlength=10)
    return len(places) > 4 and bool(10 * np.median(tenths) > rate * count)


def typical(values: Array, share: float) -> float:
    """Return the mean size of the values [n], with those above a quantile lowered to it."""
    sizes = np.abs(values)
    return float(np.minimum(sizes, quantiles(sizes, share)).mean()) if len(sizes) else 0.0


def quantiles(values: Array, *shares: float) -> Array:
    """Return some quantiles of the values [n], from a sample if there are many."""
    # A search asks thousands of times, and np.quantile takes longer to start than this to finish.
    sample = spread_sample(values, SAMPLE)
    at = np.array(shares) * (len(sample) - 1)
    below, above = np.floor(at).astype(int), np.ceil(at).astype(int)
    ranked = np.partition(sample, [*below, *above])
    return ranked[below] + (at - below) * (ranked[above] - ranked[below])

"""Follow the local clock through its changes, and doubt the hours at which nothing is ever read."""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array, channel_of
from ...common.findings import Finding
from ...tables.axes import Axis
from ...tables.panel import Panel
from ...tables.schedule import WEEK, Timetable
from ...tables.times import DAY, YEAR
from ...tables.times.calendar import to_local
from ..distribution import Distribution
from ..findings import FollowsClock
from ..simple_rules import periods_of
from .base import Predict, Transform

FEWEST_DAYS = 3  # on each side of a change of the clocks, for the record to show which it follows
GAIN = 0.005  # of the logarithm of the squared changes that a daily pattern leaves


@dataclass(frozen=True, eq=False)
class LocalClock(Transform):
    """Times as the local clock shows them, so that habits keep their hour in summer.

    Attributes:
        origin: The time 0, in seconds since 1970.
        zone: The zone's name.
        shown: Whether the record showed this, at a change of the clocks.
    """

    kind = "local clock"

    origin: float
    zone: str
    shown: bool = False

    @classmethod
    def of(cls, panel: Panel) -> "LocalClock | None":
        """Return the transform, unless the zone has no summer time or the record ignores it."""
        axis = panel.axis
        step = max(panel.traces, key=lambda own: len(own.values)).step
        if axis is None or axis.zone is None or not 0 < step < DAY / 3:
            return None
        found = cls(axis.origin, axis.zone)
        first, last = panel.x[:, 0].min(), panel.x[:, 0].max()
        offsets = found._offsets(np.arange(first, last + DAY, DAY))
        if np.sum(offsets != np.median(offsets)) >= FEWEST_DAYS:
            gain = _unexplained(panel, step) - _unexplained(found.forward(panel), step)
            return replace(found, shown=True) if gain > GAIN else None
        changes = np.ptp(found._offsets(np.linspace(first, last + YEAR, 50))) > 0
        return found if changes and {DAY, WEEK} & set(periods_of(panel)) else None

    def forward(self, panel: Panel) -> Panel:
        """Return the readings and the drivers at their local times."""
        drivers = tuple(one.at_times(one.times + self._offsets(one.times)) for one in panel.drivers)
        return replace(panel, x=self.points(panel.x), drivers=drivers)

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution at the points' local times."""
        return predict(self.points(x))

    def points(self, x: Array) -> Array:
        """Return the points at their local times."""
        return np.column_stack([x[:, 0] + self._offsets(x[:, 0]), x[:, 1]])

    @property
    def findings(self) -> list[Finding]:
        """That the daily pattern follows the clock."""
        return [FollowsClock(self.zone, self.shown)]

    def _offsets(self, times: Array) -> Array:
        """Return how far the clock has been put forward [n] since the time 0."""
        seconds = np.rint(np.append(times, 0) + self.origin)
        offsets = to_local(seconds, self.zone) - seconds
        return offsets[:-1] - offsets[-1]


@dataclass(frozen=True, eq=False)
class ClosedTimes(Transform):
    """The days and hours at which a table never has a row, so that no reading says what they are.

    Attributes:
        origin: The time 0, in seconds since 1970.
        zone: The zone of the local clock, if the times have one.
        period: A day or a week.
        slots: The local times of the rows within it.
        doubt: The standard deviation [C] that each channel gains at any other time, which is how
            far it usually ranges within a week.
    """

    kind = "closed times"

    origin: float
    zone: str | None
    period: float
    slots: Array
    doubt: Array

    @classmethod
    def of(cls, panel: Panel) -> "ClosedTimes | None":
        """Return the transform for readings along a date, or None if they keep no timetable."""
        assert panel.axis is not None
        timetable = Timetable.of(panel.axis, panel.x[:, 0])
        if timetable is None:
            return None
        doubt = []
        for own in panel.traces:
            weeks = np.split(own.values, np.flatnonzero(np.diff(own.inputs[:, 0] // WEEK)) + 1)
            doubt.append(np.mean([np.ptp(week) for week in weeks if len(week)]))
        about = panel.axis.origin, panel.axis.zone, timetable.period, timetable.slots
        return cls(*about, np.array(doubt))

    def forward(self, panel: Panel) -> Panel:
        """Return the readings as they are."""
        return panel

    def back(self, predict: Predict, x: Array) -> Distribution:
        """Return the distribution, which is wider at closed times."""
        return predict(x).widened(self.closed(x[:, 0]) * self.doubt[channel_of(x)])

    def closed(self, times: Array) -> Array:
        """Return how surely [M] each time is closed: 0 at or between rows, and 1 a step beyond."""
        timetable = Timetable(Axis((), "date", self.origin, self.zone), self.period, self.slots)
        slot, share = np.divmod(timetable.positions(times), 1)
        spacing = timetable.spacings[slot.astype(np.int64) % len(self.slots)] / timetable.step
        return np.where(spacing > 1.5, np.minimum(share, 1 - share) * spacing, 0).clip(0, 1)


def _unexplained(panel: Panel, step: float) -> float:
    """Return the channels' mean log variance of the changes that the time of day leaves."""
    found = []
    for own in panel.traces:
        changes = np.diff(own.values)
        if len(changes) > 1 and changes.any():
            slot = np.rint(own.inputs[1:, 0] % DAY / max(step, 900)).astype(int)
            usual = np.bincount(slot, changes) / np.bincount(slot).clip(1)
            found.append(np.log(np.var(changes - usual[slot]) + 1e-9 * changes.var() + 1e-300))
    return float(np.mean(found)) if found else 0.0

"""A driver: a column that is known where the targets are not, such as the rain above a well."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..common import Array, usual_step


@dataclass(frozen=True, eq=False)
class Driver:
    """One driver's values along the table's one input.

    Attributes:
        name: Its name in messages.
        column: The name of its column.
        times: Where it has values or holes [n], in rising order.
        values: The values [n]. A hole is NaN until it is estimated.
        level: In a long table, the series that it belongs to, or None if it drives them all.
        channels: The numbers of the panel's channels that it drives, or None for all.
        word: If its column holds text, the cell for which it is 1 and not 0. It is "" for any.
        held: Whether a value holds until the next, as a day's flag does through that day's hours.
        estimated: The positions [m] of the values that are estimates.
        draws: P joint draws of those [P, m].
    """

    name: str
    column: str
    times: Array
    values: Array
    level: str | None = None
    channels: tuple[int, ...] | None = None
    word: str | None = None
    held: bool = False
    estimated: Array = field(default_factory=lambda: np.empty(0, dtype=int))
    draws: Array = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def known(self) -> Array:
        """Which of the values [n] were given."""
        found = ~np.isnan(self.values)
        found[self.estimated] = False
        return found

    @property
    def end(self) -> float:
        """The last time for which it has a value."""
        return self._until(self.times[-1])

    @property
    def known_until(self) -> float:
        """The last time for which it has a value that was given."""
        return self._until(self.times[self.known][-1])

    def drives(self, channel: int) -> bool:
        """Return whether it acts on a channel."""
        return self.channels is None or channel in self.channels

    def drawn(self, number: int) -> "Driver":
        """Return the driver with one of its draws in place of its estimates."""
        if not len(self.estimated):
            return self
        values = self.values.copy()
        values[self.estimated] = self.draws[number % len(self.draws)]
        return replace(self, values=values)

    def at_times(self, times: Array) -> "Driver":
        """Return the driver with its values moved to other times [n], which keep their order."""
        return replace(self, times=np.maximum.accumulate(times))

    def joined(self, times: Array, values: Array) -> "Driver":
        """Return the driver with more values or holes, at distinct times [m].

        A new value takes the place of an old one at the same time, but a hole does not.
        """
        if not len(times):
            return self
        every = np.union1d(self.times, times)
        old, new = np.searchsorted(every, self.times), np.searchsorted(every, times)
        given = ~np.isnan(values)
        found = np.full(len(every), np.nan)
        found[old] = self.values
        found[new[given]] = values[given]
        kept = ~np.isin(old[self.estimated], new[given])
        estimated, draws = old[self.estimated][kept], self.draws[:, kept]
        return replace(self, times=every, values=found, estimated=estimated, draws=draws)

    def only(self, kept: Array) -> "Driver":
        """Return the driver with those of its times that a mask [n] marks."""
        own = kept[self.estimated]
        estimated = (np.cumsum(kept) - 1)[self.estimated[own]]
        found = replace(self, times=self.times[kept], values=self.values[kept])
        return replace(found, estimated=estimated, draws=self.draws[:, own])

    def with_estimates(self, values: Array, draws: Array) -> "Driver":
        """Return the driver with values [m] in its holes, of which these are draws [P, m]."""
        holes = np.flatnonzero(np.isnan(self.values))
        if not len(holes):
            return self
        found = self.values.copy()
        found[holes] = values
        earlier = self.draws.reshape(len(draws), len(self.estimated))
        draws = np.hstack([earlier, draws]).astype(np.float32)
        return replace(self, values=found, estimated=np.append(self.estimated, holes), draws=draws)

    def _until(self, time: float) -> float:
        return float(time + 0.999 * self.held * usual_step(self.times[-50:]))

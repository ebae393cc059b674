"""Read drivers: from a table's own columns, from a second table, and later from further tables.

A column of numbers is one driver. One of words, such as holidays' names, is a driver of 0 and 1 for
each word. In a long table, a column that differs between the series is a driver for each.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common import Array, InputError, usual_step
from ...common.findings import Caution
from ...common.kinds import Kind
from .. import limits
from ..axes import Axis
from ..conventions import Conventions
from ..drivers import Driver
from ..names import Names, find_all, key, listed, quoted, split
from ..numbers import numeric_share, read_measurements
from ..numbers.read import absent_rows
from ..schedule import is_dated
from ..times import DAY
from ..times.calendar import from_local, to_local
from .columns import with_index
from .inputs import evident_inputs
from .levels import levels_of, spoken
from .outputs import sorted_out

MOST_DRIVERS, MOST_WORDS = 400, 12  # with more words, a column only says whether a row has one
YES = frozenset({"true", "t", "yes", "y", "on", "1"})
NO = frozenset({"", "false", "f", "no", "n", "off", "0", "none"})
LISTED = "listed days"  # the driver of a table that has only dates
SPARSE = 0.3  # a table with rows on fewer of its days than this is a list of events


@dataclass(frozen=True)
class Timed:
    """A table whose rows have been placed on a model's one input.

    Attributes:
        frame: The table, with its index among its columns where that is needed.
        axis: The model's input.
        times: Each row's value along it [rows], or NaN.
        levels: The series that each row belongs to [rows] in a long table, or else None.
        free: The positions of the columns that are neither.
        conventions: How values are written, where the cells do not show it.
        valid: The bounds outside which a value is a hole, by the key of its column's name.
    """

    frame: pd.DataFrame
    axis: Axis
    times: Array
    levels: Array | None
    free: list[int]
    conventions: Conventions
    valid: Mapping[str, Kind]

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        axis: Axis,
        channel_column: str | None,
        conventions: Conventions,
        valid: Mapping[str, Kind],
        times: Array | None = None,
    ) -> "Timed":
        """Place a table's rows, unless their `times` are given. Its input may have another name.

        Raises:
            InputError: If it has no evident input, or that is not of the model's kind.
        """
        frame = with_index(table, [*axis.columns, *split(channel_column, [])])
        if not _has(frame, axis.columns):
            frame = with_index(frame, None)
        names = [str(name) for name in frame.columns]
        labels = find_all(
            [one for one in split(channel_column, names) if _has(frame, [one])], names, ""
        )
        free = [at for at in range(len(names)) if at not in labels]
        own = axis
        if times is None and not _has(frame, axis.columns):
            try:
                (parts,) = evident_inputs(frame, free, labels, conventions)
            except ValueError as error:
                raise InputError(
                    f"It has no evident input. Call its column {quoted(axis.name)}."
                ) from error
            columns = tuple(names[at] for at in parts.values())
            own = replace(axis, columns=columns, parts=tuple(parts) if len(parts) > 1 else ())
            own = replace(own, kind="date") if is_dated(own) else own
        times = own.read(frame, conventions) if times is None else times
        free = [at for at in free if key(names[at]) not in map(key, own.columns)]
        whole = len(labels) == len(split(channel_column, names)) > 0
        levels = levels_of(frame, labels) if whole else None
        return cls(frame, axis, times, levels, free, conventions, valid)

    def named(self, names: Names | None) -> list[int]:
        """Return the positions of those of some columns that it has."""
        own = [str(name) for name in self.frame.columns]
        return find_all(
            [one for one in split(names, own) if _has(self.frame, [one])], own, "--drivers"
        )

    def evident(self) -> list[int]:
        """Return the positions of its measurements or, if it has none, of its words."""
        inputs = self.times[:, None]
        found, others = sorted_out(self.frame, self.free, [self.axis], inputs, self.conventions)
        return found or [at for at, why in others.items() if why == "text"][:1]

    def drivers(self, positions: Sequence[int]) -> list[Driver]:
        """Return the drivers in some columns. With none, the rows themselves are a list of days."""
        found = []
        columns: Sequence[int | None] = positions or (None,)
        for at in columns:
            column = LISTED if at is None else str(self.frame.columns[at])
            words = [""] if at is None else self._words(at)
            for word in words:
                name = f"{column} {word}" if word else column
                blank = Driver(name, column, np.empty(0), np.empty(0), word=word)
                found += self._split(blank, self._values(at, word))
        return found

    def joined(
        self, drivers: Sequence[Driver], after: float = -np.inf, own: bool = False
    ) -> tuple[Driver, ...]:
        """Return a model's drivers with this table's values of them.

        Up to the time `after`, a value that the model was given is kept. If the table is the
        drivers' `own`, it may be a bare list of days.
        """
        found = []
        for driver in drivers:
            at = next(iter(self.named([driver.column])), None)
            if at is not None or (own and driver.column == LISTED and not self.free):
                values = self._values(at, driver.word)
                if driver.level is not None and self.levels is not None:
                    values = np.where(self.levels == driver.level, values, np.nan)
                times, values = self._merged(values, driver.word)
                new = (times > after) | ~np.isin(times, driver.times[driver.known])
                driver = driver.joined(times[new], values[new])
            found.append(driver)
        return tuple(found)

    def _words(self, at: int) -> list[str | None]:
        """Return None for a column of numbers, and otherwise the words that get a driver."""
        column = self.frame.iloc[:, at]
        if column.dtype.kind != "b" and not numeric_share(column, self.conventions) < 0.5:
            values = self._values(at, None)
            ticks = np.all(values[~np.isnan(values)] == 1)  # a 1 on some days, and else nothing
            return [""] if ticks else [None]
        cells = self._cells(at)
        words = sorted(set(cells) - NO)
        if set(words) <= YES or not 1 < len(words) <= MOST_WORDS:
            return [""]
        # Holidays have much in common, which each alone is too rare to show.
        return ["", *words] if len(self.free) == 1 or NO & set(cells) else [*words]

    def _cells(self, at: int) -> Array:
        column = self.frame.iloc[:, at]
        texts = column.astype(str).str.strip().str.casefold().str.removesuffix(".0")
        return np.where(absent_rows(column, self.conventions), "", texts.to_numpy(object))

    def _values(self, at: int | None, word: str | None) -> Array:
        if at is None:
            return np.ones(len(self.times))
        if word is None:
            if self.frame.iloc[:, at].dtype.kind == "b":
                return self.frame.iloc[:, at].to_numpy(float, na_value=np.nan)
            values = read_measurements(self.frame, [at], self.conventions)[at].values
            low, high = self.valid.get(key(self.frame.columns[at]), Kind()).bounds
            return np.where((values < low) | (values > high), np.nan, values)
        cells = self._cells(at)
        return (cells == word if word else ~np.isin(cells, list(NO))).astype(float)

    def _split(self, blank: Driver, values: Array) -> list[Driver]:
        """Return one driver for all the series, or one for each if their values differ."""
        parts: dict[str | None, Array] = {None: values}
        if self.levels is not None and pd.Series(values).groupby(self.times).nunique().max() > 1:
            levels = sorted(set(self.levels) - {""})
            parts = {level: np.where(self.levels == level, values, np.nan) for level in levels}
        found = []
        for level, own in parts.items():
            times, means = self._merged(own, blank.word)
            name = blank.name if level is None else f"{blank.name} {spoken(level)}"
            held = is_dated(self.axis) and usual_step(times) > 0.9 * DAY
            held = held or blank.word is not None
            found.append(
                replace(blank, name=name, times=times, values=means, level=level, held=held)
            )
        return found

    def _merged(self, values: Array, word: str | None) -> tuple[Array, Array]:
        """Return the distinct times that have a value, and the mean at each."""
        usable = ~np.isnan(self.times + values)
        times, number = np.unique(self.times[usable], return_inverse=True)
        means = np.bincount(number, values[usable]) / np.bincount(number)
        if word is None or not is_dated(self.axis) or not len(times):
            return times, means
        days = to_local(self.axis.seconds(times), self.axis.zone) / DAY
        listing = len(times) < SPARSE * (np.ptp(days) + 1) + 1 and not (days % 1).any()
        listing &= len(days) < 3 or np.ptp(np.diff(days)) > 3 or usual_step(days) > 360
        # Every row of a list of events has a word.
        if not listing or not self._any_word()[usable].all():
            return times, means
        years = days[[0, -1]].astype("datetime64[D]").astype("datetime64[Y]") + np.arange(2)
        every = np.arange(*years.astype("datetime64[D]").astype(np.int64))
        found = np.zeros(len(every))
        found[np.searchsorted(every, days)] = means
        return from_local(DAY * every, self.axis.zone) - self.axis.origin, found

    def _any_word(self) -> Array:
        """Return 1 for each row [rows] of a table that only lists events, and otherwise 0."""
        if len(self.free) != 1:
            return np.full(len(self.times), float(not self.free))
        return self._values(self.free[0], "")


def usable(drivers: Sequence[Driver], start: float, end: float) -> list[Driver]:
    """Return the drivers that vary while the targets were read, from `start` to `end`.

    What lies further before the start than the record is long is cut off.

    Raises:
        InputError: If there are too many, or none is left.
    """
    limits.refuse_above(MOST_DRIVERS, len(drivers), "drivers", "Name fewer with --drivers.")
    found, idle = [], []
    for one in drivers:
        one = one.only(one.times >= 2 * start - end)
        margin = usual_step(one.times)
        during = one.values[(one.times >= start - margin) & (one.times <= end + margin)]
        if len(during) > 2 and np.ptp(during):
            found.append(one)
        else:
            idle.append(one.name)
    why = f"{listed(idle, 6)} never changes, or has no values, while the targets were read"
    if not found:
        raise InputError(f"There is no driver to learn from: {why}. Check the drivers' times.")
    if idle:
        Caution(f"The driver {why}, so it is left out.").tell()
    return found


def _has(frame: pd.DataFrame, names: Sequence[str]) -> bool:
    return set(map(key, names)) <= set(map(key, frame.columns))

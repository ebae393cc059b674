"""Learn when a dated table has its rows, if that follows the calendar and not even steps.

Such rows come on a certain day of each month, on weekdays, in office hours, or at the same hour of
a local clock that changes in summer. Times are an axis's values, unless they are said to be local.
"""

from dataclasses import dataclass

import numpy as np

from ..common import Array, usual_step
from .axes import Axis
from .durations import MONTH
from .times import DAY
from .times.calendar import from_local, to_local
from .times.days import DAY_OF_MONTH, MONTHLY, NONE, TO_END, keys_of

HOUR, WEEK = 3600.0, 7 * DAY
AGREEING = 0.7  # of monthly rows have to be on the day, since holidays move some
RARE, KEPT = 0.1, 0.95  # a time with rows in fewer weeks is closed, if the rest have such a share
LEAST_LAPSE, MOST_LAPSE = 0.02, 0.35  # the share of a timetable's rows that are absent
CHANCE = 0.05  # that rows which are lost at random leave some time with none


@dataclass(frozen=True)
class Monthly:
    """Rows on one day of the month.

    Attributes:
        axis: The input.
        rule: How the day is counted, as in `times.days`.
        key: Which day it is.
        clock: The local time of day, in seconds.
        agreement: The share of the table's rows that are on that day.
    """

    axis: Axis
    rule: str
    key: int
    clock: float
    agreement: float

    @classmethod
    def of(cls, axis: Axis, times: Array) -> "Monthly":
        """Return the day that most of some times [n] are on. Of equals, the simplest is taken."""
        days, clocks = np.divmod(to_local(axis.seconds(times), axis.zone), DAY)
        options: list[tuple[float, str, int]] = []
        for rule in (TO_END, *MONTHLY):
            keys = keys_of(days, rule)
            keys = keys[keys != NONE] if options else keys[keys == 0]  # month ends come first
            counts = np.bincount(keys, minlength=1)
            options.append((counts.max() / len(days), rule, int(counts.argmax())))
        agreement, rule, key = max(options, key=lambda one: one[0])
        return cls(axis, rule, key, float(np.median(clocks)), agreement)

    def in_months(self, months: Array) -> Array:
        """Return the time [m] of the row in each of some months [m], which count from 1970."""
        first, following = (
            (months + one).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
            for one in (0, 1)
        )
        days = np.minimum(first[:, None] + np.arange(31), following[:, None] - 1)
        on = keys_of(days, self.rule) == self.key
        on[:, -1] = True  # a month that lacks the day has its row at its end
        local = DAY * days[np.arange(len(days)), on.argmax(axis=1)] + self.clock
        return from_local(local, self.axis.zone) - self.axis.origin


@dataclass(frozen=True)
class Timetable:
    """Rows at the same local times in each day, in each week, or every so many days.

    Attributes:
        axis: The input.
        period: The length of that cycle.
        slots: The local times [S] of the rows within it, rising, with a cycle's start at 1970.
    """

    axis: Axis
    period: float
    slots: Array

    @classmethod
    def of(cls, axis: Axis, times: Array) -> "Timetable | None":
        """Return the timetable of some times [n] if it has closed days or hours, or else None."""
        times = np.unique(times[~np.isnan(times)])
        if not is_dated(axis) or not 60 <= usual_step(times) < WEEK:
            return None
        local = np.unique(np.rint(to_local(axis.seconds(times), axis.zone)))
        if _is_universal(axis, times):
            return None
        for period in WEEK, DAY:
            slots, counts = np.unique(local % period, return_counts=True)
            passes = (local[-1] - slots) // period - (local[0] - 1 - slots) // period
            used = (counts > RARE * passes) & (len(slots) > 1)
            if not used.any() or counts[used].sum() < KEPT * len(local):
                continue
            found = cls(axis, period, slots[used])
            lapse = max(1 - counts[used].sum() / passes[used].sum(), LEAST_LAPSE)
            chance = period / found.step * lapse ** (np.ptp(local) // period)
            if found.spacings.max() > 1.2 * found.step and chance < CHANCE and lapse < MOST_LAPSE:
                return found
        return None

    @property
    def spacings(self) -> Array:
        """The time [S] from each slot to the next."""
        return np.diff(self.slots, append=self.slots[0] + self.period)

    @property
    def step(self) -> float:
        """The usual one of the shorter spacings."""
        return float(np.quantile(self.spacings, 0.3, method="lower"))

    def positions(self, times: Array) -> Array:
        """Return how many rows [n] come before each time [n]. It is whole at a row's own time."""
        cycles, within = np.divmod(to_local(self.axis.seconds(times), self.axis.zone), self.period)
        slots = np.concatenate([self.slots + shift * self.period for shift in (-1, 0, 1)])
        return (cycles - 1) * len(self.slots) + np.interp(within, slots, np.arange(len(slots)))

    def at(self, positions: Array) -> Array:
        """Return the times [n] of the rows at some whole positions [n]."""
        cycles, slot = np.divmod(positions.astype(np.int64), len(self.slots))
        return (
            from_local(cycles * self.period + self.slots[slot], self.axis.zone) - self.axis.origin
        )

    def between(self, start: float, end: float) -> Array:
        """Return the times of its rows from `start` to `end`."""
        first, last = self.positions(np.array([start, end]))
        return np.unique(self.at(np.arange(np.ceil(first - 1e-6), np.floor(last + 1e-6) + 1)))

    def lacking(self, times: Array, start: float, end: float) -> Array:
        """Return the times of its rows from `start` to `end` that none of some `times` is at."""
        due = self.between(start, end)
        return due[~np.isin(np.rint(due), np.rint(times))]

    def rows_in(self, length: float, working: bool) -> float:
        """Return how many rows a length of time holds, or so much `working` time."""
        if not working:
            return length / self.period * len(self.slots)
        each_day = float(np.median(np.unique(self.slots // DAY, return_counts=True)[1]))
        days, rest = divmod(length, DAY)
        return days * each_day + min(rest / self.step, each_day)


def is_dated(axis: Axis | None) -> bool:
    """Return whether an input holds dates, so that its times have a place in the calendar."""
    return axis is not None and axis.kind not in ("number", "clock")


def months_of(axis: Axis, times: Array) -> Array:
    """Return the local month [n] of each time [n], counted from the start of 1970."""
    days = to_local(axis.seconds(times), axis.zone) // DAY
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def following(axis: Axis, times: Array, length: float, working: bool) -> Array:
    """Return the times of the rows that would follow some rising times [n], for a length of time.

    It is empty if they simply go on in even steps, or if the length holds no row. With `working`,
    the length counts only the days and the hours that have rows.
    """
    step = usual_step(times)
    if not is_dated(axis) or not step:
        return np.empty(0)
    if step >= 28 * DAY:
        monthly, months = Monthly.of(axis, times), round(step / MONTH)
        weeks = not np.ptp(np.rint(np.diff(times) / DAY)) and monthly.rule != DAY_OF_MONTH
        if monthly.agreement >= AGREEING and not (weeks and monthly.agreement < 1):
            counts = np.arange(months, round(length / MONTH) + 1, months)
            return monthly.in_months(months_of(axis, times[-1:]) + counts)
    if timetable := Timetable.of(axis, times):
        last = np.floor(timetable.positions(times[-1:])[0] + 1e-6)
        if not working:
            return timetable.between(times[-1] + 1, times[-1] + length + HOUR * (step >= DAY))
        count = max(int(timetable.rows_in(length, working) + 1e-6), 1)
        return timetable.at(last + 1 + np.arange(count))
    if step > HOUR and axis.zone and not _is_universal(axis, times):
        local = to_local(axis.seconds(times), axis.zone)
        step = usual_step(local)
        local = local[-1] + step * np.arange(1, int(length / step * (1 + 1e-6)) + 1)
        return from_local(local, axis.zone) - axis.origin
    return np.empty(0)


def _is_universal(axis: Axis, times: Array) -> bool:
    """Return whether the rows kept to the sun when the local clocks changed."""
    seconds = axis.seconds(times)
    clocks = (len(np.unique(np.rint(one) % DAY)) for one in (seconds, to_local(seconds, axis.zone)))
    return next(clocks) < next(clocks)

"""Split a table into the groups of `by`, do the same work on each, and join the results.

The groups share nothing, so they run on the engine of sweeps. One that fails stops no other.
"""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from ..common import Array, FitError, InputError, logger
from ..common.host import one_thread
from ..experiments.config.schema import EngineSettings
from ..experiments.engine.calls import Call, Died
from ..experiments.engine.dispatch import results_of
from ..experiments.store import cause_of
from ..tables.conventions import ORDERS
from ..tables.estimates import numbered
from ..tables.names import Names, find_all, key, listed, split
from ..tables.observations import Observations
from ..tables.observations.columns import with_index
from ..tables.observations.levels import NONE, levels_of, spoken, usable_rows
from ..tables.source import SAMPLED, Notes
from ..tables.values.listed import lists_by_group
from .source import Source

T = TypeVar("T")
FAILED = "failed"  # in a result's `attrs`: the reason, by the name of each group that failed
CALLS, MOST_IN_A_CALL = 40, 10  # groups are sent a few at a time, if there are more than so many
MOST_TOLD = 8  # distinct warnings, and distinct failures
TRIED = 3  # of the largest groups, to learn the columns' roles from


@dataclass(frozen=True)
class Groups:
    """The rows of a table that have each level of some columns.

    Attributes:
        frame: The table.
        columns: The names of those columns.
        rows: The rows' positions, by level, in the order in which the levels first come.
    """

    frame: pd.DataFrame
    columns: list[str]
    rows: dict[str, Array]

    @classmethod
    def of(cls, table: pd.DataFrame, by: Names) -> "Groups":
        """Return a table's groups, and warn of rows that have none.

        Raises:
            InputError: If a column is not found, or no row has a group.
        """
        frame = with_index(table, split(by, []))
        names = [str(name) for name in frame.columns]
        labels = find_all(by, names, "--by")
        codes, levels = pd.factorize(levels_of(frame, labels)) if labels else (np.empty(0), [])
        places = pd.Series(codes).groupby(codes).indices
        rows = {level: places[code] for code, level in enumerate(levels) if level}
        if not rows:
            raise InputError("No row has a group. Name a column that is not empty with --by.")
        usable_rows(frame, np.not_equal(levels, "")[codes])
        return cls(table, [names[at] for at in labels], rows)

    @classmethod
    def beside(cls, table: pd.DataFrame | None, by: Sequence[str]) -> "Groups | None":
        """Return the groups of a second table, or None if it does not have their columns."""
        if table is None or set(map(key, by)) - set(map(key, with_index(table, by).columns)):
            return None
        return cls.of(table, by)

    def part(self, level: str) -> pd.DataFrame:
        """Return the rows of one group, of which there may be none."""
        return self.frame.iloc[self.rows.get(level, np.empty(0, dtype=int))]

    def without(self, level: str) -> pd.DataFrame:
        """Return the rows of one group, less the columns that name it."""
        return self.part(level).drop(columns=self.columns, errors="ignore")

    def cells(self, level: str) -> list[Any]:
        """Return what a group's rows hold in its columns."""
        return list(with_index(self.part(level)[:1], self.columns)[self.columns].iloc[0])

    def sources(self, whole: Source) -> dict[str, Source]:
        """Return each group's own source. The columns have the same roles in all of them.

        Raises:
            InputError: If the largest groups cannot be read, or a list of faults is not valid.
        """
        first = self._first(whole)
        outputs = list(dict.fromkeys(one.channel.column for one in first.series))
        x = whole.x or [name for axis in first.axes for name in axis.columns]
        channel = whole.channel or first.channel_column or NONE
        names = [spoken(level) for level in self.rows]
        logger.info(
            f"Groups by {listed(self.columns)}: {len(names):,}, each with a model of "
            f"{listed(outputs)} along {listed(axis.name for axis in first.axes)}."
        )
        screening = whole.screening
        if whole.conventions.dates is None and first.axes[0].order in ORDERS:
            conventions = replace(whole.conventions, dates=first.axes[0].order)
            screening = replace(screening, conventions=conventions)
        drops: Sequence[Any] = [None] * len(names)
        if screening.drop is not None:
            drops = lists_by_group(screening.drop, names, outputs)
        beside = Groups.beside(whole.driving.file, self.columns)
        found = {}
        for level, drop in zip(self.rows, drops, strict=True):
            table, driving = self.part(level), whole.driving
            if beside:
                driving = replace(driving, file=beside.without(level))
            y = _filled_in(table, outputs) if len(outputs) > 1 and not whole.sigma else outputs
            own = replace(screening, drop=drop)
            found[level] = Source(table, x, y, channel, whole.sigma, whole.kinds, own, driving)
        return found

    def _first(self, whole: Source) -> Observations:
        """Return one of the largest groups, parsed without the columns that name it."""
        taken = map(key, [*split(whole.x, []), *split(whole.y, []), *split(whole.channel, [])])
        if twice := set(taken) & set(map(key, self.columns)):
            name = listed(one for one in self.columns if key(one) in twice)
            raise InputError(f"{name} has two roles. Name it only in --by.")
        filled = self.frame.notna().to_numpy() & (self.frame.to_numpy(object, na_value="") != "")
        levels = sorted(self.rows, key=lambda level: -filled[self.rows[level]].sum())
        errors = []
        for level in levels[:TRIED]:
            try:
                with captured():
                    return replace(whole, table=self.without(level)).observed()
            except InputError as error:
                errors.append(error)
        raise errors[0]


@dataclass(frozen=True)
class Outcomes(Generic[T]):
    """What came of the work on each group.

    Attributes:
        results: The result of each that succeeded, by level, in the groups' order.
        failed: The cause of each failure, by the group's name.
    """

    results: dict[str, T]
    failed: dict[str, str]


def for_each(
    works: Mapping[str, Callable[[], T]],
    engine: EngineSettings,
    folders: Sequence[Path] = (),
    things: str = "groups",
) -> Outcomes[T]:
    """Do each level's work on an engine, and tell of the warnings and the failures together.

    Raises:
        InputError: If all fail for bad input, or the workers cannot be used.
        FitError: If all fail otherwise.
    """
    levels = list(works)
    size = int(np.clip(len(levels) // CALLS, 1, MOST_IN_A_CALL))
    batches = [levels[first : first + size] for first in range(0, len(levels), size)]
    calls = {
        Call(partial(_attempts, [works[level] for level in own]), len(own), size=len(own)): own
        for own in batches
    }
    if len(calls) == 1 and not engine.address:
        engine = EngineSettings("serial")
    ends: dict[str, _End] = {}
    for call, found in results_of(list(calls), engine, folders, things):
        found = [_End(None, [], found.cause)] * call.size if isinstance(found, Died) else found
        ends |= dict(zip(calls[call], found, strict=True))
    ends = {level: ends[level] for level in levels}
    failed = {spoken(level): end.error for level, end in ends.items() if end.error}
    if len(failed) == len(ends):
        name, cause = next(iter(failed.items()))
        error = InputError if ends[levels[0]].bad_input else FitError
        raise error(f"All the {things} failed, first {listed([name])}: {cause}")
    _tell(logging.WARNING, {spoken(level): end.warnings for level, end in ends.items()}, "")
    _tell(logging.ERROR, {name: [cause] for name, cause in failed.items()}, " failed")
    return Outcomes({level: end.result for level, end in ends.items() if not end.error}, failed)


def labelled(
    frames: Mapping[str, pd.DataFrame], columns: Sequence[str], cells: Mapping[str, Sequence[Any]]
) -> pd.DataFrame:
    """Return the groups' tables under one another, each led by its cells in the groups' columns."""
    frame = stacked(list(frames.values())).reset_index(drop=True)
    sizes = [len(one) for one in frames.values()]
    for number, name in enumerate(columns):
        own = pd.Series([cells[level][number] for level in frames]).repeat(sizes)
        frame.insert(number + (SAMPLED in frame.attrs), name, own.to_numpy(), allow_duplicates=True)
    return frame


def rejoined(groups: Groups, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return a table whose groups' rows are replaced by these. All the other rows stay as typed.

    They keep their order, unless rows were added. If the groups' rows are numbered copies, as joint
    draws are, so is the whole table.
    """
    first = next(iter(frames.values()))
    label = first.attrs.get(SAMPLED, {}).get("column")
    count = int(first[label].max()) if label else 1
    same = all(len(frames[level]) == count * len(groups.rows[level]) for level in frames)
    places = [groups.rows[level] for level in frames]
    rest = np.setdiff1d(np.arange(len(groups.frame)), np.concatenate(places))
    parts = list(frames.values())
    for level, part in frames.items() if not same else ():
        for name, cell in zip(groups.columns, groups.cells(level), strict=True):
            if name in part.columns:
                part[name] = cell
    if len(rest):
        others = groups.frame.iloc[rest]
        parts.append(numbered([others] * count) if label else others)
    frame = stacked(parts)
    order = np.arange(len(frame))
    if same:
        order = np.concatenate([np.tile(rows, count) for rows in (*places, rest)])
    frame = frame.iloc[np.lexsort([order, frame[label]] if label else [order])]
    fresh = label and groups.frame.index.equals(pd.RangeIndex(len(groups.frame)))
    return frame.reset_index(drop=True) if fresh else frame


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return tables under one another, with the notes of the first."""
    frame = pd.concat(frames)
    frame.attrs = dict(frames[0].attrs)
    return frame


def with_failures(frame: pd.DataFrame, failed: Mapping[str, str]) -> pd.DataFrame:
    """Return a result, after noting in its `attrs` which groups failed."""
    frame.attrs = {**frame.attrs, FAILED: Notes(failed)}
    return frame


@contextmanager
def captured() -> Iterator[list[str]]:
    """Hold back all that is logged within a `with` block, and yield a list of the warnings."""
    found: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            found.append(record.getMessage())

    before = logger.handlers, logger.propagate
    logger.handlers, logger.propagate = [Collector(logging.WARNING)], False
    try:
        yield found
    finally:
        logger.handlers, logger.propagate = before


@dataclass(frozen=True)
class _End:
    """One group's result or error, and its warnings."""

    result: Any
    warnings: list[str]
    error: str = ""
    bad_input: bool = False


@one_thread()
def _attempts(works: Sequence[Callable[[], Any]]) -> list[_End]:
    found = []
    for work in works:
        with captured() as warnings:
            try:
                found.append(_End(work(), warnings))
            except Exception as error:
                found.append(_End(None, [], cause_of(error), isinstance(error, InputError)))
    return found


def _tell(level: int, messages: Mapping[str, Sequence[str]], verb: str) -> None:
    """Log each distinct message once, with the names of the groups that it is about."""
    names: dict[str, list[str]] = {}
    for name, own in messages.items():
        for message in dict.fromkeys(own):
            names.setdefault(message, []).append(name)
    ranked = sorted(names, key=lambda message: -len(names[message]))
    most = len(ranked) if logger.isEnabledFor(logging.DEBUG) else MOST_TOLD
    for message in ranked[:most]:
        logger.log(level, f"{listed(names[message], 50 if verb else 4)}{verb}: {message}")
    if rest := list(dict.fromkeys(name for message in ranked[most:] for name in names[message])):
        what = verb or " had other warnings"
        logger.log(level, f"{listed(rest, 50 if verb else 4)}{what} too. --debug lists them all.")


def _filled_in(table: pd.DataFrame, outputs: list[str]) -> list[str]:
    """Return those of the outputs that one group has any cell of, or all if it has none."""
    cells = with_index(table, [])[outputs]
    used = (cells.notna().to_numpy() & (cells.to_numpy(object, na_value="") != "")).any(axis=0)
    return [name for name, kept in zip(outputs, used, strict=True) if kept] or outputs

"""Split a table into the groups of `by`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Remark
from ..tables.conventions import ORDERS
from ..tables.names import Names, find_all, key, listed, split
from ..tables.observations import Observations
from ..tables.observations.columns import with_index
from ..tables.observations.levels import NONE, levels_of, spoken, usable_rows
from ..tables.values.listed import lists_by_group
from .each import captured
from .source import Source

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
        Remark(
            f"Groups by {listed(self.columns)}: {len(names):,}, each with a model of "
            f"{listed(outputs)} along {listed(axis.name for axis in first.axes)}."
        ).tell()
        screening = whole.screening
        if whole.conventions.dates is None and first.axes[0].order in ORDERS:
            conventions = replace(whole.conventions, dates=first.axes[0].order)
            screening = replace(screening, conventions=conventions)
        drops: Sequence[Any] = [None] * len(names)
        if screening.drop is not None:
            drops = lists_by_group(screening.drop, names, outputs)
        beside = Groups.beside(whole.driving.file, self.columns)
        every = whole.sigma or whole.places is not None  # an empty column is wanted too
        found = {}
        for level, drop in zip(self.rows, drops, strict=True):
            table, driving = self.part(level), whole.driving
            if beside:
                driving = replace(driving, file=beside.without(level))
            y = _filled_in(table, outputs) if len(outputs) > 1 and not every else outputs
            own = replace(screening, drop=drop)
            roles: dict[str, Any] = {"table": table, "x": x, "y": y, "channel": channel}
            found[level] = replace(whole, **roles, screening=own, driving=driving)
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


def _filled_in(table: pd.DataFrame, outputs: list[str]) -> list[str]:
    """Return those of the outputs that one group has any cell of, or all if it has none."""
    cells = with_index(table, [])[outputs]
    used = (cells.notna().to_numpy() & (cells.to_numpy(object, na_value="") != "")).any(axis=0)
    return [name for name, kept in zip(outputs, used, strict=True) if kept] or outputs

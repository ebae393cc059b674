"""Gather a table's drivers, keep a model's up to date, and say where they are in doubt."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.errors import blaming
from ..common.findings import Remark
from ..common.kinds import GAUSSIAN, NUMBER, Kind
from ..inference import Recipe
from ..models import Ensemble
from ..models.drivers import completed
from ..models.predictors.response import Response
from ..models.treated import Treated
from ..tables import Conventions
from ..tables.drivers import Driver
from ..tables.names import Names, find, key, listed, split
from ..tables.observations import Channel, Observations
from ..tables.observations.columns import with_index
from ..tables.observations.drivers import Timed, usable
from ..tables.panel import Panel
from ..tables.values.stated import Ranges, checked_ranges
from .findings import DriverHoles, StrangeDrivers, UnknownDrivers
from .inspecting import table_at
from .settings import default_recipe

Table: TypeAlias = pd.DataFrame | str | os.PathLike[str]
STRANGE = 0.1  # of the range that was seen: a driver that is further outside it is warned of


@dataclass(frozen=True)
class Driving:
    """Which drivers the user named.

    Attributes:
        columns: Their columns, in the table itself or in the second one.
        file: That second table. Unless some of its columns are named, all are drivers.
    """

    columns: Names | None = None
    file: pd.DataFrame | None = None

    @classmethod
    def of(cls, columns: Names | None, file: Table | None) -> "Driving":
        """Return it with the second table read, if that is a path."""
        return cls(columns, None if file is None else table_at(file))

    def within(self, table: pd.DataFrame) -> list[str]:
        """Return the columns of the table itself that are drivers.

        Raises:
            InputError: If a name is in neither table.
        """
        if self.columns is None:
            return []
        own = list(with_index(table, []).columns)
        other = [] if self.file is None else list(with_index(self.file, []).columns)
        every = list({key(name): name for name in other + own}.values())
        names = [every[find(name, every, "--drivers")] for name in split(self.columns, every)]
        return [name for name in names if name in own]

    def read(
        self, table: Observations, conventions: Conventions, valid: Ranges
    ) -> tuple[Driver, ...]:
        """Return the drivers of a parsed table, without the values outside their `valid` ranges.

        Raises:
            InputError: If the table has several inputs, a cell cannot be read, or no driver varies.
        """
        own = self.within(table.frame)
        if not own and self.file is None:
            return ()
        if len(table.axes) > 1:
            raise InputError("Drivers need a single input, such as a time. Name one with --x.")
        about = table.axes[0], table.channel_column, conventions, _bounds(valid)
        found: list[Driver] = []
        if own:
            timed = Timed.of(table.frame, *about, table.inputs[:, 0])
            found = timed.drivers(timed.named(own))
        if self.file is not None:
            with blaming("the drivers' table"):
                found = self._with_file(Timed.of(self.file, *about), found, table)
        times = np.concatenate([table.inputs[one.rows[one.observed], 0] for one in table.series])
        found = usable(found, times.min(), times.max())
        Remark(f"Drivers: {listed(one.name for one in found)}.", "--drivers").tell()
        return tuple(found)

    def _with_file(self, timed: Timed, own: list[Driver], table: Observations) -> list[Driver]:
        """Return the table's own drivers with the second table's values, and then its others."""
        taken = {key(one.column) for one in own} | {key(one.channel.column) for one in table.series}
        named = timed.named(self.columns) or timed.evident()
        if not named and timed.free:
            raise InputError("It holds no measurements. Name some with --drivers.")
        new = [at for at in named if key(timed.frame.columns[at]) not in taken]
        found = list(timed.joined(own, np.inf))
        return found + timed.drivers(new) if new or not named else found


def for_outputs(valid: Ranges, drivers: Sequence[str], table: Observations) -> Ranges:
    """Return the valid ranges without those of columns that are only drivers."""
    names = set(map(key, drivers)) - {key(one.channel.column) for one in table.series}
    ranges = checked_ranges(valid, "valid")
    return {name: pair for name, pair in ranges.items() if key(name) not in names}


def require_drivable(drivers: Sequence[Driver], recipe: Recipe, kinds: Sequence[Kind]) -> None:
    """Raise `InputError` if there are drivers, and a fit by this recipe would pass over them."""
    if drivers and not recipe.even:
        raise InputError("Only kernel=auto takes drivers. Leave the kernel out, or the drivers.")
    if drivers and any((kind.likelihood or recipe.likelihood) != GAUSSIAN for kind in kinds):
        raise InputError("Drivers need the Gaussian likelihood: leave the likelihood out.")


def assigned(drivers: Sequence[Driver], channels: Sequence[Channel]) -> tuple[Driver, ...]:
    """Return the drivers of a panel of these channels. One that has a level drives only that."""
    found = []
    for one in drivers:
        own = tuple(c for c, channel in enumerate(channels) if channel.level == one.level)
        if one.level is None or own:
            found.append(one if one.level is None else replace(one, channels=own))
    return tuple(found)


def with_known_drivers(panel: Panel, times: Array) -> Panel:
    """Return a panel whose drivers have values up to some times [m], and say what was estimated."""
    if not panel.drivers:
        return panel
    found = completed(panel, times, default_recipe())
    holes, ends = {}, {}
    for before, after in zip(panel.drivers, found.drivers, strict=True):
        new = np.setdiff1d(after.times[after.estimated], before.times[before.estimated])
        if count := int(np.sum(new < after.known_until)):
            holes[after.name] = count
        if np.any(new > after.known_until):
            ends[after.name] = after.times[after.known][-1]
    if holes:
        DriverHoles(list(holes), sum(holes.values())).tell()
    for end in sorted(set(ends.values())):
        UnknownDrivers([name for name in ends if ends[name] == end], written(panel, end)).tell()
    return found


def with_new_values(
    treated: Treated,
    table: pd.DataFrame,
    file: Table | None,
    channel_column: str | None,
    conventions: Conventions,
    valid: Ranges,
    after: float = -np.inf,
) -> Treated:
    """Return a model with the values of its drivers that a second table has, and then a table.

    Up to the time `after`, the values that the model was given are kept.

    Raises:
        InputError: If there is a second table, and it has none of the model's drivers.
    """
    before = drivers = treated.panel.drivers
    axis, reading = treated.panel.axis, (channel_column, conventions, _bounds(valid))
    if file is not None and drivers and axis:
        with blaming("the drivers' table"):
            timed = Timed.of(table_at(file), axis, *reading)
            drivers = timed.joined(drivers, after, own=True)
        if timed.free and not timed.named([one.column for one in drivers]):
            names = listed(dict.fromkeys(one.column for one in drivers))
            raise InputError(f"--drivers-file has none of the model's drivers, which are {names}.")
    elif file is not None:
        raise InputError("This model has no drivers, so leave --drivers-file out, or fit with it.")
    if drivers and axis:
        drivers = Timed.of(table, axis, *reading).joined(drivers, after)
    if drivers == before:
        return treated
    return treated.given(replace(treated.panel, drivers=drivers))


def response_of(treated: Treated) -> Response | None:
    """Return the candidate that has learned what the drivers do, if there is one."""
    members = treated.fitted.members if isinstance(treated.fitted, Ensemble) else []
    return next((one for one in members if isinstance(one, Response)), None)


def warn_if_strange(treated: Treated, x: Array) -> None:
    """Warn if drivers are well outside the range that was seen, at some of the points [M, 2]."""
    response = response_of(treated)
    shares = response.strange(treated.treatment.points(x)) if response else {}
    strange = {d: share for d, share in shares.items() if share.max(initial=0) > STRANGE}
    if strange:
        rows = np.max(list(strange.values()), axis=0) > STRANGE
        points = x[rows] if len(rows) == len(x) else treated.treatment.points(x)[rows]
        names = [treated.panel.drivers[d].name for d in strange]
        times = np.unique(points[:, 0])
        StrangeDrivers(names, len(times), written(treated.panel, times[0])).tell()


def written(panel: Panel, time: float) -> str:
    """Return a time as the table would write it, without the clock if it is midnight."""
    return panel.moment(time).removesuffix(" 00:00:00")


def _bounds(valid: Ranges) -> dict[str, Kind]:
    return {key(name): Kind(NUMBER, *pair) for name, pair in checked_ranges(valid, "valid").items()}

"""Take out of a table the readings that the user rules out, and the gross faults that are found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common import InputError
from ..common.kinds import Kind
from ..models.faults import gross_faults, sensors_of
from ..models.special_days import special_days
from ..reports.faults import DROPPED, SetAside, StepsRemain
from ..tables import Conventions
from ..tables.durations import three_digits
from ..tables.names import quoted
from ..tables.observations import Observations
from ..tables.observations.places import station_of
from ..tables.schedule import is_dated
from ..tables.times import DAY
from ..tables.times.calendar import to_local
from ..tables.values.faults import INVALID, STEP, Fault, set_aside
from ..tables.values.listed import FaultList, listed_faults
from ..tables.values.stated import Ranges, invalid_faults
from .estimating import written_point
from .wanted import Wanted


@dataclass(frozen=True)
class Screening:
    """What the user said about faults.

    Attributes:
        outliers: With "keep", gross faults stay as typed and belong to no series. With "fill", they
            become holes. With "use", none is looked for.
        valid: The range outside which a reading is a fault, by the name of a column or a channel.
        drop: A list of stretches that are to be holes, or its file.
        conventions: How the table is written.
        replaces: Whether faults become holes under any rule, as they have no cell to stay in.
    """

    outliers: str = "keep"
    valid: Ranges | None = None
    drop: FaultList | None = None
    conventions: Conventions | None = None
    replaces: bool = False

    def serving(self, wanted: Wanted) -> "Screening":
        """Return it for an answer of some form. No fault may be added into a period."""
        return replace(self, replaces=wanted.per is not None)

    @property
    def _rule(self) -> str:
        return "fill" if self.replaces else self.outliers

    def dropped(self, table: Observations) -> Observations:
        """Return the table with holes for the stretches in `drop`, and say how many there are."""
        if self.drop is None:
            return table
        faults = listed_faults(table, self.drop, self.conventions or Conventions())
        left = set_aside(table, faults, holes=True)
        SetAside(left, faults, DROPPED).tell()
        steps: dict[str, list[str]] = {}
        for one in sorted(faults, key=lambda one: -abs(one.size)):
            if one.kind == STEP and len(one.rows) == 1:
                when = written_point(table.axes, table.inputs[one.rows[0]])
                size = f"by about {three_digits(one.size)} " if one.size else ""
                name = table.series[one.channel].channel.name
                steps.setdefault(name, []).append(f"{size}at {when}")
        if steps:
            StepsRemain(steps).tell()
        return left

    def stated(self, table: Observations) -> tuple[Observations, list[Fault]]:
        """Return the table without what `drop` and `valid` rule out, and the faults by `valid`."""
        table = self.dropped(table)
        invalid = invalid_faults(table, self.valid or {})
        return set_aside(table, invalid, self._rule == "fill"), invalid

    def screened(
        self, table: Observations, kinds: Sequence[Kind], invalid: Sequence[Fault]
    ) -> Observations:
        """Return what `stated` left without its gross faults, and warn of them and of `invalid`."""
        found = [] if self.outliers == "use" else gross_faults(sensors_of(table, kinds))
        found = off_special_days(table, found)
        table = set_aside(table, found, self._rule == "fill")
        if found or invalid:
            SetAside(table, [*invalid, *found], self._rule, self.drop is not None).tell()
        return table


def off_special_days(table: Observations, faults: Sequence[Fault]) -> list[Fault]:
    """Return the faults but for those that come back with the calendar, as Christmas does."""
    axis = table.axes[0]
    if len(table.axes) > 1 or not is_dated(axis) or not faults:
        return list(faults)
    days = to_local(axis.seconds(np.nan_to_num(table.inputs[:, 0])), axis.zone) // DAY
    special = {}
    for number in {fault.channel for fault in faults}:
        _, values, rows = table.readings(table.series[number])
        special[number] = special_days(days[rows], values)

    def recurs(fault: Fault) -> bool:
        on = [day.on(days[fault.rows]) for day in special[fault.channel]]
        return fault.kind != INVALID and bool(on) and bool(np.any(on, axis=0).all())

    return [fault for fault in faults if not recurs(fault)]


def require_readings(table: Observations) -> None:
    """Raise `InputError` if some channel has no readings left, and no place to make up for that."""
    read = any(series.observed.any() for series in table.series)
    for series in table.series:
        if not series.observed.any() and not (read and station_of(table.places, series.channel)):
            raise InputError(
                f"{quoted(series.channel.name)} has no readings left to learn from. Look again at "
                "--valid and --drop, or leave it out with --y."
            )

"""The report of `mogp inspect`: how a table was read, in full and in two lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..common import Array
from ..tables.axes import Axis, time_axis
from ..tables.durations import in_words
from ..tables.names import listed, quoted, some
from ..tables.observations import Observations, Series
from ..tables.source import by_reason, omitted_from
from ..tables.times import DAY, YEAR, to_timestamps
from ..tables.times.calendar import as_clock, from_years
from ..tables.values.earlier import without_earlier_fills
from ..tables.values.faults import set_aside
from ..tables.values.stated import Ranges, invalid_faults
from ..tables.values.strays import without_strays
from .render.formats import as_csv, as_json, require_valid
from .render.sheet import Sheet

MAP_WIDTH = 24
WHOLE, SOME, MOST, ALL = "#", "+", "-", "."  # a stretch with no holes, ..., and with only holes
PERIODS = {"1 month": YEAR / 12, "3 months": YEAR / 4, "6 months": YEAR / 2, "1 year": YEAR}
UNITS = {DAY: "1 day", 3600: "1 hour", 60: "1 minute", 1: "1 second"}
ROLES = {"ordinal": "day of the year", "clock": "time of day", "elapsed day": "day"}


@dataclass(frozen=True, repr=False, eq=False)
class Inspection:
    """How a table was understood: its inputs, its channels, and what was left out.

    Print it for the text of `mogp inspect`. `summary` has the same facts for a program to read.

    Attributes:
        table: The parsed table.

    Examples:
        >>> import pandas as pd
        >>> from mogp.api import inspect
        >>> table = pd.DataFrame({"month": [202311, 202312, 202401], "rain": [80, None, 95]})
        >>> print(*inspect(table).lines, sep="\\n")
        Input: 'month', from 2023-11-01 to 2024-01-01, every month, in 3 rows.
        Channels: 'rain', with 2 values and 1 hole.
    """

    table: Observations

    def __repr__(self) -> str:
        return self.render()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The facts as `mogp inspect --format json` gives them.

        Returns:
            A dict of `rows`, their number, and three lists of dicts. `inputs` has `name`, `kind`
            ("time" or "number"), `first`, `last` and `step`. Times are ISO 8601, and their step is
            the median in seconds. `channels` has `name`, `unit`, `observed`, `missing`, `min` and
            `max`. `skipped` has the `name` of each column or range of lines that is not used, and
            `why`.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import inspect
            >>> table = pd.DataFrame({"time": [0, 2, 4], "rain (mm)": [80, None, 95]})
            >>> (rain,) = inspect(table).summary["channels"]
            >>> rain["unit"], rain["missing"], rain["max"]
            ('mm', 1, 95.0)
        """
        table = self.table
        return {
            "rows": len(table.frame),
            "inputs": [_input(*one) for one in zip(table.axes, self._distinct, strict=True)],
            "channels": [_channel(series) for series in table.series],
            "skipped": [one._asdict() for one in (*table.skipped, *omitted_from(table.frame))],
        }

    @property
    def lines(self) -> list[str]:
        """The short form that `fill`, `fit` and `compare` log.

        Returns:
            One line on the inputs, and one on the channels.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import inspect
            >>> inspect(pd.DataFrame({"time": [0, 2, 4], "rain": [80, None, 95]})).lines[0]
            "Input: 'time', a number from 0 to 4, every 2, in 3 rows."
        """
        inputs, channels = [], self.summary["channels"]
        for axis, values in zip(self.table.axes, self._distinct, strict=True):
            first, last = _ends(axis, values)
            step, even = _step(axis, values)
            kind = "" if axis.tells_time else "a number "
            pace = f", {'' if even else 'about '}every {step.removeprefix('1 ')}"
            paced = len(values) > 1 and (len(self.table.axes) == 1 or axis.tells_time)
            inputs.append(f"{quoted(axis.name)}, {kind}from {first} to {last}{pace * paced}")
        count, holes = (sum(one[key] for one in channels) for key in ("observed", "missing"))
        return [
            f"Input{'s' * (len(inputs) > 1)}: {'; '.join(inputs)}, "
            f"in {_counted(len(self.table.frame), 'row')}.",
            f"Channels: {listed(one['name'] for one in channels)}, "
            f"with {_counted(count, 'value')} and {_counted(holes, 'hole')}.",
        ]

    def render(self, form: str = "table") -> str:
        """Return the report as text.

        Args:
            form: "table" for plain text, "md" for Markdown, "latex", "json" for the `summary`, or
                "csv" for its channels alone.

        Returns:
            The text. In the first three forms, each channel has a map of where its holes are.

        Raises:
            InputError: If there is no such form.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import inspect
            >>> table = pd.DataFrame({"time": [0, 2, 4], "rain": [80, None, 95]})
            >>> print(inspect(table).render("csv"), end="")
            name,unit,observed,missing,min,max
            rain,,2,1,80.0,95.0
        """
        require_valid(form, None)
        if form in ("csv", "json"):
            return as_csv(self.summary["channels"]) if form == "csv" else as_json(self.summary)
        sheets = [self._inputs(), self._channels(), self._skipped()]
        return "\n".join(sheet.render(form) for sheet in sheets if sheet.rows)

    @cached_property
    def _distinct(self) -> list[Array]:
        """Each input's distinct values, in order."""
        known = (values[~np.isnan(values)] for values in self.table.inputs.T)
        return [one if (np.diff(one) > 0).all() else np.unique(one) for one in known]

    def _inputs(self) -> Sheet:
        rows = []
        for axis, values in zip(self.table.axes, self._distinct, strict=True):
            kind, (step, even) = "time" if axis.tells_time else "number", _step(axis, values)
            rows.append([axis.name, kind, *_ends(axis, values), step if even else f"about {step}"])
        notes = list(filter(None, map(_spelling, self.table.axes)))
        title = f"Inputs, in {_counted(len(self.table.frame), 'row')}"
        return Sheet(title, ["name", "kind", "first", "last", "step"], rows, notes)

    def _channels(self) -> Sheet:
        table, along = self.table, time_axis(self.table.axes)
        stretches = _stretches(table.inputs[:, along or 0], self._distinct[along or 0])
        rows = [
            [
                *(one["name"], one["unit"] or "", f"{one['min']:.6g}", f"{one['max']:.6g}"),
                *(f"{one['observed']:,}", f"{one['missing']:,}", _map(series, stretches)),
            ]
            for one, series in zip(self.summary["channels"], table.series, strict=True)
        ]
        notes = [
            f"The map runs along {table.axes[along or 0].name}: {WHOLE} has no holes, "
            f"{SOME} a few, {MOST} mostly holes, and {ALL} no values."
        ]
        columns: dict[float, list[str]] = {}
        for name, codes in table.codes.items():
            for code in codes:
                columns.setdefault(code, []).append(name)
        notes += [f"{code:.7g} is a hole in {some(own, 8)}." for code, own in columns.items()]
        return Sheet(
            "Channels", ["name", "unit", "min", "max", "values", "holes", "map"], rows, notes
        )

    def _skipped(self) -> Sheet:
        groups = by_reason([*self.table.skipped, *omitted_from(self.table.frame)])
        rows = [[some([one[:30] for one in names], 4), why] for why, names in groups.items()]
        return Sheet("Left out", ["what", "why"], rows)


def inspection_of(table: Observations, outliers: str, valid: Ranges) -> Inspection:
    """Return the report of a table, in which earlier fills and invalid readings are holes."""
    table = without_earlier_fills(without_strays(table, outliers))
    return Inspection(set_aside(table, invalid_faults(table, valid), holes=True))


def _input(axis: Axis, values: Array) -> dict[str, Any]:
    """Return the record of an input, from its distinct values."""
    ends: Sequence[Any] = values[[0, -1]].tolist()
    if axis.years:
        values = from_years(values)
        ends = [one.isoformat() for one in to_timestamps(values[[0, -1]].round(), None)]
    elif axis.kind == "clock":
        # ISO 8601 has no time of day past 24:00, but it has durations.
        late = ends[1] > DAY or ends[0] < 0
        ends = [f"PT{one:.15g}S" if late else as_clock(one) for one in ends]
    elif axis.is_time:
        ends = [one.isoformat() for one in to_timestamps(values[[0, -1]] + axis.origin, axis.zone)]
    median = float(np.median(np.diff(values))) if len(values) > 1 else 0.0
    step = round(median, 6) if axis.tells_time else float(f"{median:.12g}")
    kind = "time" if axis.tells_time else "number"
    return {"name": axis.name, "kind": kind, "first": ends[0], "last": ends[1], "step": step}


def _channel(series: Series) -> dict[str, Any]:
    count = int(series.observed.sum())
    ends = [float(one.reduce(series.values)) if count else None for one in (np.fmin, np.fmax)]
    about = {"name": series.channel.name, "unit": series.channel.unit}
    return about | {
        "observed": count,
        "missing": len(series.rows) - count,
        "min": ends[0],
        "max": ends[1],
    }


def _ends(axis: Axis, values: Array) -> list[str]:
    """Return an input's first and last value as text, from its distinct values."""
    ends, seconds = values[[0, -1]], values + axis.origin
    if not axis.is_time:
        return [f"{one:.10g}" for one in ends]
    if axis.kind == "clock":
        return list(map(as_clock, ends))
    stamps = to_timestamps(ends + axis.origin, axis.zone)
    if not axis.zone and not (seconds % DAY).any():
        return [str(one.date()) for one in stamps]
    return [one.isoformat(" ", "auto" if (seconds % 60).any() else "minutes") for one in stamps]


def _step(axis: Axis, values: Array) -> tuple[str, bool]:
    """Return an input's median step in words, and whether most of its steps are that long."""
    gaps = np.diff(values)
    step = float(np.median(gaps)) if len(gaps) else 0.0
    seconds = step * (YEAR if axis.years else axis.is_time)
    named = (name for name, length in PERIODS.items() if abs(seconds / length - 1) < 0.04)
    words = next(named, None) or UNITS.get(round(seconds, 3))
    words = words or f"{in_words(step, axis)} {axis.unit or ''}".strip()
    return words, bool(2 * np.sum(np.abs(gaps - step) <= 0.11 * step) >= len(gaps))


def _spelling(axis: Axis) -> str | None:
    """Return a sentence on how an input's cells were read, if there was a choice."""
    if axis.kind not in ("number", "date", "clock"):
        return f"{axis.name} is read as with --dates {axis.kind}."
    if len(axis.columns) > 1:
        parts = zip(axis.columns, axis.parts, strict=False)
        roles = ", ".join(f"{name} as the {ROLES.get(role, role)}" for name, role in parts)
        return f"It joins {roles}{f', and is {axis.order}' if axis.order else ''}."
    return axis.order and f"{axis.name} is read as {axis.order}."


def _stretches(inputs: Array, distinct: Array) -> Array:
    """Return the stretch of the map [rows] that each row is in."""
    width = min(MAP_WIDTH, len(distinct))
    share = np.nan_to_num((inputs - distinct[0]) / (distinct[-1] - distinct[0]))
    return np.minimum(share * width, width - 1).astype(int)


def _map(series: Series, stretches: Array) -> str:
    own, width = stretches[series.rows], stretches.max() + 1
    rows, values = (np.bincount(one, minlength=width) for one in (own, own[series.observed]))
    marks = np.select([values == 0, values == rows, 2 * values >= rows], [ALL, WHOLE, SOME], MOST)
    return "".join(marks)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"

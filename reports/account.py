"""The account of a `check`, a `fill` or a `forecast`, which a page and a workbook both give."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import PurePath
from typing import Any

import numpy as np

from ..common import Array
from ..common.findings import Command, Finding
from ..tables.axes import Axis, time_axis
from ..tables.files.formats.xlsx import HEADING, AccountRow
from ..tables.source import Input, Mark
from ..tables.times.calendar import as_clock
from .drawn import Drawn, Stretch
from .periods import OF_HOLES, Periods
from .render.escape import printable
from .render.formats import counted

MOST_FAULTS, MOST_LINES, MOST_PERIODS = 2000, 300, 4000  # rows in one part
IN_COLUMNS = ("accuracy", "backtest")  # the kinds of finding that the table of columns gives
UNSAVED = "the DataFrame"  # how the name of an input starts if it is no file
TITLES = {"checked": "Check", "filled": "Fill", "predicted": "Forecast"}


@dataclass(frozen=True)
class Part:
    """A table of an account.

    Attributes:
        title: Its heading.
        header: The names of its columns, or none if it is a plain list.
        rows: Its cells, each of which is text, a number or None.
        note: A sentence or two on how to read it.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""


@dataclass(frozen=True, eq=False)
class Account:
    """What was done to a table, and why.

    Attributes:
        verb: "checked", "filled" or "predicted".
        axes: The table's inputs.
        curves: Its channels.
        findings: All that was told during the work.
        level: The probability of the intervals.
        sums: The table of periods, if that is what was written.
    """

    verb: str
    axes: Sequence[Axis]
    curves: Sequence[Drawn]
    findings: Sequence[Finding]
    level: float = 0.95
    sums: Periods | None = None

    @property
    def title(self) -> str:
        """What was done, and to which file."""
        files = [one.name for one in self._inputs]
        if not files or files[0].startswith(UNSAVED):
            return TITLES[self.verb]
        more = " and other files" if len(files) > 3 else ""  # fewer may be drivers and places
        return f"{TITLES[self.verb]} of {PurePath(files[0]).name}{more}"

    @property
    def summary(self) -> list[str]:
        """A few plain sentences on what was done."""
        read = sum(len(one.seen) + one.doubted_count for one in self.curves)
        columns = counted(len(self.curves), "column")
        lines = [f"mogp read {counted(read, 'value')} in {columns}{self._span('seen')}."]
        count = sum(len(one.estimate.rows) for one in self.curves)
        interval = f"Each has a {100 * self.level:g}% interval."
        if self.verb == "filled":
            lines.append(
                f"It estimated {counted(count, 'cell')}. {interval if count else ''}".strip()
            )
        elif self.verb == "predicted":
            lines.append(f"It forecast {counted(count, 'value')}{self._span('new')}. {interval}")
        if self.sums is not None:
            lines.append(f"The result gives each period's {self.sums.what}. {OF_HOLES}")
        lines.append(self._of_faults())
        tests = [one.tested for one in self.curves if one.tested]
        if ratios := [one.error / one.baseline_error for one in tests if one.baseline_error > 0]:
            lines.append(
                f"On readings that were hidden as a test, the typical column's error was "
                f"{np.median(ratios):.0%} of a simple method's, and the 95% intervals held "
                f"{np.mean([one.coverage for one in tests]):.0%} of the true values."
            )
        elif count and not tests:
            lines.append("No test was made of how good the estimates are.")
        if self.warnings.rows:
            lines.append(
                f"Read {counted(len(self.warnings.rows), 'warning')} below before you rely on it."
            )
        return lines

    @cached_property
    def columns(self) -> Part:
        """A row for each channel."""
        header = ["Column", "Unit", "Readings", "Faults"]
        if self.verb != "checked":
            header.insert(3, "Fills" if self.verb == "filled" else "Forecasts")
            header += ["Tested error", "Baseline's error", "Coverage", "Baseline"]
        rows = []
        for one in self.curves:
            channel, test = one.estimate.channel, one.tested
            row: list[Any] = [channel.name, channel.unit, len(one.seen), len(one.faults)]
            if self.verb != "checked":
                row.insert(3, len(one.estimate.rows))
                errors = (test.error, test.baseline_error) if test else (np.nan, np.nan)
                row += [float(f"{error:.3g}") if np.isfinite(error) else None for error in errors]
                row += [f"{test.coverage:.0%}", test.baseline] if test else [None, None]
            rows.append(row)
        note = "Readings are those that were trusted. A fault may be one reading or a stretch."
        if self.verb != "checked":
            note += (
                " The tested error is the mean size of the error on readings that were hidden, in "
                "the column's own unit, and the baseline is a simple method on the same readings. "
                "Coverage is the share of them that the 95% intervals held. A column with no "
                "figures was not tested."
            )
        return Part("Columns", header, rows, note)

    @cached_property
    def stretches(self) -> list[tuple[int, Stretch]]:
        """The faults that are listed, worst or else longest first, with their channels' numbers."""
        every = [(c, fault) for c, one in enumerate(self.curves) for fault in one.faults]
        every.sort(key=lambda pair: (-pair[1].score, -len(pair[1].readings)))
        return every[:MOST_FAULTS]

    @cached_property
    def faults(self) -> Part:
        """A row for each of the `stretches`."""
        ends = [one.readings[[0, -1], :-1] for _, one in self.stretches]
        written = self._written(np.vstack(ends)) if ends else []
        rows = []
        for number, (c, one) in enumerate(self.stretches):
            name, (start, end) = self.curves[c].estimate.channel.name, written[2 * number :][:2]
            rows.append([name, one.kind, start, end, len(one.readings), one.fate, one.reason])
        more = sum(len(one.faults) for one in self.curves) - len(rows)
        header = ["Column", "Kind", "Start", "End", "Readings", "Action", "Why"]
        return Part("Faults", header, rows, f"{more:,} more are not listed." if more else "")

    @property
    def periods(self) -> Part:
        """The table of sums and means, if that is the result."""
        if self.sums is None:
            return Part("Periods", [], [])
        rows = self.sums.rows()
        note = (
            f"Lower and upper are the ends of the {100 * self.level:g}% interval. {OF_HOLES} "
            "A partial period is not all within the record."
        )
        if len(rows) > MOST_PERIODS:
            note += f" These are the first {MOST_PERIODS:,} of {len(rows):,} rows."
        return Part("Periods", self.sums.header, rows[:MOST_PERIODS], note)

    @cached_property
    def warnings(self) -> Part:
        """The warnings that are not about a guess."""
        own = [one for one in self.findings if one.level >= logging.WARNING and not one.option]
        return _listed("Warnings", [], [(line,) for one in own for line in one.lines()])

    @property
    def guesses(self) -> Part:
        """Each guess, with the option that overrules it. Those that were warnings come first."""
        own = sorted((one for one in self.findings if one.option), key=lambda one: -one.level)
        rows = [(line, one.option) for one in own for line in one.lines()]
        return _listed("Guesses", ["What mogp took to be so", "To overrule it"], rows)

    @property
    def notes(self) -> Part:
        """All else that the terminal was told."""
        lines = [line for one in self._remarks for line in one.brief() if line != OF_HOLES]
        return _listed("Notes", [], [(line,) for line in lines])

    @property
    def details(self) -> Part:
        """What the terminal is told only with --verbose."""
        lines = [line for one in self._remarks for line in one.lines() if line not in one.brief()]
        return _listed("Technical details", [], [(line,) for line in lines])

    @property
    def origin(self) -> Part:
        """The command, the version and the inputs' checksums."""
        commands = [one.text for one in self.findings if isinstance(one, Command)]
        rows = [*(("Command", one) for one in commands[:1]), ("Version", f"mogp {version('mogp')}")]
        rows += [(f"SHA-256 of {one.name}", one.sha256) for one in self._inputs]
        return Part("How this was made", [], rows)

    def rows(self) -> list[AccountRow]:
        """Return all its parts as the rows of a sheet."""
        found: list[AccountRow] = [(HEADING, [self.title])]
        found += [(None, [line]) for line in self.summary]
        if self.verb == "filled" and self.sums is None:
            found += [(None, []), (Mark.FILLED, ["A hole, filled"])]
            found += [(Mark.REPLACED, ["A fault or a limit, replaced"])]
        parts = self.warnings, self.columns, self.faults, self.guesses, self.notes, self.details
        for part in (*parts, self.origin):
            if part.rows:
                # A long text can be read only if no cell lies to its right.
                order = slice(None, None, -1 if part.title == "Guesses" else 1)
                found += [(None, []), (HEADING, [part.title])]
                found += [(HEADING, part.header[order])] if part.header else []
                found += [(None, row[order]) for row in part.rows]
                found += [(None, [part.note])] if part.note else []
        return [
            (look, [text_of(one) if isinstance(one, str) else one for one in row])
            for look, row in found
        ]

    @property
    def _remarks(self) -> list[Finding]:
        own = [one for one in self.findings if one.level == logging.INFO and not one.option]
        return [one for one in own if getattr(one, "kind", "") not in IN_COLUMNS]

    @cached_property
    def _inputs(self) -> list[Input]:
        return list(dict.fromkeys(one for one in self.findings if isinstance(one, Input)))

    def _of_faults(self) -> str:
        faults = [fault for one in self.curves for fault in one.faults]
        if not faults:
            subtle = " mogp check looks for subtler ones, such as drifts."
            return (
                "It found no faults."
                if self.verb == "checked"
                else f"It set no reading aside as a fault.{subtle}"
            )
        readings = counted(sum(one.doubted_count for one in self.curves), "reading")
        if self.verb == "checked":
            return f"It found {counted(len(faults), 'fault')}, in {readings}, and changed nothing."
        kept = self.verb == "filled" and any("hole" not in one.fate for one in faults)
        fate = " Those that were only left out of the fit are still in the table." if kept else ""
        return f"It set aside {counted(len(faults), 'fault')}, in {readings}.{fate}"

    def _span(self, which: str) -> str:
        """Return from when to when the readings or the estimates go, if they have a time."""
        along = time_axis(self.axes)
        parts = [one.seen if which == "seen" else one.estimate.inputs for one in self.curves]
        times = np.concatenate([np.empty(0), *(one[:, along or 0] for one in parts)])
        if along is None or not len(times):
            return ""
        first, last = _written(self.axes[along], np.array([times.min(), times.max()]))
        return f", from {first} to {last}"

    def _written(self, points: Array) -> list[str]:
        cells = (_written(axis, own) for axis, own in zip(self.axes, points.T, strict=True))
        return [", ".join(one) for one in zip(*cells, strict=True)]


def text_of(cell: str) -> str:
    """Return a cell's text with its lines, and with nothing else that cannot be printed."""
    return "\n".join(map(printable, cell.split("\n")))


def _written(axis: Axis, values: Array) -> list[str]:
    """Return some values of an input as people read them."""
    if axis.kind == "clock":
        return list(map(as_clock, values))
    shown = axis.display(values)
    if not axis.is_time:
        return [f"{one:.10g}" for one in shown]
    form = "%Y-%m-%d"
    if (shown != shown.normalize()).any():
        form += " %H:%M:%S" if shown.second.to_numpy().any() else " %H:%M"
    return list(shown.strftime(form))


def _listed(title: str, header: Sequence[str], rows: Sequence[tuple[str, ...]]) -> Part:
    distinct = list(dict.fromkeys(rows))
    more = len(distinct) - MOST_LINES
    return Part(
        title, header, distinct[:MOST_LINES], f"{more:,} more are not listed." if more > 0 else ""
    )

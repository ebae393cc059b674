"""Put faults into words: the list that `check` gives, and the warning of those that a fit omits."""

import logging
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..common.findings import Finding
from ..tables.cells import place
from ..tables.names import quoted, some
from ..tables.observations import Observations, Series
from ..tables.values.faults import ERRATIC, INVALID, SPIKE, STEP, STUCK, Fault
from ..tables.values.listed import COLUMNS, in_iso
from .drawn import Stretch
from .render import escape
from .render.formats import as_csv, as_json, counted
from .render.sheet import Sheet

MOST_ROWS = 25  # in the terminal
MOST_NAMED, MOST_CHANNELS = 5, 12  # in a warning
ENDINGS = {
    "keep": "These are left out of the fit, and stay as typed. --outliers fill replaces them, and "
    "--outliers use says that they are real.",
    "fill": "These are treated as holes. --outliers use says that they are real.",
    "use": "These are left out of the fit, and stay as typed.",
}
DROPPED, LISTED = "dropped", "listed"  # by --drop, and by `check`, which changes nothing
FATES = {
    "keep": "left out of the fit",
    "use": "left out of the fit",
    "fill": "treated as a hole",
    DROPPED: "treated as a hole",
    LISTED: "only listed",
}
CHECK = "mogp check lists them all, and looks for offsets, drifts and steps too."
UNLISTED = "They are not in your list, which that option makes the last word."


def render(faults: pd.DataFrame, form: str, file: Path | None = None) -> str:
    """Return the list that `mogp.api.check` gives as "table", "md", "latex", "csv" or "json".

    `file` is where the whole list was written, if it was.
    """
    records = _written(faults).to_dict("records")
    if form == "json":
        return as_json(records)
    if form == "csv":
        return as_csv(records) if records else ",".join(COLUMNS) + "\n"
    if not records:
        return "No faults were found.\n"
    shown = faults[:MOST_ROWS] if form == "table" else faults
    start, end = _short(shown["start"], shown["end"])
    rows = []
    for row, one in enumerate(records[: len(shown)]):
        cells = one["channel"], one["kind"], start[row], end[row], f"{one['readings']:,}"
        rows.append([str(row + 1), *cells, f"{one['size']:g}", one["reason"]])
    counts = ", ".join(f"{count:,} {kind}" for kind, count in faults["kind"].value_counts().items())
    whole = f"{file} has the whole list." if file else "-o faults.csv writes the whole list."
    notes = [
        f"In all: {counts}. A size is how far the readings are from what was expected.",
        f"{whole} Delete the rows that you know to be real, and give the file to mogp fill as "
        f"--drop {shlex.quote(str(file or 'faults.csv'))}.",
    ]
    if (faults["kind"] == STEP).any():
        notes.append("Dropping a step mends nothing: correct its wrong side, or list that side.")
    title = "1 fault" if len(faults) == 1 else f"{len(faults):,} faults, worst first"
    if len(shown) < len(faults):
        title = f"The worst {len(shown)} of {len(faults):,} faults"
    header = ["", "channel", "kind", "start", "end", "readings", "size", "reason"]
    return Sheet(title, header, rows, notes if form == "table" else notes[:1]).render(form)


def for_file(faults: pd.DataFrame, path: Path) -> pd.DataFrame:
    """Return the list as it is written. No name in a text file can pass for a formula."""
    written = _written(faults)
    if path.suffix.lower() in (".xlsx", ".parquet", ".pq"):
        return written
    return written.assign(channel=[escape.spreadsheet(one) for one in faults["channel"]])


@dataclass(frozen=True, eq=False)
class SetAside(Finding):
    """That some faults were taken out of a table.

    Attributes:
        table: The table, whose series have those readings as `doubted`.
        faults: The faults.
        rule: What became of them: one of the rules of `--outliers`, `DROPPED` or `LISTED`.
        unlisted: Whether they were found after the user's own list had been dropped.
    """

    table: Observations
    faults: Sequence[Fault]
    rule: str
    unlisted: bool = False

    @property
    def level(self) -> int:  # type: ignore[override]
        """The level at which it is told, which is a warning unless the user asked for it."""
        return {DROPPED: logging.INFO, LISTED: logging.DEBUG}.get(self.rule, logging.WARNING)

    @property
    def option(self) -> str:
        """The option that says that the readings are real, unless the user ruled them out."""
        guessed = self.rule in ENDINGS and any(one.kind != INVALID for one in self.faults)
        return "--outliers use" if guessed else ""

    def lines(self) -> list[str]:
        """Return one message, which has a line for each channel with gross faults."""
        if self.rule == LISTED:
            return []
        if self.rule == DROPPED:
            count = sum(len(one.doubted.rows) for one in self.table.series)
            return [f"Made holes of {counted(count, 'listed reading')}."]
        ending = f"{ENDINGS[self.rule]} {UNLISTED if self.unlisted and self.option else CHECK}"
        return ["\n".join([*_set_aside_lines(self.table, self.faults), ending])]

    def stretches(self) -> dict[str, list[Stretch]]:
        """Return the faults of each channel that has any, by its name."""
        found: dict[str, list[Stretch]] = {}
        columns = {}
        for fault in self.faults:
            series = self.table.series[fault.channel]
            if fault.channel not in columns:
                columns[fault.channel] = series.column.copy()
                columns[fault.channel][series.doubted.rows] = series.doubted.values
            values = columns[fault.channel][fault.rows]
            readings = np.column_stack([self.table.inputs[fault.rows], values])
            stretch = Stretch(fault.kind, readings, fault.reason, FATES[self.rule], fault.score)
            found.setdefault(series.channel.name, []).append(stretch)
        return found


@dataclass(frozen=True)
class StepsRemain(Finding):
    """That some steps were dropped by a single reading, which leaves the wrong side as it was.

    Attributes:
        steps: Their sizes and times in words, largest first, by the name of their channel.
    """

    level = logging.WARNING

    steps: dict[str, list[str]]

    def lines(self) -> list[str]:
        """Return one message, which has a line for each channel."""
        lines = ["The listed steps are not mended, since each row names just one reading:"]
        for name, steps in list(self.steps.items())[:MOST_CHANNELS]:
            lines.append(f"  {quoted(name)} steps {some(steps, MOST_NAMED)}.")
        if len(self.steps) > MOST_CHANNELS:
            lines.append(f"  So do {len(self.steps) - MOST_CHANNELS} more channels.")
        lines.append(
            "One side of each is off, and so are its means, by more than any interval shows. "
            "Correct that side in the file, from your own records. If it is short, you may "
            "instead move the row's start or end over it, to have it replaced."
        )
        return ["\n".join(lines)]


def _set_aside_lines(table: Observations, faults: Sequence[Fault]) -> list[str]:
    """Return a line for each channel with gross faults."""
    lines = []
    for number, series in enumerate(table.series):
        own = [one for one in faults if one.channel == number]
        parts = [
            _of_kind(kind, [one for one in own if one.kind == kind], series, table.frame.index)
            for kind in (INVALID, STUCK, ERRATIC, SPIKE)
            if any(one.kind == kind for one in own)
        ]
        if parts:
            lines.append(f"{quoted(series.channel.name)} {'; and it '.join(parts)}.")
    if len(lines) > MOST_CHANNELS:
        lines[MOST_CHANNELS:] = [f"{len(lines) - MOST_CHANNELS} more channels have such readings."]
    return lines


def _of_kind(kind: str, faults: list[Fault], series: Series, index: pd.Index) -> str:
    """Return what a channel does in its faults of one kind, of which the longest are named."""
    named = sorted(faults, key=lambda one: -len(one.rows))[:MOST_NAMED]
    texts = []
    for fault in sorted(named, key=lambda one: one.rows.min()):
        first, last = (place(index, row) for row in (fault.rows.min(), fault.rows.max()))
        value = series.doubted.values[np.argmax(series.doubted.rows == fault.rows[0])]
        if len(fault.rows) == 1:
            texts.append(f"{value:.10g} at {first}")
        elif kind == STUCK:
            texts.append(f"at {value:.10g} from {first} to {last}")
        else:
            texts.append(f"from {first} to {last}")
    where = some(texts + [""] * (len(faults) - len(named)), MOST_NAMED)
    if kind != SPIKE:
        return f"is {kind}{':' if kind == INVALID else ''} {where}"
    return f"has {'a spike' if len(faults) == 1 else f'{len(faults):,} spikes'}: {where}"


def _written(faults: pd.DataFrame) -> pd.DataFrame:
    return faults.assign(**{name: list(map(in_iso, faults[name])) for name in ("start", "end")})


def _short(*columns: pd.Series) -> list[list[str]]:
    """Return the starts and the ends without the seconds or the time of day, if none has any."""
    stamps = [one for column in columns for one in column if isinstance(one, pd.Timestamp)]
    if not stamps:
        return [[str(one) for one in column] for column in columns]
    form = "%Y-%m-%d"
    if any(one != one.normalize() for one in stamps):
        form += " %H:%M:%S" if any(one.second for one in stamps) else " %H:%M"
    return [[one.strftime(form) for one in column] for column in columns]

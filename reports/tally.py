"""The small table that a command ends with: what was done to each column, and how well."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common import Array
from ..common.arrays import row_numbers
from ..common.findings import Finding
from .drawn import Drawn, Tested
from .render.formats import counted
from .render.sheet import Sheet

MOST_ROWS = 40
MOST_TRIALS = 3  # that a note names
SUSPECT = "A suspect reading is one that was left out of the fit, and not replaced."
UNTESTED = "No test was made of how good the estimates are. mogp compare makes one."


@dataclass(frozen=True)
class Tally:
    """One column's row.

    Attributes:
        name: The column's name.
        unit: Its unit, if the table gives one.
        done: What was done to it, in a few words.
        estimates: How many of its values were estimated.
        tested: How good such estimates were found to be, if that was tested.
        readings: How many readings it has, sound or not.
        doubted: How many of those are in faults.
        suspect: How many of those were not replaced.
    """

    name: str
    unit: str | None
    done: str
    estimates: int = 0
    tested: Tested | None = None
    readings: int = 0
    doubted: int = 0
    suspect: int = 0

    @classmethod
    def of(cls, curve: Drawn, verb: str) -> "Tally":
        """Return the row of a channel that was "checked", "fitted", "filled" or "predicted"."""
        channel = curve.estimate.channel
        estimates = len(curve.estimate.rows)
        doubted = curve.doubted_count
        suspect = doubted
        if verb == "checked":
            kinds = Counter(one.kind for one in curve.faults)
            done = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common()) or "none"
        elif verb == "filled":
            replaced = _shared(curve.doubted[:, :-1], curve.estimate.inputs) if doubted else 0
            suspect = doubted - replaced
            done = _counts(filled=estimates - replaced, replaced=replaced, suspect=suspect)
        elif verb == "fitted":
            done = _counts(fitted=len(curve.seen), suspect=doubted)
        else:
            done = _counts(forecast=estimates, suspect=doubted)
        readings = len(curve.seen) + doubted
        return cls(
            channel.name, channel.unit, done, estimates, curve.tested, readings, doubted, suspect
        )


@dataclass(frozen=True)
class Tallies(Finding):
    """What was done to each column. It is shown last, as a table, and so logs no line.

    Attributes:
        verb: "checked", "fitted", "filled" or "predicted".
        rows: One for each column.
    """

    level = logging.DEBUG

    verb: str
    rows: Sequence[Tally]

    @classmethod
    def of(cls, curves: Sequence[Drawn], verb: str) -> "Tallies":
        """Return the rows of some channels."""
        return cls(verb, [Tally.of(one, verb) for one in curves])

    def lines(self) -> list[str]:
        """Return no line."""
        return []

    def sheet(self, whole: bool = False) -> Sheet:
        """Return the table. Unless it is to be `whole`, a long one keeps its busiest columns."""
        rows = list(self.rows)
        notes = []
        if len(rows) > MOST_ROWS and not whole:
            ranked = sorted(rows, key=lambda one: (not one.tested, -one.estimates, -one.doubted))
            kept = set(map(id, ranked[:MOST_ROWS]))
            rows = [one for one in rows if id(one) in kept]
            more = counted(len(self.rows) - MOST_ROWS, "more column")
            notes.append(f"{more}: --verbose lists them all.")
        if self.verb == "checked":
            header = ["column", "readings", "in faults", "faults"]
            cells = [[one.name, f"{one.readings:,}", _share(one), one.done] for one in rows]
            return Sheet("", header, cells, notes)
        header = ["column", "what was done", "tested error", "baseline's", "coverage"]
        cells = [[one.name, one.done, *_figures(one)] for one in rows]
        return Sheet("", header, cells, self._notes(rows) + notes)

    def _notes(self, rows: Sequence[Tally]) -> list[str]:
        notes = [SUSPECT] if any(one.suspect for one in rows) else []
        tests = [one.tested for one in rows if one.tested]
        if not tests:
            estimated = self.verb == "fitted" or any(one.estimates for one in rows)
            return [*notes, UNTESTED] if estimated else notes
        trials = "; or ".join(list(dict.fromkeys(one.trial for one in tests))[:MOST_TRIALS])
        baselines = " or ".join(dict.fromkeys(one.baseline for one in tests))
        notes += [
            f"The errors are mean absolute errors on {trials}.",
            "Coverage is the share of the true values that the 95% intervals held.",
            f"The baseline is {baselines}.",
        ]
        if any(one.estimates and not one.tested for one in rows):
            notes.append("A column with no figures was not tested.")
        return notes


def _counts(**counts: int) -> str:
    return ", ".join(f"{count:,} {word}" for word, count in counts.items() if count) or "nothing"


def _shared(first: Array, second: Array) -> int:
    """Return how many distinct points two sets [n, D] and [m, D] have in common."""
    numbers = row_numbers(np.vstack([first, second]))
    return len(np.intersect1d(numbers[: len(first)], numbers[len(first) :]))


def _share(row: Tally) -> str:
    return f"{row.doubted:,} ({row.doubted / row.readings:.1%})" if row.doubted else "0"


def _figures(row: Tally) -> list[str]:
    if row.tested is None:
        return ["", "", ""]
    errors = row.tested.error, row.tested.baseline_error
    return [*(_with_unit(one, row.unit) for one in errors), f"{row.tested.coverage:.0%}"]


def _with_unit(error: float, unit: str | None) -> str:
    if not np.isfinite(error):
        return ""
    text = f"{error:,.0f}" if 100 <= error < 1e9 else f"{error:#.3g}"
    return f"{text} {unit}" if unit else text

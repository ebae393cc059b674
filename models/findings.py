"""What the default model has to tell the user about a fit."""

import logging
from dataclasses import dataclass

from ..common.findings import Finding, Technical
from ..tables.names import listed, quoted

MOST_DAYS = 8  # that one line names
NAMED = "A named kernel, such as kernel=structural"  # only the default looks for these


@dataclass(frozen=True)
class Note(Finding):
    """Lines that an earlier release stored as plain text."""

    kind = "note"

    text: list[str]

    def lines(self) -> list[str]:
        """Return the lines as they were."""
        return self.text


@dataclass(frozen=True)
class Weights(Finding):
    """The size of the cross-validation, and the average that it chose.

    Attributes:
        hidden: How many readings were hidden, in all the folds of gaps. With 0, nothing was tested.
        gaps: In how many gaps.
        labels: The candidates' names, in falling order of weight.
        shares: Each one's mean share of the average.
        errors: Each one's own error, over that of the average.
        origins: From how many moments forecasts were tested, if those were the only tests.
    """

    kind = "weights"

    hidden: int
    gaps: int
    labels: list[str]
    shares: list[float]
    errors: list[float]
    origins: int = 0

    def lines(self) -> list[str]:
        """Return a heading, and a line for each candidate."""
        if not self.hidden:
            return [
                "There are too few values to hide any, so the intervals are unchecked and these "
                f"have their usual weights: {'; '.join(self.labels)}."
            ]
        gaps = "1 gap" if self.gaps == 1 else f"{self.gaps:,} gaps"
        tests = f"hid {self.hidden:,} observed values in {gaps}"
        if self.origins:
            tests = f"forecast the record's own end from {self.origins} earlier moments"
        found = [f"kernel=auto {tests}, and chose this average:"]
        for label, share, error in zip(self.labels, self.shares, self.errors, strict=True):
            found.append(f"  {share:4.0%}  {label} (alone, {error:.2f} of the average's error)")
        return found

    def brief(self) -> list[str]:
        """Return the line that says that nothing was tested, if that is so."""
        return [] if self.hidden else self.lines()


@dataclass(frozen=True)
class Accuracy(Technical):
    """How well one column was filled, on hidden readings like its holes that set no weight.

    Attributes:
        name: The column's name.
        error: The mean absolute error of what would have been written, in the column's own unit.
        coverage: The share of those readings that were within their 95% intervals.
        baseline_error: The baseline's mean absolute error on the same readings.
        baseline: What the baseline is, in words.
    """

    kind = "accuracy"

    name: str
    error: float
    coverage: float
    baseline_error: float
    baseline: str

    def lines(self) -> list[str]:
        """Return one line, which starts with the column's name."""
        return [
            f"{self.name}: MAE {self.error:.3g} on the hidden values; baseline "
            f"{self.baseline_error:.3g} ({self.baseline}). "
            f"The 95% intervals covered {self.coverage:.0%}."
        ]


@dataclass(frozen=True)
class PlacesTested(Finding):
    """How well the stations of a network were estimated from the others, with none of their own."""

    kind = "places tested"

    quantity: str
    stations: int
    weights: Weights
    accuracy: Accuracy

    def lines(self) -> list[str]:
        """Return a line on the test, and one on the average."""
        labels, shares = self.weights.labels, self.weights.shares
        parts = [f"{share:.0%} {label}" for label, share in zip(labels, shares, strict=True)]
        return [
            f"{quoted(self.quantity)} at a place with no sensor: MAE {self.accuracy.error:.3g} "
            f"with each of {self.stations} stations left out; the nearest station has "
            f"{self.accuracy.baseline_error:.3g}. The 95% intervals covered "
            f"{self.accuracy.coverage:.0%}.",
            f"The average is {' and '.join(parts)}.",
        ]

    def brief(self) -> list[str]:
        """Return the line on the test."""
        return self.lines()[:1]


@dataclass(frozen=True)
class MoreTested(Technical):
    """That the columns with fewer holes were tested too, and have no line of their own."""

    kind = "more tested"

    count: int

    def lines(self) -> list[str]:
        """Return one line."""
        return [f"These are the channels with the most holes. {self.count} more were tested alike."]


@dataclass(frozen=True)
class UnlikeTests(Finding):
    """That many holes of some columns are unlike any gap that could be tested.

    Attributes:
        names: The columns' names.
        deeper: Whether the holes lie further from the readings than any test, and not nearer.
    """

    kind = "unlike the tests"
    level = logging.WARNING

    names: list[str]
    deeper: bool

    def lines(self) -> list[str]:
        """Return one line."""
        how = "further from its readings" if self.deeper else "closer between its readings"
        return [
            f"The real gaps of {listed(self.names, 6)} are unlike any that could be tested: many "
            f"holes lie {how} than a test can. The error there may differ from the tested one, and "
            "the intervals are unchecked."
        ]


@dataclass(frozen=True)
class LevelShift(Finding):
    """That a channel's level changed suddenly and for good.

    Attributes:
        name: The channel's name.
        when: The time of its first reading on the new level, as text.
        size: How far the level rose.
    """

    kind = "level shift"
    option = NAMED

    name: str
    when: str
    size: float

    def lines(self) -> list[str]:
        """Return one line."""
        moves = "rises" if self.size > 0 else "falls"
        return [
            f"{quoted(self.name)} {moves} by {abs(self.size):.4g} in one step at {self.when}. "
            "Each side is filled at its own level."
        ]


@dataclass(frozen=True)
class LeftOut(Technical):
    """That a candidate could not be fitted, and why."""

    kind = "left out"

    label: str
    reason: str

    def lines(self) -> list[str]:
        """Return one line."""
        return [f"{self.label} was left out: {self.reason}"]


@dataclass(frozen=True)
class SpecialDaysFound(Finding):
    """That some channels differ from the weeks around on certain days, which are given in words."""

    kind = "special days"
    option = NAMED

    names: list[str]
    days: list[str]

    def lines(self) -> list[str]:
        """Return one line."""
        more = f", and {len(self.days) - MOST_DAYS} more" * (len(self.days) > MOST_DAYS)
        days = ", ".join(self.days[:MOST_DAYS]) + more
        return [f"{listed(self.names, 6)}: these days are special, as they were before: {days}."]


@dataclass(frozen=True)
class FollowsClock(Finding):
    """That the daily pattern moves with a zone's summer time, as was `shown` or is assumed."""

    kind = "follows the clock"
    option = "--timezone UTC"

    zone: str
    shown: bool

    def lines(self) -> list[str]:
        """Return one line."""
        if self.shown:
            return [f"The daily pattern follows the clocks of {self.zone} when they change."]
        return [
            f"The daily pattern is taken to follow the clocks of {self.zone} when they change. If "
            "it follows the sun, write the times in UTC."
        ]

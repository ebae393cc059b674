"""What the user is told about a table's columns, and about the points that were asked for."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..common.findings import Finding, Technical
from ..reports.drawn import Drawn
from ..tables.names import listed, quoted, typed

# Tests are rough, so a nearer miss than these would often be chance.
BEHIND = 1.2  # times the baseline's error
NARROW = 0.8  # coverage
FEW = 10  # with fewer values, a channel's noise and correlations are hardly more than guesses


@dataclass(frozen=True)
class ThinChannel(Finding):
    """That a channel is constant, or has fewer than `FEW` values.

    Attributes:
        name: The channel's name.
        count: How many values it has.
        constant: Its one value, if it never changes.
    """

    kind = "thin channel"
    level = logging.WARNING

    name: str
    count: int
    constant: float | None

    def lines(self) -> list[str]:
        """Return one line on what follows for its predictions."""
        name = quoted(self.name)
        if self.count == 1:
            return [f"{name} has one value, which is its prediction everywhere, with no interval."]
        if self.constant is not None:
            return [f"{name} is always {self.constant:g}, which is its prediction everywhere."]
        if self.count == 2:
            return [f"{name} has only two values, so its prediction is their mean."]
        return [f"{name} has only {self.count} values: its intervals may be too narrow."]


@dataclass(frozen=True)
class BeyondTests(Finding):
    """That a forecast goes further than any was tested.

    Attributes:
        asked: How far it goes, in words.
        tested: How far the tests went, in words, or None if there were none.
    """

    kind = "beyond the tests"
    level = logging.WARNING

    asked: str
    tested: str | None

    def lines(self) -> list[str]:
        """Return one line."""
        limit = (
            f"only up to {self.tested}" if self.tested else "at no distance, for want of readings"
        )
        return [
            f"This goes {self.asked} past the last reading, and forecasts were tested {limit}. "
            "The intervals further on are unchecked."
        ]


@dataclass(frozen=True)
class LiftedBound(Finding):
    """That a bound which was only guessed gave way to the evidence.

    Attributes:
        name: The channel's name.
        bound: The bound.
        furthest: The furthest end of any interval beyond it.
    """

    kind = "lifted bound"
    option = "--bounds"
    level = logging.WARNING

    name: str
    bound: float
    furthest: float

    def lines(self) -> list[str]:
        """Return one line, which names the option that would hold the bound."""
        pair = f"{self.bound:.10g}:" if self.furthest < self.bound else f":{self.bound:.10g}"
        option = typed(f"{self.name}={pair}")
        return [
            f"{quoted(self.name)}: the guessed bound {self.bound:.10g} is dropped where the other "
            f"channels or the model are clearly beyond it, and intervals reach "
            f"{self.furthest:.4g}. If it is a true limit, fit with --bounds {option}."
        ]


@dataclass(frozen=True)
class BeyondReadings(Finding):
    """That some holes of a channel are filled clearly outside the range of its readings.

    Attributes:
        name: The channel's name.
        reading: Its lowest or its highest reading.
        furthest: The furthest value that is filled beyond that.
    """

    kind = "beyond the readings"

    name: str
    reading: float
    furthest: float

    def lines(self) -> list[str]:
        """Return one line."""
        way, end = ("down", "lowest") if self.furthest < self.reading else ("up", "highest")
        return [
            f"{quoted(self.name)} is filled {way} to {self.furthest:.4g}, beyond its {end} reading "
            f"of {self.reading:.10g}. No test can show how good such fills are."
        ]


@dataclass(frozen=True)
class FarFill(BeyondReadings):
    """That some holes are filled so far outside their channel's record that a fault is likely.

    Attributes:
        count: The number of such holes.
        start: Where the first is.
        end: Where the last is.
        leader: The other channel that is furthest outside its own record then, if any is.
        lead: What that one reads.
    """

    kind = "far fill"
    level = logging.WARNING

    count: int
    start: str
    end: str
    leader: str | None
    lead: float | None

    def lines(self) -> list[str]:
        """Return one line, which says where, and which channel led there."""
        way, end = ("down", "lowest") if self.furthest < self.reading else ("up", "highest")
        where = f"in {self.count:,} cells from {self.start} to {self.end}"
        cause = "No other channel is far out then, so its own course led there."
        if self.leader is not None:
            cause = f"{quoted(self.leader)} led there, by reading {self.lead:.4g}."
        return [
            f"{quoted(self.name)} is filled {way} to {self.furthest:.4g}, far beyond its {end} "
            f"reading of {self.reading:.10g}, {where if self.count > 1 else f'at {self.start}'}. "
            f"{cause} mogp check looks for a fault."
        ]


@dataclass(frozen=True)
class LoneChannel(Finding):
    """That a channel had no say in the others, from `start` to `end`, since it alone is far out."""

    kind = "lone channel"
    option = "--drop, if it is a fault"
    level = logging.WARNING

    name: str
    start: str
    end: str

    def lines(self) -> list[str]:
        """Return one line."""
        return [
            f"{quoted(self.name)} is far outside its own record from {self.start} to {self.end}, "
            "and no other channel is, so the others are estimated without it there. mogp check "
            "looks for a fault."
        ]


@dataclass(frozen=True)
class BeyondLimits(Finding):
    """That `count` cells of some channels give only a limit, which the fit has learned from."""

    kind = "beyond limits"
    option = "--censored half, limit or missing"

    names: list[str]
    count: int

    def lines(self) -> list[str]:
        """Return one line."""
        return [
            f"{listed(self.names, 6)}: the cells that give only a limit, {self.count:,} in all, "
            "are estimated within it. The values are taken to go on there as the readings do, "
            "which no test can check."
        ]


@dataclass(frozen=True)
class MostlyLimits(Finding):
    """That most cells of some channels give only a limit."""

    kind = "mostly limits"
    level = logging.WARNING

    names: list[str]

    def lines(self) -> list[str]:
        """Return one line."""
        return [
            f"{listed(self.names, 6)}: most cells give only a limit, so their estimates rest on "
            "few readings, and the intervals may be too narrow."
        ]


@dataclass(frozen=True)
class ShortSums(Finding):
    """That the fills of some channels add up to much less than their true values are likely to.

    Attributes:
        names: The channels' names.
        periodic: Whether the table has a single input, so that it can be summed by period.
    """

    kind = "short sums"

    names: list[str]
    periodic: bool

    def lines(self) -> list[str]:
        """Return one line, which names `--per`."""
        fix = f"--per STEP --sum {typed(self.names[0])}" if self.periodic else "--samples"
        return [
            f"{listed(self.names, 6)}: each fill is a median, so they add up to too little. For "
            f"totals, give {fix}."
        ]


@dataclass(frozen=True)
class UnusedColumns(Finding):
    """That `--y` left out columns of measurements, which could have helped to fill the others."""

    kind = "unused columns"

    names: list[str]

    def lines(self) -> list[str]:
        """Return one line, which names `--only`."""
        return [
            f"--y leaves {listed(self.names, 6)} out of the fit. To learn from all the columns and "
            "fill just some, name those with --only instead."
        ]


@dataclass(frozen=True)
class DriverHoles(Finding):
    """That `count` values of some drivers were missing, and were estimated first."""

    kind = "holes in drivers"
    option = "--drivers-file"

    names: list[str]
    count: int

    def lines(self) -> list[str]:
        """Return one line."""
        return [
            f"Values that are missing in {listed(self.names, 6)} were estimated first, "
            f"{self.count:,} in all. The intervals allow for that."
        ]


@dataclass(frozen=True)
class UnknownDrivers(Finding):
    """That some drivers have no values after the time `end`, and were forecast."""

    kind = "unknown drivers"
    option = "--drivers-file"
    level = logging.WARNING

    names: list[str]
    end: str

    def lines(self) -> list[str]:
        """Return one line."""
        has, it = ("has", "it is") if len(self.names) == 1 else ("have", "they are")
        return [
            f"{listed(self.names, 6)} {has} no values after {self.end}, so {it} forecast too, and "
            "the intervals allow for that. If you know them, give them in --drivers-file."
        ]


@dataclass(frozen=True)
class StrangeDrivers(Finding):
    """That some drivers are outside the range that was seen, at `count` times from `start` on."""

    kind = "strange drivers"
    level = logging.WARNING

    names: list[str]
    count: int
    start: str

    def lines(self) -> list[str]:
        """Return one line."""
        when = (
            f"at {self.count:,} times from {self.start}" if self.count > 1 else f"at {self.start}"
        )
        return [
            f"{listed(self.names, 6)}: outside the range that the model has seen, {when}. The "
            "intervals there are wider, and no test can show whether that is enough."
        ]


@dataclass(frozen=True)
class Backtested(Technical):
    """How a channel's forecasts did from earlier moments of its own record.

    Attributes:
        name: The channel's name.
        origins: From how many moments.
        ahead: How far ahead, in words.
        error: Their mean absolute error.
        coverage: The share of the readings that were within their 95% intervals.
        last_value: The last value's mean absolute error, or NaN on a map.
        last_season: That of the last season, or NaN if the record has no season.
        driven: Whether they knew the drivers' future.
    """

    kind = "backtest"

    name: str
    origins: int
    ahead: str
    error: float
    coverage: float
    last_value: float
    last_season: float
    driven: bool = False

    def lines(self) -> list[str]:
        """Return one line."""
        rules = {"last value": self.last_value, "last season": self.last_season}
        others = "".join(f"; {rule} {one:.3g}" for rule, one in rules.items() if np.isfinite(one))
        moments = "1 earlier moment" if self.origins == 1 else f"{self.origins} earlier moments"
        return [
            f"Backtest of {quoted(self.name)}, up to {self.ahead} ahead from {moments}"
            f"{', with the drivers known' * self.driven}: MAE {self.error:.3g}{others}. "
            f"The 95% intervals covered {self.coverage:.0%}."
        ]


@dataclass(frozen=True)
class BacktestedTogether(Finding):
    """How the forecasts of many series did.

    Attributes:
        count: How many series were tested.
        ratios: The median of their errors over the last value's, and over the last season's.
        coverage: The mean share of the readings that were within their 95% intervals.
    """

    kind = "backtests"

    count: int
    ratios: list[float]
    coverage: float

    @classmethod
    def of(cls, tests: Sequence[Backtested]) -> "BacktestedTogether":
        """Return the summary of some tests."""
        ratios = []
        for rule in [one.last_value for one in tests], [one.last_season for one in tests]:
            own = [one.error / other for one, other in zip(tests, rule, strict=True) if other > 0]
            ratios.append(float(np.median(own)) if own else np.nan)
        return cls(len(tests), ratios, float(np.mean([one.coverage for one in tests])))

    def lines(self) -> list[str]:
        """Return one line."""
        pairs = zip(self.ratios, ("the last value's", "the last season's"), strict=True)
        shares = " and ".join(f"{ratio:.2f} of {rule}" for ratio, rule in pairs if ratio >= 0)
        return [
            f"Backtest of {self.count:,} series: {f'the median MAE was {shares}. ' * bool(shares)}"
            f"The 95% intervals covered {self.coverage:.0%}."
        ]


@dataclass(frozen=True)
class PoorTests(Finding):
    """That some channels' estimates did badly in their tests.

    Attributes:
        behind: The channels whose error was clearly above the baseline's.
        narrow: Those whose intervals held clearly too few of the true values.
    """

    kind = "poor tests"
    level = logging.WARNING

    behind: list[str]
    narrow: list[str]

    @classmethod
    def of(cls, curves: Sequence[Drawn]) -> "PoorTests":
        """Return those of some channels. It has no lines if all did well enough."""
        tests = {
            one.estimate.channel.name: one.tested
            for one in curves
            if one.tested and len(one.estimate.rows)
        }
        return cls(
            [name for name, one in tests.items() if one.error > BEHIND * one.baseline_error > 0],
            [name for name, one in tests.items() if one.coverage < NARROW],
        )

    def lines(self) -> list[str]:
        """Return a line for each way of doing badly."""
        failings = {
            "a simple method had less error": self.behind,
            f"the 95% intervals held under {NARROW:.0%} of the true values": self.narrow,
        }
        return [
            f"In the tests of {listed(names, 6)}, {failing}. Treat those estimates with doubt."
            for failing, names in failings.items()
            if names
        ]


@dataclass(frozen=True)
class NoNetwork(Finding):
    """That some stations have a place and hardly a reading, and nothing to be estimated from."""

    kind = "no network"
    level = logging.WARNING

    names: list[str]

    def lines(self) -> list[str]:
        """Return one line."""
        return [
            f"{listed(self.names, 6)} cannot be estimated from their places. That takes three "
            "stations which measure the same thing, and it cannot be an angle or a running total."
        ]


@dataclass(frozen=True)
class OutsideNetwork(Finding):
    """That some places lie further from the stations, or higher or lower, than any test did."""

    kind = "outside the network"
    level = logging.WARNING

    names: list[str]

    def lines(self) -> list[str]:
        """Return one line."""
        return [
            f"Outside the network, in distance or in height: {listed(self.names, 4)}. No station "
            "was tested so far out, so the intervals there are unchecked."
        ]

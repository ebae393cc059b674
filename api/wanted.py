"""The form that the user wants an answer in, which is checked before any fit."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

import numpy as np

from ..common import Array, InputError
from ..tables.files.write import check_destination, check_format, is_workbook
from ..tables.names import Names, as_list, find_all, quoted
from ..tables.observations import Channel

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Per:
    """The periods that an answer is to have a row for.

    Attributes:
        step: Their length, such as "1mo".
        sums: The columns or the channels to add up.
        means: Those to average.
    """

    step: str | float
    sums: Names | None
    means: Names | None

    @classmethod
    def of(cls, step: str | float | None, sums: Names | None, means: Names | None) -> "Per | None":
        """Return None if none of the three is given, or raise `InputError` if one is lacking."""
        named = bool(as_list(sums) or as_list(means))
        if step is None and named:
            raise InputError("--sum and --mean need the length of a period, as in --per 1mo.")
        if step is not None and not named:
            raise InputError("--per needs columns to work on: give --sum NAME or --mean NAME.")
        return None if step is None else cls(step, sums, means)

    def named(self, channels: Sequence[Channel]) -> tuple[Array, Array]:
        """Return whether each of some channels is to be added up, and whether to be averaged."""
        return _named(channels, self.sums, "--sum"), _named(channels, self.means, "--mean")


@dataclass(frozen=True)
class Wanted:
    """The form that an answer is to have. It is checked at once, so that no fit is wasted.

    Attributes:
        level: The probability that an interval holds its value.
        samples: The number of joint draws, or None for intervals.
        seed: Fixes the draws.
        plot: The file to draw in, if any.
        advice: Whether to warn that the table lacks rows, or has nothing to fill.
        only: The columns or the channels to write estimates for, or None for all.
        output: The file to write the answer to, if any.
        blind: Whether a model may fill a table that has no readings, from its own.
        audit: Whether to add each output's status, and its cells as they were.
        per: The periods to give sums and means for, in place of single values.
        report: The HTML file to give an account in, if any.

    Raises:
        InputError: If any of them is not valid.
    """

    level: float = 0.95
    samples: int | None = None
    seed: int = 0
    plot: PathLike | None = None
    advice: bool = True
    only: Names | None = None
    output: PathLike | None = None
    blind: bool = False
    audit: bool = False
    per: Per | None = None
    report: PathLike | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise InputError(f"--level {self.level} is not valid: give a share, such as 0.9.")
        count = 1 if self.samples is None else self.samples
        for option, value, least in (("--samples", count, 1), ("--seed", self.seed, 0)):
            if not isinstance(value, Integral) or value < least:
                raise InputError(
                    f"{option} {value} is not valid: give a whole number from {least}."
                )
        if self.per and self.audit:
            raise InputError("--audit is about single cells, which --per does not write: keep one.")
        if self.per and self.only:
            raise InputError("With --per, --sum and --mean choose the columns: leave --only out.")
        check_figure(self.plot)
        check_report(self.report)
        if self.output is not None and str(self.output) != "-":
            check_format(Path(self.output))
            check_destination(Path(self.output))

    @property
    def workbook(self) -> bool:
        """Whether the answer is to be written as xlsx."""
        return self.output is not None and is_workbook(Path(self.output))

    @property
    def account(self) -> bool:
        """Whether an account of the work is to be written, as a page or in a workbook."""
        return self.report is not None or self.workbook

    def shown(self, channels: Sequence[Channel]) -> Array:
        """Return whether each of some channels is to be estimated.

        Raises:
            InputError: If an option names something that is not an output.
        """
        if self.per:
            return np.logical_or(*self.per.named(channels))
        named = _named(channels, self.only, "--only")
        return named if named.any() else ~named


def check_figure(path: PathLike | None) -> None:
    """Raise `InputError` unless the path is None, or a .png, .pdf or .svg that can be written.

    Call it before fitting, so that a bad name does not waste the work.
    """
    if path is None:
        return
    if Path(path).suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {quoted(path)} is not valid: end it in .png, .pdf or .svg.")
    check_destination(Path(path))


def check_report(path: PathLike | None) -> None:
    """Raise `InputError` unless the path is None, or an .html that can be written."""
    if path is None:
        return
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report {quoted(path)} is not valid: end it in .html.")
    check_destination(Path(path))


def _named(channels: Sequence[Channel], given: Names | None, option: str) -> Array:
    """Return whether an option names each channel, by its column or by its own name."""
    names = list(dict.fromkeys(name for one in channels for name in (one.name, one.column)))
    wanted = [names[at] for at in find_all(given, names, option)]
    return np.array([one.name in wanted or one.column in wanted for one in channels])

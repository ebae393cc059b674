"""Choose a table's holes, have them estimated, and write the result, for both kinds of `fill`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

import numpy as np
import pandas as pd

from ..common import Array, InputError, logger
from ..common.kinds import Kind
from ..tables.audit import with_audit
from ..tables.estimates import (
    Estimate,
    check_samples,
    with_holes_drawn,
    with_holes_filled,
    with_series,
)
from ..tables.files.write import check_destination, check_format, check_room, write_table
from ..tables.gaps.absent import tell_of_absent_rows, with_absent_rows
from ..tables.gaps.lengths import holes_to_fill
from ..tables.names import Names, find_all, listed, quoted
from ..tables.observations import Channel, Observations
from .estimating import readings, tell_of_extremes

PathLike = str | os.PathLike[str]
MOST_NAMED = 12  # channels in the line that counts the filled cells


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

    def __post_init__(self) -> None:
        if not (isinstance(self.level, Real) and 0 < self.level < 1):
            raise InputError(f"--level {self.level} is not valid: give a share, such as 0.9.")
        count = 1 if self.samples is None else self.samples
        for option, value, least in (("--samples", count, 1), ("--seed", self.seed, 0)):
            if not isinstance(value, Integral) or value < least:
                raise InputError(
                    f"{option} {value} is not valid: give a whole number from {least}."
                )
        check_figure(self.plot)
        if self.output is not None and str(self.output) != "-":
            check_format(Path(self.output))
            check_destination(Path(self.output))


def filled(
    table: Observations,
    kinds: Sequence[Kind],
    sphere: tuple[int, int] | None,
    estimate: Callable[[Observations, list[Array]], list[Estimate]],
    wanted: Wanted,
    every: str | float | None,
    max_gap: str | float | None,
) -> pd.DataFrame:
    """Return the table with its holes filled, and draw it and write it if that is wanted.

    Args:
        table: The table, without the readings that are not trusted.
        kinds: The kind of each series, for the figure.
        sphere: The numbers of the inputs that are longitude and latitude, for the figure.
        estimate: Maps the table, with any added rows, and the rows of each series' holes to their
            estimates. It is not called if there are no holes.
        wanted: The form of the answer.
        every: The step at which to add absent rows, or None to count them.
        max_gap: The longest gap to fill, or None for any.
    """
    absent = wanted.advice and every is None and tell_of_absent_rows(table)
    table = table if every is None else with_absent_rows(table, every)
    holes = holes_to_fill(table, max_gap)
    shown = np.flatnonzero(chosen([one.channel for one in table.series], wanted.only))
    count = sum(len(holes[number]) for number in shown)
    check_samples(table.frame, wanted.samples or 0, count)
    if wanted.output is not None:
        check_room(Path(wanted.output), table.frame, wanted.samples)
    estimates = estimate(table, holes) if count else []
    table = with_series(table, shown)
    kinds = [kinds[number] for number in shown]
    if count:
        estimates = [estimates[number] for number in shown]
        counts = [f"{len(e.rows):,} of {quoted(e.channel.name)}" for e in estimates if len(e.rows)]
        if len(counts) > MOST_NAMED:
            counts = [f"{count:,}, in {len(counts)} channels"]
        logger.info(f"Filled cells: {', '.join(counts) or 'none'}.")
        for kind, one in zip(kinds, estimates, strict=True):
            tell_of_extremes(one, kind)
        if wanted.advice and not wanted.samples:
            _tell_of_short_totals(estimates)
    else:
        if wanted.advice and all(series.observed.all() for series in table.series):
            others = " For inputs that have no row, give --every, or use mogp fit and mogp predict."
            logger.warning(
                "There is nothing to fill: no output cell is empty. If a code marks them, give "
                f"--missing.{others * (not absent and every is None)}"
            )
        estimates = [
            Estimate(series.channel, series.rows[:0], table.inputs[:0], np.empty((3, 0)))
            for series in table.series
        ]
    if wanted.plot is not None:
        _draw(table, kinds, sphere, estimates, wanted)
    if wanted.samples:
        answer = with_holes_drawn(table, estimates, wanted.samples)
    else:
        answer = with_holes_filled(table, estimates)
    return written(with_audit(answer, table, estimates, wanted.audit), wanted)


def written(answer: pd.DataFrame, wanted: Wanted) -> pd.DataFrame:
    """Return a table, after writing it if that is wanted."""
    if wanted.output is not None:
        write_table(answer, wanted.output)
    return answer


def chosen(channels: Sequence[Channel], only: Names | None) -> Array:
    """Return whether `--only` names each of some channels, by its column or by its own name.

    Raises:
        InputError: If it names something that is not an output.
    """
    names = list(dict.fromkeys(name for one in channels for name in (one.name, one.column)))
    wanted = [names[at] for at in find_all(only, names, "--only")] or names
    return np.array([one.name in wanted or one.column in wanted for one in channels])


def _tell_of_short_totals(estimates: list[Estimate]) -> None:
    """Name the channels, such as rain, in which many fills are 0 though the truth may be more."""
    names = [
        one.channel.name
        for one in estimates
        if np.sum((one.values[0] == 0) & (one.values[2] > 0)) > len(one.rows) / 3
    ]
    if names:
        logger.info(
            f"{listed(names, 6)}: many fills are 0 where the truth may be more, so they add up to "
            "too little. For totals, give --samples."
        )


def check_figure(path: PathLike | None) -> None:
    """Raise `InputError` unless the path is None, or a .png, .pdf or .svg that can be written.

    Call it before fitting, so that a bad name does not waste the work.
    """
    if path is None:
        return
    if Path(path).suffix not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {quoted(path)} is not valid: end it in .png, .pdf or .svg.")
    check_destination(Path(path))


def _draw(
    table: Observations,
    kinds: Sequence[Kind],
    sphere: tuple[int, int] | None,
    estimates: list[Estimate],
    wanted: Wanted,
) -> None:
    from ..reports.figures.own_data import Drawn, draw_estimates

    assert wanted.plot is not None
    channels = []
    for series, kind, estimate in zip(table.series, kinds, estimates, strict=True):
        doubted = np.column_stack([table.inputs[series.doubted.rows], series.doubted.values])
        channels.append(Drawn(readings(table, series), estimate, kind, doubted))
    draw_estimates(table.axes, channels, wanted.plot, "filled", wanted.level, sphere)

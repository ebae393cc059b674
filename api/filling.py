"""Choose a table's holes, have them estimated, and put the result together, for any `fill`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..common import Array
from ..common.findings import Aside, Caution
from ..common.kinds import NUMBER, Kind
from ..reports.drawn import Drawn
from ..tables.audit import marked, with_audit
from ..tables.estimates import (
    Estimate,
    check_samples,
    with_holes_drawn,
    with_holes_filled,
    with_series,
)
from ..tables.files.write import check_room
from ..tables.gaps.absent import paces_of, tell_of_absent_rows, with_absent_rows
from ..tables.gaps.lengths import holes_to_fill
from ..tables.names import quoted
from ..tables.observations import Observations
from .accounting import described
from .answers import Answer
from .estimating import readings, tell_of_extremes
from .findings import ShortSums
from .joint import Estimated
from .summing import Record, by_period, check_periods
from .wanted import Wanted

MOST_NAMED = 12  # channels in the line that counts the filled cells
SHORT = 0.85  # of the sum of a channel's means: if its medians add up to less, the user is told


def filled(
    table: Observations,
    kinds: Sequence[Kind],
    sphere: tuple[int, int] | None,
    estimate: Callable[[Observations, list[Array]], Estimated],
    wanted: Wanted,
    every: str | float | None,
    max_gap: str | float | None,
) -> Answer:
    """Return the table with its holes filled, or its periods' sums and means.

    Args:
        table: The table, without the readings that are not trusted.
        kinds: The kind of each series.
        sphere: The numbers of the inputs that are longitude and latitude, for the figure.
        estimate: Maps the table, with any added rows, and the rows of each series' holes to their
            estimates. It is not called if there are no holes.
        wanted: The form of the answer.
        every: The step at which to add absent rows. With None they are only counted, but for
            periods, which need them.
        max_gap: The longest gap to fill, or None for any.
    """
    channels = [one.channel for one in table.series]
    shown = np.flatnonzero(wanted.shown(channels))
    if wanted.per:
        check_periods(wanted.per, table.axes, channels, kinds)
    complete = every is not None or wanted.per is not None
    paces = paces_of(table, every) if complete else {}
    absent = wanted.advice and not complete and tell_of_absent_rows(table)
    table = with_absent_rows(table, paces) if complete else table
    holes = holes_to_fill(table, max_gap)
    count = sum(len(holes[number]) for number in shown)
    if not wanted.per:
        check_samples(table.frame, wanted.samples or 0, count)
        if wanted.output is not None:
            check_room(Path(wanted.output), table.frame, wanted.samples)
    found = (estimate(table, holes) if count else _nothing(table)).only(shown)
    table = with_series(table, shown)
    found = found.within([one.limits for one in table.series])
    kinds = [kinds[number] for number in shown]
    if count:
        _tell_of_fills(found.estimates, kinds, wanted)
    elif wanted.advice and not wanted.per and all(one.observed.all() for one in table.series):
        others = " For inputs that have no row, give --every, or use mogp fit and mogp predict."
        Caution(
            "There is nothing to fill: no output cell is empty. If a code marks them, give "
            f"--missing.{'' if absent or complete else others}"
        ).tell()

    parts = list(zip(table.series, kinds, found.estimates, strict=True))
    curves = [Drawn(readings(table, series), own, kind) for series, kind, own in parts]
    answer = Answer(pd.DataFrame(), table.axes, described(curves), sphere, verb="filled")
    if wanted.per:
        records = []
        for (series, kind, own), curve in zip(parts, curves, strict=True):
            empty = table.inputs[np.setdiff1d(series.rows[~series.observed], own.rows), 0]
            pace = paces[series.channel.level]
            records.append(Record(series.channel, kind, curve.seen, empty, pace))
        frame = by_period(table.axes[0], table.channel_column, records, found, wanted)
        return replace(answer, frame=frame)
    estimates = found.with_draws(wanted.samples, wanted.seed)
    if wanted.samples:
        frame = with_holes_drawn(table, estimates, wanted.samples)
    else:
        frame = with_holes_filled(table, estimates)
    frame = with_audit(frame, table, estimates, wanted.audit)
    marks = marked(frame, table, estimates) if wanted.workbook else None
    return replace(answer, frame=frame, marks=marks)


def _nothing(table: Observations) -> Estimated:
    return Estimated.empty([Estimate.empty(one.channel, table) for one in table.series])


def _tell_of_fills(estimates: list[Estimate], kinds: Sequence[Kind], wanted: Wanted) -> None:
    counts = [f"{len(e.rows):,} of {quoted(e.channel.name)}" for e in estimates if len(e.rows)]
    if len(counts) > MOST_NAMED:
        counts = [f"{sum(len(one.rows) for one in estimates):,}, in {len(counts)} channels"]
    Aside(f"Filled cells: {', '.join(counts) or 'none'}.").tell()
    short = []
    for one, kind in zip(estimates, kinds, strict=True):
        tell_of_extremes(one, kind)
        amounts = kind.form == NUMBER and np.all(one.values[0] >= 0)
        if amounts and _share_of_means(one.values, wanted.level) < SHORT:
            short.append(one.channel.name)
    if short and wanted.advice and not (wanted.samples or wanted.per):
        ShortSums(short, estimates[0].inputs.shape[1] == 1).tell()


def _share_of_means(values: Array, level: float) -> float:
    """Return the sum of some medians over that of the means, from their intervals [3, m].

    The means are exact if each value is a quadratic in its normal deviate.
    """
    median, lower, upper = np.nansum(values[:, np.isfinite(values).all(axis=0)], axis=1)
    mean = median + (lower + upper - 2 * median) / (2 * ndtri((1 + level) / 2) ** 2)
    return median / mean if mean > 0 else 1.0

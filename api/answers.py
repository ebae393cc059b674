"""A table of predictions with what goes with it, from one model or from those of many groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array
from ..common.kinds import Kind
from ..tables.axes import Axis
from ..tables.estimates import Estimate
from ..tables.files.write import write_table
from ..tables.observations.levels import spoken
from .each import Outcomes
from .filling import Wanted
from .findings import Backtested, BacktestedTogether
from .joining import labelled, with_failures

MOST_TOLD = 12  # channels whose backtest gets a line

Curve = tuple[Array, Estimate, Kind]  # a channel's readings [n, D + 1], its estimates and its kind


@dataclass(frozen=True)
class Answer:
    """Predictions as a table, with what a figure and the log show of them.

    Attributes:
        frame: The table.
        axes: The inputs.
        curves: What to draw of each channel, if a figure is wanted.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
        tests: How each channel's forecasts did on the record's own end, if it is a forecast.
        reach: The latest time that it predicts.
    """

    frame: pd.DataFrame
    axes: tuple[Axis, ...]
    curves: list[Curve] = field(default_factory=list)
    sphere: tuple[int, int] | None = None
    tests: list[Backtested] = field(default_factory=list)
    reach: float = 0.0


def delivered(answer: Answer, wanted: Wanted) -> pd.DataFrame:
    """Return an answer's table, after telling of its tests, and any drawing and writing."""
    told = answer.tests if len(answer.tests) <= MOST_TOLD else [BacktestedTogether.of(answer.tests)]
    for one in told:
        one.tell()
    if wanted.plot is not None:
        from ..reports.figures.own_data import Drawn, draw_estimates

        channels = [Drawn(*one) for one in answer.curves]
        draw_estimates(answer.axes, channels, wanted.plot, "predicted", wanted.level, answer.sphere)
    if wanted.output is not None:
        write_table(answer.frame, wanted.output, rounded=True)
    return answer.frame


def joined_answers(
    outcomes: Outcomes[Answer], columns: Sequence[str], cells: Mapping[str, Sequence[Any]]
) -> Answer:
    """Return the groups' answers as one. `cells` has what each group holds in the `columns`."""
    answers = outcomes.results
    frame = labelled({level: one.frame for level, one in answers.items()}, columns, cells)
    first = next(iter(answers.values()))
    curves, tests = [], []
    for level, one in answers.items():
        shift = np.array(
            [own.origin - axis.origin for own, axis in zip(one.axes, first.axes, strict=True)]
        )
        for seen, estimate, kind in one.curves:
            channel = replace(estimate.channel, name=f"{spoken(level)}: {estimate.channel.name}")
            moved = replace(estimate, channel=channel, inputs=estimate.inputs + shift)
            curves.append((seen + np.append(shift, 0), moved, kind))
        tests += [replace(test, name=f"{spoken(level)}: {test.name}") for test in one.tests]
    return Answer(with_failures(frame, outcomes.failed), first.axes, curves, first.sphere, tests)

"""What a fill or a prediction gives, and how it is joined by group, drawn and written."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common.findings import recording
from ..reports.account import Account
from ..reports.drawn import Drawn
from ..reports.periods import Periods
from ..reports.tally import Tallies
from ..tables.axes import Axis
from ..tables.files.write import write_annotated
from ..tables.names import as_list
from ..tables.observations.levels import spoken
from .each import Outcomes
from .findings import Backtested, BacktestedTogether, PoorTests
from .groups import Groups
from .joining import labelled, rejoined, with_failures
from .wanted import Wanted

MOST_TOLD = 12  # channels whose backtest gets a line


@dataclass(frozen=True)
class Answer:
    """A table of results, with what a figure, an account and the log show of them.

    Attributes:
        frame: The table.
        axes: The inputs.
        curves: What to show of each channel.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
        tests: How each channel's forecasts did on the record's own end, if it is a forecast.
        reach: The latest time that it predicts.
        verb: What was done: "predicted", "filled" or "checked".
        marks: For a workbook, the table with a `Mark` in place of each cell that was changed.
    """

    frame: pd.DataFrame
    axes: tuple[Axis, ...]
    curves: list[Drawn] = field(default_factory=list)
    sphere: tuple[int, int] | None = None
    tests: list[Backtested] = field(default_factory=list)
    reach: float = 0.0
    verb: str = "predicted"
    marks: pd.DataFrame | None = None


def delivered(answer: Answer, wanted: Wanted) -> pd.DataFrame:
    """Return an answer's table, after telling of its tests, and any drawing and writing."""
    told = answer.tests if len(answer.tests) <= MOST_TOLD else [BacktestedTogether.of(answer.tests)]
    for one in told:
        one.tell()
    PoorTests.of(answer.curves).tell()
    if wanted.plot is not None:
        from ..reports.figures.own_data import draw_estimates

        draw_estimates(
            answer.axes, answer.curves, wanted.plot, answer.verb, wanted.level, answer.sphere
        )
    periods = None
    if wanted.per and not wanted.samples:
        periods = Periods(
            answer.frame, *(bool(as_list(one)) for one in (wanted.per.sums, wanted.per.means))
        )
    with recording() as findings:
        account = Account(answer.verb, answer.axes, answer.curves, findings, wanted.level, periods)
    if wanted.output is not None:
        rounded = answer.verb == "predicted" or wanted.per is not None
        notes = account.rows() if wanted.workbook else ()
        write_annotated(answer.frame, Path(wanted.output), rounded, answer.marks, notes)
    if wanted.report is not None:
        from ..reports.page import write_page

        write_page(account, Path(wanted.report))
    Tallies.of(answer.curves, answer.verb).tell()
    return answer.frame


def joined_answers(
    outcomes: Outcomes[Answer], columns: Sequence[str], cells: Mapping[str, Sequence[Any]]
) -> Answer:
    """Return the groups' answers as one. `cells` has what each group holds in the `columns`."""
    frames = {level: one.frame for level, one in outcomes.results.items()}
    return _joined(outcomes, labelled(frames, columns, cells))


def joined_fills(outcomes: Outcomes[Answer], groups: Groups, wanted: Wanted) -> Answer:
    """Return the groups' fills as one, in which the table's rows keep their places."""
    answers = outcomes.results
    if wanted.per:
        cells = {level: groups.cells(level) for level in answers}
        return joined_answers(outcomes, groups.columns, cells)
    frame = rejoined(groups, {level: one.frame for level, one in answers.items()})
    marks = {level: one.marks for level, one in answers.items() if one.marks is not None}
    return replace(_joined(outcomes, frame), marks=rejoined(groups, marks) if marks else None)


def _joined(outcomes: Outcomes[Answer], frame: pd.DataFrame) -> Answer:
    """Return the answer that has this table, and all the groups' curves and tests."""
    first = next(iter(outcomes.results.values()))
    curves, tests = [], []
    for level, one in outcomes.results.items():
        origins = zip(one.axes, first.axes, strict=False)
        shift = np.array([own.origin - axis.origin for own, axis in origins])
        for curve in one.curves if len(one.axes) == len(first.axes) else ():
            curves.append(curve.moved(f"{spoken(level)}: {curve.estimate.channel.name}", shift))
        tests += [replace(test, name=f"{spoken(level)}: {test.name}") for test in one.tests]
    return replace(first, frame=with_failures(frame, outcomes.failed), curves=curves, tests=tests)

"""A rolling backtest: fit and forecast from earlier moments of a table, and score by distance."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, FitError, usual_step
from ..experiments.config import RunConfig
from ..experiments.engine.calls import Call, Died
from ..experiments.engine.dispatch import results_of
from ..models.backtest import Misses
from ..models.simple_rules import periods_of
from ..reports.advice import Contest, lead
from ..reports.backtest import render_backtest
from ..tables.durations import in_words, steps_in_words
from ..tables.names import Names
from .preparing import Prepared
from .windows import Windows

CLASSES = 5  # of distance, in the table of errors
SCORES = ("mae", "coverage", "last_value", "last_season")


@dataclass(frozen=True, repr=False)
class Backtest:
    """The result of `compare` with `ahead`: the errors of forecasts, by how far ahead they were.

    Print it for a summary, or use `errors` for the figures.

    Attributes:
        name: The title of the printed table.
        records: The rows of `errors`, as dicts.
        notes: How the test was made, and any window that failed.
        failed: The cause of each failure, by the name of its window or its group.

    Examples:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from mogp.api import compare
        >>> hour = np.arange(0, 120, 2)
        >>> table = pd.DataFrame({"hour": hour, "temp": 10 + 6 * np.sin(2 * np.pi * hour / 24)})
        >>> errors = compare(table, x="hour", ahead=4, windows=3).errors
        >>> errors[["ahead", "values", "mae"]].round()
          ahead  values  mae
        0     2       3  0.0
        1     4       3  0.0
        2   all       6  0.0
    """

    name: str
    records: list[dict[str, Any]]
    notes: list[str]
    failed: dict[str, str] = field(default_factory=dict)

    @property
    def errors(self) -> pd.DataFrame:
        """The errors, for each `target`, `kernel` and distance.

        Returns:
            A DataFrame. `ahead` names the distance, and is "all" in each last row. `first` and
            `last` are its ends, in seconds along a time. `values` counts the readings that were
            scored. `mae` is their mean absolute error, and `coverage` the share that were within
            their 95% intervals. `last_value` and `last_season` are the errors of those two rules,
            and the second is empty if the record has no season. With `by`, there is a `group` too.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> table = pd.DataFrame({"day": range(30), "height": range(100, 160, 2)})
            >>> errors = compare(table, x="day", ahead=2, windows=2).errors
            >>> errors["last_value"].tolist()
            [2.0, 4.0, 3.0]
        """
        return pd.DataFrame(self.records).astype(dict.fromkeys(SCORES, float))

    @property
    def advice(self) -> list[str]:
        """Which model to use, and why.

        Returns:
            A few sentences. Models are ranked by their mean absolute error over the simple rules',
            and the default is kept unless another is clearly ahead.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> table = pd.DataFrame({"day": range(30), "height": range(100, 160, 2)})
            >>> compare(table, x="day", ahead=2, windows=2).advice[0][:38]
            'Use kernel=auto, which is the default.'
        """
        return Contest.of_backtest(self.records).advice()

    def render(self, form: str = "table") -> str:
        """Return the backtest as text, as `mogp compare --ahead` prints it.

        Args:
            form: "table" for plain text, "md" for Markdown, "latex", "csv" or "json".

        Returns:
            The `advice`, and the table of errors. CSV and JSON hold just the rows of `errors`.

        Raises:
            InputError: If the form is not one of those.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> table = pd.DataFrame({"day": range(30), "height": range(100, 160, 2)})
            >>> compare(table, x="day", ahead=2, windows=2).render("csv").split()[0]
            'target,kernel,ahead,first,last,values,mae,coverage,last_value,last_season'
        """
        return lead(self.advice, form) + render_backtest(self.name, self.records, self.notes, form)

    def __repr__(self) -> str:
        return self.render()


def backtest(
    found: Prepared,
    ahead: str | float,
    count: int,
    target: Names | None,
    name: str,
    configs: Sequence[RunConfig],
    folders: Sequence[Path],
) -> Backtest:
    """Return the backtest of each config. Those that differ only in their seed are pooled.

    Raises:
        InputError: If an argument is not valid, or the record is too short.
        FitError: If every window fails.
    """
    windows = Windows.of(found, ahead, count, target)
    calls = {}
    for config, origin in product(configs, windows.origins.tolist()):
        call = Call(partial(windows.misses, origin, config.recipe), family=config.choices)
        calls[call] = config, origin
    with closing(results_of(list(calls), configs[0].engine, folders, "windows")) as results:
        ends = dict(results)
    parts: dict[str, list[tuple[Misses, Array]]] = {}
    failed = {}
    for call, (config, origin) in calls.items():
        end = ends[call].cause if isinstance(ends[call], Died) else ends[call]
        if isinstance(end, str):
            failed[f"{_label(config)} from {windows.panel.moment(origin)}"] = end
        else:
            parts.setdefault(_label(config), []).append(end)
    if not parts:
        raise FitError(f"Every window failed, first with: {next(iter(failed.values()))}")
    records = []
    for c, kernel in product(windows.targets, parts):
        records += _records(windows, c, kernel, parts[kernel])
    return Backtest(name, records, _notes(windows, failed), failed)


def _label(config: RunConfig) -> str:
    settings = [f"{key}={value}" for key, value in config.settings.items()]
    own = [] if config.recipe.fixed_shapes else [f"Q={config.recipe.Q}"]
    return " ".join([str(config.choices.kernel), *own, *settings])


def _records(
    windows: Windows, channel: int, kernel: str, parts: list[tuple[Misses, Array]]
) -> list[dict[str, Any]]:
    """Return a channel's scores in each class of distance, and then at all distances."""
    misses, steps = Misses.joined([one for one, _ in parts]), np.hstack([one for _, one in parts])
    misses, steps = misses[misses.channel == channel], steps[misses.channel == channel]
    if not len(steps):
        return []
    most = int(steps.max())
    edges = np.arange(1, most + 1)
    if most > CLASSES + 1:
        edges = np.unique(np.rint(np.geomspace(1, most, CLASSES)))
    step = usual_step(windows.panel.x[:, windows.panel.along])
    ends = zip(np.append(0, edges[:-1]) + 1, edges, strict=True)
    spans = [(steps_in_words(*pair, step, windows.axis), *pair) for pair in ends]
    found = []
    for name, first, last in [*spans, ("all", 1, most)]:
        rows = (steps >= first) & (steps <= last)
        if rows.any():
            about = {
                "target": windows.panel.names[channel],
                "kernel": kernel,
                "ahead": name,
                "first": float(first * step),
                "last": float(last * step),
                "values": int(rows.sum()),
            }
            found.append(about | dict(zip(SCORES, map(_mean, misses[rows].scores), strict=True)))
    return found


def _mean(scores: Array) -> float | None:
    known = scores[~np.isnan(scores)]
    return float(known.mean()) if len(known) else None


def _notes(windows: Windows, failed: dict[str, str]) -> list[str]:
    first, last = (windows.panel.moment(one) for one in windows.origins[[0, -1]])
    notes = [
        f"Each of {len(windows.origins)} forecasts was fitted anew to all that came before it, "
        f"from {first} to {last}. Coverage is that of the 95% intervals."
    ]
    seen = windows.panel[windows.panel.x[:, windows.panel.along] <= windows.origins[-1]]
    if periods := periods_of(seen):
        season = in_words(periods[-1], windows.axis)
        notes.append(f"The last season is the reading {season} before.")
    if windows.panel.drivers:
        notes.append("kernel=auto knew the drivers as they turned out, which a forecast may not.")
    return notes + [f"{name} failed, and is left out: {cause}" for name, cause in failed.items()]

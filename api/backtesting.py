"""A rolling backtest: fit and forecast from earlier moments of a table, and score by distance."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, FitError, InputError, usual_step
from ..datasets.holdout import scored_channels
from ..experiments.config import RunConfig
from ..experiments.engine.calls import Call, Died
from ..experiments.engine.dispatch import results_of
from ..experiments.store import cause_of
from ..inference import Recipe
from ..models.backtest import Misses
from ..models.scores import nearest_truth
from ..models.simple_rules import periods_of
from ..models.treated import Treated
from ..reports.backtest import render_backtest
from ..tables.axes import Axis
from ..tables.durations import in_words, steps_in_words
from ..tables.gaps.lengths import along_of
from ..tables.names import Names
from ..tables.observations import Channel
from ..tables.panel import Panel
from ..tables.points import following_times
from ..tables.schedule import Timetable
from ..tables.times import DAY
from ..tables.values.recognition import with_bounds
from .driving import assigned, with_known_drivers
from .estimating import panel_of
from .preparing import Prepared

CLASSES = 5  # of distance, in the table of errors
FEWEST = 8  # times before the first origin, which is also no earlier than the record's middle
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

    def render(self, form: str = "table") -> str:
        """Return the backtest as text, as `mogp compare --ahead` prints it.

        Args:
            form: "table" for plain text, "md" for Markdown, "latex", "csv" or "json".

        Returns:
            The table of errors. CSV and JSON hold the rows of `errors`, without the notes.

        Raises:
            InputError: If the form is not one of those.

        Examples:
            >>> import pandas as pd
            >>> from mogp.api import compare
            >>> table = pd.DataFrame({"day": range(30), "height": range(100, 160, 2)})
            >>> compare(table, x="day", ahead=2, windows=2).render("csv").split()[0]
            'target,kernel,ahead,first,last,values,mae,coverage,last_value,last_season'
        """
        return render_backtest(self.name, self.records, self.notes, form)

    def __repr__(self) -> str:
        return self.render()


@dataclass(frozen=True)
class Windows:
    """A table's readings, and the moments from which they are to be forecast.

    Attributes:
        panel: The readings, whose kinds have no bounds that were recognised.
        channels: The panel's channels.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
        targets: The numbers of the channels to score.
        ahead: How far each forecast goes, as it was typed.
        origins: The last time that each knows [W].
    """

    panel: Panel
    channels: list[Channel]
    sphere: tuple[int, int] | None
    targets: list[int]
    ahead: str | float
    origins: Array

    @classmethod
    def of(cls, found: Prepared, ahead: str | float, count: int, target: Names | None) -> "Windows":
        """Return up to so many windows, which lie end to end, or overlap if the record is short.

        Raises:
            InputError: If an argument is not valid, or the record is too short for one window.
        """
        if not isinstance(count, Integral) or count < 1:
            raise InputError(f"--windows {count} is not valid: give a whole number from 1.")
        table = found.table
        along, targets = along_of(table, "--ahead"), scored_channels(table, target)
        forms = [form for form, one in zip(found.forms, table.series, strict=True) if one.varies]
        panel = panel_of(table, table.varying, forms)[0]
        channels = [one.channel for one in table.varying]
        panel = replace(panel, drivers=assigned(found.drivers, channels))
        times = np.unique(panel.x[np.isin(panel.channel, targets), along])
        later = following_times(table.axes[along], times, ahead)
        begun = max(
            np.sort(panel.x[panel.channel == c, along])[:3][-1] for c in range(panel.channels)
        )
        first = max(FEWEST - 1, len(times) // 2 - 1, int(np.searchsorted(times, begun)))
        # Even steps keep their time of day through any holes. The calendar's are counted.
        if np.ptp(np.diff(later, prepend=times[-1])) < 1e-6 * (
            later[0] - times[-1]
        ) and not _is_kept(table.axes[along], times):
            ends = times[-1] - (later[-1] - times[-1]) * np.arange(1, count + 1)
            lasts = np.searchsorted(times, ends + (later[0] - times[-1]) / 4, "right") - 1
        else:
            lasts = len(times) - 1 - len(later) * np.arange(1, count + 1)
        if lasts[0] < first:
            raise InputError(
                f"--ahead {ahead} leaves too little of the record to learn from: a backtest keeps "
                f"at least half of it, and {FEWEST} times. Give less."
            )
        if lasts[-1] < first:
            lasts = np.rint(np.linspace(first, lasts[0], count)).astype(int)
        origins = times[np.unique(lasts)]
        return cls(
            with_known_drivers(panel, times), channels, found.sphere, targets, ahead, origins
        )

    @property
    def axis(self) -> Axis:
        """The input that the forecasts run along."""
        assert self.panel.axis is not None
        return self.panel.axis

    def misses(self, origin: float, recipe: Recipe) -> tuple[Misses, Array] | str:
        """Fit all that is known at an origin, and score its forecast. A failure gives its cause.

        Beside the scores is the number of steps [M] that each reading lay ahead.
        """
        times = self.panel.x[:, self.panel.along]
        seen = self.panel[times <= origin]
        kinds = map(with_bounds, seen.kinds, self.channels, (one.values for one in seen.traces))
        seen = replace(seen, kinds=tuple(kinds), drivers=seen.drivers if recipe.even else ())
        later = following_times(self.axis, np.unique(times[times <= origin]), self.ahead)
        later = later + usual_step(np.append(later, origin)) / 4
        scored = self.panel[
            (times > origin) & (times <= later[-1]) & np.isin(self.panel.channel, self.targets)
        ]
        if not len(scored.y):  # the window is one gap
            return Misses(*np.empty((7, 0))), np.empty(0)
        try:
            treated = Treated.fit(seen, recipe, None, self.sphere, forecasts=True, fills=False)
            interval = treated.distribution(scored.x).interval()
        except (FitError, InputError, np.linalg.LinAlgError) as error:
            return cause_of(error)
        truth = nearest_truth(treated.treatment, scored, interval[0])
        found = Misses.of(seen, scored, truth, interval, next(reversed(periods_of(seen)), None))
        return found, np.searchsorted(later, scored.x[:, self.panel.along]) + 1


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
    calls = {
        Call(partial(windows.misses, origin, config.recipe), family=config.choices): (
            config,
            origin,
        )
        for config in configs
        for origin in windows.origins.tolist()
    }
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
    records = [
        one
        for c in windows.targets
        for item in parts.items()
        for one in _records(windows, c, *item)
    ]
    return Backtest(name, records, _notes(windows, failed), failed)


def _is_kept(axis: Axis, times: Array) -> bool:
    """Return whether rows are counted to go back, as they are if some days or hours have none."""
    return Timetable.of(axis, times) is not None or (axis.is_time and usual_step(times) > 27 * DAY)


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
    edges = (
        np.unique(np.rint(np.geomspace(1, most, CLASSES)))
        if most > CLASSES + 1
        else np.arange(1, most + 1)
    )
    spans = [*zip(np.append(0, edges[:-1]) + 1, edges, strict=True), (1, most)]
    step = usual_step(windows.panel.x[:, windows.panel.along])
    found = []
    for number, (first, last) in enumerate(spans):
        rows = (steps >= first) & (steps <= last)
        if rows.any():
            scores = [
                float(one[~np.isnan(one)].mean()) if np.isfinite(one).any() else None
                for one in misses[rows].scores
            ]
            about = {"target": windows.panel.names[channel], "kernel": kernel}
            about["ahead"] = (
                "all" if number == len(edges) else steps_in_words(first, last, step, windows.axis)
            )
            ends = {
                "first": float(first * step),
                "last": float(last * step),
                "values": int(rows.sum()),
            }
            found.append(about | ends | dict(zip(SCORES, scores, strict=True)))
    return found


def _notes(windows: Windows, failed: dict[str, str]) -> list[str]:
    first, last = (windows.panel.moment(one) for one in windows.origins[[0, -1]])
    notes = [
        f"Each of {len(windows.origins)} forecasts was fitted anew to all that came before it, "
        f"from {first} to {last}. Coverage is that of the 95% intervals."
    ]
    if periods := periods_of(
        windows.panel[windows.panel.x[:, windows.panel.along] <= windows.origins[-1]]
    ):
        notes.append(
            f"The last season is the reading {in_words(periods[-1], windows.axis)} before."
        )
    if windows.panel.drivers:
        notes.append("kernel=auto knew the drivers as they turned out, which a forecast may not.")
    return notes + [f"{name} failed, and is left out: {cause}" for name, cause in failed.items()]

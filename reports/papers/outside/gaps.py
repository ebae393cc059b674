"""The figure of a table from outside the papers: its longest gaps, as each method filled them."""

import numpy as np

from ....common import Array, channel_of, usual_step
from ....datasets.task import Task
from ...figures import curves, style
from ...figures.realisation import Realisation

MOST_CHANNELS = 3
CONTEXT, LEAST_CONTEXT = 0.4, 24  # on each side of a gap: a share of its length, and steps


def figures(first: Realisation) -> style.Figures:
    """Yield one figure, with a column for each method and a row for each of a few channels.

    The channels are those with the longest hidden gaps, and each is shown around that gap. So the
    choice depends on the holes alone, and not on how well they were filled.
    """
    task = first.task
    step = usual_step(task.x_train[:, 0])
    longest = {c: _longest_gap(task, c, step) for c in np.unique(channel_of(task.x_test))}
    shown = sorted(sorted(longest, key=lambda c: -round(np.ptp(longest[c]) / step))[:MOST_CHANNELS])
    height = 1.0 + 1.6 * len(shown)
    figure, panels = style.panels(len(shown), len(first.runs), height, sharex="row", sharey="row")
    for row, channel in zip(panels, shown, strict=True):
        reach = max(CONTEXT * np.ptp(longest[channel]), LEAST_CONTEXT * step)
        window = longest[channel][0] - reach, longest[channel][1] + reach
        seen, hidden = (_inside(x, channel, window) for x in (task.x_train, task.x_test))
        time, values = task.x_test[hidden, 0], np.append(task.y_train[seen], task.y_test[hidden])
        for axes, run in zip(row, first.runs, strict=True):
            curves.observations(axes, task.x_train[seen, 0], task.y_train[seen])
            for gap in np.split(hidden, 1 + np.flatnonzero(np.diff(time) > 1.5 * step)):
                # A lone value has no line, so it is drawn a little to each side.
                rows = np.repeat(gap, 2) if len(gap) == 1 else gap
                at = (
                    task.x_test[rows, 0]
                    + (len(gap) == 1) * np.linspace(-0.4, 0.4, len(rows)) * step
                )
                axes.plot(at, task.y_test[rows], color=style.BLACK, lw=0.6, label="hidden readings")
                curves.prediction(axes, at, run.prediction[rows], run.colour, run.name)
            axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
            axes.margins(x=0)
        # One wide interval would flatten the whole row.
        row[0].set_ylim(values.min() - np.ptp(values) / 3, values.max() + np.ptp(values) / 3)
        row[0].set_ylabel(style.with_unit(style.plain(task.channels[channel]), task.unit))
    for axes, run in zip(panels[0], first.runs, strict=True):
        axes.set_title(run.name)
    panels[-1, len(first.runs) // 2].set_xlabel(task.inputs[0])
    yield "gaps", style.titled(figure, first.title("the longest gaps, with 95% intervals"), key=6)


def _longest_gap(task: Task, channel: int, step: float) -> Array:
    """Return the first and the last time of a channel's longest run of hidden values."""
    times = np.sort(task.x_test[channel_of(task.x_test) == channel, 0])
    return max(np.split(times, 1 + np.flatnonzero(np.diff(times) > 1.5 * step)), key=len)[[0, -1]]


def _inside(x: Array, channel: int, window: tuple[float, float]) -> Array:
    return np.flatnonzero(
        (channel_of(x) == channel) & (x[:, 0] >= window[0]) & (x[:, 0] <= window[1])
    )

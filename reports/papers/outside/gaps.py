"""The figures of a table from outside the papers: its longest gaps, as each method filled them."""

import numpy as np
from matplotlib.axes import Axes

from ....common import Array, channel_of, usual_step
from ....datasets.task import Task
from ...figures import curves, style
from ...figures.realisation import Realisation, Run

MOST_CHANNELS = 3
CONTEXT, LEAST_CONTEXT = 0.4, 24  # on each side of a gap: a share of its length, and steps


def figures(first: Realisation) -> style.Figures:
    """Yield a few channels' longest gaps: as every method filled them, and as the first did.

    The channels are those with the longest hidden gaps, and each is shown around that gap. So the
    choice depends on the holes alone, and not on how well they were filled.
    """
    task = first.task
    step = usual_step(task.x_train[:, 0])
    longest = {c: _longest_gap(task, c, step) for c in np.unique(channel_of(task.x_test))}
    shown = sorted(sorted(longest, key=lambda c: -round(np.ptp(longest[c]) / step))[:MOST_CHANNELS])
    names = [style.with_unit(style.plain(task.channels[channel]), task.unit) for channel in shown]
    title = first.title("the longest gaps, with 95% intervals")

    height = 1.0 + 1.6 * len(shown)
    figure, panels = style.panels(len(shown), len(first.runs), height, sharex="row", sharey="row")
    for row, channel, name in zip(panels, shown, names, strict=True):
        for axes, run in zip(row, first.runs, strict=True):
            _draw_gap(axes, run, channel, longest[channel], step)
        row[0].set_ylabel(name)
    for axes, run in zip(panels[0], first.runs, strict=True):
        axes.set_title(run.name)
    panels[-1, len(first.runs) // 2].set_xlabel(task.inputs[0])
    yield "gaps", style.titled(figure, title, key=6)

    figure, (row,) = style.panels(1, len(shown), 2.4)
    for axes, channel, name in zip(row, shown, names, strict=True):
        _draw_gap(axes, first.runs[0], channel, longest[channel], step)
        axes.set_ylabel(name)
    row[len(row) // 2].set_xlabel(task.inputs[0])
    yield "filled", style.titled(figure, title, key=6)


def _draw_gap(axes: Axes, run: Run, channel: int, gap: Array, step: float) -> None:
    """Draw a channel's readings and fills around the gap between two times."""
    task, reach = run.task, max(CONTEXT * np.ptp(gap), LEAST_CONTEXT * step)
    window = gap[0] - reach, gap[1] + reach
    seen, hidden = (_inside(x, channel, window) for x in (task.x_train, task.x_test))
    time, values = task.x_test[hidden, 0], np.append(task.y_train[seen], task.y_test[hidden])
    curves.observations(axes, task.x_train[seen, 0], task.y_train[seen])
    for own in np.split(hidden, 1 + np.flatnonzero(np.diff(time) > 1.5 * step)):
        # A lone value has no line, so it is drawn a little to each side.
        rows = np.repeat(own, 2) if len(own) == 1 else own
        at = task.x_test[rows, 0] + (len(own) == 1) * np.linspace(-0.4, 0.4, len(rows)) * step
        axes.plot(at, task.y_test[rows], color=style.BLACK, lw=0.6, label="hidden readings")
        curves.prediction(axes, at, run.prediction[rows], run.colour, run.name)
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    axes.margins(x=0)
    # One wide interval would flatten the whole row.
    axes.set_ylim(values.min() - np.ptp(values) / 3, values.max() + np.ptp(values) / 3)


def _longest_gap(task: Task, channel: int, step: float) -> Array:
    """Return the first and the last time of a channel's longest run of hidden values."""
    times = np.sort(task.x_test[channel_of(task.x_test) == channel, 0])
    return max(np.split(times, 1 + np.flatnonzero(np.diff(times) > 1.5 * step)), key=len)[[0, -1]]


def _inside(x: Array, channel: int, window: tuple[float, float]) -> Array:
    return np.flatnonzero(
        (channel_of(x) == channel) & (x[:, 0] >= window[0]) & (x[:, 0] <= window[1])
    )

"""Figures of the air temperature at four weather stations, each of which fails in turn.

The failed station's later readings are hidden, and each kernel imputes (fills in) them from its
earlier readings and from the other stations.
"""

import numpy as np
from matplotlib.figure import Figure

from ....common import Array, channel_of
from ....datasets.task import Task
from ...figures import curves, style
from ...figures.realisation import Realisation

CONTEXT = 0.4  # how much is shown before the failure, as a share of the time after it


def figures(first: Realisation) -> style.Figures:
    """Yield the figures of the stations' readings and of their imputation."""
    yield "signals", signals(first)
    yield "imputation", imputation(first)


def signals(first: Realisation) -> Figure:
    """Draw each station's temperature over time, shading the period that is hidden if it fails."""
    task = first.task
    figure, panels = style.wrapped(len(task.channels), 2, 1.5, sharex=True, sharey=True)
    for station, axes in zip(task.channels, panels, strict=True):
        time, temperature = _readings(task, station)
        axes.plot(time, temperature, color=style.BLACK, lw=0.6, label="readings")
        failure = task.x_test[:, 0].min()
        hidden = "hidden when this station fails"
        axes.axvspan(failure, time.max(), color=style.FAINT, lw=0, zorder=0, label=hidden)
        axes.set_title(station.title())
        axes.margins(x=0)
    for axes in panels[-2:]:
        axes.set_xlabel(task.inputs[0])
    for axes in panels[::2]:
        axes.set_ylabel(style.with_unit("Temperature", task.unit))
    return style.titled(figure, first.title("the readings", seeded=False), key=6)


def imputation(first: Realisation) -> Figure:
    """Draw each prediction of a failed station, with its 95% interval, over the hidden readings.

    There is a column for each station, and a row for each kernel and for the baseline. A panel also
    shows the last training readings before the failure, and the mean absolute error in standard
    deviations of that station's readings.
    """
    names = list(dict.fromkeys(run.name for run in first.runs))
    stations = list(dict.fromkeys(run.task.name for run in first.runs))
    figure, panels = style.panels(
        len(names), len(stations), 1.0 + 1.05 * len(names), sharex=True, sharey=True
    )
    for run in first.runs:
        task, axes = run.task, panels[names.index(run.name), stations.index(run.task.name)]
        time = task.x_test[:, 0]
        start = time.min() - CONTEXT * np.ptp(time)
        seen = channel_of(task.x_train) == task.channels.index(task.name)
        seen &= task.x_train[:, 0] >= start
        curves.observations(axes, task.x_train[seen, 0], task.y_train[seen])
        axes.plot(time, task.y_test, color=style.BLACK, lw=0.5, zorder=3, label="hidden readings")
        curves.prediction(axes, time, run.prediction, run.colour, run.name)
        axes.margins(x=0)
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
        axes.text(0.04, 0.04, run.error(task.name), transform=axes.transAxes, size=7)
    # One wide interval would flatten every panel.
    readings = first.task.truth["y"]
    margin = np.ptp(readings) / 4
    panels[0, 0].set_ylim(readings.min() - margin, readings.max() + margin)
    for axes, station in zip(panels[0], stations, strict=True):
        axes.set_title(station.title())
    for axes, name in zip(panels[:, 0], names, strict=True):
        axes.set_ylabel(style.folded(name))
    time_label = first.task.inputs[0].replace(" from ", " from\n")
    style.outer_labels(figure, time_label, style.with_unit("Temperature", first.task.unit))
    return style.titled(figure, first.title("imputation, with MAE in standard deviations"), key=8)


def _readings(task: Task, station: str) -> tuple[Array, Array]:
    """Return the times and the temperatures of all a station's readings, hidden or not."""
    own = channel_of(task.truth["x"]) == task.channels.index(station)
    return task.truth["x"][own, 0], task.truth["y"][own]

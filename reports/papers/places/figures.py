"""The figures of stations that were left out, and of images whose clouds were filled."""

import numpy as np

from ....common import channel_of
from ...figures import curves, maps, style
from ...figures.realisation import Realisation

STATIONS, DAYS = 4, 120  # that are drawn


def network(first: Realisation) -> style.Figures:
    """Yield the start of the record at the first few stations that were left out."""
    task, run = first.task, first.fitted[0]
    channel = channel_of(task.x_test)
    shown = np.unique(channel)[:STATIONS]
    figure, panels = style.panels(len(shown), 1, 0.9 + 1.3 * len(shown), sharex=True)
    for (axes,), c in zip(panels, shown, strict=True):
        rows = np.flatnonzero(channel == c)[:DAYS]
        time = task.x_test[rows, 0]
        axes.plot(time, task.y_test[rows], color=style.BLACK, lw=0.6, label="hidden readings")
        curves.prediction(axes, time, run.prediction[rows], run.colour, run.name)
        axes.set_ylabel(style.with_unit(task.channels[c], task.unit))
    panels[-1, 0].set_xlabel(task.inputs[0])
    yield "stations", style.titled(figure, first.title("left out, with 95% intervals"), key=6)


def images(first: Realisation) -> style.Figures:
    """Yield each image that was given clouds: as it was left, as it was filled, and the truth."""
    task, run = first.task, first.fitted[0]
    x = np.vstack([task.x_train, task.x_test])
    cells = x[:, [2, 1]]
    raster = maps.Raster(
        np.mgrid[: cells[:, 0].max() + 1, : cells[:, 1].max() + 1].reshape(2, -1).T
    )
    shown = np.unique(task.x_test[:, 0])
    titles = ["training data", run.name, "truth"]
    figure, panels = maps.sheet(len(shown), titles, raster, task.inputs[:0:-1])
    scale = maps.colours(*np.quantile(task.y_train, [0.002, 0.998]))
    for row, image in zip(panels, shown, strict=True):
        own = x[:, 0] == image
        for axes, hidden in zip(
            row, [np.nan * task.y_test, run.prediction.value, task.y_test], strict=True
        ):
            raster.show(axes, cells[own], np.append(task.y_train, hidden)[own], scale)
            axes.set_facecolor(style.BLANK)
    maps.colour_bar(figure, panels, scale, style.with_unit("Temperature", task.unit), extend="both")
    yield "maps", style.titled(figure, first.title("the clouds filled; grey cells have no value"))

"""Figures of the Jura survey, which measured the concentrations of metals in Swiss soil.

One metal is hidden at the validation sites. It is predicted from its values at the training sites,
and from the other metals, which are known at every site.
"""

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ....common import Array, channel_of
from ....datasets import jura
from ....datasets.layout import stack
from ....datasets.task import Task
from ...figures import maps, style
from ...figures.realisation import Realisation

SHOWN = (0.02, 0.98)  # quantiles of a metal's measurements that its colour scale spans


def figures(first: Realisation) -> style.Figures:
    """Yield the figures of the sites, of the concentrations, and of each kernel's maps."""
    yield "sites", sites(first)
    yield "histograms", histograms(first)
    yield "maps", metal_maps(first)


def sites(first: Realisation) -> Figure:
    """Draw a map of the surveyed region, with the training and validation sites marked."""
    task, region = first.task, jura.region()
    figure, ((axes,),) = style.panels(1, 1, 4.9, 4.2)
    maps.Raster(region).show(axes, region, np.full(len(region), 0.15), maps.colours(0, 1, "Greys"))
    training, metal = task.x_train[channel_of(task.x_train) == 0], task.channels[0]
    for x, marker, shade, label in (
        (training, "o", style.BLUE, f"{len(training)} training sites: all metals known"),
        (task.x_test, "^", style.VERMILION, f"{len(task.x_test)} validation sites: {metal} hidden"),
    ):
        axes.plot(x[:, 0], x[:, 1], marker, color=shade, ms=3.5, mew=0, label=label)
    axes.set(xlabel=task.inputs[0], ylabel=task.inputs[1])
    return style.titled(figure, first.title("the sites", seeded=False), key=1)


def histograms(first: Realisation) -> Figure:
    """Draw a histogram of each metal's concentration, over the training and validation sites."""
    task = first.task
    figure, panels = style.wrapped(len(task.channels), 4, 1.7)
    for channel, axes in enumerate(panels):
        _, values = _measured(task, channel)
        axes.hist(values, bins=24, color=style.GREY, edgecolor="white", linewidth=0.4)
        axes.set(xlabel=style.with_unit(task.channels[channel], task.unit), ylabel="Sites")
        axes.locator_params(axis="y", integer=True, nbins=5)
    return style.titled(figure, first.title("concentrations at all sites", seeded=False))


def metal_maps(first: Realisation) -> Figure:
    """Draw a row of maps for each metal: its measurements, then each kernel's predicted median.

    The maps in a row share a logarithmic colour scale.
    """
    task, region = first.task, jura.region()
    raster = maps.Raster(region)
    titles = ["measured", *(run.name for run in first.fitted)]
    figure, panels = maps.sheet(len(task.channels), titles, raster, task.inputs)
    area = 160 / max(panels.shape[1], 3) ** 2  # of a site's marker, in step with the maps' size
    for channel, row in enumerate(panels):
        x, values = _measured(task, channel)
        scale = maps.colours(*np.quantile(values, SHOWN))
        scale.set_norm(LogNorm(*scale.get_clim()))
        raster.show(row[0], region, np.full(len(region), 0.1), maps.colours(0, 1, "Greys"))
        row[0].scatter(*x[:, :2].T, s=area, c=scale.to_rgba(values), lw=0, rasterized=True)
        cells = stack(region) + np.array([0, 0, channel])
        for axes, run in zip(row[1:], first.fitted, strict=True):
            predicted = run.model.predict(cells, noise=False).value
            # A model without logs can predict below zero, where the scale has no colour.
            raster.show(axes, cells, np.maximum(predicted, values.min() / 2), scale)
        label = style.with_unit(task.channels[channel], task.unit)
        ticks = {"ticks": LogLocator(subs=(1, 2, 3, 5, 7)), "format": "{x:g}"}
        maps.colour_bar(figure, row, scale, label, extend="both", aspect=14, **ticks)
    return style.titled(figure, first.title("predicted medians"))


def _measured(task: Task, channel: int) -> tuple[Array, Array]:
    """Return one metal's points and concentrations, at the training and the validation sites."""
    x, y = np.vstack([task.x_train, task.x_test]), np.concatenate([task.y_train, task.y_test])
    own = channel_of(x) == channel
    return x[own], y[own]

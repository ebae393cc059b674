"""The figure of `mogp fill` and `mogp predict`: a user's data, with the estimated values."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...common import Array
from ...datasets.tables.axes import Axis
from ...datasets.tables.durations import unit_for
from ...datasets.tables.estimates import Estimate
from ...datasets.tables.observations import Channel
from . import style

MANY = 3000  # with more marks than this, a PDF or SVG holds them as an image
SHORTEST_CURVE = 4  # a stretch of fewer points is drawn as dots with error bars


def draw_estimates(
    axes: Sequence[Axis],
    data: Sequence[Array],
    estimates: Sequence[Estimate],
    path: str | os.PathLike[str],
    label: str = "filled",
) -> None:
    """Draw each channel's measurements and estimates, and write the figure to a file.

    With one input, each channel has a panel, with its measurements as black dots and its estimates
    in blue, with their 95% intervals. With more, each channel has three maps over the first two
    inputs: the measurements, the estimates, and the width of the intervals. Values at the same
    place on a map are averaged. Channels with no estimates get no maps, unless none has any.

    Args:
        axes: The model's D inputs.
        data: For each channel, an array [n, D + 1] of the inputs and then the measured value.
        estimates: Each channel's estimates, in the same order.
        path: The PNG, PDF or SVG file to write.
        label: What the figure calls the estimates. With "filled", a curve breaks at every
            measurement. With any other label it runs through them.
    """
    with style.styled():
        draw = _curves if len(axes) == 1 else _maps
        style.save(draw(axes, data, estimates, label), Path(path))


def _label(channel: Channel) -> str:
    """Return a channel's name, with its unit underneath unless the name has that already."""
    name, unit = style.plain(channel.name, 24), channel.unit
    return (
        f"{name}\n({style.plain(unit, 22)})"
        if unit and not name.endswith((f"({unit})", f"[{unit}]"))
        else name
    )


def _curves(
    axes: Sequence[Axis], data: Sequence[Array], estimates: Sequence[Estimate], label: str
) -> Figure:
    """Draw a panel for each channel, with its measurements and estimates along the one input."""
    figure, panels = style.panels(len(data), 1, 0.9 + 1.4 * len(data), sharex=True)
    show = _Ruler(axes[0], np.vstack(data)[:, 0])
    for panel, seen, estimate in zip(panels[:, 0], data, estimates, strict=True):
        dots = {"markersize": np.clip(40 / np.sqrt(len(seen)), 0.8, 4), "markeredgewidth": 0}
        marks = {"color": style.BLACK, "rasterized": len(seen) > MANY, "label": "measured", **dots}
        panel.plot(show(seen[:, 0]), seen[:, 1], "o", **marks)
        if len(estimate.rows):
            _curve(panel, show, np.sort(seen[:, 0]), estimate, label)
        panel.set_ylabel(_label(estimate.channel))
    show.label(panels[-1, 0].xaxis)
    figure.align_ylabels()
    return style.legend(figure)


def _curve(panel: Axes, show: "_Ruler", seen: Array, estimate: Estimate, label: str) -> None:
    """Draw one channel's estimates and intervals. `seen` is its measured inputs, sorted."""
    x, first = np.unique(estimate.inputs[:, 0], return_index=True)
    value, lower, upper = estimate.values[:, first]
    # A fill stops where there are measurements; a prediction runs through them.
    stretch = np.asarray(np.searchsorted(seen if label == "filled" else [], x))
    alone = np.bincount(stretch)[stretch] < SHORTEST_CURVE
    marks: dict[str, Any] = {"color": style.BLUE, "rasterized": len(x) > MANY}
    if not alone.all():
        breaks = np.flatnonzero(np.diff(stretch[~alone])) + 1
        places = show(np.insert(x[~alone], breaks, x[~alone][breaks]))
        line, low, high = (np.insert(a[~alone], breaks, np.nan) for a in (value, lower, upper))
        panel.plot(places, line, label=label, **marks)
        style.band(panel, places, low, high, style.BLUE)
    if alone.any():
        places = show(x[alone])
        panel.plot(places, value[alone], "o", markersize=2, label=label, **marks)
        # The legend takes an interval's shade from its face.
        marks |= {"facecolor": style.BLUE, "alpha": 0.35}
        panel.vlines(places, lower[alone], upper[alone], label=style.INTERVAL, **marks)


def _maps(
    axes: Sequence[Axis], data: Sequence[Array], estimates: Sequence[Estimate], label: str
) -> Figure:
    """Draw a row of maps for each channel: measurements, estimates and widths of the intervals."""
    every = list(zip(data, estimates, strict=True))
    shown = [(seen, estimate) for seen, estimate in every if len(estimate.rows)] or every
    figure, panels = style.panels(
        len(shown), 3, 0.5 + 2.2 * len(shown), 8.5, sharex=True, sharey=True
    )
    rulers = [_Ruler(axis, np.vstack(data)[:, number]) for number, axis in enumerate(axes[:2])]
    for row, (seen, estimate) in zip(panels, shown, strict=True):
        name, (value, lower, upper) = _label(estimate.channel), estimate.values
        low, high = np.quantile(np.concatenate([seen[:, -1], value]), [0.01, 0.99])
        scale = {"vmin": low, "vmax": high}
        measured = _map(row[0], rulers, seen, seen[:, -1], **scale)
        figure.colorbar(measured, ax=row[:2], label=name, extend="both")
        if len(value):
            _map(row[1], rulers, estimate.inputs, value, **scale)
            widths = _map(row[2], rulers, estimate.inputs, upper - lower, cmap="magma_r")
            figure.colorbar(widths, ax=row[2], label=name)
        for panel, title in zip(row, ("measured", label, "width of the 95% interval"), strict=True):
            panel.set_title(title)
        rulers[1].label(row[0].yaxis)
    for panel in panels[-1]:
        rulers[0].label(panel.xaxis)
    if len(axes) > 2:
        others = ", ".join(axis.name for axis in axes[2:])
        figure.suptitle(style.plain(f"Averaged over {others} where points coincide"))
    return figure


def _map(panel: Axes, rulers: Sequence["_Ruler"], inputs: Array, values: Array, **look: Any) -> Any:
    """Draw values over two inputs, as an image if they fill much of a grid, or else as dots."""
    sites, site = np.unique(inputs[:, :2], axis=0, return_inverse=True)
    means = np.bincount(site.ravel(), values) / np.bincount(site.ravel())
    (across, column), (up, row) = (np.unique(part, return_inverse=True) for part in sites.T)
    if min(len(across), len(up)) > 4 and len(across) * len(up) < 4 * len(sites):
        image = np.full((len(up), len(across)), np.nan)
        image[row, column] = means
        return panel.pcolormesh(rulers[0](across), rulers[1](up), image, rasterized=True, **look)
    look |= {"s": np.clip(5000 / len(sites), 0.5, 16), "rasterized": len(sites) > MANY}
    return panel.scatter(rulers[0](sites[:, 0]), rulers[1](sites[:, 1]), c=means, lw=0, **look)


class _Ruler:
    """Converts and labels an input for display: as dates, in a suitable unit of time, or as is."""

    def __init__(self, axis: Axis, values: Array) -> None:
        self.axis = axis
        self.unit, self.size = unit_for(np.ptp(values), axis) if axis.kind == "clock" else ("", 1.0)

    def __call__(self, values: Array) -> Any:
        return self.axis.display(values / self.size)

    def label(self, side: Any) -> None:
        zone = self.axis.zone or ""
        zone = zone if "/" in zone or not zone else f"UTC{zone}".removesuffix("+00:00")
        unit = self.unit or zone or (self.axis.unit or "") * (self.axis.name[-1:] not in ")]")
        side.set_label_text(style.with_unit(self.axis.name, unit))
        if self.axis.is_time and not self.unit:
            locator = dates.AutoDateLocator(minticks=3, maxticks=8)
            side.set_major_locator(locator)
            side.set_major_formatter(dates.ConciseDateFormatter(locator))

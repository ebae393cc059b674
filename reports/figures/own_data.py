"""The figure of `mogp fill` and `mogp predict`: a user's data, with the estimated values."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ...common import Array
from ...tables.axes import Axis
from ..drawn import Drawn
from . import style
from .own_data_maps import maps
from .own_data_overview import overview
from .own_data_parts import Ruler, channel_label, curve

FEW, SHORT = 6, 1500  # channels, and values in one, that can be drawn whole and still be read
MOST_PANELS = 48
CONTEXT = 3  # how many times its own length a short prediction is shown of a long record


def draw_estimates(
    axes: Sequence[Axis],
    channels: Sequence[Drawn],
    path: str | os.PathLike[str],
    label: str = "filled",
    level: float = 0.95,
    sphere: tuple[int, int] | None = None,
) -> None:
    """Draw each channel's measurements and estimates, and write the figure to a file.

    With one input, each channel has a panel, with its measurements as black dots and its estimates
    in blue, with their intervals. A filled table that is too long or too wide for that gets an
    overview of its holes, and close-ups of the longest. With more inputs, each channel has three
    maps: the measurements, the estimates, and the width of the intervals.

    Args:
        axes: The model's D inputs.
        channels: What to draw of each channel.
        path: The PNG, PDF or SVG file to write.
        label: What the figure calls the estimates: "filled" or "predicted".
        level: The probability of the intervals.
        sphere: The numbers of the inputs that are longitude and latitude, if any are.
    """
    interval = f"{100 * level:g}% interval"
    with style.styled():
        if len(axes) > 1:
            figure = maps(axes, channels, label, interval, sphere)
        else:
            figure = style.legend(_along(axes[0], channels, label), interval=interval)
        style.save(figure, Path(path))


def _along(axis: Axis, channels: Sequence[Drawn], label: str) -> Figure:
    asked = np.hstack([one.estimate.inputs[:, 0] for one in channels])
    every = np.hstack([asked, *(one[:, 0] for c in channels for one in (c.seen, c.doubted))])
    every = every if len(every) else np.zeros(1)  # a saved model may be given an empty table
    show, span = Ruler(axis, every), np.array([every.min(), every.max()])
    long = max(len(one.seen) for one in channels) > SHORT
    if label == "filled" and (long or len(channels) > FEW):
        return overview(show, channels, span)
    if len(asked) > len(channels) and (long or len(channels) > FEW):
        reach = CONTEXT * np.ptp(asked)
        span = np.array([asked.min() - reach, asked.max() + reach]).clip(*span) if reach else span
    return _panels(show, channels, label, span)


def _panels(show: Ruler, channels: Sequence[Drawn], label: str, window: Array) -> Figure:
    """Draw a panel for each channel, in up to four columns."""
    shown = channels[:MOST_PANELS]
    columns = int(np.searchsorted([FEW, 2 * FEW, 4 * FEW], len(shown))) + 1
    height, width = (1.4, style.WIDTH) if columns == 1 else (1.05, 4 + 1.6 * columns)
    figure, panels = style.wrapped(len(shown), columns, height, width=width, sharex=True)
    for panel, channel in zip(panels, shown, strict=True):
        curve(panel, show, channel, label, window)
        if columns == 1:
            panel.set_ylabel(channel_label(channel.estimate.channel))
        else:
            panel.set_title(
                channel_label(channel.estimate.channel).replace("\n", " "),
                loc="left",
                size=7,
                pad=2,
            )
    for panel in panels[-columns:]:
        show.label(panel.xaxis, 8 if columns == 1 else 4)
        panel.tick_params(labelbottom=True)
    if len(shown) < len(channels):
        figure.suptitle(f"The first {len(shown)} of {len(channels)} channels")
    figure.align_ylabels()
    return figure

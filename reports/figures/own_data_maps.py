"""The maps of `mogp fill` and `mogp predict`, for a table with several inputs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ...common import Array
from ...common.kinds import ANGLE, TURN, middle_of, nearest_turn
from ...tables.axes import Axis
from ..drawn import Drawn
from . import style
from .own_data_parts import MANY, Ruler, channel_label

MOST_ROWS = 6
FEW_MARKED = 300  # measured places that are marked on the other two maps too


def maps(
    axes: Sequence[Axis],
    channels: Sequence[Drawn],
    label: str,
    interval: str,
    sphere: tuple[int, int] | None,
) -> Figure:
    """Draw a row of maps for each channel: measurements, estimates and widths of the intervals.

    The maps are over longitude and latitude, or else over the first two inputs. If there are many
    channels, only those with the most estimates are drawn. The arguments are `draw_estimates`'s.
    """
    pair, notes = list(sphere or (0, 1)), []
    wanted = [one for one in channels if len(one.estimate.rows)] or list(channels)
    counts = np.array([len(one.estimate.rows) for one in wanted])
    shown = [wanted[at] for at in np.sort(np.argsort(-counts, kind="stable")[:MOST_ROWS])]
    if len(shown) < len(wanted):
        notes.append(f"The {len(shown)} of {len(wanted)} channels with the most {label} values")
    if others := [axis.name for at, axis in enumerate(axes) if at not in pair]:
        notes.append(f"Averaged over {', '.join(others)} where points coincide")
    size = 0.5 + 2.2 * len(shown), 8.5
    figure, panels = style.panels(len(shown), 3, *size, sharex=True, sharey=True)
    every = np.vstack([one.seen[:, pair] for one in channels])
    rulers = [Ruler(axes[at], values) for at, values in zip(pair, every.T, strict=True)]
    middle = middle_of(every[:, 0]) if sphere else None
    for row, channel in zip(panels, shown, strict=True):
        seen, asked = channel.seen[:, pair], channel.estimate.inputs[:, pair]
        if middle is not None:  # so that a region across 180° is in one piece
            seen[:, 0], asked[:, 0] = (nearest_turn(one[:, 0], middle) for one in (seen, asked))
        _row(
            figure,
            row,
            rulers,
            replace(channel, seen=np.column_stack([seen, channel.seen[:, -1]])),
            asked,
        )
        for panel, title in zip(row, ("measured", label, f"width of the {interval}"), strict=True):
            panel.set_title(title)
        rulers[1].label(row[0].yaxis)
    for panel in panels[-1]:
        if not axes[pair[0]].is_time:
            panel.locator_params(axis="x", nbins=4)
        rulers[0].label(panel.xaxis, 4)
    if middle is not None and np.any(nearest_turn(every[:, 0], middle) != every[:, 0]):
        centre = 180.0 * (every[:, 0].max() > 180)
        written = FuncFormatter(
            lambda value, _: f"{nearest_turn(value, centre):.6g}".replace("-", "−")
        )
        panels[-1, 0].xaxis.set_major_formatter(written)
    if notes:
        figure.suptitle(style.plain(". ".join(notes), 140))
    return figure


def _row(figure: Figure, row: Array, rulers: Sequence[Ruler], channel: Drawn, asked: Array) -> None:
    """Draw one channel's three maps. Its `seen` has two inputs, as the points `asked` [m, 2] do."""
    seen, (value, lower, upper) = channel.seen, channel.estimate.values
    low, high = np.nanquantile(np.concatenate([seen[:, -1], value]), [0.01, 0.99])
    scale: dict[str, Any] = {"vmin": low, "vmax": high}
    if angle := channel.kind.form == ANGLE:
        start = channel.kind.low or 0.0
        scale = {"vmin": start, "vmax": start + TURN, "cmap": "twilight_shifted"}
    measured = _map(row[0], rulers, seen, seen[:, -1], **scale)
    figure.colorbar(
        measured,
        ax=row[:2],
        label=channel_label(channel.estimate.channel),
        extend="neither" if angle else "both",
    )
    if len(value):
        _map(row[1], rulers, asked, value, **scale)
        width = (upper - lower) % TURN if angle else upper - lower
        figure.colorbar(
            _map(row[2], rulers, asked, width, cmap="magma_r"),
            ax=row[2],
            label=channel_label(channel.estimate.channel),
        )
    if len(seen) <= FEW_MARKED < len(value):
        marks: dict[str, Any] = {"s": 9, "facecolor": "white", "edgecolor": "black", "lw": 0.5}
        for panel in row[1:]:
            panel.scatter(rulers[0](seen[:, 0]), rulers[1](seen[:, 1]), **marks)


def _map(panel: Axes, rulers: Sequence[Ruler], inputs: Array, values: Array, **look: Any) -> Any:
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

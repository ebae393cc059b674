"""The figure of `mogp fill` for a large table: where the holes are, and the longest up close."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from ...common import Array, usual_step
from ...tables.durations import in_words
from ..drawn import Drawn
from . import style
from .own_data_parts import Ruler, channel_label, curve

CLOSE_UPS, COLUMNS = 6, 2
BINS, MOST_NAMES = 600, 48
MARGIN = 25  # steps, at least, on each side of a gap


def overview(show: Ruler, channels: Sequence[Drawn], span: Array) -> Figure:
    """Draw a strip for each channel over `span` [2], and a panel for each of the longest gaps."""
    step = usual_step(max((one.seen[:, 0] for one in channels), key=len)) or np.ptp(span) / BINS
    gaps = _longest(channels)
    top, rows = 0.7 + 0.115 * np.clip(len(channels), 5, MOST_NAMES), -(-len(gaps) // COLUMNS)
    figure = Figure(figsize=(style.WIDTH + 1, top + 1.7 * rows + 0.3), layout="constrained")
    grid = figure.add_gridspec(1 + rows, COLUMNS, height_ratios=[top - 0.5, *[1.2] * rows])
    strips = figure.add_subplot(grid[0, :])
    _strips(strips, show, channels, span, step)
    for number, (c, start, end) in enumerate(gaps):
        panel, letter = figure.add_subplot(grid[COLUMNS + number]), "ABCDEFGH"[number]
        reach = max((end - start) * 0.6, MARGIN * step)
        window = np.array([start - reach, end + reach]).clip(*span)
        curve(panel, show, channels[c], "filled", window)
        length = in_words(end - start + step, show.axis)
        panel.set_title(f"{letter}: a gap of {length}", loc="left")
        panel.set_ylabel(channel_label(channels[c].estimate.channel))
        show.label(panel.xaxis, 6)
        panel.set_xlabel("")
        box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0.5}
        (place,) = show(np.array([(start + end) / 2]))
        strips.text(place, c, letter, ha="center", va="center", size=6, weight="bold", bbox=box)
    return figure


def _strips(panel: Axes, show: Ruler, channels: Sequence[Drawn], span: Array, step: float) -> None:
    """Shade each stretch of each channel by the share of its values that were filled."""
    steps = round(np.ptp(span) / step) + 1
    width = step * -(-steps // BINS)  # whole steps, or some stretches would be empty by chance
    edges = span[0] - step / 2 + width * np.arange(np.ptp(span) // width + 2)
    image = np.ones((len(channels), len(edges) - 1, 3))
    for c, (row, channel) in enumerate(zip(image, channels, strict=True)):
        times = channel.seen[:, 0], channel.estimate.inputs[:, 0]
        seen, filled = (np.histogram(one, edges)[0] for one in times)
        share = (filled / np.maximum(seen + filled, 1))[seen + filled > 0, None] ** 0.7
        row[seen + filled > 0] = share * to_rgb(style.BLUE) + (1 - share) * to_rgb(style.FAINT)
        doubted = show(channel.doubted[:, 0])
        panel.plot(doubted, [c] * len(doubted), "x", color=style.VERMILION, markersize=3)
    panel.pcolormesh(show(edges), np.arange(len(image) + 1) - 0.5, image, rasterized=True, zorder=0)
    if len(channels) <= MOST_NAMES:
        panel.hlines(np.arange(1, len(image)) - 0.5, *show(edges[[0, -1]]), color="white", lw=0.8)
    named = range(0, len(channels), -(-len(channels) // MOST_NAMES))
    panel.set_yticks(named, [style.plain(channels[c].estimate.channel.name, 20) for c in named])
    panel.tick_params(axis="y", length=0, labelsize=6.5)
    panel.set_ylim(len(channels) - 0.5, -0.5)
    panel.set_title("The holes: blue is filled, grey is measured, and white is empty", loc="left")
    show.label(panel.xaxis)


def _longest(channels: Sequence[Drawn]) -> list[tuple[int, float, float]]:
    """Return the channel, start and end of the longest filled gaps, one to a channel if it can."""
    found = []
    for c, channel in enumerate(channels):
        x = np.sort(channel.estimate.inputs[:, 0])
        _, first, count = np.unique(channel.gaps(x), return_index=True, return_counts=True)
        start, end = x[first], x[first + count - 1]
        order = np.argsort(start - end, kind="stable")[:CLOSE_UPS]
        found += [(rank, start[k] - end[k], c, start[k], end[k]) for rank, k in enumerate(order)]
    chosen = sorted(sorted(found)[:CLOSE_UPS], key=lambda one: one[1])
    return [(c, start, end) for _, _, c, start, end in chosen]

"""The figure of `mogp explain` for a model with drivers: each one's pulse, and its part."""

import os
from pathlib import Path

import numpy as np

from ...tables.durations import three_digits, unit_for
from ..explanation import Explanation
from . import style
from .own_data_parts import Ruler

MOST_ROWS = 10
SHOWN = 1.5  # how many times as long as a response lasts it is drawn for


def draw_effects(explanation: Explanation, path: str | os.PathLike[str]) -> None:
    """Draw a row for each of the largest effects, and write the figure to a file.

    On the left is the channel's change after one usual pulse of the driver. On the right is what
    the driver adds to the channel through the record, on one scale for each channel.
    """
    effects = sorted(explanation.effects, key=lambda one: -one.share)[:MOST_ROWS]
    effects.sort(key=lambda one: one.channel)
    axis, shade = explanation.axes[0], style.colour("auto")
    show = Ruler(axis, np.hstack([one.times[[0, -1]] for one in effects]))
    with style.styled():
        figure, panels = style.panels(
            len(effects), 2, 0.6 + 1.15 * len(effects), width_ratios=[1, 2.2]
        )
        for (left, right), one in zip(panels, effects, strict=True):
            name = style.plain(explanation.names[one.channel], 30)
            driver = style.plain(explanation.drivers[one.driver], 30)
            count = max(int(SHOWN * one.lasts / one.step), 8)
            unit, size = unit_for(count * one.step, axis)
            response = one.response[:count]
            left.plot(np.arange(len(response)) * one.step / size, response, color=shade)
            left.set_title(f"After {three_digits(one.pulse)} more {driver}", loc="left", size=8)
            left.set(xlabel=f"{unit or style.plain(axis.name)} later", ylabel=name)
            right.plot(show(one.times), one.part, color=shade, linewidth=0.7, rasterized=True)
            right.set_title(
                f"The part of {name} from {driver}: {one.share:.0%} of its variance",
                loc="left",
                size=8,
            )
            reach = max(
                np.abs(other.part).max() for other in effects if other.channel == one.channel
            )
            right.set_ylim(-1.05 * reach - 1e-12, 1.05 * reach + 1e-12)
            show.label(right.xaxis, 6)
            for panel in left, right:
                panel.axhline(0, color="0.6", linewidth=0.5, zorder=0)
        if len(effects) < len(explanation.effects):
            figure.suptitle(f"The largest {len(effects)} of {len(explanation.effects)} effects")
        style.save(figure, Path(path))

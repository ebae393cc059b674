"""What the figures of a user's table share: a channel's marks, its curve, and an input's ruler."""

from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from ...common import Array
from ...common.kinds import ANGLE, TURN, mean_direction, nearest_turn
from ...tables.axes import Axis
from ...tables.durations import unit_for
from ...tables.observations import Channel
from ..drawn import Drawn
from . import style

MANY = 3000  # with more marks than this, a PDF or SVG holds them as an image
SHORTEST_CURVE = 4  # a stretch of fewer points is drawn as dots with error bars
DOUBTED = "set aside"


def channel_label(channel: Channel) -> str:
    """Return a channel's name, with its unit underneath unless the name has that already."""
    name, unit = style.plain(channel.name, 24), channel.unit
    named = not unit or name.endswith((f"({unit})", f"[{unit}]"))
    return name if named else f"{name}\n({style.plain(unit or '', 22)})"


class _Dates(dates.ConciseDateFormatter):
    """Names the first tick's month or day in the corner too, and not the last tick's alone."""

    _first = ""

    def format_ticks(self, values: Any) -> list[str]:
        super().format_ticks(values[::-1])
        self._first = super().get_offset()
        return super().format_ticks(values)

    def get_offset(self) -> str:
        return " to ".join(dict.fromkeys([self._first, super().get_offset()]))


class Ruler:
    """Converts and labels an input for display: as dates, in a suitable unit of time, or as is."""

    def __init__(self, axis: Axis, values: Array) -> None:
        self.axis = axis
        self.unit, self.size = unit_for(np.ptp(values), axis) if axis.kind == "clock" else ("", 1.0)

    def __call__(self, values: Array) -> Any:
        """Return values of the input as they are to be drawn."""
        return self.axis.display(values / self.size)

    def label(self, side: Any, most: int = 8) -> None:
        """Name one side of a panel, and give it at most so many ticks if they are dates."""
        zone = self.axis.zone or ""
        zone = zone if "/" in zone or not zone else f"UTC{zone}".removesuffix("+00:00")
        unit = self.unit or zone or (self.axis.unit or "") * (self.axis.name[-1:] not in ")]")
        side.set_label_text(style.with_unit(self.axis.name, unit))
        if self.axis.is_time and not self.unit:
            locator = dates.AutoDateLocator(minticks=(most - 1) // 2, maxticks=most)
            side.set_major_locator(locator)
            side.set_major_formatter(_Dates(locator))


def curve(panel: Axes, show: Ruler, channel: Drawn, label: str, window: Array) -> None:
    """Draw a channel's measurements and estimates along the one input, within `window` [2].

    With the label "filled", the curve breaks at every measurement. With any other it runs on.
    """

    def within(x: Array) -> Array:
        return (x >= window[0]) & (x <= window[1])

    seen, middle = channel.seen[within(channel.seen[:, 0])], 0.0
    if channel.kind.form == ANGLE:  # the panel is cut where the readings are fewest
        middle = 90 * round(mean_direction(seen[:, 1]) / 90)
        seen[:, 1] = nearest_turn(seen[:, 1], middle)
    dots = {"markersize": np.clip(40 / np.sqrt(len(seen) + 1), 0.8, 3), "markeredgewidth": 0}
    marks = {"color": style.BLACK, "rasterized": len(seen) > MANY, "label": "measured", **dots}
    panel.plot(show(seen[:, 0]), seen[:, 1], "o", **marks)
    x, first = np.unique(channel.estimate.inputs[:, 0], return_index=True)
    x, values = x[within(x)], channel.estimate.values[:, first[within(x)]]
    stretch = channel.gaps(x) * (label == "filled")
    if channel.kind.form != ANGLE:
        _estimates(panel, show, x, values, stretch, label)
    else:
        # Each is drawn a turn higher and lower too, so that it comes back in at the far side.
        value, start = np.unwrap(values[0], period=TURN), middle - TURN / 2
        below, above = (values[0] - values[1]) % TURN, (values[2] - values[0]) % TURN
        turns = np.unique(np.floor((value - start) / TURN))
        for turn in np.unique(np.add.outer(turns, [-1, 0, 1])):
            moved = value - TURN * turn + np.array([0 * below, -below, above])
            _estimates(panel, show, x, moved, stretch, label)
        ticks = start + np.linspace(0, TURN, 5)
        panel.set_yticks(ticks, [f"{one:g}°" for one in channel.kind.written(ticks)])
        panel.set_ylim(start, start + TURN)
    if len(doubted := channel.doubted[within(channel.doubted[:, 0])]):
        if channel.kind.form == ANGLE:
            doubted[:, 1] = nearest_turn(doubted[:, 1], middle)
        ends = panel.get_ylim()  # they are held at the panel's edge, or they would flatten the rest
        look: dict[str, Any] = {"color": style.VERMILION, "markersize": 4, "clip_on": False}
        panel.plot(show(doubted[:, 0]), doubted[:, 1].clip(*ends), "x", label=DOUBTED, **look)
        panel.set_ylim(ends)


def _estimates(
    panel: Axes, show: Ruler, x: Array, values: Array, stretch: Array, label: str
) -> None:
    """Draw values and intervals [3, m] at x [m], as a curve for each `stretch` [m] or as dots."""
    value, lower, upper = values
    # A total's interval may have rolled over.
    lower, upper = np.where(lower > value, np.nan, lower), np.where(upper < value, np.nan, upper)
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

"""The figure of `mogp check`: where the faults are, and the worst of them up close."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...common import Array
from ...common.kinds import ANGLE
from ...models.faults import Examination
from ...models.faults.sensor import Sensor
from ...tables.axes import Axis
from ...tables.values.faults import KINDS, STEP, Fault
from . import style
from .own_data_parts import MANY, Ruler, channel_label

COLOURS = dict(
    zip(
        KINDS,
        (
            style.WINE,
            style.VERMILION,
            style.SKY,
            style.ORANGE,
            style.PINK,
            style.GREEN,
            style.INDIGO,
        ),
        strict=True,
    )
)
FEW, MOST_NAMES = 8, 48  # channels that get a curve each; and that are named beside their strips
CLOSE_UPS, COLUMNS = 6, 2
MARGIN = 40  # steps, at least, on each side of a fault
MOST_MAPS = 12


def draw_faults(axes: Sequence[Axis], found: Examination, path: str | os.PathLike[str]) -> None:
    """Draw `faults_figure`, and write it to a PNG, PDF or SVG file."""
    with style.styled():
        style.save(faults_figure(axes, found), Path(path))


def faults_figure(axes: Sequence[Axis], found: Examination) -> Figure:
    """Return an overview with each fault in its kind's colour, over close-ups of the worst.

    A close-up shows what was expected. With several inputs there is a map of each channel instead.
    """
    if len(axes) > 1:
        return style.legend(_maps(axes, found))
    sensors, worst = found.sensors, _worst(found.faults)
    show = Ruler(axes[0], np.concatenate([one.times for one in sensors]))
    curves = len(sensors) <= FEW
    heights = [max(0.75, 2 / len(sensors))] * len(sensors)
    heights = heights if curves else [0.115 * min(len(sensors), MOST_NAMES)]
    rows = -(-len(worst) // COLUMNS)
    size = style.WIDTH + 1, 1.1 + 1.1 * sum(heights) + 1.7 * rows
    figure = Figure(figsize=size, layout="constrained")
    grid = figure.add_gridspec(len(heights) + rows, COLUMNS, height_ratios=heights + [1.2] * rows)
    top = [figure.add_subplot(grid[0, :])]
    top += [figure.add_subplot(grid[row, :], sharex=top[0]) for row in range(1, len(heights))]
    if curves:
        for panel, sensor in zip(top, sensors, strict=True):
            _readings(panel, show, sensor, found.faults, slice(None))
            panel.tick_params(labelbottom=panel is top[-1])
    else:
        _strips(top[0], show, found)
    show.label(top[-1].xaxis)
    count = len(found.faults)
    top[0].set_title("1 fault" if count == 1 else f"{count:,} faults", loc="left")
    for number, fault in enumerate(worst):
        panel, letter = figure.add_subplot(grid[COLUMNS * len(heights) + number]), "ABCDEF"[number]
        middle = _close_up(panel, show, found, fault)
        panel.set_title(f"{letter}: {fault.kind}, off by {fault.size:.4g}", loc="left")
        box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "linewidth": 0.5}
        look: dict[str, Any] = {"ha": "center", "va": "center", "size": 6, "bbox": box}
        if curves:
            where = top[fault.channel]
            where.text(middle, 0.88, letter, transform=where.get_xaxis_transform(), **look)
        else:
            top[0].text(middle, fault.channel, letter, **look)
    figure.align_ylabels(top)
    return style.legend(figure, 9)


def _worst(faults: Sequence[Fault]) -> list[Fault]:
    """Return the worst faults, with the worst of each kind before a second of any."""
    seen: dict[str, int] = {}
    ranks = []
    for fault in faults:
        ranks.append(seen.get(fault.kind, 0))
        seen[fault.kind] = ranks[-1] + 1
    return [faults[at] for at in sorted(np.argsort(ranks, kind="stable")[:CLOSE_UPS])]


def _readings(
    panel: Axes, show: Ruler, sensor: Sensor, faults: Sequence[Fault], span: slice, also: Any = ()
) -> None:
    """Draw some readings on a scale that suits the sound ones, and `also` some other values."""
    kinds = np.full(len(sensor.values), "", dtype=object)
    for fault in faults:
        if fault.channel == sensor.number:
            kinds[sensor.places(fault.rows)] = fault.kind
    times, values, kinds = sensor.times[span], sensor.values[span], kinds[span]
    sound, many = kinds == "", len(values) > MANY
    dots = {"markersize": np.clip(40 / np.sqrt(len(values) + 1), 0.8, 3), "markeredgewidth": 0}
    look: dict[str, Any] = {"color": style.BLACK, "rasterized": many, "label": "measured", **dots}
    panel.plot(show(times[sound]), values[sound], "o", **look)
    shown = np.concatenate([values[sound], also])
    low, high = (shown.min(), shown.max()) if len(shown) else (values.min(), values.max())
    reach = (high - low) or 1.0
    # A fault that is far away is an arrow at the panel's edge, or it would flatten the rest.
    room = 0.15 if span == slice(None) else 2.0
    held = values.clip(low - room * reach, high + room * reach)
    for kind in (one for one in KINDS if one in kinds):
        own, dot = kinds == kind, "D" if kind == STEP else "o"
        look = {"color": COLOURS[kind], "rasterized": many, "markeredgewidth": 0, "label": kind}
        for marker, which in (dot, held == values), ("^", held < values), ("v", held > values):
            size = 3 if marker == "o" else 4.5
            panel.plot(show(times[own & which]), held[own & which], marker, markersize=size, **look)
    panel.set_ylabel(channel_label(sensor.channel))


def _close_up(panel: Axes, show: Ruler, found: Examination, fault: Fault) -> Any:
    """Draw a fault with what was expected in its place, and return its middle as it is drawn."""
    sensor = found.sensors[fault.channel]
    start, end = sensor.times[sensor.places(fault.rows[[0, -1]])]
    reach = max(0.6 * (end - start), MARGIN * sensor.step)
    span = slice(*sensor.during(start - reach, end + reach))
    stretch = (start, end + reach) if fault.kind == STEP else (start, end)
    first, last = sensor.during(*stretch)
    times = sensor.times[first if fault.kind == STEP else max(first - 1, 0) : last + 1]
    expected = found.expected[fault.channel].at(times[:, None])
    if fault.kind == STEP:
        expected -= fault.size
    if sensor.kind.form == ANGLE:
        expected = sensor.kind.written(expected)
    _readings(panel, show, sensor, found.faults, span, expected[np.isfinite(expected)])
    panel.plot(show(times), expected, color=style.BLUE, label="expected")
    show.label(panel.xaxis, 6)
    panel.set_xlabel("")
    return show(np.array([(start + end) / 2]))[0]


def _strips(panel: Axes, show: Ruler, found: Examination) -> None:
    """Draw a line for each channel's record, with its faults marked on it."""
    count = len(found.sensors)
    ends = np.array([one.times[[0, -1]] for one in found.sensors])
    panel.hlines(range(count), show(ends[:, 0]), show(ends[:, 1]), color=style.FAINT, linewidth=4)
    for kind in KINDS:
        own = [one for one in found.faults if one.kind == kind]
        times = [_inputs(found, one)[:, 0] for one in own]
        if own:
            rows = np.repeat([one.channel for one in own], list(map(len, times)))
            look: dict[str, Any] = {"color": COLOURS[kind], "rasterized": len(rows) > MANY}
            panel.plot(show(np.concatenate(times)), rows, "s", markersize=3, label=kind, **look)
    named = range(0, count, -(-count // MOST_NAMES))
    panel.set_yticks(named, [style.plain(found.sensors[c].channel.name, 20) for c in named])
    panel.tick_params(axis="y", length=0, labelsize=6.5)
    panel.set_ylim(count - 0.5, -0.5)


def _maps(axes: Sequence[Axis], found: Examination) -> Figure:
    """Draw the readings over the first two inputs, with the channels that have faults first."""
    faulty = dict.fromkeys([*(one.channel for one in found.faults), *range(len(found.sensors))])
    shown = [found.sensors[c] for c in list(faulty)[:MOST_MAPS]]
    figure, panels = style.wrapped(len(shown), 3, 2.4)
    for panel, sensor in zip(panels, shown, strict=True):
        own = [one for one in found.faults if one.channel == sensor.number]
        sound = sensor.without(own)
        points = sound.inputs * sensor.unit
        x, y = (axes[at].display(points[:, at]) for at in (0, 1))
        dots = panel.scatter(x, y, 8, sound.values, cmap=style.SEQUENTIAL, rasterized=len(x) > MANY)
        figure.colorbar(dots, ax=panel)
        for fault in own:
            points = _inputs(found, fault) * sensor.unit
            x, y = (axes[at].display(points[:, at]) for at in (0, 1))
            panel.plot(x, y, "x", color=COLOURS[fault.kind], markersize=6, label=fault.kind)
        panel.set_title(channel_label(sensor.channel).replace("\n", " "), loc="left")
    style.outer_labels(figure, style.plain(axes[0].name), style.plain(axes[1].name))
    return figure


def _inputs(found: Examination, fault: Fault) -> Array:
    sensor = found.sensors[fault.channel]
    return sensor.inputs[sensor.places(fault.rows)]

"""The figure of `mogp explain`: a fitted kernel's spectra, coherence and cross-correlation.

A channel's spectrum says how its variance is spread over frequencies. The coherence of two
channels, |S_ij| / √(S_ii S_jj) for the spectral density S, says how closely they are related at
each frequency, from 0 to 1. Their cross-correlation is their correlation when one is shifted by a
lag.
"""

import os
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...common import Array, InputError
from ...inference import FittedProcess
from ...models.explain.spectral import Spectral
from ...tables.axes import time_axis
from ...tables.durations import in_words, unit_for
from ..explanation import Explanation
from . import style

MOST_PAIRS = 6
MOST_INPUTS = 3
MOST_CYCLES = 4
ALL_CHANNELS, SOME_CHANNELS = 32, 11  # with more than the first, only the second many are drawn
FAINT = 1e-4  # below this fraction of a spectrum's peak, coherence means nothing
DASHES = ("-", "--", ":", "-.")

Pairs = list[tuple[int, int]]


def draw_spectra(
    model: FittedProcess, explanation: Explanation, path: str | os.PathLike[str]
) -> None:
    """Draw what a fitted kernel says of periods and of pairs of channels, and write it to a file.

    There is a column for each of the first `MOST_INPUTS` inputs. The top row shows each channel's
    spectrum against the period, with the largest cycles marked. If the model relates its channels,
    the second row shows the coherence of up to `MOST_PAIRS` pairs against the period, and the third
    shows their cross-correlation against the lag, with a dot at each lead. Pairs in which one
    channel leads are chosen first, and then the most correlated.

    Args:
        model: The fitted process.
        explanation: Its findings, with the names of its inputs and channels.
        path: The PNG, PDF or SVG file to write.

    Raises:
        InputError: If the kernel is not stationary, and so has no spectrum.
    """
    kernel = Spectral.of(model)
    if kernel is None:
        raise InputError("This kernel is not stationary, so it has no spectrum. Leave out --plot.")
    pairs = [(lead.leader, lead.follower) for lead in explanation.leads or ()]
    correlated = ((pair.first, pair.second) for pair in explanation.correlations or ())
    pairs = (pairs + [one for one in correlated if not {one, one[::-1]} & set(pairs)])[:MOST_PAIRS]
    inputs, rows = min(len(explanation.axes), MOST_INPUTS), 3 if pairs else 1
    with style.styled():
        figure, panels = style.panels(rows, inputs, 0.4 + 2.1 * rows, 5.5 + 2 * inputs)
        for number, column in enumerate(panels.T):
            steps = len(np.unique(model.x[:, number]))
            steps = steps if len(explanation.axes) == 1 else min(steps, 4 * len(model.x) ** 0.5)
            span = explanation.span[number]
            periods = np.geomspace(2 * span / max(steps, 8), span, 1500)
            peaks = kernel.peaks(number)
            # Add each peak's own period, since a narrow peak could fall between the others.
            periods = np.union1d(periods, peaks[(peaks > periods[0]) & (peaks < span)])
            both = np.array([(c, c) for c in range(len(explanation.names))] + pairs)
            found = kernel.densities(both, periods, number, span)
            own, cross = np.hsplit(found, [len(explanation.names)])
            strong = _spectra(column[0], own, periods, explanation, number)
            if pairs:
                _coherence(
                    column[1],
                    cross,
                    np.where(strong, own, np.nan),
                    periods,
                    pairs,
                    explanation,
                    number,
                )
                _correlation(column[2], kernel, pairs, explanation, number)
        for panel in panels[:, -1]:
            columns = 1 + (len(panel.get_legend_handles_labels()[0]) - 1) // 11
            panel.legend(loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
        style.save(figure, Path(path))


def _spectra(
    panel: Axes, own: Array, periods: Array, explanation: Explanation, number: int
) -> Array:
    """Draw the channels' spectra [F, C], and return a mask of where they are not negligible."""
    C, omega = len(explanation.names), 2 * np.pi / periods
    power = own / explanation.spread**2
    shown = C if C <= ALL_CHANNELS else SOME_CHANNELS
    # Per unit of log frequency, so that it has no units and equal areas hold equal variance.
    power *= 2 * omega[:, None]
    size = _period_axis(panel, periods, explanation, number)
    for channel, name in enumerate(explanation.names[:shown]):
        panel.plot(periods / size, power[:, channel], label=style.plain(name, 24), **_look(channel))
    top = max(power.max(), 1e-12)
    panel.set(
        yscale="log",
        ylim=(top * FAINT, 3 * top),
        ylabel="relative power",
        title="Spectrum of the kernel" + f", in its first {shown} channels" * (shown < C),
    )
    _plain_ticks(panel.yaxis, (1.0,))
    axis = explanation.axes[number]
    for cycle in explanation.cycles[:MOST_CYCLES]:
        if period := explanation.periods(cycle).get(axis):
            panel.axvline(period / size, color=style.GREY, linewidth=0.5, zorder=0)
            words = in_words(period, axis)
            panel.text(period / size, 1.3 * top * FAINT, words, ha="right", rotation=90, size=7)
    return power > FAINT * power.max(axis=0)


def _coherence(
    panel: Axes,
    cross: Array,
    own: Array,
    periods: Array,
    pairs: Pairs,
    explanation: Explanation,
    number: int,
) -> None:
    """Draw each pair's coherence against the period, from its `cross` spectrum [F, P].

    The channels' `own` spectra [F, C] are NaN where negligible, and nothing is drawn there.
    """
    size = _period_axis(panel, periods, explanation, number)
    for count, (i, j) in enumerate(pairs):
        curve = cross[:, count] / np.maximum(np.sqrt(own[:, i]) * np.sqrt(own[:, j]), 1e-290)
        panel.plot(periods / size, curve, label=_pair(explanation, i, j), **_look(count))
    panel.set(ylim=(0, 1.03), ylabel="coherence", title="Coherence, where both channels have power")


def _correlation(
    panel: Axes, kernel: Spectral, pairs: Pairs, explanation: Explanation, number: int
) -> None:
    """Draw each pair's cross-correlation against the lag, with a dot at each lead."""
    axis, span = explanation.axes[number], explanation.span[number]
    leads = (explanation.leads or []) if number == time_axis(explanation.axes) else []
    lengths = [explanation.periods(cycle).get(axis, 0.0) for cycle in explanation.cycles[:1]]
    reach = max([*lengths, *(3 * lead.lag for lead in leads)], default=0) or span / 5
    unit, size = unit_for(reach, axis)
    lags = np.linspace(-reach, reach, 801)
    for count, (i, j) in enumerate(pairs):
        curve = kernel.cross_correlation(j, i, lags, number)
        panel.plot(lags / size, curve, label=_pair(explanation, i, j), **_look(count))
        for lead in leads:
            if (lead.leader, lead.follower) == (i, j):
                panel.plot(lead.lag / size, lead.correlation, "o", markersize=4, **_look(count))
    panel.axvline(0, color=style.GREY, linewidth=0.5, zorder=0)
    label = style.with_unit("lag of the second behind the first", unit or f"units of {axis.name}")
    panel.set(xlabel=label, ylabel="correlation", title="Cross-correlation")


def _period_axis(panel: Axes, periods: Array, explanation: Explanation, number: int) -> float:
    """Set up a logarithmic axis of periods, and return its unit's size in the input's units."""
    axis = explanation.axes[number]
    unit, size = unit_for(np.sqrt(periods[0] * periods[-1]), axis)
    label = style.with_unit("period", unit or f"units of {axis.name}")
    panel.set(xscale="log", xlim=(periods[0] / size, periods[-1] / size), xlabel=label)
    _plain_ticks(panel.xaxis, (1.0, 2.0, 5.0) if periods[-1] < 1000 * periods[0] else (1.0,))
    return size


def _plain_ticks(side: Any, multiples: tuple[float, ...]) -> None:
    """Label a log axis with plain numbers, since Matplotlib's own labels need mathematical text."""
    side.set_major_locator(LogLocator(subs=multiples))
    side.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    side.set_minor_formatter(NullFormatter())


def _pair(explanation: Explanation, first: int, second: int) -> str:
    return ", ".join(style.plain(explanation.names[channel], 16) for channel in (first, second))


def _look(number: int) -> dict[str, Any]:
    """Return the colour and the dashes of a panel's curve, by its number."""
    turn, colour = divmod(number, len(style.PALETTE))
    return {"color": style.PALETTE[colour], "linestyle": DASHES[turn % len(DASHES)]}

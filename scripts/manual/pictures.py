"""Draw the pictures of the README and the manual that no command draws."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import signal

from mogp.api import compare, fill, read_table
from mogp.common import Array
from mogp.datasets.outside import records
from mogp.reports.figures import style

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "docs/pictures"
RIVER = ROOT / "examples/river.dat"
HOURS, SEGMENT = np.arange(40_000), 1000
DAYS = HOURS / 24
ENDS = ("lower", "upper")


def wander(seed: int, hours: float) -> Array:
    """A random curve of unit variance, which forgets its past in about this many hours."""
    kept = np.exp(-1 / hours)
    values = np.random.default_rng(seed).normal(size=len(HOURS))
    for _ in range(2):
        values = signal.lfilter([1 - kept], [1, -kept], values)
    return values / values.std()


def by_period(axes: Axes, frequency: Array, values: Array, label: str) -> None:
    """Draw a curve against the period, with the slow changes on the left."""
    axes.semilogx(1 / frequency[1:], values[1:], color=style.BLUE)
    ticks = {480: "20 d", 120: "5 d", 24: "1 d", 6: "6 h", 2: "2 h"}
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set(xlim=(1000, 2), xlabel="Period", ylabel=label)
    axes.minorticks_off()


def spectrum() -> Figure:
    """A temperature, and its spectrum."""
    noise = np.random.default_rng(0).normal(0, 0.4, len(HOURS))
    air = 12 + 3 * wander(1, 40) + 3 * np.sin(2 * np.pi * DAYS) + noise
    figure, ((left, right),) = style.panels(1, 2, 2.4)
    left.plot(DAYS[500:1000] - DAYS[500], air[500:1000], color=style.BLUE, lw=0.8)
    left.set(xlabel="Day", ylabel="Temperature (°C)", title="A simulated record")
    by_period(right, *signal.welch(air, nperseg=SEGMENT), "Power")
    right.set(yscale="log", title="Its spectrum")
    right.set_yticks([0.1, 10, 1000], ["0.1", "10", "1,000"])
    right.minorticks_off()
    for text, place in {"weather": (130, 900), "the day": (22, 1500), "noise": (5, 0.7)}.items():
        right.annotate(text, place)
    return figure


def coherence() -> Figure:
    """Two records that share their slow changes, and not their quick ones."""
    first, second = (wander(2, 30) + 0.35 * wander(seed, 1) for seed in (3, 4))
    figure, ((left, right),) = style.panels(1, 2, 2.4)
    for values, colour in (first, style.BLUE), (second, style.ORANGE):
        left.plot(DAYS[:300], values[500:800], color=colour, lw=0.8)
    left.set(xlabel="Day", ylabel="Reading", title="Two simulated stations")
    by_period(right, *signal.coherence(first, second, nperseg=SEGMENT), "Coherence")
    right.set(ylim=(0, 1.02), title="How closely they agree")
    return figure


def delay_and_phase() -> Figure:
    """A burst of waves, a copy that is late, and a copy whose phase is turned."""
    time = np.linspace(-30, 40, 600)
    figure, (row,) = style.panels(1, 2, 2.4, sharey=True)
    cases = {"A delay of 9 hours": (9, 0), "A phase of a quarter cycle": (0, np.pi / 2)}
    for axes, (title, shift) in zip(row, cases.items(), strict=True):
        for (delay, phase), colour, name in (
            ((0, 0), style.BLUE, "first channel"),
            (shift, style.ORANGE, "second channel"),
        ):
            outline = np.exp(-0.5 * ((time - delay) / 9) ** 2)
            waves = outline * np.cos(2 * np.pi * (time - delay) / 12 - phase)
            axes.plot(time, waves, color=colour, label=name)
            axes.plot(time, outline, color=colour, lw=0.7, dashes=(3, 2))
        axes.set(xlabel="Hour", title=title)
    return style.legend(figure)


def gaps() -> Figure:
    """The three stations of Beijing that have the longest hidden gaps, as `fill` fills them."""
    holed, whole = records.aqi36(True), records.aqi36(False)
    filled = fill(holed)
    longest = {}
    for name in holed:
        hidden = holed[name].isna() & whole[name].notna() & (holed.index.month % 3 == 0)
        run = (~hidden).cumsum()[hidden]
        longest[name] = run.index[run == run.mode()[0]]
    figure, (row,) = style.panels(1, 3, 2.4, sharey=True)
    for axes, name in zip(row, sorted(longest, key=lambda one: -len(longest[one])), strict=False):
        gap, day = longest[name], pd.Timedelta(days=1)
        seen = holed[name][gap[0] - day : gap[-1] + day]
        axes.plot(seen, ".", color=style.GREY, ms=2.5, label="readings")
        axes.plot(whole[name][gap], color=style.BLACK, lw=0.7, label="the truth, hidden from mogp")
        axes.plot(filled[name][gap], color=style.BLUE, label="filled by mogp")
        style.band(axes, gap, *(filled[f"{name}_{end}"][gap] for end in ENDS), style.BLUE)
        by_day(axes, 2)
    row[0].set(ylabel="Fine particles (µg/m³)", ylim=0)
    return style.titled(figure, "The longest gaps at three air-quality stations in Beijing", key=4)


def daily_means() -> Figure:
    """The table of `fill --per 1d`."""
    days = fill(read_table(RIVER), per="1d", mean="air")
    time = pd.to_datetime(days["TIMESTAMP"])
    mean, lower, upper = (days[f"air{end}"].astype(float) for end in ("", "_lower", "_upper"))
    holed = lower < upper
    figure, ((axes,),) = style.panels(1, 1, 2.2)
    axes.plot(time[~holed], mean[~holed], ".", color=style.BLACK, label="all measured")
    reach = (mean - lower)[holed], (upper - mean)[holed]
    label = "partly or wholly filled, with its 95% interval"
    axes.errorbar(time[holed], mean[holed], reach, fmt=".", color=style.BLUE, label=label)
    axes.set(ylabel="Daily mean of air (°C)")
    by_day(axes, 7)
    return style.legend(figure)


def backtest() -> Figure:
    """The table of `compare --ahead 1d`."""
    errors = compare(read_table(RIVER), target="air", ahead="1d").errors.query("ahead != 'all'")
    figure, ((axes,),) = style.panels(1, 1, 2.2)
    names = {"mae": "mogp", "last_value": "last value", "last_season": "last season"}
    for column, label in names.items():
        axes.plot(errors["ahead"], errors[column], "o-", ms=3, label=label)
    axes.set(xlabel="Ahead", ylabel="Mean error in air (°C)", ylim=0)
    return style.legend(figure)


def by_day(axes: Axes, every: int) -> None:
    """Label the time with every so many days."""
    axes.xaxis.set_major_locator(dates.DayLocator(interval=every))
    axes.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))


if __name__ == "__main__":
    with style.styled():
        for draw in (spectrum, coherence, delay_and_phase, gaps, daily_means, backtest):
            style.save(draw(), FOLDER / f"{draw.__name__}.png")

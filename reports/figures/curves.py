"""The parts of a plot over one input, which look the same in every figure."""

from matplotlib.axes import Axes

from ...common import Array
from ...inference import Prediction
from . import style


def observations(axes: Axes, x: Array, y: Array, label: str = "training data") -> None:
    axes.plot(x, y, ".", color=style.GREY, ms=3, mew=0, label=label, zorder=1)


def truth(axes: Axes, x: Array, y: Array, label: str = "truth") -> None:
    axes.plot(x, y, color=style.BLACK, lw=0.8, dashes=(3, 1.5), label=label, zorder=3)


def prediction(axes: Axes, x: Array, predicted: Prediction, shade: str, name: str) -> None:
    axes.plot(x, predicted.value, color=shade, label=name, zorder=2)
    style.band(axes, x, predicted.lower, predicted.upper, shade)


def zero_line(axes: Axes) -> None:
    axes.axhline(0, color=style.FAINT, lw=0.6, zorder=0)

"""The parts of a plot over one input, which look the same in every figure."""

from matplotlib.axes import Axes

from ...common import Array
from ...inference import Prediction
from . import style


def observations(axes: Axes, x: Array, y: Array, label: str = "training data") -> None:
    """Draw the readings y [N] at x [N] as small grey dots, behind the curves."""
    axes.plot(x, y, ".", color=style.GREY, ms=3, mew=0, label=label, zorder=1)


def truth(axes: Axes, x: Array, y: Array, label: str = "truth") -> None:
    """Draw the true curve y [N] over x [N] as a dashed black line, in front of the others."""
    axes.plot(x, y, color=style.BLACK, lw=0.8, dashes=(3, 1.5), label=label, zorder=3)


def prediction(axes: Axes, x: Array, predicted: Prediction, shade: str, name: str) -> None:
    """Draw a prediction's median over x [M] as a line, and its 95% interval as a band.

    Both have the colour `shade`, and `name` labels the line in the legend.
    """
    axes.plot(x, predicted.value, color=shade, label=name, zorder=2)
    style.band(axes, x, predicted.lower, predicted.upper, shade)


def zero_line(axes: Axes) -> None:
    """Draw a faint horizontal line at zero, behind everything else."""
    axes.axhline(0, color=style.FAINT, lw=0.6, zorder=0)

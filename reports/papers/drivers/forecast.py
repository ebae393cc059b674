"""The figure of a forecast from drivers: the last readings, the forecast, and what came."""

import numpy as np

from ...figures import curves, style
from ...figures.own_data_parts import Ruler
from ...figures.realisation import Realisation

CONTEXT = 0.6, 72  # readings before the forecast: as a share of its own, and at least


def figures(first: Realisation) -> style.Figures:
    """Yield the first task's forecast, by each method."""
    task = first.task
    assert task.axis is not None
    count = max(int(CONTEXT[0] * len(task.y_test)), CONTEXT[1])
    past, time = task.x_train[-count:, 0], task.x_test[:, 0]
    show = Ruler(task.axis, np.append(past, time))
    runs = [run for run in first.runs if run.task.name == task.name]
    figure, panels = style.panels(len(runs), 1, 0.9 + 1.6 * len(runs), sharex=True)
    for (axes,), run in zip(panels, runs, strict=True):
        curves.observations(axes, show(past), task.y_train[-count:])
        axes.plot(show(time), task.y_test, color=style.BLACK, lw=0.6, label="hidden readings")
        curves.prediction(axes, show(time), run.prediction, run.colour, run.name)
        axes.set_ylabel(style.with_unit(task.channels[0], task.unit))
    show.label(panels[-1, 0].xaxis)
    yield "forecast", style.titled(figure, first.title("the forecast, with 95% intervals"), key=6)

"""The figure of a satellite image of land surface temperature, with its clouded cells filled."""

import numpy as np

from ...figures import maps, style
from ...figures.realisation import Realisation


def figures(first: Realisation) -> style.Figures:
    """Yield one figure, which shows the filled image and its errors as maps.

    The top row has the training data and the true image. Each kernel, and the baseline, then has a
    row with the image as it fills it, and its prediction minus the truth in the clouded cells.
    """
    task = first.task
    x = np.vstack([task.x_train, task.x_test])
    raster = maps.Raster(x, geographic=True)
    figure, panels = maps.sheet(
        1 + len(first.runs), ["training data", "truth"], raster, task.inputs
    )
    figure.set_figheight(figure.get_figheight() + 0.2 * len(first.runs))  # for the titles
    scale = maps.colours(*np.quantile(task.y_train, [0.002, 0.998]))
    errors = [run.prediction.value - task.y_test for run in first.runs]
    signed = maps.signed_colours(errors, 0.99)

    raster.show(panels[0, 0], task.x_train, task.y_train, scale)
    raster.show(panels[0, 1], x, np.concatenate([task.y_train, task.y_test]), scale)
    for (left, right), run, error in zip(panels[1:], first.runs, errors, strict=True):
        raster.show(left, x, np.concatenate([task.y_train, run.prediction.value]), scale)
        raster.show(right, task.x_test, error, signed)
        left.set_title(style.folded(run.name, 32))
        right.set_title(style.folded(f"{run.name} − truth, {run.error('clouded', 'rmse')}", 32))
    for axes in panels.flat:
        axes.set_facecolor(style.BLANK)
    maps.colour_bar(
        figure, panels[0], scale, style.with_unit("Temperature", task.unit), extend="both"
    )
    maps.colour_bar(figure, panels[1:], signed, style.with_unit("Error", task.unit), extend="both")
    yield "maps", style.titled(figure, first.title("the clouds filled; grey cells have no value"))

"""Figures of monthly maps of land surface temperature: the kernels, the fit and the forecast.

The three inputs are longitude, latitude and time in months.
"""

import calendar

import numpy as np
from matplotlib.figure import Figure

from ....common import Array
from ....datasets.task import Task
from ...figures import curves, maps, style
from ...figures.realisation import Realisation

CENTRES = (0.15, 0.5, 0.85)  # the slices' reference points, as fractions of each input's range
MOST_AHEAD = 4  # the most months that one figure shows


def figures(first: Realisation) -> style.Figures:
    """Yield the figures of the learned kernels, the fit, the forecast and the forecast's errors."""
    yield "kernel_slices", kernel_slices(first)
    yield "seasons", seasons(first)
    yield "forecast", forecast(first)
    yield "forecast_errors", forecast_errors(first)


def kernel_slices(first: Realisation) -> Figure:
    """Draw each kernel's correlation with a reference point, along each input in turn.

    There is a row for each input, and a column for each position of the reference point in
    `CENTRES`. The other inputs are held at the middle of their ranges. A stationary kernel's curve
    has the same shape wherever the reference point is.
    """
    task = first.task
    low, high = task.x_train.min(axis=0), task.x_train.max(axis=0)
    figure, panels = style.panels(len(task.inputs), len(CENTRES), 5.0, sharey="row")
    for (axis, column), axes in np.ndenumerate(panels):
        # The last point is the one that the others are correlated with.
        x = np.tile((low + high) / 2, (202, 1))
        shares = np.append(np.linspace(0, 1, 201), CENTRES[column])
        x[:, axis] = low[axis] + shares * (high - low)[axis]
        for run in first.fitted:
            covariance = run.covariance(x, x)
            correlation = covariance[-1] / np.sqrt(covariance.diagonal() * covariance[-1, -1])
            axes.plot(x[:-1, axis], correlation[:-1], color=run.colour, label=run.covariance_name)
        axes.axvline(x[-1, axis], color=style.BLACK, lw=0.6, ls=":", label="reference point")
        curves.zero_line(axes)
        axes.set_xlabel(task.inputs[axis])
        axes.locator_params(nbins=5)
    for axes in panels[:, 0]:
        axes.set_ylabel("Correlation")
    figure.align_ylabels()
    subject = "the kernels along each axis, through the middle of the others"
    return style.titled(figure, first.title(subject), key=6)


def seasons(first: Realisation) -> Figure:
    """Draw maps of a winter and a summer month of the training data, beside each kernel's fit.

    The months are the last January and the last July, or the nearest to them that the data has.
    """
    task, land = first.task, first.task.truth["land"]
    latest = np.unique(task.x_train[:, 2])[::-1]
    # Months from January, either way round the year.
    distance = np.abs((task.truth["first_month"] + latest + 6) % 12 - 6)
    months = latest[[distance.argmin(), distance.argmax()]]
    shown = land & np.isin(task.x_train[:, 2], months)
    x, y = task.x_train[shown], task.y_train[shown]
    columns = {"observed": y} | {
        run.name: run.model.predict(x, noise=False).value for run in first.fitted
    }
    figure = _by_month(task, x, columns, maps.colours(y.min(), y.max()), "Temperature")
    return style.titled(figure, first.title("winter and summer, data and fit"))


def forecast(first: Realisation) -> Figure:
    """Draw maps of the held-out months, as observed and as each kernel and the baseline forecast.

    At most `MOST_AHEAD` months are shown, spread evenly from the first to the last.
    """
    task, y = first.task, first.task.y_test
    columns = {"observed": y} | {run.name: run.prediction.value for run in first.runs}
    figure = _by_month(task, task.x_test, columns, maps.colours(y.min(), y.max()), "Temperature")
    return style.titled(figure, first.title("the forecast"))


def forecast_errors(first: Realisation) -> Figure:
    """Draw maps of each forecast minus the observed temperature, for the months of `forecast`."""
    task = first.task
    columns = {
        f"{run.name}, {run.error('forecast')}": run.prediction.value - task.y_test
        for run in first.runs
    }
    scale = maps.signed_colours(columns.values(), 0.99)
    figure = _by_month(task, task.x_test, columns, scale, "Forecast − observed")
    return style.titled(figure, first.title("the forecast's errors"))


def _by_month(
    task: Task, x: Array, columns: dict[str, Array], scale: maps.ScalarMappable, quantity: str
) -> Figure:
    """Draw a row of maps for up to `MOST_AHEAD` of the months in `x`, with a map per column."""
    raster, months = maps.Raster(task.x_train, geographic=True), np.unique(x[:, 2])
    months = months[np.linspace(0, len(months) - 1, min(len(months), MOST_AHEAD)).astype(int)]
    figure, panels = maps.sheet(len(months), list(columns), raster, task.inputs)
    for row, month in zip(panels, months, strict=True):
        cells = x[:, 2] == month
        for axes, values in zip(row, columns.values(), strict=True):
            raster.show(axes, x[cells], values[cells], scale)
            axes.set_facecolor(style.BLANK)
        year, number = divmod(task.truth["first_month"] + int(month), 12)
        row[0].set_ylabel(f"{calendar.month_abbr[number + 1]} {year}")
    if not task.truth["land"].all():
        figure.supxlabel(f"{task.inputs[0]}. Water is grey.")
    maps.colour_bar(figure, panels, scale, style.with_unit(quantity, task.unit), extend="both")
    return figure

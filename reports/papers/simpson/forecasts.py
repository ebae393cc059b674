"""The figure of the forecasts of the thirteen time series of Simpson et al. 2021."""

from matplotlib.axes import Axes

from ...figures import style
from ...figures.realisation import Realisation, Run

SHOWN = 2.5  # how much training data is drawn, as a multiple of the forecast's length


def figures(first: Realisation) -> style.Figures:
    """Yield one figure, which shows the first seed's forecasts in a panel for each series.

    A panel has the end of the training data, the held-out values, and each kernel's forecast with
    its 95% interval.
    """
    series: dict[str, list[Run]] = {}
    for run in first.fitted:
        series.setdefault(run.task.name, []).append(run)
    figure, panels = style.wrapped(len(series), columns=3, height=1.6)
    for axes, runs in zip(panels, series.values(), strict=True):
        _forecast(axes, runs)
    figure.supylabel("Value, in each series' own unit")
    yield "forecasts", style.titled(figure, first.title("forecasts"), key=5)


def _forecast(axes: Axes, runs: list[Run]) -> None:
    """Draw one series, with the forecast and the 95% interval of each of its runs."""
    task = runs[0].task
    recent = slice(-int(SHOWN * len(task.y_test)), None)
    future = task.x_test[:, 0]
    axes.plot(
        task.x_train[recent, 0], task.y_train[recent], c=style.GREY, lw=0.6, label="training data"
    )
    axes.plot(future, task.y_test, color=style.BLACK, lw=0.6, label="held out", zorder=3)
    for run in runs:
        axes.plot(future, run.prediction.value, color=run.colour, lw=0.8, label=run.name)
    # A wide interval would flatten the curves, so they alone set the limits.
    axes.margins(x=0.01, y=0.2)
    axes.set_ylim(axes.get_ylim())
    for run in runs:
        style.band(axes, future, run.prediction.lower, run.prediction.upper, run.colour)
    axes.set(title=style.plain(task.name), xlabel=task.inputs[0])
    axes.locator_params(nbins=4)

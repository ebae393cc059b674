"""Ways to get figures from quick runs, and to read what they show."""

import itertools

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg

from mogp.experiments.running import run_sweeps
from mogp.reports.figures import style
from mogp.reports.figures.realisation import Realisation
from mogp.reports.papers.catalogue import BY_DATASET

QUICK = "engine=serial seed=0 Q=1 fit.iterations=1 fit.draws=1 fit.restarts=1"


def drawn(overrides, *more):
    """The first realisation of a quick run, and its figures by name."""
    (results,) = run_sweeps([*QUICK.split(), *overrides.split(), *more])
    assert not results.failed
    first = Realisation.first(results)
    return first, built(BY_DATASET[first.task.truth["dataset"]](first))


def built(figures):
    with style.styled():
        figures = dict(figures)
        for figure in figures.values():
            assert_legible(figure)
    return figures


def assert_legible(figure):
    """No title, axis label or legend leaves the page or covers another."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw_without_rendering()
    texts = [*figure.texts]
    for axes in figure.axes:
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label]
    shown = [text for text in texts if text.get_text() and text.get_visible()] + figure.legends
    boxes = {item: item.get_window_extent(renderer) for item in shown}
    page = figure.bbox.padded(1)
    for item, box in boxes.items():
        assert page.contains(*box.min) and page.contains(*box.max), item
    for one, other in itertools.combinations(boxes, 2):
        assert not boxes[one].overlaps(boxes[other]), (one, other)


def panel(figure, title):
    """The first whose title starts so."""
    return next(axes for axes in figure.axes if axes.get_title().startswith(title))


def curve(axes, label):
    (line,) = (line for line in axes.lines if line.get_label().startswith(label))
    return line.get_xydata().T


def image(axes):
    return np.ma.filled(axes.images[0].get_array(), np.nan)


def mapped(axes):
    """The values of a map of a user's table, whether it is drawn as cells or as dots."""
    return np.sort(np.ma.compressed(axes.collections[0].get_array()))


def colours_at(axes, x):
    """The values that a map shows at the points x [N, 2 or more]."""
    values, (left, right, bottom, top) = image(axes), axes.images[0].get_extent()
    columns = (x[:, 0] - left) / (right - left) * values.shape[1]
    rows = (x[:, 1] - bottom) / (top - bottom) * values.shape[0]
    return values[rows.astype(int), columns.astype(int)]

"""Figures of a simulated signal, its derivative and a delayed copy, as each kernel fits them."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from ....common import channel_of
from ....datasets import synthetic
from ....datasets.layout import stack
from ....kernels import Terms
from ...figures import curves, style
from ...figures.realisation import Realisation, Run
from . import cross_spectra

PAIRS = ((1, 0), (2, 0), (2, 1))


def figures(first: Realisation) -> style.Figures:
    """Yield a figure of each kernel's fit and, for MOSM, one of its learned cross-spectra."""
    for run in first.fitted:
        yield f"fit_{run.record.kernel}", fit(first, run)
        if run.record.kernel == "mosm" and (terms := run.model.spectral.terms):
            yield "learned_cross_spectra", learned_cross_spectra(first, terms)


def fit(first: Realisation, run: Run) -> Figure:
    """Draw one run's fit to the three signals, and its learned covariances against the true ones.

    The left column has each signal's training data, its true curve, and the prediction with its 95%
    interval. The middle column has each signal's covariance with itself against the lag, and the
    right column has the covariance of each pair of signals.
    """
    task, names = run.task, run.task.channels
    figure, panels = style.panels(3, 3, 4.7, sharex="col", width_ratios=(1.9, 1, 1))
    x, y = task.truth["x"], task.truth["y"]
    predicted = run.model.predict(x, noise=False)
    for channel, axes in enumerate(panels[:, 0]):
        seen, rows = channel_of(task.x_train) == channel, channel_of(x) == channel
        curves.observations(axes, task.x_train[seen, 0], task.y_train[seen])
        curves.truth(axes, x[rows, 0], y[rows])
        curves.prediction(axes, x[rows, 0], predicted[rows], run.colour, run.name)
        axes.set(title=f"{names[channel]}, {run.error(names[channel])}", ylabel="Value")
        axes.margins(x=0)

    lags = _reach(first) * np.linspace(-1, 1, 241)
    lagged, origin = stack(lags, lags, lags), stack(*np.zeros((3, 1)))
    true = synthetic.basis(lagged, task.truth) @ synthetic.basis(origin, task.truth).T
    learned = run.covariance(lagged, origin)
    for axes, (i, j) in zip(panels[:, 1:].T.flat, ((0, 0), (1, 1), (2, 2), *PAIRS), strict=True):
        rows = channel_of(lagged) == i
        curves.truth(axes, lags, true[rows, j])
        axes.plot(lags, learned[rows, j], color=run.colour, label=run.covariance_name)
        axes.set_title(names[i] if i == j else f"{names[i]}, {names[j]}")
        axes.set_ylabel("Autocovariance" if i == j else "Cross-covariance")
    for axes, label in zip(panels[-1], (task.inputs[0], "Lag τ", "Lag τ"), strict=True):
        axes.set_xlabel(label)
    figure.align_ylabels()
    return style.titled(figure, first.title(run.name), key=6)


def learned_cross_spectra(first: Realisation, terms: Terms) -> Figure:
    """Draw the cross-covariances and cross-spectra of a fitted MOSM, given its `terms`.

    The derivative and the delayed copy are each paired with the reference signal. Each pair is
    drawn as learned, and again with the delays and phases set to zero, to show what those add.
    """
    truth, names = first.task.truth, first.task.channels
    # A negative amplitude is a phase of π.
    aligned = replace(
        terms, amplitude=abs(terms.amplitude), delay=0 * terms.delay, phase=0 * terms.phase
    )
    columns = {
        f"{names[i]}, {names[j]}\n{case}": (table, i, j)
        for i, j in PAIRS[:2]
        for case, table in (("as learned", terms), ("no delay or phase", aligned))
    }
    highest = truth["frequency"] + 4 * np.sqrt(truth["scale"])
    figure = cross_spectra.compare(columns, _reach(first), highest)
    return style.titled(figure, first.title("MOSM's delays and phases"))


def _reach(first: Realisation) -> float:
    """Return the longest lag at which the true channels are still noticeably correlated."""
    truth = first.task.truth
    return min(abs(truth["delay"]) + 4 / np.sqrt(truth["scale"]), 2 * synthetic.EDGE)

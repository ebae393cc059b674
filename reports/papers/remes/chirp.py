"""Figures of a chirp, which is a simulated signal whose frequency changes along the input."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from ....datasets import chirp
from ....experiments.scoring import Row
from ...figures import curves, maps, style
from ...figures.realisation import Realisation, Run
from . import portraits


def figures(first: Realisation) -> style.Figures:
    """Yield the figures of the fits, of the learned frequency and of the learned kernels."""
    whole = _of_task(first, "chirp")
    if whole.fitted:
        yield "fit", fit(whole)
        yield "frequency", frequency(whole)
        yield "kernels", learned_kernels(whole)
    if (gap := _of_task(first, "gap")).fitted:
        yield "gap", fit(gap)


def _of_task(first: Realisation, name: str) -> Realisation:
    return replace(first, runs=[run for run in first.runs if run.task.name == name])


def fit(first: Realisation) -> Figure:
    """Draw each kernel's fit and 95% interval in a panel, with the data and the true signal."""
    task = first.task
    figure, panels = style.wrapped(len(first.fitted), 2, 1.8, sharex=True, sharey=True)
    x = task.truth["x"]
    for axes, run in zip(panels, first.fitted, strict=True):
        curves.observations(axes, task.x_train[:, 0], task.y_train)
        curves.truth(axes, x[:, 0], task.truth["y"])
        curves.prediction(axes, x[:, 0], run.model.predict(x, noise=False), run.colour, run.name)
        title = f"{run.name}, {run.error(task.name)}, {run.error(task.name, 'nlpd')}"
        axes.set_title(style.folded(title, 45))
        axes.margins(x=0)
        axes.locator_params(axis="x", nbins=4)
    style.outer_labels(figure, task.inputs[0], "Value")
    return style.titled(figure, first.title("the fits"), key=7)


def frequency(first: Realisation) -> Figure:
    """Draw the true and the learned instantaneous frequency over the data's spectrogram.

    The instantaneous frequency is the rate of oscillation near each input, in cycles per unit, and
    the spectrogram shows the data's power by input and frequency. Only kernels that learn such a
    frequency have a curve. If there are several seeds, a second panel shows the curves of them all.
    """
    task = first.task
    learned = [run for run in first.fitted if "frequency" in run.record.diagnostics]
    others = [(run, other) for run in learned for other in _all_seeds(first, run)]
    several = len(others) > len(learned)
    figure, (panels,) = style.panels(
        1, 1 + several, 3.3, style.WIDTH if several else 5.0, sharey=True
    )
    power = portraits.spectrogram(task.x_train[:, 0], task.y_train)
    scale = portraits.show_spectrogram(panels[0], power, "Greys")
    # The curves have to show against the darkest part.
    panels[0].images[0].set_alpha(0.6)
    maps.colour_bar(
        figure, panels, scale, portraits.POWER, extend="min", alpha=0.6, pad=0.03, fraction=0.05
    )
    panels[0].set_title(f"The spectrogram of the data, seed {first.seed}")
    for run in learned:
        x, found = task.x_test[:, 0], run.record.diagnostics["frequency"]
        error = np.abs(found - chirp.instantaneous_frequency(x)).mean()
        label = f"learned by {run.name} (mean error {error:.2f} for seed {first.seed})"
        panels[0].plot(x, found, color=run.colour, lw=1.6, label=label)
    if several:
        panels[1].set_title("Every seed")
        for run, other in others:
            x, found = other.task.x_test[:, 0], other.record.diagnostics["frequency"]
            panels[1].plot(x, found, color=run.colour, lw=0.7, alpha=0.7)
    for axes in panels:
        curves.truth(axes, task.truth["x"][:, 0], task.truth["instantaneous_frequency"])
        axes.set(xlabel=task.inputs[0], xlim=(-1, 1), ylim=(0, portraits.HIGHEST))
        axes.locator_params(nbins=5)
    panels[0].set_ylabel("Frequency (cycles per unit)")
    return style.titled(figure, first.title("instantaneous frequency", seeded=False), key=6)


def learned_kernels(first: Realisation) -> Figure:
    """Draw the matrix, spectral surface and spectrogram of each learned kernel and of the truth.

    `portraits` explains these three views.
    """
    basis = chirp.basis(portraits.POINTS, first.task.truth)
    matrices = {
        run.covariance_name: run.covariance(portraits.POINTS, portraits.POINTS)
        for run in first.fitted
    }
    figure = portraits.compare(matrices | {"truth": basis @ basis.T})
    return style.titled(figure, first.title("the learned kernels"))


def _all_seeds(first: Realisation, run: Run) -> list[Run]:
    """Return the runs of every seed in this run's row of the table that learned a frequency."""
    return [
        Run(task, record, run.name)
        for task, record in first.results.runs
        if (task.name, Row.of(record)) == (run.task.name, Row.of(run.record))
        and "frequency" in record.diagnostics
    ]

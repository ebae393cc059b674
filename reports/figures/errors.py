"""Figures of any experiment's errors: seed by seed, and against the number of components Q.

Each figure has a panel for each target, which is a named set of held-out values. It has one for
their mean too, if the table of errors does.
"""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...experiments.scoring import Results, Row, Scores
from ..render.formats import metric_name
from . import style
from .realisation import heading

COLUMNS = 4
MARKERS = "osD^vPX"  # a second way to tell kernels apart


def figures(results: Results) -> style.Figures:
    """Yield the figure of the errors by seed and, if Q was swept, that of the errors against Q."""
    scores = Scores(results)
    if not scores.rows:
        return
    yield "errors", across_seeds(scores, results.metric)
    if any(len(rows) > 1 for rows in _sweeps(scores)):
        yield "errors_against_Q", against_components(scores, results.metric)


def across_seeds(scores: Scores, metric: str) -> Figure:
    """Draw each kernel's error as a dot for each seed, with a bar at their mean.

    The rows of the table, including the baseline's, go down each panel, and the error goes across.
    """
    rows = scores.rows
    names = [style.folded(style.plain(scores.name(row)), 40) for row in rows]
    lines = 1 + max(name.count("\n") for name in names)
    figure, panels = _panels(scores, metric, 0.65 + 0.2 * lines * len(rows), sharey=True)
    for target, axes in panels.items():
        for position, row in enumerate(rows):
            sample = scores.sample(row, target, metric)
            if not sample.size:
                place = axes.get_yaxis_transform()
                axes.text(0.5, position, "no result", transform=place, ha="center", va="center")
                continue
            # Spread out in the order of the seeds, so that equal errors all show.
            offset = 0.45 * ((np.arange(len(sample)) + 0.5) / len(sample) - 0.5)
            shade = style.colour(row.kernel)
            axes.plot(sample, position + offset, "o", color=shade, alpha=0.7, ms=3.5, mew=0)
            axes.vlines(sample.mean(), position - 0.36, position + 0.36, color=shade)
        axes.set_yticks(range(len(rows)), names)
        axes.set(ylim=(len(rows) - 0.5, -0.5), xlabel=_label(scores, target, metric))
        axes.locator_params(axis="x", nbins=4 if len(panels) > 1 else 8)
        axes.margins(x=0.08)
        axes.grid(color=style.FAINT, linewidth=0.5)
        axes.set_axisbelow(True)
    axes.plot([], [], "o", color=style.BLACK, ms=3.5, mew=0, label="one seed")
    axes.plot([], [], "|", color=style.BLACK, ms=9, label="mean")
    return style.titled(figure, heading(scores.results, f"errors {_over(scores)}"), key=6)


def against_components(scores: Scores, metric: str) -> Figure:
    """Draw each kernel's mean error against Q, with bars of ± one standard deviation over seeds.

    A row that has no Q, such as the baseline's, is a dashed horizontal line.
    """
    figure, panels = _panels(scores, metric, 2.1)
    sweeps = _sweeps(scores)
    for target, axes in panels.items():
        for rows, marker in zip(sweeps, itertools.cycle(MARKERS)):
            means, deviations = (
                np.array([measure(row, target, metric) for row in rows], dtype=float)
                for measure in (scores.mean, scores.deviation)
            )
            first, shade = rows[0], style.colour(rows[0].kernel)
            settings = (f"{key}={value}" for key, value in first.settings.items())
            name = style.plain(" ".join([first.label, *settings]), 40)
            if first.Q is None:
                axes.axhline(means[0], color=shade, linestyle="--", linewidth=0.8, label=name)
            else:
                counts = np.array([row.Q for row in rows])
                axes.errorbar(
                    counts, means, deviations, fmt=f"-{marker}", color=shade, ms=3.5, label=name
                )
        axes.set(xlabel="Components Q", ylabel=_label(scores, target, metric))
        axes.locator_params(axis="x", integer=True, nbins=6)
    spread = ", mean ± deviation" if len(scores.seeds) > 1 else ""
    return style.titled(
        figure, heading(scores.results, f"error against Q{spread} {_over(scores)}"), key=6
    )


def _sweeps(scores: Scores) -> list[list[Row]]:
    """Group the rows that differ only in Q, and sort each group by Q."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in scores.rows:
        groups.setdefault((row.kernel, row.key), []).append(row)
    return [sorted(rows, key=lambda row: row.Q or 0) for rows in groups.values()]


def _panels(
    scores: Scores, metric: str, height: float, sharey: bool = False
) -> tuple[Figure, dict[str | None, Axes]]:
    """Return a figure and its titled panels, by target. None is the mean over the targets."""
    targets = scores.columns(metric)
    figure, panels = style.wrapped(len(targets), COLUMNS, height, sharey=sharey)
    for target, axes in zip(targets, panels, strict=True):
        axes.set_title("mean" if target is None else style.plain(target, 24))
    return figure, dict(zip(targets, panels, strict=True))


def _label(scores: Scores, target: str | None, metric: str) -> str:
    if metric not in ("mae", "rmse"):
        return "Coverage" if metric == "coverage" else metric_name(metric)
    units = {
        task.unit if one.error_unit == 1 else "standard deviations"
        for task, _ in scores.results.runs
        for one in task.targets
        if target in (None, one.name)
    }
    return style.with_unit(metric_name(metric), units.pop() if len(units) == 1 else "")


def _over(scores: Scores) -> str:
    seeds = scores.seeds
    return f"for seed {seeds[0]}" if len(seeds) == 1 else f"over {len(seeds)} seeds"

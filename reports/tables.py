"""The table of an experiment's errors, with the published numbers beside ours.

A target is a named set of held-out values, such as one channel's, and a metric is a measure of the
error on them, such as the mean absolute error (MAE). Each kernel, with its number of components Q
and its other settings, is scored on each target, once for each seed.
"""

import math
from collections.abc import Sequence
from typing import Any

from ..experiments.config.schema import METRICS
from ..experiments.scoring import Results, Row, Scores
from ..experiments.scoring.scores import NLML, ROOT_SMSE, as_text
from ..experiments.scoring.significance import FEWEST_SEEDS, LEVEL, leaders, paired_test_name
from .notes import about_data, about_fits, about_runs
from .papers.published import Published, published
from .render.formats import as_csv, as_json, decimals, metric_name, number, require_valid
from .render.sheet import Bold, Sheet

MOST_ACROSS = 6  # more targets than this go down the page
BEST, TIED = " *", " †"
ABOUT_NLML = (
    "It is of all the training values, so targets that share a fit have the same. It is in nats, "
    "in the data's units and with no prior, and lower is better. Only the papers' kernels have one."
)


def render(
    experiments: Sequence[Results],
    form: str = "table",
    metric: str | None = None,
    bare: bool = False,
    fits: bool = True,
) -> str:
    """Return the errors of some experiments as text.

    Args:
        experiments: The runs of each experiment.
        form: "table", "md" or "latex" for a table per experiment, or "csv" or "json" for one list
            of all their `entries`.
        metric: The error to show. By default a table shows its experiment's own metric, and CSV and
            JSON hold every metric.
        bare: Whether a table leaves out its title, its notes and the published figures.
        fits: Whether its notes say what the fits learned, and which weights they chose.

    Raises:
        InputError: If there is no such format or metric.
    """
    require_valid(form, metric)
    if form not in ("csv", "json"):
        sheets = (error_sheet(results, metric, bare, fits) for results in experiments)
        return "\n".join(sheet.render(form, bare) for sheet in sheets)
    found = [entry for results in experiments for entry in entries(results, metric)]
    if form == "json":
        return as_json(found)
    blank = {"mean": None, "std": None}
    return as_csv([entry | {"paper": entry["paper"] or blank} for entry in found])


def entries(results: Results, metric: str | None = None) -> list[dict[str, Any]]:
    """Return a record for each target, row of the table and metric, for CSV and JSON.

    "values" has the error for each seed, with None for a run that failed or is missing. "mean" and
    "std" are taken over the rest. "paper" has the published mean and standard deviation, or is
    None. Every metric is included unless one is named.
    """
    scores, paper = Scores(results), published(results)

    def entry(target: str, row: Row, name: str) -> dict[str, Any]:
        figure = paper.figure(row.kernel, target, name)
        return {
            "config": results.experiment,
            "target": target,
            "kernel": row.kernel,
            "Q": row.Q,
            "metric": name,
            "mean": scores.mean(row, target, name),
            "std": scores.deviation(row, target, name),
            "values": [
                None if math.isnan(value) else value
                for value in scores.values(row, target, name).tolist()
            ],
            "paper": figure and {"mean": figure.mean, "std": figure.deviation},
        } | ({"settings": row.settings} if results.config.settings else {})

    return [
        entry(target, row, name)
        for target in scores.targets
        for row in scores.rows
        for name in ([metric] if metric else _metrics(results))
    ]


def per_seed(results: Results) -> list[dict[str, Any]]:
    """Return a record for each run and target, with every metric and, if the run failed, why."""
    return [
        {"config": results.experiment, "target": target.name, "kernel": record.kernel}
        | {"Q": record.Q, "settings": record.settings, "seed": record.seed}
        | {metric: record.metrics.get(target.name, {}).get(metric) for metric in _metrics(results)}
        | {"error": record.error}
        for task, record in results.runs
        for target in task.targets
    ]


def _metrics(results: Results) -> list[str]:
    """Return the metrics that every run has, and then the experiment's own."""
    return list(dict.fromkeys([*METRICS, results.config.experiment.metric]))


def error_sheet(
    results: Results, metric: str | None = None, alone: bool = False, fits: bool = True
) -> Sheet:
    """Return the table of mean errors ± their standard deviations over seeds, with its notes.

    Kernels go down the page and targets across, unless the targets outnumber both `MOST_ACROSS` and
    the rows, when the two are swapped. Given enough seeds, the best kernel on each target is marked
    *, and those that the paired test cannot tell from it †. Unless ours are to stand `alone`,
    published numbers are in a column beside them, after the root of our SMSE if they may be roots.
    The metric is by default the experiment's own. The notes tell of the `fits` if that is true.
    """
    metric = metric or results.metric
    scores, paper = Scores(results), Published() if alone else published(results)
    targets = scores.columns(metric)
    ours = {target: _column(scores, target, metric) for target in targets}
    theirs = {
        (row, target): figure.text
        for row in scores.rows
        for target in targets
        if (figure := paper.figure(row.kernel, target, metric))
        and (target or set(scores.targets) == set(paper.targets))
    }

    roots = {
        (row, target): number(mean, 2)
        for row in scores.rows
        for target in targets
        if paper.root and metric == "smse" and (mean := scores.mean(row, target, ROOT_SMSE))
    }

    # Each column is a heading, and the row and the target of each of its cells.
    if len(targets) > max(MOST_ACROSS, len(scores.rows)):
        header, rows = ["target"], [[target or "mean"] for target in targets]
        columns = [(scores.name(row), [(row, one) for one in targets]) for row in scores.rows]
    else:
        header = ["kernel", "Q", *results.config.settings]
        swept = len({row.Q for row in scores.kernels}) > 1
        rows = [[row.label, str(row.Q or "") if row.uses_Q or swept else ""] for row in scores.rows]
        for line, row in zip(rows, scores.rows, strict=True):
            line += [as_text(row.settings.get(key, "")) for key in header[2:]]
        columns = [(one or "mean", [(row, one) for row in scores.rows]) for one in targets]
    keys, attached = len(header), set()
    for heading, cells in columns:
        beside = {"root": roots, "published": theirs}
        beside = {name: figures for name, figures in beside.items() if figures.keys() & cells}
        attached |= {len(header) + 1 + k for k in range(len(beside))}
        header += [heading, *beside]
        for line, (row, target) in zip(rows, cells, strict=True):
            line += [ours[target][row], *(one.get((row, target), "") for one in beside.values())]

    marked = any(isinstance(cell, Bold) for column in ours.values() for cell in column.values())
    notes = _legend(scores, metric, marked) + _over_baseline(scores, metric)
    notes += [ABOUT_NLML] if metric == NLML else []
    notes += _about_paper(paper, bool(theirs))
    notes += about_data(results)
    notes += about_fits(results) if fits else []
    notes += about_runs(results)
    return Sheet(_title(scores, metric), header, rows, notes, keys, frozenset(attached))


def _column(scores: Scores, target: str | None, metric: str) -> dict[Row, str]:
    """Return each row's cell for one target, where None stands for the mean over the targets."""
    means = {row: scores.mean(row, target, metric) for row in scores.rows}
    places = decimals([mean for mean in means.values() if mean is not None])
    places = max(places, 1) if metric == NLML else places  # a nat matters, however large the sum
    leading = leaders(scores, target, metric)
    cells = {}
    for row, mean in means.items():
        if mean is None:
            cells[row] = "n/a"
            continue
        text, count = number(mean, places), len(scores.sample(row, target, metric))
        deviation = scores.deviation(row, target, metric)
        if deviation or (count > 1 and not row.is_reference):
            text += f" ± {number(deviation or 0.0, places)}"
        if count < len(scores.seeds):
            text += f" (n={count})"
        if row in leading:
            text = Bold(text + BEST) if row == leading[0] else text + TIED
        cells[row] = text
    return cells


def _title(scores: Scores, metric: str) -> str:
    what = metric_name(metric)
    tasks = [task for task, _ in scores.results.runs]
    units = {task.unit if one.error_unit == 1 else "" for task in tasks for one in task.targets}
    if metric in ("mae", "rmse") and len(units) == 1 and (unit := units.pop()):
        what += f" in {unit}"
    seeds = scores.seeds
    over = f"seed {seeds[0]}" if len(seeds) == 1 else f"mean ± deviation over {len(seeds)} seeds"
    return f"{scores.results.title}: {what}, {over}"


def _legend(scores: Scores, metric: str, marked: bool) -> list[str]:
    if marked:
        best = "kernel nearest to 0.95" if metric == "coverage" else "best kernel"
        return [
            f"{BEST.strip()} marks the {best}, and{TIED} those not distinguishable from it "
            f"({paired_test_name(len(scores.seeds))} over seeds, p ≥ {LEVEL})."
        ]
    if len(scores.kernels) > 1:
        return [f"No kernel is marked best: the test needs at least {FEWEST_SEEDS} seeds of each."]
    return []


def _over_baseline(scores: Scores, metric: str) -> list[str]:
    """Return a note with each kernel's mean error over the baseline's, for `experiment.mean`."""
    wanted = scores.results.config.experiment.mean and metric in ("mae", "rmse", "smse")
    if not wanted or None not in scores.columns(metric):
        return []
    means = {row: scores.mean(row, None, metric) for row in scores.rows}
    base = next((mean for row, mean in means.items() if row.kernel == "baseline"), None)
    ratios = [
        f"{scores.name(row)} {mean / base:.3f}"
        for row in scores.kernels
        if base and (mean := means[row]) is not None
    ]
    return [f"The mean over the baseline's: {', '.join(ratios)}."] if ratios else []


def _about_paper(paper: Published, shown: bool) -> list[str]:
    notes = [f"Published figures: {paper.source}. {paper.caveat}".strip()] if shown else []
    return [*notes, paper.elsewhere] if paper.elsewhere else notes

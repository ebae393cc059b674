"""The table that tests, for each pair of kernels, whether their errors differ by more than chance.

The baseline is compared too. The two-sample Kolmogorov–Smirnov (KS) test on the errors per seed is
the papers'. Its statistic D is the largest gap between the two samples' cumulative distributions.
The paired test beside it is the more sensitive. Both are in `experiments.scoring.significance`.
"""

from collections.abc import Sequence
from typing import Any

from ..experiments.scoring import Results, Row, Scores
from ..experiments.scoring.significance import (
    FEWEST_SEEDS,
    LEVEL,
    PairTest,
    comparisons,
    paired_test_name,
)
from .notes import about_runs
from .render.formats import as_csv, as_json, decimals, metric_name, number, require_valid
from .render.sheet import Bold, Sheet


def render(
    experiments: Sequence[Results],
    form: str = "table",
    metric: str | None = None,
    bare: bool = False,
) -> str:
    """Return the pairwise tests of some experiments as text.

    Args:
        experiments: The runs of each experiment.
        form: "table", "md" or "latex" for a table per experiment, or "csv" or "json" for one list
            of all their `entries`.
        metric: The error to compare. By default it is each experiment's own.
        bare: Whether to leave out the title and the notes.

    Raises:
        InputError: If there is no such format or metric.
    """
    require_valid(form, metric)
    if form not in ("csv", "json"):
        return "\n".join(ks_sheet(results, metric).render(form, bare) for results in experiments)
    found = [entry for results in experiments for entry in entries(results, metric)]
    return as_json(found) if form == "json" else as_csv(found)


def entries(results: Results, metric: str | None = None) -> list[dict[str, Any]]:
    """Return a record of the test for each target and pair of rows, for CSV and JSON.

    "difference" is the first row's mean error minus the second's. "lower" and "upper" are the ends
    of its 95% bootstrap interval, or None if there is none, and "resampled" says whether that drew
    test points or seeds. "p_holm" is p with Holm's adjustment for the number of pairs on the
    target. "p_paired" is that of the paired test. The metric is by default the experiment's own.
    """

    def describe(row: Row) -> dict[str, Any]:
        settings = {"settings": row.settings} if results.config.settings else {}
        return {"kernel": row.kernel, "Q": row.Q} | settings

    metric = metric or results.metric
    return [
        {
            "config": results.experiment,
            "target": pair.target,
            "metric": metric,
            "first": describe(pair.first),
            "second": describe(pair.second),
            "difference": pair.difference,
            "statistic": pair.statistic,
            "p": pair.p,
            "p_holm": pair.p_holm,
            "lower": pair.interval and pair.interval[0],
            "upper": pair.interval and pair.interval[1],
            "resampled": pair.resampled,
            "p_paired": pair.p_paired,
        }
        for pair in comparisons(Scores(results), metric)
    ]


def ks_sheet(results: Results, metric: str | None = None) -> Sheet:
    """Return the table of tests, with a row for each target and pair, and significant p in bold.

    The metric is by default the experiment's own.
    """
    metric = metric or results.metric
    scores = Scores(results)
    pairs = comparisons(scores, metric)
    rows = []
    for pair in pairs:
        places = decimals([scores.mean(row, pair.target, metric) or 0 for row in scores.rows])
        ends = [number(end, places) for end in pair.interval or ()]
        rows.append(
            [
                *(pair.target, scores.name(pair.first), scores.name(pair.second)),
                *(f"{pair.statistic:.2f}", _p_value(pair.p), _p_value(pair.p_holm)),
                *(number(pair.difference, places), " to ".join(ends) or "n/a"),
                *(_p_value(pair.p_paired), _finding(pair)),
            ]
        )
    resampled = " or ".join(sorted({pair.resampled for pair in pairs})) or "test points"
    notes = [
        "D and p: the exact two-sample Kolmogorov–Smirnov test on the errors per seed. "
        "Holm: p adjusted for the number of pairs on that target.",
        f"The interval is a paired bootstrap of the difference in means, over {resampled}.",
        f"Paired p: {paired_test_name(len(scores.seeds))}, seed by seed.",
        f"A and B differ if the paired p is below {LEVEL} and the interval leaves out zero.",
    ]
    if len(scores.seeds) < FEWEST_SEEDS:
        notes.append(
            f"With fewer than {FEWEST_SEEDS} seeds, no p of the first test can be below {LEVEL}."
        )
    title = f"{results.title}: pairwise tests of {metric_name(metric)}"
    header = ["target", "A", "B", "D", "p", "Holm", "A − B", "95% interval", "paired p", "finding"]
    return Sheet(title, header, rows, notes + about_runs(results), 3, frozenset({4, 5, 7, 8}))


def _finding(pair: PairTest) -> str:
    """Return what the paired test and the interval say together."""
    if pair.p_paired >= LEVEL:
        return "within the noise"
    if pair.interval is None or pair.interval[0] <= 0 <= pair.interval[1]:
        return "differ over seeds only"
    return "differ"


def _p_value(p: float) -> str:
    text = f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"
    return Bold(text) if p < LEVEL else text

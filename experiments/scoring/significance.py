"""Tests of whether the differences between a table's rows are more than chance.

All rows see the same data for the same seed, so the paired test compares them seed by seed. It sets
the marks in the tables. The Kolmogorov–Smirnov test, which Parra and Tobar used, ignores that
pairing. The bootstrap, which repeats the scoring on data drawn with replacement, gives an interval
for the difference between two means.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from ...common import Array
from .metrics import from_mean_loss, losses
from .scores import NLML, ROOT_SMSE, Row, Scores

LEVEL = 0.05
FEWEST_SEEDS = 4  # with three seeds in each sample, the smallest possible p-value is 0.1
FEWEST_RANKED = 6  # with five pairs, the signed-rank test's smallest p-value is 0.0625
RESAMPLES = 2000


def ks_test(first: Array, second: Array) -> tuple[float, float]:
    """Return the two-sample Kolmogorov–Smirnov statistic, and its exact two-sided p-value.

    The statistic is the largest gap between the two samples' cumulative distributions. Neither
    sample may be empty. This stands in for `scipy.stats.ks_2samp`, whose import alone would take a
    third of the time of a command that has nothing to fit.
    """
    n, m = len(first), len(second)
    pooled = np.concatenate([first, second])
    below = [np.searchsorted(np.sort(sample), pooled, side="right") for sample in (first, second)]
    gap = int(np.abs(below[0] * m - below[1] * n).max())
    # Count the orderings of the pooled values along which the gap stays smaller.
    paths = [1] + [0] * m
    for i, j in itertools.product(range(n + 1), range(m + 1)):
        paths[j] = paths[j] + (paths[j - 1] if j else 0) if abs(i * m - j * n) < gap else 0
    orderings = math.comb(n + m, n)
    return gap / (n * m), (orderings - paths[m]) / orderings


def paired_test(differences: Array) -> float:
    """Return the two-sided p-value that paired differences [n] are centred on zero.

    It is that of Wilcoxon's signed-rank test, which is exact even with ties. With fewer than
    `FEWEST_RANKED` pairs, that could never reach `LEVEL`, and Student's t-test takes its place. A
    NaN is a missing pair, and fewer than two pairs give 1.
    """
    differences = differences[~np.isnan(differences)]
    count = len(differences)
    if count < 2 or not differences.any():
        return 1.0
    if count >= FEWEST_RANKED:
        return _signed_rank(differences[differences != 0])
    error = differences.std(ddof=1) / np.sqrt(count)
    return float(2 * stdtr(count - 1, -abs(differences.mean()) / error)) if error else 0.0


def paired_test_name(pairs: int) -> str:
    """Return the name of the test that `paired_test` makes of so many pairs."""
    return "Wilcoxon's signed-rank test" if pairs >= FEWEST_RANKED else "the paired t-test"


def _signed_rank(differences: Array) -> float:
    sizes = np.abs(differences)
    # Tied sizes share the mean of their ranks, which is whole once it is doubled.
    ordered = np.sort(sizes)
    ranks = 1 + ordered.searchsorted(sizes, "left") + ordered.searchsorted(sizes, "right")
    lesser = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    # The chance of each sum of ranks up to that, if every sign is a coin's toss.
    chance = np.zeros(lesser + 1)
    chance[0] = 1.0
    for rank in ranks:
        chance = (chance + np.concatenate([np.zeros(rank), chance])[: len(chance)]) / 2
    return min(2 * float(chance.sum()), 1.0)


def holm(p_values: Sequence[float]) -> Array:
    """Return the p-values, in the same order, adjusted for their number by Holm's method.

    The k-th smallest of n is multiplied by n − k + 1, raised to the one before if it falls below
    it, and capped at 1. The chance of any false finding among the n is then within the level.
    """
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    scaled = np.take(p_values, order) * np.arange(len(order), 0, -1)
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return adjusted


def badness(metric: str, mean: float) -> float:
    """Return a number that ranks lower for a better mean: for coverage, its distance from 0.95."""
    return abs(mean - 0.95) if metric == "coverage" else mean


def leaders(scores: Scores, target: str | None, metric: str) -> list[Row]:
    """Return the best kernel's row, then the rows that `paired_test` cannot tell from it.

    The p-values are not adjusted, and rows with no values are left out. The list is empty if the
    test could find no difference: with fewer than two rows, or one with under `FEWEST_SEEDS` seeds.
    A `target` of None compares the means over targets.
    """
    samples = {row: scores.sample(row, target, metric) for row in scores.kernels}
    samples = {row: sample for row, sample in samples.items() if sample.size}
    if len(samples) < 2 or min(map(len, samples.values())) < FEWEST_SEEDS:
        return []
    best, *rest = sorted(samples, key=lambda row: badness(metric, samples[row].mean()))
    return [best, *(row for row in rest if paired_p(scores, best, row, target, metric) >= LEVEL)]


def paired_p(scores: Scores, first: Row, second: Row, target: str | None, metric: str) -> float:
    """Return the p-value of `paired_test` on two rows' values, over the seeds that both have."""
    return paired_test(scores.values(first, target, metric) - scores.values(second, target, metric))


@dataclass(frozen=True)
class PairTest:
    """A comparison of two rows of a table, in one metric and on one target.

    Attributes:
        target: The target's name.
        first: The row that comes earlier in the table.
        second: The row that it is compared with.
        difference: The first's mean over seeds minus the second's.
        statistic: The Kolmogorov–Smirnov statistic of their values over seeds.
        p: Its exact two-sided p-value.
        p_holm: That p-value, adjusted by `holm` for all the comparisons on this target.
        interval: The 95% bootstrap interval of the difference. It is None if it cannot be worked
            out, as when seeds are resampled and there are too few, or one has no value.
        resampled: What the bootstrap drew: "test points", or "seeds" where the test values differ
            from run to run.
        p_paired: The p-value of `paired_test`.
    """

    target: str
    first: Row
    second: Row
    difference: float
    statistic: float
    p: float
    p_holm: float
    interval: tuple[float, float] | None
    resampled: str
    p_paired: float


def comparisons(scores: Scores, metric: str) -> list[PairTest]:
    """Return a test of each pair among the kernels and the baseline, on each target.

    The oracle is left out, and so is a row that has no value on that target.
    """
    found = []
    for target in scores.targets:
        rows = [row for row in scores.rows if row.kernel != "oracle"]
        samples = {row: scores.sample(row, target, metric) for row in rows}
        rows = [row for row in rows if samples[row].size]
        pairs = list(itertools.combinations(rows, 2))
        if not pairs:
            continue
        tests = [ks_test(samples[first], samples[second]) for first, second in pairs]
        resampled, draws = bootstrap(scores, rows, target, metric)
        adjusted = holm([p for _, p in tests])
        for (first, second), test, p_holm in zip(pairs, tests, adjusted, strict=True):
            difference = float(samples[first].mean() - samples[second].mean())
            low, high = np.percentile(draws[first] - draws[second], [2.5, 97.5])
            interval = None if np.isnan(low) else (float(low), float(high))
            paired = paired_p(scores, first, second, target, metric)
            tested = *test, float(p_holm), interval, resampled, paired
            found.append(PairTest(target, first, second, difference, *tested))
    return found


def bootstrap(
    scores: Scores, rows: Sequence[Row], target: str | None, metric: str
) -> tuple[str, dict[Row, Array]]:
    """Return what was resampled, and each row's metric [RESAMPLES] under the same resamples.

    Sharing the resamples pairs the rows, so that what is hard for all cancels in a difference.
    """
    point_losses = _shared_losses(scores, rows, target, metric)
    if point_losses is None:
        # Each seed has its own test points, which are correlated, so whole seeds are resampled.
        values = np.column_stack([scores.values(row, target, metric) for row in rows])
        if len(values) < FEWEST_SEEDS:
            values[:] = np.nan
        return "seeds", dict(zip(rows, resampled_means(values).T, strict=True))

    means = resampled_means(np.column_stack([one for row in rows for one in point_losses[row]]))
    ends = np.cumsum([len(point_losses[row]) for row in rows])[:-1]
    blocks = np.split(from_mean_loss(metric, means), ends, axis=1)
    return "test points", {row: block.mean(axis=1) for row, block in zip(rows, blocks, strict=True)}


def _shared_losses(
    scores: Scores, rows: Sequence[Row], target: str | None, metric: str
) -> dict[Row, list[Array]] | None:
    """Return each run's loss at each test point, by row, or None unless all share those points."""
    if target is None or metric in (NLML, ROOT_SMSE):
        return None
    truths, found = set(), dict[Row, list[Array]]()
    for row in rows:
        for task, record in scores.runs(row, target):
            assert record.prediction is not None
            scored = next(one for one in task.targets if one.name == target)
            truths.add(task.y_test[scored.rows].tobytes())
            found.setdefault(row, []).append(losses(task, scored, record.prediction)[metric])
    return found if len(truths) == 1 else None


def resampled_means(values: Array) -> Array:
    """Return the column means [RESAMPLES, K] of bootstrap resamples of the rows of [M, K]."""
    generator, size = np.random.default_rng(0), len(values)
    counts = (
        np.bincount(generator.integers(size, size=size), minlength=size) for _ in range(RESAMPLES)
    )
    with np.errstate(invalid="ignore"):
        return np.array([count.astype(float) @ values / size for count in counts])

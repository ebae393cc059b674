"""What an experiment's runs say about two errors: which is the lower, and how surely.

A target is a named set of held-out values, and a target of None stands for the mean over them all.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common import Array
from ...experiments.scoring import Results, Row, Scores
from ...experiments.scoring.significance import (
    FEWEST_SEEDS,
    LEVEL,
    bootstrap,
    paired_test,
    resampled_means,
)
from ..render.formats import decimals, number


class Undecided(Exception):
    """Raised when the runs lack what a claim's rule needs. The message says what."""


@dataclass(frozen=True)
class Contrast:
    """How one error compares with another, or with a limit.

    Attributes:
        change: By how much the first exceeds the second, as a share of the second.
        interval: The 95% bootstrap interval of that share.
        p: The p-value of the paired test.
        by_points: Whether the interval is over test points, which all the seeds share. The paired
            test then sees only the luck of the starting point, so the interval has to agree.
    """

    change: float
    interval: tuple[float, float]
    p: float
    by_points: bool = False

    @property
    def side(self) -> int:
        """−1 if the first is the lower, 1 if the higher, and 0 if that is within the noise."""
        low, high = self.interval
        if self.p >= LEVEL or (self.by_points and low <= 0 <= high):
            return 0
        return int(np.sign(self.change))

    def __str__(self) -> str:
        low, high = self.interval
        return f"{self.change:+.1%}, interval {low:+.1%} to {high:+.1%}, p = {self.p:.2g}"


def against(values: Array, limits: Array | float) -> Contrast:
    """Return how the values [seeds] compare with a limit, or with one for each seed.

    Raises:
        Undecided: If fewer than `FEWEST_SEEDS` seeds have both.
    """
    pairs = np.column_stack(np.broadcast_arrays(values, limits))
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    if len(pairs) < FEWEST_SEEDS:
        raise Undecided(f"The test needs at least {FEWEST_SEEDS} seeds of each kernel.")
    differences, size = pairs[:, 0] - pairs[:, 1], abs(pairs[:, 1].mean())
    interval = _middle(resampled_means(differences[:, None]) / size)
    return Contrast(float(differences.mean() / size), interval, paired_test(differences))


class Evidence:
    """An experiment's errors, which a rule looks up by the kernels' names in the configs.

    A method raises `Undecided` if the runs lack what it is asked for.

    Attributes:
        results: The experiment's runs, from which it is constructed.
        scores: Their errors, by row of the table, target and seed.
    """

    def __init__(self, results: Results) -> None:
        self.results, self.scores = results, Scores(results)

    def with_rows_of(self, other: Results) -> "Evidence":
        """Return the evidence in which another table's kernels replace those of the same names."""
        replaced = {record.kernel for record in other.fitted}
        kept = [run for run in self.results.runs if run[1].kernel not in replaced]
        runs = [run for run in other.runs if run[1].kernel in replaced] + kept
        return Evidence(replace(self.results, runs=runs))

    def row(self, kernel: str) -> Row:
        """Return a kernel's row of the table, or raise `Undecided` unless it has exactly one."""
        rows = [row for row in self.scores.rows if row.kernel == kernel]
        if len(rows) != 1:
            raise Undecided(f"The table has {len(rows)} rows of {kernel}, and this needs one.")
        return rows[0]

    def values(self, kernel: str, target: str | None, metric: str) -> Array:
        """Return a kernel's error for each seed, with NaN where a run failed."""
        return self.scores.values(self.row(kernel), target, metric)

    def mean(self, kernel: str, target: str | None, metric: str) -> float:
        """Return a kernel's mean error over seeds, or raise `Undecided` if no run has one."""
        mean = self.scores.mean(self.row(kernel), target, metric)
        if mean is None:
            raise Undecided(f"No run of {kernel} has a finite {metric.upper()}.")
        return mean

    def contrast(self, first: str, second: str, target: str | None, metric: str) -> Contrast:
        """Return how the first kernel's error compares with the second's, seed by seed."""
        found = against(*(self.values(one, target, metric) for one in (first, second)))
        rows = [self.row(first), self.row(second)]
        resampled, means = bootstrap(self.scores, rows, target, metric)
        if resampled == "seeds":
            return found
        shares = (means[rows[0]] - means[rows[1]]) / abs(self.mean(second, target, metric))
        return replace(found, interval=_middle(shares), by_points=True)

    def log_ratios(self, first: str, second: str, metric: str) -> Array:
        """Return the logarithm of the first kernel's error over the second's, on each target."""
        targets = self.scores.targets
        means = [[self.mean(kernel, one, metric) for one in targets] for kernel in (first, second)]
        return np.log(np.divide(means[0], means[1]))

    def across(self, first: str, second: str, metric: str) -> Contrast:
        """Return how two kernels compare over the targets, by the mean of their `log_ratios`.

        Each target is a record of its own, such as a series. Each counts alike, so that no record
        with large errors decides for the rest.
        """
        ratios = self.log_ratios(first, second, metric)
        if len(ratios) < FEWEST_SEEDS:
            raise Undecided(f"The test needs at least {FEWEST_SEEDS} records.")
        interval = _middle(np.expm1(resampled_means(ratios[:, None])))
        return Contrast(float(np.expm1(ratios.mean())), interval, paired_test(ratios))

    def label(self, kernel: str) -> str:
        """Return a kernel's name as its table shows it."""
        return self.row(kernel).label

    def quote(self, kernel: str, target: str | None, metric: str) -> str:
        """Return a kernel's label and mean error for use in a reason, such as "MOSM 0.127"."""
        return f"{self.label(kernel)} {figure(self.mean(kernel, target, metric))}"

    def where(self, target: str | None, metric: str) -> str:
        """Return the name of an error for use in a reason, such as "MAE on chimet" or "Mean MAE".

        If the experiment has only one target, it is the metric's name alone.
        """
        if len(self.scores.targets) == 1:
            return metric.upper()
        return f"{metric.upper()} on {target}" if target else f"Mean {metric.upper()}"


def figure(value: float) -> str:
    """Return a number as text for a reason, with the decimals for three significant digits."""
    return number(value, decimals([value]))


def _middle(draws: Array) -> tuple[float, float]:
    low, high = np.percentile(draws, [2.5, 97.5])
    return float(low), float(high)

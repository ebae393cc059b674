"""Arranges an experiment's metrics as a table, with a value for each row, target and seed.

A row is a kernel with its settings. A target is a named subset of the test points, and is a column.
"""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...common import Array
from ...datasets.task import Task
from ...inference.recipe import has_fixed_shapes
from ..store import Record
from ..store.record import REFERENCES
from .results import Results

ROOT_SMSE = "root smse"  # a metric that no run stores
NLML = "nlml"  # of the training data, so it is among a run's diagnostics


@dataclass(frozen=True)
class Row:
    """A row of a table, which stands for the runs that differ only in their seed and task.

    Rows are hashable, and are equal if their `kernel`, `Q` and `key` are.

    Attributes:
        kernel: The name of the kernel's config, or "baseline" or "oracle".
        Q: The number of components, or None for the baseline and the oracle.
        key: The `settings` as JSON, since a dict cannot be hashed.
        label: The kernel's name in tables and figures.
        settings: The values of the swept keys, other than kernel, Q and seed.
        uses_Q: Whether Q had any effect, which it has not for `bands`, `structural` or `auto`.
    """

    kernel: str
    Q: int | None
    key: str
    label: str = field(compare=False)
    settings: dict[str, Any] = field(compare=False)
    uses_Q: bool = field(default=True, compare=False)

    @classmethod
    def of(cls, record: Record) -> "Row":
        """Return the row that a run belongs to."""
        key, uses_Q = json.dumps(record.settings), not has_fixed_shapes(record.config["kernel"])
        return cls(record.kernel, record.Q, key, record.label, record.settings, uses_Q)

    @property
    def is_reference(self) -> bool:
        """Whether this is the baseline or the oracle, and not a fitted kernel."""
        return self.kernel in REFERENCES


def as_text(setting: Any) -> str:
    """Return a setting's value for display: a string as it is, and anything else as JSON."""
    return setting if isinstance(setting, str) else json.dumps(setting)


class Scores:
    """An experiment's metrics, looked up by row and target, and summarised over seeds.

    Where a method allows None as the `target`, that means the mean over all targets.

    Args:
        results: The runs to arrange, which are kept as the attribute `results`.

    Attributes:
        rows: Every row, in the order of the runs.
        kernels: The rows other than the baseline and the oracle.
        targets: The targets' names, from all the tasks.
        seeds: The seeds that occur in any row.
    """

    def __init__(self, results: Results) -> None:
        self.results = results
        self._runs: dict[tuple[Row, str], list[tuple[Task, Record]]] = defaultdict(list)
        for task, record in results.runs:
            for target in task.targets:
                self._runs[Row.of(record), target.name].append((task, record))
        self.rows = list(dict.fromkeys(row for row, _ in self._runs))
        self.kernels = [row for row in self.rows if not row.is_reference]
        self.targets = list(dict.fromkeys(target for _, target in self._runs))
        self.seeds = list(dict.fromkeys(record.seed for _, record in results.runs))

    def name(self, row: Row) -> str:
        """Return a row's label, with its Q if the kernel has several, and its swept settings."""
        several = len({other.Q for other in self.rows if other.kernel == row.kernel}) > 1
        settings = ({"Q": row.Q} if several else {}) | row.settings
        return " ".join([row.label, *(f"{key}={as_text(one)}" for key, one in settings.items())])

    def runs(self, row: Row, target: str) -> list[tuple[Task, Record]]:
        """Return the task and record of each successful run of a row that scores this target."""
        return [run for run in self._runs.get((row, target), []) if not run[1].error]

    def values(self, row: Row, target: str | None, metric: str) -> Array:
        """Return a metric's value for each of `seeds`, with NaN for a failed or missing run.

        If several tasks have the target, a seed's value is the mean over their successful runs.
        The mean over targets is NaN for a seed that lacks any one of them. The metric may also be
        `ROOT_SMSE`, whose roots are taken before that mean.
        """
        if target is None:
            return np.mean([self.values(row, one, metric) for one in self.targets], axis=0)
        if metric == ROOT_SMSE:
            return np.sqrt(self.values(row, target, "smse"))
        by_seed = defaultdict(list)
        for _, record in self.runs(row, target):
            found = record.diagnostics if metric == NLML else record.metrics[target]
            by_seed[record.seed].append(float(found.get(metric, np.nan)))
        return np.array([np.mean(by_seed.get(seed, np.nan)) for seed in self.seeds])

    def sample(self, row: Row, target: str | None, metric: str) -> Array:
        """Return `values` without its NaNs, so with one number for each seed that has a result."""
        values = self.values(row, target, metric)
        return values[~np.isnan(values)]

    def mean(self, row: Row, target: str | None, metric: str) -> float | None:
        """Return a metric's mean over seeds, or None if no seed has a value."""
        sample = self.sample(row, target, metric)
        return float(sample.mean()) if sample.size else None

    def deviation(self, row: Row, target: str | None, metric: str) -> float | None:
        """Return the sample standard deviation over seeds: 0 for one value, and None for none."""
        sample = self.sample(row, target, metric)
        if not sample.size:
            return None
        return float(sample.std(ddof=1)) if np.ptp(sample) else 0.0

    def columns(self, metric: str) -> list[str | None]:
        """Return the table's columns: the targets, then None for their mean if it makes sense.

        It does if there are several targets on one scale, and either several tasks or
        `experiment.mean` is set. They are on one scale if the metric is neither "mae" nor "rmse",
        or if every target sets an `error_unit`.
        """
        tasks = [task for task, _ in self.results.runs]
        scaled = all(target.error_unit != 1 for task in tasks for target in task.targets)
        wanted = len({task.name for task in tasks}) > 1 or self.results.config.experiment.mean
        has_mean = wanted and len(self.targets) > 1 and (scaled or metric not in ("mae", "rmse"))
        return [*self.targets, None] if has_mean else [*self.targets]

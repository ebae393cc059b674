"""A sweep's errors, arranged by row of the table, target and seed."""

import json
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...common import Array
from ...datasets.task import Task
from ..store import Record
from ..store.record import REFERENCES
from .results import Results


@dataclass(frozen=True)
class Row:
    """The runs that differ only in their seed and task."""

    kernel: str
    Q: int | None
    key: str  # the settings as text, since a dict has no hash
    label: str = field(compare=False)
    settings: dict[str, Any] = field(compare=False)

    @classmethod
    def of(cls, record: Record) -> "Row":
        key = json.dumps(record.settings)
        return cls(record.kernel, record.Q, key, record.label, record.settings)

    @property
    def is_reference(self) -> bool:
        return self.kernel in REFERENCES


def as_text(setting: Any) -> str:
    return setting if isinstance(setting, str) else json.dumps(setting)


class Scores:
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
        """A row's label, with whatever tells it from the other rows of its kernel."""
        several = len({other.Q for other in self.rows if other.kernel == row.kernel}) > 1
        settings = ({"Q": row.Q} if several else {}) | row.settings
        return " ".join([row.label, *(f"{key}={as_text(one)}" for key, one in settings.items())])

    def runs(self, row: Row, target: str) -> list[tuple[Task, Record]]:
        """Those that succeeded."""
        return [run for run in self._runs.get((row, target), []) if not run[1].error]

    def values(self, row: Row, target: str | None, metric: str) -> Array:
        """[seeds], with NaN for a run that failed or is missing. No target is their mean."""
        if target is None:
            return np.mean([self.values(row, one, metric) for one in self.targets], axis=0)
        by_seed = defaultdict(list)
        for _, record in self.runs(row, target):
            by_seed[record.seed].append(record.metrics[target][metric])
        return np.array([np.mean(by_seed.get(seed, np.nan)) for seed in self.seeds])

    def sample(self, row: Row, target: str | None, metric: str) -> Array:
        """The values that exist."""
        values = self.values(row, target, metric)
        return values[~np.isnan(values)]

    def mean(self, row: Row, target: str | None, metric: str) -> float | None:
        sample = self.sample(row, target, metric)
        return float(sample.mean()) if sample.size else None

    def deviation(self, row: Row, target: str | None, metric: str) -> float | None:
        """The sample standard deviation over seeds; zero for one seed."""
        sample = self.sample(row, target, metric)
        if not sample.size:
            return None
        return float(sample.std(ddof=1)) if np.ptp(sample) else 0.0

    def columns(self, metric: str) -> list[str | None]:
        """The targets, and None for their mean if they are separate fits scored on one scale."""
        tasks = [task for task, _ in self.results.runs]
        scaled = all(target.error_unit != 1 for task in tasks for target in task.targets)
        separate = len({task.name for task in tasks}) > 1 and len(self.targets) > 1
        return [*self.targets, *[None] * (separate and (scaled or metric not in ("mae", "rmse")))]

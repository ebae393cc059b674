"""The runs that figures show: always the sweep's first, so that none is picked for its looks."""

from dataclasses import dataclass
from functools import cached_property

from ...common import Array
from ...datasets.task import Task
from ...experiments.scoring import Results, Row, Scores
from ...experiments.store import Record
from ...inference import Fitted, Prediction, restore
from . import style


@dataclass(frozen=True)
class Run:
    task: Task
    record: Record
    name: str  # as in the table

    @property
    def colour(self) -> str:
        return style.colour(self.record.kernel)

    @property
    def prediction(self) -> Prediction:
        """At the task's `x_test`: what the table scores."""
        assert self.record.prediction is not None
        return self.record.prediction

    @cached_property
    def model(self) -> Fitted:
        assert self.record.model is not None
        return restore(self.record.model, trusted=True)

    @property
    def covariance_name(self) -> str:
        """An average of models has no one covariance, so that of a member is shown."""
        return self.name if self.model.spectral is self.model else f"a member of {self.name}"

    def covariance(self, x1: Array, x2: Array) -> Array:
        return self.model.spectral.covariance(x1, x2)

    def error(self, target: str, metric: str = "mae") -> str:
        """As in `MAE 0.43`, with a space that no line breaks at."""
        return f"{metric.upper()}\u00a0{self.record.metrics[target][metric]:#.3g}"


@dataclass(frozen=True)
class Realisation:
    """One seed's data, with each kernel's first settings. Failed runs are left out."""

    results: Results
    seed: int
    runs: list[Run]  # the kernels', then the baseline's

    @classmethod
    def first(cls, results: Results) -> "Realisation | None":
        """None if no kernel has a finished run of the first seed."""
        if not results.fitted:
            return None
        scores, first = Scores(results), results.fitted[0]
        rows: dict[str, Row] = {}
        runs = []
        for task, record in results.runs:
            same = (record.seed, record.config.get("dataset"))
            if same != (first.seed, first.config.get("dataset")) or record.kernel == "oracle":
                continue
            row = Row.of(record)
            if rows.setdefault(record.kernel, row) == row and not record.error:
                runs.append(Run(task, record, style.plain(scores.name(row), 40)))
        realisation = cls(results, first.seed, runs)
        return realisation if realisation.fitted else None

    @property
    def fitted(self) -> list[Run]:
        return [run for run in self.runs if not run.record.is_reference]

    @property
    def task(self) -> Task:
        return self.runs[0].task

    def title(self, subject: str, seeded: bool = True) -> str:
        return heading(self.results, f"{subject}, seed {self.seed}" if seeded else subject)


def heading(results: Results, subject: str) -> str:
    truth = results.runs[0][0].truth
    title = style.plain(truth.get("title") or results.title)
    if truth.get("stand_in") and "stand-in" not in title:
        title += " (stand-in data)"
    return f"{title}: {subject}"

"""The runs of one experiment, from which its tables and figures are made."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...datasets.task import Task
from ..config import RunConfig
from ..store import Record


@dataclass(frozen=True)
class Results:
    experiment: str
    runs: list[tuple[Task, Record]]  # in the sweep's order, then the baseline and the oracle
    config: RunConfig  # of the sweep's first run
    changed: Sequence[str] = ()  # the overrides that depart from the experiment's settings
    missing: int = 0  # runs of the sweep that are not stored
    stale: int = 0  # runs that other numerical code fitted

    @property
    def title(self) -> str:
        return self.config.experiment.title or self.experiment

    @property
    def metric(self) -> str:
        """The one that its table shows by default."""
        return self.config.experiment.metric

    @property
    def fitted(self) -> list[Record]:
        return [record for _, record in self.runs if not record.is_reference]

    @property
    def failed(self) -> list[Record]:
        return [record for record in self.fitted if record.error]

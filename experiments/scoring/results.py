"""The runs of one experiment, from which its tables and figures are made."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...datasets.task import Task
from ..config import RunConfig
from ..store import Record


@dataclass(frozen=True)
class Results:
    """An experiment's runs, with what a report needs to say about them.

    Attributes:
        experiment: The experiment's name.
        runs: Each run's task and record, in the sweep's order, then the baselines and any oracles.
        config: The settings of the sweep's first run.
        changed: The overrides that depart from the experiment's own settings.
        missing: How many of the sweep's runs have no record, and so are not in `runs`.
        stale: How many of the records were fitted by another version of the numerical code.
        lacking: The kernels that have missing runs.
    """

    experiment: str
    runs: list[tuple[Task, Record]]
    config: RunConfig
    changed: Sequence[str] = ()
    missing: int = 0
    stale: int = 0
    lacking: Sequence[str] = ()

    @property
    def title(self) -> str:
        """The heading of the table, which is the experiment's name if its config gives no title."""
        return self.config.experiment.title or self.experiment

    @property
    def metric(self) -> str:
        """The metric that the table shows unless another is asked for."""
        return self.config.experiment.metric

    @property
    def fitted(self) -> list[Record]:
        """The records of the kernels' runs, even failed ones, but not the baseline or oracle."""
        return [record for _, record in self.runs if not record.is_reference]

    @property
    def failed(self) -> list[Record]:
        """The records of the runs that ended in an error."""
        return [record for record in self.fitted if record.error]

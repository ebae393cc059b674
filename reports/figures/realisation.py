"""Pick the runs that an experiment's figures show.

They are always those of the sweep's first seed, so that no run is picked for its looks.
"""

from dataclasses import dataclass
from functools import cached_property

from ...common import Array
from ...datasets.task import Task
from ...experiments.scoring import Results, Row, Scores
from ...experiments.store import Record
from ...inference import FittedProcess, Prediction, Recipe
from ...models import Fitted, restore
from . import style


@dataclass(frozen=True)
class Run:
    """One finished run, with what a figure needs to draw it.

    Attributes:
        task: The training and test data.
        record: The stored outcome of the run.
        name: The name of its row in the table, made safe for use as a label.
    """

    task: Task
    record: Record
    name: str

    @property
    def colour(self) -> str:
        """The colour that this run's kernel has in every figure."""
        return style.colour(self.record.kernel)

    @property
    def prediction(self) -> Prediction:
        """The stored prediction at the task's `x_test`, which is the one that the table scores."""
        assert self.record.prediction is not None
        return self.record.prediction

    @cached_property
    def model(self) -> Fitted:
        """The fitted model, restored from the record on first use. A baseline has none."""
        assert self.record.model is not None
        # `make_plan` gives each record this command's config, in place of the one in its file.
        return restore(self.record.model, trusted=Recipe.from_config(self.record.config))

    @property
    def covariance_name(self) -> str:
        """The label for `covariance`, which says so if that is of one member of an average."""
        return self.name if isinstance(self.model, FittedProcess) else f"a member of {self.name}"

    def covariance(self, x1: Array, x2: Array) -> Array:
        """Return the learned covariance [N, M] of the points x1 [N, D + 1] and x2 [M, D + 1].

        An average of models has no single covariance, so that of one member is returned.
        """
        return self.model.spectral.covariance(x1, x2)

    def error(self, target: str, metric: str = "mae") -> str:
        """Return the error on a target as a label, such as "MAE 0.43", with a no-break space."""
        return f"{metric.upper()}\u00a0{self.record.metrics[target][metric]:#.3g}"


@dataclass(frozen=True)
class Realisation:
    """The runs of one seed and one setting of the dataset, with each kernel's first settings.

    Failed runs are left out, and so is the oracle, which predicts with the true covariance.

    Attributes:
        results: All the runs of the experiment, of every seed.
        seed: The seed that is shown.
        runs: The kernels' runs, and then the baseline's. There is one of each for every task.
    """

    results: Results
    seed: int
    runs: list[Run]

    @classmethod
    def first(cls, results: Results) -> "Realisation | None":
        """Return the realisation of the first seed, or None if no kernel finished a run of it."""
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
        """The kernels' runs, without the baseline's."""
        return [run for run in self.runs if not run.record.is_reference]

    @property
    def task(self) -> Task:
        """The first run's task, which for most datasets is the only one."""
        return self.runs[0].task

    def title(self, subject: str, seeded: bool = True) -> str:
        """Return a figure's title, as `heading` does, followed by the seed if `seeded`."""
        return heading(self.results, f"{subject}, seed {self.seed}" if seeded else subject)


def heading(results: Results, subject: str) -> str:
    """Return a figure's title, in the form "experiment: subject".

    The data's own title, such as the name of a user's image, takes the place of the experiment's.
    If the data is a stand-in for a paper's, the title says so.
    """
    truth = results.runs[0][0].truth
    title = style.plain(truth.get("title") or results.title)
    if truth.get("stand_in") and "stand-in" not in title:
        title += " (stand-in data)"
    return f"{title}: {subject}"

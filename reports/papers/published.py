"""The numbers that the papers print in their tables, read from each paper's published.yaml."""

from collections import ChainMap
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ...common.files import read_yaml
from ...experiments.scoring import Results


@dataclass(frozen=True)
class Printed:
    """One cell of a published table.

    Attributes:
        text: The cell as "mean ± deviation", with the digits that the paper prints.
    """

    text: str

    @property
    def mean(self) -> float:
        """The number before the ± sign."""
        return float(self.text.split("±")[0])

    @property
    def deviation(self) -> float:
        """The number after the ± sign."""
        return float(self.text.split("±")[1])


@dataclass(frozen=True)
class Published:
    """The published errors for one experiment. With its defaults it stands for there being none.

    Attributes:
        source: The paper and the table that they come from.
        metric: The error that the table gives, such as "mae".
        caveat: Why they cannot be compared with ours digit for digit, if there is a reason.
        targets: The names of the sets of held-out values that the table scores.
        kernels: Each kernel's cells, as "mean ± deviation", in the order of `targets`.
        means: Each kernel's cell for the mean over all the targets, if the paper gives one.
        elsewhere: A note with other methods' published errors on the same task.
        root: Whether the paper's SMSE may be the root of ours, so that tables show both.
    """

    source: str = ""
    metric: str = ""
    caveat: str = ""
    targets: list[str] = field(default_factory=list)
    kernels: dict[str, list[str]] = field(default_factory=dict)
    means: dict[str, str] = field(default_factory=dict)
    elsewhere: str = ""
    root: bool = False

    def figure(self, kernel: str, target: str | None, metric: str) -> Printed | None:
        """Return the published error of a kernel on a target, or None if the paper has none.

        A target of None asks for the mean over all the targets.
        """
        if metric != self.metric or kernel not in self.kernels:
            return None
        cells: dict[str | None, str | None] = {None: self.means.get(kernel)}
        cells.update(zip(self.targets, self.kernels[kernel], strict=True))
        text = cells.get(target)
        return Printed(text) if text else None


def published(results: Results) -> Published:
    """Return the published errors to set beside these runs.

    The result is empty unless the runs are of a published experiment, with its own dataset, and are
    scored on its held-out values and not on a split of the training values.
    """
    splits = ("dataset=", "dataset.validation=true")
    other_data = any(line.lower().startswith(splits) for line in results.changed)
    experiment = None if other_data else results.config.choices.config
    tables = ChainMap(*(file["tables"] for file in published_files().values()))
    return Published(**tables.get(experiment, {}))


@cache
def published_files() -> dict[str, Any]:
    """Return the content of each paper's published.yaml, by the name of its folder."""
    return {path.parent.name: read_yaml(path) for path in Path(__file__).parent.glob("*/*.yaml")}

"""The papers' own figures, from published.yaml."""

from collections import ChainMap
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from ...common.files import read_yaml
from ...experiments.scoring import Results


@dataclass(frozen=True)
class Printed:
    text: str  # with the paper's digits

    @property
    def mean(self) -> float:
        return float(self.text.split("±")[0])

    @property
    def deviation(self) -> float:
        return float(self.text.split("±")[1])


@dataclass(frozen=True)
class Published:
    source: str = ""
    metric: str = ""
    caveat: str = ""  # why they cannot be compared with ours, digit for digit
    targets: list[str] = field(default_factory=list)
    kernels: dict[str, list[str]] = field(default_factory=dict)
    means: dict[str, str] = field(default_factory=dict)  # over all the targets
    elsewhere: str = ""  # other methods' figures for the same task

    def figure(self, kernel: str, target: str | None, metric: str) -> Printed | None:
        """No target is the mean over them all."""
        if metric != self.metric or kernel not in self.kernels:
            return None
        cells: dict[str | None, str | None] = {None: self.means.get(kernel)}
        cells.update(zip(self.targets, self.kernels[kernel], strict=True))
        text = cells.get(target)
        return Printed(text) if text else None


def published(results: Results) -> Published:
    """Empty, unless these are runs of a published experiment on its own dataset."""
    other_data = any(line.startswith("dataset=") for line in results.changed)
    experiment = None if other_data else results.config.choices.config
    tables = ChainMap(*(file["tables"] for file in published_files().values()))
    return Published(**tables.get(experiment, {}))


@cache
def published_files() -> dict[str, Any]:
    """Return the content of each paper's published.yaml, by the name of its folder."""
    return {path.parent.name: read_yaml(path) for path in Path(__file__).parent.glob("*/*.yaml")}

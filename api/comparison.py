"""The papers' method on a user's table: repeated hold-outs, their errors and tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..datasets.tables import Conventions
from ..datasets.tables.holdout import Holdout
from ..datasets.tables.names import Names
from ..datasets.tables.observations import observe
from ..experiments.config import Folders, expand
from ..experiments.running import run_tasks
from ..experiments.scoring import Results
from ..reports import pairwise, tables
from .settings import as_overrides, require_positive

# Worker processes would import the calling script again, so they have to be asked for.
DEFAULTS = ("seed=range(5)", "engine=serial")


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` returns. It prints as the command's tables."""

    results: Results

    @property
    def errors(self) -> pd.DataFrame:
        """A row per target, kernel, Q and metric, with the mean, std and values over seeds."""
        return pd.DataFrame(tables.entries(self.results)).drop(columns=["config", "paper"])

    @property
    def tests(self) -> pd.DataFrame:
        """A row per target and pair of kernels, with the Kolmogorov–Smirnov test of their MAE."""
        return pd.json_normalize(pairwise.entries(self.results), sep="_")

    def render(self, form: str = "table", metric: str | None = None) -> str:
        """The errors and then the tests. CSV and JSON hold the errors alone."""
        errors = tables.render([self.results], form, metric)
        if form in ("csv", "json"):
            return errors
        return f"{errors}\n{pairwise.render([self.results], form, metric)}"

    def __repr__(self) -> str:
        return self.render()


def compare(
    table: pd.DataFrame,
    x: Names,
    y: Names | None = None,
    *,
    channel: str | None = None,
    sigma: Names | None = None,
    conventions: Conventions | None = None,
    holdout: str = "random",
    fraction: float = 0.2,
    target: Names | None = None,
    name: str = "table",
    overrides: Sequence[str] = (),
    config_dirs: Folders = (),
    **settings: Any,
) -> Comparison:
    """Hide a `fraction` of each `target` channel, predict it, and repeat for each seed.

    `holdout` is "random", "gap" or "end". Lists in `settings` are swept, as in
    `kernel=["auto", "mosm"], seed=range(10)`. The other arguments are those of `fit`.
    """
    lines = [*DEFAULTS, *as_overrides(overrides, settings)]
    configs = expand(lines, config_dirs)[0].configs
    found = observe(table, x, y, channel, sigma, conventions)
    if any(config.recipe.transform == "log" for config in configs):
        require_positive(found)
    tasks = Holdout(found, holdout, fraction, target)
    return Comparison(run_tasks(name, tasks, lines, config_dirs))

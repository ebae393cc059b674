"""What a dataset returns: training values, held-out values, and how to score them."""

from dataclasses import dataclass, field
from typing import Any

from ..common import Array


@dataclass(frozen=True)
class Target:
    """A column of the table: some of a task's held-out values."""

    name: str
    rows: Array  # indices into x_test and y_test
    error_unit: float = 1.0  # errors are divided by this, for scoring only


@dataclass(frozen=True)
class Task:
    """One fit and its scoring. The last column of each `x` is the channel's number.

    A dataset is a function `(seed, **options) -> list[Task]`.
    """

    name: str
    x_train: Array  # [N, D + 1]
    y_train: Array  # [N]
    x_test: Array  # [M, D + 1]
    y_test: Array  # [M]
    targets: tuple[Target, ...]
    inputs: tuple[str, ...]  # axis labels, with units
    channels: tuple[str, ...]
    unit: str = ""  # of the outputs
    sigma: Array | None = None  # [N] known measurement errors
    noisy: bool = True  # whether y_test has noise in it, so that its intervals should too
    baseline: str = "mean"  # a name in experiments.baselines
    note: str = ""  # printed under the table: where the data is from, or that it is a stand-in
    # For figures and the oracle only: no fit sees it. JSON values and arrays.
    truth: dict[str, Any] = field(default_factory=dict)

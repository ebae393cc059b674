"""What is kept of a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...common import Array, FitError, InputError
from ...inference import Prediction

REFERENCES = ("baseline", "oracle")


def cause_of(error: Exception) -> str:
    """Our own errors speak for themselves. Others need their type, and one line is enough."""
    if isinstance(error, FitError | InputError):
        return str(error)
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


@dataclass(frozen=True)
class Record:
    """A finished or failed run. The baseline and the oracle have records too, with no model."""

    config: dict[str, Any]  # resolved
    task: str
    metrics: dict[str, dict[str, float]] = field(default_factory=dict)  # by target, then metric
    prediction: Prediction | None = None  # at the task's x_test
    state: dict[str, Any] | Callable[[], dict[str, Any]] | None = None  # or what loads it
    report: list[str] = field(default_factory=list)  # what the model says of itself
    diagnostics: dict[str, Array] = field(default_factory=dict)  # see diagnostics.py
    error: str | None = None
    traceback: str | None = None
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=dict)  # of packages, and the processor
    solver: str = ""
    data: str = ""  # the task's digest
    code: str = ""  # the numerical code's digest

    @cached_property
    def model(self) -> dict[str, Any] | None:
        """The fitted model's state, for `mogp.inference.restore`."""
        return self.state() if callable(self.state) else self.state

    @property
    def kernel(self) -> str:
        return self.config["choices"]["kernel"]

    @property
    def label(self) -> str:
        """The kernel's name in tables and figures."""
        return str(self.config["kernel"].get("about", {}).get("label", self.kernel))

    @property
    def Q(self) -> int | None:
        return self.config["Q"]

    @property
    def seed(self) -> int:
        return self.config["seed"]

    @property
    def settings(self) -> dict[str, Any]:
        """The values of the swept keys, other than kernel, Q and seed."""
        return self.config.get("settings", {})

    @property
    def is_reference(self) -> bool:
        return self.kernel in REFERENCES

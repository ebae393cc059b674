"""The record of a run: its settings, prediction, scores and fitted model, or why it failed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...common import Array, FitError, InputError
from ...inference import Prediction

REFERENCES = ("baseline", "oracle", "inverse distance", "nearest station")


def cause_of(error: Exception) -> str:
    """Return an error as a short message for the user.

    An `InputError` or a `FitError` is written for users, and is kept as it is. Any other is put on
    one line, after the name of its type.
    """
    if isinstance(error, FitError | InputError):
        return str(error)
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


@dataclass(frozen=True)
class Record:
    """The outcome of a run, successful or not.

    The baseline and the oracle, a table's reference predictions, have records too, with no model.

    Attributes:
        config: The resolved config, as plain dicts.
        task: The task's name.
        metrics: The scores, as {target: {metric: value}}.
        prediction: The prediction at the task's `x_test`.
        state: The fitted model's state, or a function that loads it. Read it through `model`.
        report: The model's own account of the fit, as lines of text.
        diagnostics: Learned delays or frequencies, from `diagnostics.diagnose`.
        error: Why the run failed, or None if it succeeded.
        traceback: The traceback of that failure, if there is one.
        seconds: The elapsed time of fitting, predicting and scoring.
        versions: The versions of Python and the main packages, and the processor's name.
        solver: The name of the solver that was chosen.
        data: The digest (hash) of the task.
        code: The digest of the numerical code that fitted it.
    """

    config: dict[str, Any]
    task: str
    metrics: dict[str, dict[str, float]] = field(default_factory=dict)
    prediction: Prediction | None = None
    state: dict[str, Any] | Callable[[], dict[str, Any]] | None = None
    report: list[str] = field(default_factory=list)
    diagnostics: dict[str, Array] = field(default_factory=dict)
    error: str | None = None
    traceback: str | None = None
    seconds: float = 0.0
    versions: dict[str, str] = field(default_factory=dict)
    solver: str = ""
    data: str = ""
    code: str = ""

    @cached_property
    def model(self) -> dict[str, Any] | None:
        """The fitted model's state, for `mogp.inference.restore`, or None if there is no model."""
        return self.state() if callable(self.state) else self.state

    @property
    def kernel(self) -> str:
        """The name of the kernel's config, as in `kernel=mosm`, or else "baseline" or "oracle"."""
        return self.config["choices"]["kernel"]

    @property
    def label(self) -> str:
        """The kernel's name in tables and figures."""
        return str(self.config["kernel"].get("about", {}).get("label", self.kernel))

    @property
    def Q(self) -> int | None:
        """The number of components in the config, or None for the baseline and the oracle."""
        return self.config["Q"]

    @property
    def seed(self) -> int:
        """The seed that was given to both the dataset and the fit."""
        return self.config["seed"]

    @property
    def settings(self) -> dict[str, Any]:
        """The values of the swept keys, other than kernel, Q and seed."""
        return self.config.get("settings", {})

    @property
    def has_own_kernel(self) -> bool:
        """Whether its kernel is a user's own, from outside mogp."""
        return not str(self.config["kernel"].get("_target_")).startswith("mogp.")

    @property
    def is_reference(self) -> bool:
        """Whether this is the baseline or the oracle, and not a fitted kernel."""
        return self.kernel in REFERENCES

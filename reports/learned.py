"""What the fits to simulated data learned, beside the truth."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..experiments.scoring import Results, Row

DELAY_TOLERANCE = 0.3


@dataclass(frozen=True)
class Delay:
    seed: int
    learned: float
    true: float

    @property
    def is_close(self) -> bool:
        return abs(self.learned - self.true) <= DELAY_TOLERANCE


def delays(results: Results) -> dict[Row, list[Delay]]:
    """Of the delayed channel behind the reference, for each kernel that has delays."""
    found = defaultdict(list)
    for task, record in results.runs:
        if task.truth.get("dataset") == "synthetic" and "delay" in record.diagnostics:
            learned = record.diagnostics["delay"][task.channels.index("delayed")]
            found[Row.of(record)].append(Delay(record.seed, float(learned), task.truth["delay"]))
    return dict(found)


def frequency_errors(results: Results) -> dict[Row, list[tuple[float, float]]]:
    """Per seed, the instantaneous frequency's mean absolute error, and that of the best constant.

    Both are in cycles per unit, over the test inputs.
    """
    found = defaultdict(list)
    for task, record in results.runs:
        if "instantaneous_frequency" in task.truth and "frequency" in record.diagnostics:
            curve = task.truth["x"][:, 0], task.truth["instantaneous_frequency"]
            true = np.interp(task.x_test[:, 0], *curve)
            learned, constant = (
                float(np.abs(guess - true).mean())
                for guess in (record.diagnostics["frequency"], np.median(true))
            )
            found[Row.of(record)].append((learned, constant))
    return dict(found)


def describe_delays(name: str, found: list[Delay]) -> str:
    values = ", ".join(f"{delay.learned:.2f}" for delay in found)
    return (
        f"Delay learned by {name}, by seed: {values}. The truth is {found[0].true:g}, and "
        f"{sum(delay.is_close for delay in found)} of {len(found)} are within {DELAY_TOLERANCE}."
    )


def describe_frequency(name: str, found: list[tuple[float, float]]) -> str:
    learned, constant = np.array(found).T
    spread = f" ± {learned.std(ddof=1):.2f}" if len(found) > 1 else ""
    return (
        f"Instantaneous frequency learned by {name}: its mean absolute error is "
        f"{learned.mean():.2f}{spread} cycles per unit, and the best constant's is "
        f"{constant.mean():.2f}."
    )

"""Compare the delays and frequencies that were learned from simulated data with the true ones.

The learned values come from each stored run's diagnostics, so no model has to be loaded.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..experiments.scoring import Results, Row

DELAY_TOLERANCE = 0.3


@dataclass(frozen=True)
class Delay:
    """How far the "delayed" channel of the synthetic dataset lags the reference, in one run.

    Attributes:
        seed: The run's seed.
        learned: The lag at which the two channels' learned covariance peaks, in the input's units.
        true: The delay with which the data was simulated.
    """

    seed: int
    learned: float
    true: float

    @property
    def is_close(self) -> bool:
        """Whether the learned delay is within `DELAY_TOLERANCE` of the true one."""
        return abs(self.learned - self.true) <= DELAY_TOLERANCE


def delays(results: Results) -> dict[Row, list[Delay]]:
    """Return each run's learned and true delay, grouped by row of the table.

    Only runs on the synthetic dataset whose kernel has delays are included.
    """
    found = defaultdict(list)
    for task, record in results.runs:
        if task.truth.get("dataset") == "synthetic" and "delay" in record.diagnostics:
            learned = record.diagnostics["delay"][task.channels.index("delayed")]
            found[Row.of(record)].append(Delay(record.seed, float(learned), task.truth["delay"]))
    return dict(found)


def frequency_errors(results: Results) -> dict[Row, list[tuple[float, float]]]:
    """Return each run's error in the instantaneous frequency, grouped by row of the table.

    The instantaneous frequency is the rate at which a signal oscillates near a given input. Only
    runs that learned one, on data whose true one is known, are included.

    Returns:
        For each run, the mean absolute error of the learned frequency and that of the best
        constant, which is the true frequency's median. Both are in cycles per unit of the input,
        and are taken over the test inputs.
    """
    found = defaultdict(list)
    for task, record in results.runs:
        whole = task.name != "gap"  # whose test inputs span too little for a constant to be wrong
        if whole and "instantaneous_frequency" in task.truth and "frequency" in record.diagnostics:
            curve = task.truth["x"][:, 0], task.truth["instantaneous_frequency"]
            true = np.interp(task.x_test[:, 0], *curve)
            learned, constant = (
                float(np.abs(guess - true).mean())
                for guess in (record.diagnostics["frequency"], np.median(true))
            )
            found[Row.of(record)].append((learned, constant))
    return dict(found)


def describe_delays(name: str, found: list[Delay]) -> str:
    """Return a note that lists the delays that kernel `name` learned, and counts the close ones."""
    values = ", ".join(f"{delay.learned:.2f}" for delay in found)
    return (
        f"Delay learned by {name}, by seed: {values}. The truth is {found[0].true:g}, and "
        f"{sum(delay.is_close for delay in found)} of {len(found)} are within {DELAY_TOLERANCE}."
    )


def describe_frequency(name: str, found: list[tuple[float, float]]) -> str:
    """Return a sentence that averages one row of `frequency_errors`, for the kernel `name`."""
    learned, constant = np.array(found).T
    spread = f" ± {learned.std(ddof=1):.2f}" if len(found) > 1 else ""
    return (
        f"Instantaneous frequency learned by {name}: its mean absolute error is "
        f"{learned.mean():.2f}{spread} cycles per unit, and the best constant's is "
        f"{constant.mean():.2f}."
    )

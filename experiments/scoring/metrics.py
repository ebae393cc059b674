"""Errors of predictions, each the mean of a loss per test point."""

import numpy as np

from ...common import Array
from ...datasets.task import Target, Task
from ...inference import Prediction


def losses(task: Task, target: Target, prediction: Prediction) -> dict[str, Array]:
    """By metric, the loss [M] at each of the target's test points."""
    truth, predicted = task.y_test[target.rows], prediction[target.rows]
    error = predicted.value - truth
    with np.errstate(all="ignore"):  # constant test values have no SMSE
        return {
            "mae": np.abs(error) / target.error_unit,
            "rmse": (error / target.error_unit) ** 2,
            "smse": error**2 / np.var(truth),
            "nlpd": -predicted.log_density(truth) - np.log(target.error_unit),
            "coverage": ((predicted.lower <= truth) & (truth <= predicted.upper)).astype(float),
        }


def from_mean_loss(metric: str, mean: Array) -> Array:
    return np.sqrt(mean) if metric == "rmse" else mean


def score(task: Task, prediction: Prediction) -> dict[str, dict[str, float]]:
    """{target: {metric: value}}, with NaN for a metric that has no finite value."""

    def value(metric: str, loss: Array) -> float:
        finite = loss.size > 0 and np.isfinite(loss).all()
        return float(from_mean_loss(metric, loss.mean())) if finite else float("nan")

    return {
        target.name: {
            metric: value(metric, loss) for metric, loss in losses(task, target, prediction).items()
        }
        for target in task.targets
    }

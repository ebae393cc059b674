"""The metrics that score a prediction, each built from the mean of a loss at each test point.

A target is a named subset of a task's test points, which is scored apart and has its own column in
a table. Keeping the losses by point lets `significance` resample them.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from ...common import Array
from ...common.kinds import mean_direction, nearest_turn
from ...datasets.task import Target, Task
from ...inference import Prediction

Quantile = Callable[[float], Array]  # from a normal deviate to the values at all the test points
DECILES = np.arange(1, 10) / 10


def losses(
    task: Task, target: Target, prediction: Prediction, quantile: Quantile | None = None
) -> dict[str, Array]:
    """Return the loss [M] at each of a target's M test points, by metric.

    Args:
        task: The task, which holds the true values y.
        target: Which test points to score, and the unit u in which to measure errors.
        prediction: The prediction at all of `task.x_test`. Its error e is its median minus y.
        quantile: Its quantiles, if they are not those that the prediction's moments give.

    Returns:
        "mae": The absolute error, |e| / u.
        "rmse": The squared error, (e / u)². `from_mean_loss` takes the root of its mean.
        "smse": The standardised squared error, e² / var(y), with the target's own variance, or its
            mean square about `target.centre` if that is set.
        "nlpd": The negative log predictive density of y / u, in nats.
        "coverage": 1 where y is within the 95% interval, and 0 elsewhere.
        "quantile": Twice the pinball loss over u, averaged over the nine deciles. It is there only
            if the target asks for it.
    """
    truth, predicted = task.y_test[target.rows], prediction[target.rows]
    spread = nearest_turn(truth, mean_direction(truth)) if target.angle else truth
    centre = spread.mean() if target.centre is None else target.centre
    truth = nearest_turn(truth, predicted.value) if target.angle else truth
    error = predicted.value - truth
    with np.errstate(all="ignore"):  # constant test values have no SMSE
        found = {
            "mae": np.abs(error) / target.error_unit,
            "rmse": (error / target.error_unit) ** 2,
            "smse": error**2 / np.mean((spread - centre) ** 2),
            "nlpd": -predicted.log_density(truth) - np.log(target.error_unit),
            "coverage": ((predicted.lower <= truth) & (truth <= predicted.upper)).astype(float),
        }
    if target.quantiles:
        values = np.array([(quantile or prediction.shown)(float(z)) for z in ndtri(DECILES)])
        above = truth - values[:, target.rows]
        pinball = above * (DECILES[:, None] - (above < 0))
        found["quantile"] = 2 * pinball.mean(axis=0) / target.error_unit
    return found


def from_mean_loss(metric: str, mean: Array) -> Array:
    """Return a metric from the mean of its losses: the root for "rmse", and otherwise the mean."""
    return np.sqrt(mean) if metric == "rmse" else mean


def score(
    task: Task, prediction: Prediction, quantile: Quantile | None = None
) -> dict[str, dict[str, float]]:
    """Return every metric of a prediction at `task.x_test`, as {target: {metric: value}}.

    A metric with no finite value is NaN. `losses` defines the metrics.
    """

    def value(metric: str, loss: Array) -> float:
        finite = loss.size > 0 and np.isfinite(loss).all()
        return float(from_mean_loss(metric, loss.mean())) if finite else float("nan")

    return {
        target.name: {
            metric: value(metric, loss)
            for metric, loss in losses(task, target, prediction, quantile).items()
        }
        for target in task.targets
    }

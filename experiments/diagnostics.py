"""What a fit learned, read off where the model is, so that tables need no TensorFlow."""

import numpy as np

from ..common import Array
from ..datasets.task import Task
from ..inference import FittedProcess

LAGS = 2001  # tried across the range, and again around the best of them


def diagnose(task: Task, model: FittedProcess) -> dict[str, Array]:
    """For one input: `delay` [C] if the kernel has delays, or GSM's `frequency` [M] at x_test."""
    if task.x_train.shape[1] != 2:
        return {}
    if model.terms is not None:
        return {"delay": delays(model)} if np.any(model.terms.delay) else {}
    if hasattr(model.kernel, "instantaneous_frequency"):
        return {"frequency": frequency(model, task.x_test)}
    return {}


def delays(model: FittedProcess) -> Array:
    """[C] the lag at which each channel's covariance with the first peaks. Positive is later."""
    origin = np.zeros((1, 2))

    def peak(channel: int) -> float:
        centre, reach = 0.0, np.ptp(model.x[:, 0]) / 2
        for _ in range(2):
            lags = centre + np.linspace(-reach, reach, LAGS)
            points = np.column_stack([lags, np.full(LAGS, channel)])
            centre, reach = lags[model.covariance(points, origin).argmax()], 2 * reach / LAGS
        return float(centre)

    return np.array([peak(channel) for channel in range(len(model.log))])


def frequency(model: FittedProcess, x: Array) -> Array:
    """[M] the strongest component's instantaneous frequency, in cycles per unit of the input."""
    inputs = model.scaling.inputs(x)[:, 0]
    weights, *_ = model.kernel.functions(inputs)
    strongest = np.abs(weights).argmax(axis=0)
    scaled = model.kernel.instantaneous_frequency(inputs)[np.arange(len(x)), strongest]
    return np.abs(scaled) / model.scaling.input_unit[0]

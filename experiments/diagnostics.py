"""What reports say of a fitted model: its marginal likelihood, its delays and its frequencies.

They are worked out straight after a fit and stored with the run, so that printing a table needs
neither the model nor TensorFlow.
"""

import numpy as np

from ..common import Array
from ..datasets.task import Task
from ..inference import FittedProcess
from ..models import Fitted

LAGS = 2001  # lags tried across the range, and as many again around the best


def diagnose(task: Task, fitted: Fitted) -> dict[str, Array]:
    """Return the diagnostics that apply to this model, by name.

    Returns:
        "nlml", the negative log marginal likelihood, if the model has one. With one input, also
        "delay" [C] for a stationary kernel with a delay other than zero, or "frequency" [M] at
        `task.x_test` for a kernel whose frequency varies with the input, such as GSM.
    """
    found = _learned(task, fitted)
    if isinstance(fitted, FittedProcess) and fitted.nlml is not None:
        found["nlml"] = np.array(fitted.nlml)
    return found


def _learned(task: Task, fitted: Fitted) -> dict[str, Array]:
    if task.x_train.shape[1] != 2:
        return {}
    if fitted.solver.name == "fourier":
        return {"delay": delays(fitted.spectral)} if "delay" in task.truth else {}
    model = fitted.spectral
    if model.terms is not None:
        return {"delay": delays(model)} if np.any(model.terms.delay) else {}
    # Asking `structural` for its GPflow kernel would load TensorFlow for nothing.
    if model.scaled_structure is None and hasattr(model.kernel, "instantaneous_frequency"):
        return {"frequency": frequency(model, task.x_test)}
    return {}


def delays(model: FittedProcess) -> Array:
    """Return the lag [C] at which each channel's covariance with the first channel is greatest.

    The model must have one input. A lag is in that input's units, and is positive if the channel
    comes later than the first. The search covers half the training inputs' range either way.
    """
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
    """Return the local frequency [M] of a GSM model at the points x [M, 2].

    At each point it is the instantaneous frequency (the rate of change of phase) of the component
    with the largest weight there, in cycles per unit of the input.
    """
    inputs = model.scaling.inputs(x)[:, 0]
    weights, *_ = model.kernel.functions(inputs)
    strongest = np.abs(weights).argmax(axis=0)
    scaled = model.kernel.instantaneous_frequency(inputs)[np.arange(len(x)), strongest]
    return np.abs(scaled) / model.scaling.input_unit[0]

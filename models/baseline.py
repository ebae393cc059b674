"""Least squares on the other channels: what a practitioner would do, and so the error to beat."""

import numpy as np

from ..common import Array
from ..tables.panel import Trace


def can_regress(own: Trace, others: list[Trace]) -> bool:
    """Return whether there are other channels, and enough readings to regress on them."""
    return bool(others) and len(own.values) >= len(others) + 3


def least_squares(own: Trace, others: list[Trace], query: Array) -> tuple[Array, Array]:
    """Return a channel's mean [M] and variance [M] at the inputs [M, D], by regression.

    The other channels are interpolated along one input, and on a map are their nearest reading.
    """
    y = own.values
    predictors = np.column_stack([other.at(np.vstack([own.inputs, query])) for other in others])
    predictors -= predictors[: len(y)].mean(axis=0)
    spread = predictors[: len(y)].std(axis=0)
    varies = spread > 1e-12 * np.array([np.abs(other.values).max() for other in others])
    design = np.column_stack([np.ones(len(predictors)), predictors[:, varies] / spread[varies]])
    training = design[: len(y)]
    test = design[len(y) :]
    inverse = np.linalg.pinv(training.T @ training, rcond=1e-12, hermitian=True)
    coefficients = inverse @ (y @ training)
    residual = np.sum((y - training @ coefficients) ** 2) / (len(y) - design.shape[1])
    return test @ coefficients, residual * (1 + np.sum(test @ inverse * test, axis=1))

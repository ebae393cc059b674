"""Find the likeliest amplitudes of some fixed shapes, by Newton's method with damping."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...common import Array, FitError
from .amplitudes import Amplitudes

LEAST_GAIN, GAIN_EACH = 0.07, 0.004  # the log likelihood a step must promise: all, per parameter
LONGEST_STEP = 1.5  # in any one parameter
ITERATIONS = 30


class Evidence(Protocol):
    """A negative log likelihood that is a function of the amplitudes."""

    def slopes(self, amplitude: Array, derivative: Array) -> tuple[float, Array, Array]:
        """Return its value, and its gradient [P] and curvature [P, P] in some parameters."""


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where a search for the amplitudes ended.

    Attributes:
        vector: The parameters [P].
        amplitude: The amplitudes [K + 1, C, C] that they give. The last is the noise.
        value: The negative log likelihood, plus the prior's penalty.
        steps: How many times the likelihood was evaluated.
    """

    vector: Array
    amplitude: Array
    value: float
    steps: int


def optimum(
    evidence: Evidence,
    amplitudes: Amplitudes,
    start: Array | None = None,
    iterations: int = ITERATIONS,
    prior: float = 1.0,
) -> Optimum:
    """Return the parameters that minimise the negative log likelihood plus the prior's penalty.

    Args:
        evidence: The likelihood.
        amplitudes: The parameters' meaning and their prior.
        start: The parameters to start from. The default is the prior's mean.
        iterations: The most steps to try.
        prior: The weight of the prior.

    Raises:
        FitError: If the start gives no valid covariance matrix.
    """
    precision = prior * amplitudes.precision

    def measured(vector: Array) -> tuple[float, Array, Array]:
        try:
            value, gradient, curvature = evidence.slopes(*amplitudes(vector))
        except np.linalg.LinAlgError:
            return np.inf, vector, precision
        away = vector - amplitudes.centre
        pull = precision @ away
        return value + float(away @ pull) / 2, gradient + pull, curvature + precision

    vector = amplitudes.centre if start is None else start
    value, gradient, curvature = measured(vector)
    if not np.isfinite(value):
        raise FitError("The structural kernel has no valid covariance matrix for these readings.")
    damping, steps, enough = 1e-3, 1, max(LEAST_GAIN, GAIN_EACH * len(vector))
    while steps <= iterations:
        while True:
            damped = curvature + damping * np.eye(len(vector))
            step = -cho_solve(cho_factor(damped, check_finite=False), gradient, check_finite=False)
            if np.abs(step).max() <= LONGEST_STEP:
                break
            damping = max(4 * damping, 0.25)
        expected = -float(step @ (gradient + curvature @ step / 2))
        if expected < enough:
            break
        steps += 1
        tried = measured(vector + step)
        share = (value - tried[0]) / expected
        damping = damping / 4 if share > 0.6 else damping if share > 0.25 else max(4 * damping, 1.0)
        if share > 0:
            vector, (value, gradient, curvature) = vector + step, tried
    return Optimum(vector, amplitudes(vector)[0], value, steps)

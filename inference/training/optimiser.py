"""SciPy's L-BFGS, made to survive steps at which the objective cannot be evaluated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from ...common import Array

PATIENCE = 10  # iterations over which progress is measured


@dataclass
class Minimum:
    vector: Array
    value: float = np.inf
    steps: int = 0  # evaluations of the objective and its gradient


def minimise(
    objective: Callable[[Array], tuple[float, Array]], start: Array, iterations: int, gain: float
) -> Minimum:
    """The best point seen. It stops early once an iteration gains less than `gain` on average."""
    best, history = Minimum(start), list[float]()

    def guarded(vector: Array) -> tuple[float, Array]:
        best.steps += 1
        try:
            value, gradient = objective(vector)
        except np.linalg.LinAlgError:
            value, gradient = np.inf, vector
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            # A finite wall makes the line search back off; infinity would end it.
            return (history[-1] if history else best.value) + 1e3, np.zeros_like(vector)
        if value < best.value:
            best.vector, best.value = vector.copy(), value
        return value, gradient

    def watch(intermediate_result: OptimizeResult) -> None:
        history.append(intermediate_result.fun)
        if len(history) > PATIENCE and history[-1 - PATIENCE] - history[-1] < PATIENCE * gain:
            raise StopIteration

    if iterations:
        options = {
            "maxiter": iterations,
            "maxfun": 2 * iterations + 20,
            "maxcor": 40,
            "ftol": 1e-12,
        }
        minimize(guarded, start, jac=True, method="L-BFGS-B", callback=watch, options=options)
    return best

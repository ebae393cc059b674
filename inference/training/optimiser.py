"""SciPy's L-BFGS, made to survive steps at which the objective cannot be evaluated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from ...common import Array

PATIENCE = 10  # iterations over which progress is measured


@dataclass
class Minimum:
    """The best point that a search has seen.

    Attributes:
        vector: The parameters there, or the starting ones if no evaluation succeeded.
        value: The objective there, or infinity if no evaluation succeeded.
        steps: How many times the whole search evaluated the objective and its gradient.
    """

    vector: Array
    value: float = np.inf
    steps: int = 0


def minimise(
    objective: Callable[[Array], tuple[float, Array]],
    start: Array,
    iterations: int,
    gain: float,
    patience: int = PATIENCE,
) -> Minimum:
    """Minimise a function by L-BFGS, and return the best point seen, which may not be the last.

    Args:
        objective: Maps a vector to its value and gradient. Where it raises `LinAlgError` or gives
            numbers that are not finite, the search backs off and goes on.
        start: The vector to start from.
        iterations: The most iterations. With 0, nothing is evaluated and the value is infinite.
        gain: The search stops early once the last few iterations have lowered the value by less
            than this each, on average.
        patience: How many those few are.
    """
    best, history = Minimum(start), list[float]()

    def guarded(vector: Array) -> tuple[float, Array]:
        best.steps += 1
        try:
            value, gradient = objective(vector)
        except np.linalg.LinAlgError:
            value, gradient = np.inf, vector
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            # A high but finite value makes the line search back off; infinity would end it.
            return (history[-1] if history else best.value) + 1e3, np.zeros_like(vector)
        if value < best.value:
            best.vector, best.value = vector.copy(), value
        return value, gradient

    def watch(intermediate_result: OptimizeResult) -> None:
        history.append(intermediate_result.fun)
        if len(history) > patience and history[-1 - patience] - history[-1] < patience * gain:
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

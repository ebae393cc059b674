"""One likelihood and gradient of GSM on a grid of the size in Remes et al. 2017, on one core.

python benchmarks/kronecker.py
"""

import os
import resource
import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

from mogp.datasets.layout import grid
from mogp.experiments.config import compose
from mogp.inference import Recipe, building, local_starts
from mogp.inference.data import Scaling
from mogp.inference.kronecker import KroneckerSolver
from mogp.inference.likelihood import MeanAndNoise
from mogp.inference.objective import Objective
from mogp.kernels.backend import tf

SHAPE = (84, 101, 48)
REPEATS = 30


def simulated_objective() -> Objective:
    """A smooth map, a yearly cycle and noise, from the starting point that a fit would take."""
    rng = np.random.default_rng(0)
    x = grid(*(np.arange(size) for size in SHAPE))
    north, east, month = x[:, :3].T
    y = np.sin(east / 15) + north / 40 * np.cos(np.pi * month / 6) + rng.normal(0, 0.2, len(x))
    data = Scaling.of(x, y, np.zeros(1, dtype=bool)).data(x, y, None)
    recipe = Recipe.from_config(compose(["config=lst", "kernel=gsm", "Q=5"]))
    start = next(local_starts.draw(data, recipe, "kronecker", rng))
    kernel = building.build(recipe.kernel, start, "kronecker")
    return Objective(KroneckerSolver(data), kernel, MeanAndNoise(np.full(1, 0.1), False), 1.0)


def measure() -> dict[str, float]:
    """The median seconds of a step, after the first has built the graphs, and the peak GB."""
    objective, seconds = simulated_objective(), []
    vector = objective.vector
    for _ in range(1 + REPEATS):
        started = time.perf_counter()
        objective(vector)
        seconds.append(time.perf_counter() - started)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "first": seconds[0],
        "step": float(np.median(seconds[1:])),
        "memory": peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
    }


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    tf.config.threading.set_intra_op_parallelism_threads(1)
    tf.config.threading.set_inter_op_parallelism_threads(1)
    with threadpool_limits(1):
        found = measure()
    print(f"GSM, Q = 5, {' × '.join(map(str, SHAPE))} = {np.prod(SHAPE):,} simulated values")
    print(f"likelihood and gradient   {1000 * found['step']:.0f} ms (median of {REPEATS})")
    print(f"first step, with tracing  {found['first']:.1f} s")
    print(f"peak memory               {found['memory']:.2f} GB, TensorFlow included")


if __name__ == "__main__":
    main()

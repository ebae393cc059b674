"""One likelihood and gradient of GSM on a grid of the size in Remes et al. 2017, on one core.

python benchmarks/kronecker.py
"""

from functools import partial
from pathlib import Path

import numpy as np
from measuring import apart, serve, step_time
from publishing import publish

from mogp.datasets.layout import grid
from mogp.experiments.config.composer import compose
from mogp.inference import building
from mogp.inference.data import Scaling
from mogp.inference.solvers.likelihoods.gridded import GridLikelihood
from mogp.inference.starts import local
from mogp.inference.training.mean_and_noise import MeanAndNoise
from mogp.inference.training.objective import Objective

SHAPE = (84, 101, 48)


def simulated_objective() -> Objective:
    """A smooth map, a yearly cycle and noise, from the starting point that a fit would take."""
    rng = np.random.default_rng(0)
    x = grid(*(np.arange(size) for size in SHAPE))
    north, east, month = x[:, :3].T
    y = np.sin(east / 15) + north / 40 * np.cos(np.pi * month / 6) + rng.normal(0, 0.2, len(x))
    data = Scaling.of(x, y, np.zeros(1, dtype=bool)).data(x, y, None)
    recipe = compose(["config=lst", "kernel=gsm", "Q=5"]).recipe
    start = next(local.draw(data, recipe, True, rng))
    kernel = building.build(recipe.kernel, start, per_axis=True)
    return Objective(GridLikelihood(data), kernel, MeanAndNoise(np.full(1, 0.1), False), 1.0)


def step() -> dict[str, float]:
    objective = simulated_objective()
    return step_time(partial(objective, objective.vector))


def main() -> None:
    found = apart(Path(__file__), "step")
    publish(
        "kronecker",
        ["Step, ms", "First step, with tracing, s", "Peak GB"],
        [[f"{1000 * found['seconds']:.0f}", f"{found['first']:.1f}", f"{found['GB']:.2f}"]],
    )


if __name__ == "__main__":
    serve(step, otherwise=main)

"""Steps and fits in mogp and in plain GPflow. `against_peer.py` and `race.py` call these.

Each imports only what it needs, so that its peak memory is its own.
"""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np
from measuring import SECONDS, serve, step_time, timed


def _start(path: str, kernel: str = "mosm") -> tuple[Any, Any, Any, Any]:
    """The scaled data, the recipe, and the kernel and noise at a fit's first starting point."""
    from mogp.experiments.config.composer import compose
    from mogp.inference import building
    from mogp.inference.data import Scaling, log_channels
    from mogp.inference.starts import spectral
    from mogp.inference.training.mean_and_noise import MeanAndNoise

    x, y = (np.load(path)[name] for name in "xy")
    data = Scaling.of(x, y, log_channels(x, y, "none")).data(x, y, None)
    recipe = compose([f"kernel={kernel}", "Q=5"]).recipe
    start = next(spectral.draw(data, recipe.Q, np.random.default_rng(0)))
    kernel = building.build(recipe.kernel, start, per_axis=False)
    return data, recipe, kernel, MeanAndNoise(spectral.noise(data), False)


def _step(path: str, name: str) -> tuple[Callable[[], Any], int]:
    from mogp.inference.solvers.exact import Exact
    from mogp.inference.training.anchor import Anchor
    from mogp.inference.training.objective import Objective

    data, recipe, kernel, rest = _start(path, name)
    likelihood = Exact().likelihood(data, kernel, recipe, np.random.default_rng(0))
    anchor = None if kernel.independent else Anchor(data, recipe.fit.anchor)
    objective = Objective(likelihood, kernel, rest, recipe.fit.prior, anchor)
    return partial(objective, objective.vector), len(data)


def mogp_step(path: str, kernel: str) -> dict[str, float]:
    """With LAPACK's `floor`. They are timed in turns of five, since a machine's speed drifts."""
    step, size = _step(path, kernel)
    lapack, (ours, floors) = _lapack(size), ([], [])
    step()
    while sum(ours) < SECONDS:
        ours += [timed(step)[0] for _ in range(5)]
        floors += [lapack() for _ in range(5)]
    return {"seconds": median(ours), "floor": median(floors)}


def gpflow_step(path: str) -> dict[str, float]:
    from mogp.kernels.backend import gpflow, tf

    data, _, kernel, _ = _start(path)
    model = gpflow.models.GPR((data.x, data.y[:, None]), kernel, noise_variance=0.1)

    @tf.function(autograph=False)
    def step() -> list[tf.Tensor]:
        with tf.GradientTape() as tape:
            loss = model.training_loss()
        return [loss, tape.gradient(loss, model.trainable_variables)]

    return step_time(step)


def _lapack(size: int) -> Callable[[], float]:
    """Times `potrf` and `potri` in place. Making the matrix is not counted."""
    from scipy.linalg import lapack

    matrix = np.empty((size, size), order="F")

    def invert() -> None:
        lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
        lapack.dpotri(matrix, lower=True, overwrite_c=True)

    def seconds() -> float:
        matrix.fill(0.5)
        np.fill_diagonal(matrix, 1.0)
        return timed(invert)[0]

    return seconds


def start_up(path: str) -> dict[str, float]:
    """What a process pays once: the imports, and a first step, which traces and compiles."""
    return {"seconds": timed(lambda: _step(path, "mosm")[0]())[0]}


def mogp_fits(paths: list[str], experiment: str, kernel: str, ladder: list[int]) -> dict[str, Any]:
    """The seconds and the predictions of a fit for each number of iterations and each seed."""
    from mogp.experiments.config.composer import compose
    from mogp.inference import fit

    def one(seed: int, iterations: int) -> tuple[float, list[float]]:
        task = dict(np.load(paths[seed]))
        lines = [f"config={experiment}", f"kernel={kernel}", f"fit.iterations={iterations}"]
        recipe = compose([*lines, f"seed={seed}"]).recipe
        return timed(
            lambda: fit(task["x"], task["y"], recipe).predict(task["x_test"]).value.tolist()
        )

    one(0, 1)  # `start_up` is counted apart
    return {"fits": [[one(seed, count) for seed in range(len(paths))] for count in ladder]}


if __name__ == "__main__":
    serve(mogp_step, gpflow_step, start_up, mogp_fits, otherwise=partial(print, __doc__))

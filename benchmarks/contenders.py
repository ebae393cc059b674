"""MOSM in mogp and in plain GPflow, and bare LAPACK. `against_peer.py` calls these.

Each imports only what it needs, so that its peak memory is its own.
"""

from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from measuring import serve, step_time, timed


def _start(path: str) -> tuple[Any, Any, Any, Any]:
    """The scaled data, the recipe, and the kernel and noise at a fit's first starting point."""
    from mogp.experiments.config.composer import compose
    from mogp.inference import building
    from mogp.inference.data import Scaling, log_channels
    from mogp.inference.starts import spectral
    from mogp.inference.training.mean_and_noise import MeanAndNoise

    x, y = (np.load(path)[name] for name in "xy")
    data = Scaling.of(x, y, log_channels(x, y, "none")).data(x, y, None)
    recipe = compose(["kernel=mosm", "Q=5"]).recipe
    start = next(spectral.draw(data, recipe.Q, np.random.default_rng(0)))
    kernel = building.build(recipe.kernel, start, per_axis=False)
    return data, recipe, kernel, MeanAndNoise(spectral.noise(data), False)


def mogp_step(path: str) -> dict[str, float]:
    from mogp.inference.solvers.exact import Exact
    from mogp.inference.training.anchor import Anchor
    from mogp.inference.training.objective import Objective

    data, recipe, kernel, rest = _start(path)
    likelihood = Exact().likelihood(data, kernel, recipe, np.random.default_rng(0))
    anchor = Anchor(data, recipe.fit.anchor)
    objective = Objective(likelihood, kernel, rest, recipe.fit.prior, anchor)
    return step_time(partial(objective, objective.vector))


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


def lapack_step(path: str) -> dict[str, float]:
    """`potrf` and `potri` in place. Making the matrix is not counted."""
    from scipy.linalg import lapack

    size = len(np.load(path)["y"])
    matrix = np.empty((size, size), order="F")

    def make() -> None:
        matrix.fill(0.5)
        np.fill_diagonal(matrix, 1.0)

    def step() -> None:
        make()
        lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
        lapack.dpotri(matrix, lower=True, overwrite_c=True)

    return {"seconds": step_time(step)["seconds"] - step_time(make)["seconds"]}


def imports() -> dict[str, float]:
    return {"seconds": timed(partial(import_module, "mogp.inference.training.restarts"))[0]}


def mogp_fit(path: str, experiment: str) -> dict[str, Any]:
    """With the experiment's settings, from the starting points to the predictions."""
    from mogp.experiments.config.composer import compose
    from mogp.inference import fit

    imports()
    task = dict(np.load(path))
    recipe = compose([f"config={experiment}", "kernel=mosm"]).recipe

    def work() -> tuple[int, list[float]]:
        model = fit(task["x"], task["y"], recipe).spectral
        return model.steps, model.predict(task["x_test"]).value.tolist()

    seconds, (steps, values) = timed(work)
    return {"seconds": seconds, "steps": steps, "values": values}


if __name__ == "__main__":
    serve(mogp_step, gpflow_step, lapack_step, imports, mogp_fit, otherwise=partial(print, __doc__))

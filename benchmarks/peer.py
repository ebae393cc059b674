"""Steps and fits of the peers. The other benchmarks call these in the peers' environment."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import torch
from measuring import serve, step_time, timed
from scipy.optimize import minimize

os.environ["MPLBACKEND"] = "Agg"  # MOGPTK draws the matrix whenever it cannot factorise one
from mogptk.gpr import CholeskyException
from peer_models import Toolkit, Torch, toolkit_kernel

EVERY = 10  # iterations between predictions
FAILURES = (CholeskyException, RuntimeError)
Watch = Callable[[float], None]


class Fit:
    """One fit of a task that `against_peer.write_task` wrote, with a setting of `race.py`."""

    def __init__(self, path: str, setting: dict[str, Any], seed: int) -> None:
        torch.manual_seed(seed)
        np.random.seed(seed)
        task = dict(np.load(path))
        self.log, self.points = bool(task["log"]), task["x_test"]
        y, channel = np.log(task["y"]) if self.log else task["y"], task["x"][:, -1].astype(int)
        groups = [y[channel == number] for number in range(channel.max() + 1)]
        self.centre, self.unit = np.array([[each.mean(), each.std()] for each in groups]).T
        order = np.argsort(channel, kind="stable")
        y = (y - self.centre[channel]) / self.unit[channel]
        self.stretch = np.append(np.full(self.points.shape[1] - 1, setting["stretch"]), 1)
        peer = Toolkit if setting["kernel"] == "mosm" else Torch
        self.model = peer(
            task["x"][order] * self.stretch, y[order], setting["kernel"], setting["start"]
        )

    def run(self, optimiser: str, iterations: int, watch: Watch = lambda loss: None) -> None:
        """Optimise, and call `watch` with the loss after each iteration."""
        parameters = self.model.parameters
        if optimiser == "L-BFGS, line search":
            return self._searching(iterations, watch)

        def step() -> torch.Tensor:
            loss = self.model.step()
            watch(loss.item())
            return loss

        # These two are the loops of MOGPTK's `train`.
        if optimiser == "L-BFGS":
            torch.optim.LBFGS(parameters, max_iter=iterations).step(step)
            return
        adam = torch.optim.Adam(parameters, lr=float(optimiser.removeprefix("Adam, ")))
        for _ in range(iterations):
            watch(adam.step(self.model.step).item())

    def _searching(self, iterations: int, watch: Watch) -> None:
        """SciPy's L-BFGS, set as ours is. PyTorch's line search fails on MOGPTK's parameters."""
        tensors, best = [each.data for each in self.model.parameters], [np.inf]

        def assign(vector: np.ndarray) -> None:
            pieces = torch.tensor(vector).split([each.numel() for each in tensors])
            for tensor, piece in zip(tensors, pieces, strict=True):
                tensor.copy_(piece.reshape(tensor.shape))

        def objective(vector: np.ndarray) -> tuple[float, np.ndarray]:
            assign(vector)
            with suppress(*FAILURES):
                if np.isfinite(loss := self.model.step().item()):
                    best[0] = min(best[0], loss)
                    return loss, flat([each.grad for each in self.model.parameters])
            return best[0] + 1e3, np.zeros(len(vector))

        def flat(parts: list[Any]) -> np.ndarray:
            pairs = zip(parts, tensors, strict=True)
            return np.concatenate([(0 * own if it is None else it).ravel() for it, own in pairs])

        found = minimize(
            objective,
            np.nan_to_num(flat(tensors), posinf=30, neginf=-30),  # some start at their bounds
            jac=True,
            method="L-BFGS-B",
            callback=lambda intermediate_result: watch(intermediate_result.fun),
            options={"maxiter": iterations, "maxcor": 40, "ftol": 1e-12},
        )
        assign(found.x)

    def values(self) -> list[float]:
        channel = self.points[:, -1].astype(int)
        scaled = self.model.predict(self.points * self.stretch)
        values = self.centre[channel] + self.unit[channel] * scaled
        return (np.exp(values) if self.log else values).tolist()


def step(path: str, kernel: str) -> dict[str, float]:
    setting = {"kernel": kernel, "start": "smooth", "stretch": 1}
    return step_time(Fit(path, setting, 0).model.step)


def start_up(path: str) -> dict[str, float]:
    """What a process pays once: MOGPTK's import, timed in a new process, and a first step."""
    imports = "import time; t = time.time(); import mogptk; print(time.time() - t)"
    setting = {"kernel": "mosm", "start": "rough", "stretch": 5}
    first = timed(lambda: Fit(path, setting, 0).run("Adam, 0.1", 1))[0]
    return {"seconds": first + float(subprocess.check_output([sys.executable, "-c", imports]))}


def traces(path: str, settings: list[dict], seed: int, iterations: int) -> dict[str, Any]:
    """The loss and the predictions after every ten iterations, until a fit fails or converges.

    The settings differ only in their optimiser, so the start, which may be slow, is made once.
    """
    fit = Fit(path, settings[0], seed)
    start = [each.data.clone() for each in fit.model.parameters]

    def trace(setting: dict[str, Any]) -> dict[str, list]:
        found, counter = {"losses": [], "values": []}, count(1)

        def watch(loss: float) -> None:
            if next(counter) % EVERY == 0:
                found["values"].append(fit.values())
                found["losses"].append(loss)

        for parameter, value in zip(fit.model.parameters, start, strict=True):
            parameter.data.copy_(value)
        with suppress(*FAILURES):
            fit.run(setting["optimiser"], iterations, watch)
        return found

    return {"traces": [trace(setting) for setting in settings]}


def clocked(path: str, setting: dict[str, Any], seed: int, iterations: int) -> dict[str, Any]:
    """The seconds from the start to the predictions, with none made on the way."""

    def work() -> list[float]:
        fit = Fit(path, setting, seed)
        fit.run(setting["optimiser"], iterations)
        return fit.values()

    Fit(path, setting, seed).run(setting["optimiser"], 1)  # a process's first step costs more
    seconds, values = timed(work)
    return {"seconds": seconds, "values": values}


def matrix(name: str, values: dict[str, list], x: list[list[float]]) -> dict[str, Any]:
    points = torch.tensor(np.roll(x, 1, axis=1))
    kernel = toolkit_kernel(name, int(points[:, 0].max()) + 1, points.shape[1] - 1, values)
    return {"K": kernel(points).tolist()}


if __name__ == "__main__":
    serve(step, start_up, traces, clocked, matrix, otherwise=partial(print, __doc__))

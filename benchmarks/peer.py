"""MOSM in MOGPTK. `against_peer.py` calls these, in the peer's own environment."""

from functools import partial
from typing import Any

import mogptk
import numpy as np
import torch
from measuring import serve, step_time, timed

Q, RATE = 5, 0.1
ITERATIONS = 500  # of Adam: MOGPTK's default
HEAT = 50  # iterations after which the best of its initialisations goes on
STARTS = ("BNSE", "LS", "SM")


def _model(task: dict[str, np.ndarray], start: str, log: bool) -> mogptk.MOSM:
    torch.manual_seed(0)
    np.random.seed(0)
    x, y = task["x"], task["y"]
    channels = []
    for number in np.unique(x[:, -1]):
        own = x[:, -1] == number
        channels.append(mogptk.Data(x[own, :-1], y[own]))
        if log:
            channels[-1].transform(Logarithm())
        channels[-1].transform(mogptk.TransformStandard())
    model = mogptk.MOSM(mogptk.DataSet(*channels), Q=Q)
    model.init_parameters(start)
    return model


class Logarithm(mogptk.TransformBase):
    """MOGPTK's own shifts the values first, which would be another task."""

    def forward(self, y: np.ndarray, x: Any = None) -> np.ndarray:
        return np.log(y)

    def backward(self, y: np.ndarray, x: Any = None) -> np.ndarray:
        return np.exp(y)


def step(path: str) -> dict[str, float]:
    return step_time(_model(dict(np.load(path)), "LS", log=False).gpr.loss)


def fit(path: str) -> dict[str, Any]:
    """Only the time of the initialisation that wins is counted."""
    task = dict(np.load(path))

    def heat(start: str) -> tuple[float, str, mogptk.MOSM, Any]:
        model = _model(task, start, bool(task["log"]))
        optimiser = torch.optim.Adam(model.gpr.parameters(), lr=RATE)
        return _descend(model, optimiser, HEAT), start, model, optimiser

    heats = [timed(partial(heat, start)) for start in STARTS]
    before, (_, start, model, optimiser) = min(heats, key=lambda each: each[1][0])

    def finish() -> list[float]:
        _descend(model, optimiser, ITERATIONS - HEAT)
        points = model.gpr._check_input(np.roll(task["x_test"], 1, axis=1))
        channel = model.dataset[int(task["x_test"][0, -1])]
        mean = model.gpr.predict_f(points)[0].numpy().ravel()
        return channel.Y_transformer.backward(mean, task["x_test"][:, :-1]).tolist()

    after, values = timed(finish)
    return {"seconds": before + after, "start": start, "steps": ITERATIONS, "values": values}


def _descend(model: mogptk.MOSM, optimiser: torch.optim.Optimizer, iterations: int) -> float:
    """The loop of `model.train`, but with Adam's state kept between calls. The last loss."""
    for _ in range(iterations):
        loss = model.loss()
        optimiser.step()
    return loss


if __name__ == "__main__":
    serve(step, fit, otherwise=partial(print, __doc__))

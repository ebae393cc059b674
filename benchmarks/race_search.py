"""Find a peer's best settings for a task. Nothing is timed, so the machine need not be idle.

Every trace is kept in a folder, so that a search that was stopped goes on where it was.
"""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from against_peer import PEER, write_task
from measuring import apart

SEEDS, EVERY = (0, 1, 2), 10
HEAT, FINAL = 40, {"MOGPTK": 300, "GPyTorch": 100}  # iterations
LADDERS, SEARCHING = ("rough", "smooth"), "L-BFGS, line search"
STARTS = {"MOGPTK": ("BNSE", "LS", "SM", "random", *LADDERS), "GPyTorch": ("random", *LADDERS)}
OPTIMISERS = {
    "MOGPTK": ("Adam, 0.1", "Adam, 0.5", "L-BFGS", SEARCHING),
    "GPyTorch": ("Adam, 0.1", SEARCHING),
}
FURTHER_RATES = ("Adam, 0.02", "Adam, 2")


@dataclass(frozen=True)
class Setting:
    """`stretch` multiplies the inputs, whose units set the size of a step in the peers."""

    kernel: str
    start: str
    optimiser: str
    stretch: int = 5

    def __str__(self) -> str:
        return f"{self.start} start; {self.optimiser}; inputs × {self.stretch}"


@dataclass(frozen=True)
class Trace:
    """The training loss and the held-out MAE after every ten iterations."""

    losses: np.ndarray
    errors: np.ndarray


class Course:
    """An experiment's first task, at each seed."""

    def __init__(self, experiment: str, peer: str, folder: Path) -> None:
        self.experiment, self.peer, self.folder = experiment, peer, folder
        self.paths = [folder / f"{experiment}-{seed}.npz" for seed in SEEDS]
        self.tasks = [write_task(self.paths[seed], experiment, seed=seed) for seed in SEEDS]

    def error(self, values: list[float], seed: int) -> float:
        task = self.tasks[seed]
        return np.abs(values - task.y_test).mean() / task.targets[0].error_unit

    def traces(self, settings: list[Setting], seed: int, iterations: int) -> list[Trace]:
        """For settings that differ only in their optimiser."""
        stem = f"{self.experiment}; {seed}; {iterations}"
        files = {one: self.folder / f"{stem}; {one.kernel}; {one}.json" for one in settings}
        if missing := [one for one in settings if not files[one].exists()]:
            arguments = str(self.paths[seed]), list(map(asdict, missing)), seed, iterations
            made = apart(PEER, "traces", *arguments, python=self.peer)["traces"]
            for one, trace in zip(missing, made, strict=True):
                errors = [self.error(values, seed) for values in trace["values"]]
                files[one].write_text(json.dumps([trace["losses"], errors]))
        return [Trace(*np.array(json.loads(files[one].read_text()))) for one in settings]


def finalists(course: Course, tool: str, kernel: str) -> dict[str, Setting]:
    """The settings that go on to every seed, by how they were chosen in the heats at seed 0."""
    heats: dict[Setting, Trace] = {}

    def heat(settings: list[Setting]) -> None:
        heats.update(zip(settings, course.traces(settings, 0, HEAT), strict=True))

    def leaders() -> list[Setting]:
        return [
            min(heats, key=lambda one: np.nanmin([np.inf, *getattr(heats[one], measure)]))
            for measure in ("losses", "errors")
        ]

    for start in STARTS[tool]:
        heat([Setting(kernel, start, optimiser) for optimiser in OPTIMISERS[tool]])
    for leader in leaders():
        heat([replace(leader, optimiser=optimiser) for optimiser in FURTHER_RATES])
        for stretch in (1, 25):
            heat([replace(leader, stretch=stretch)])
    return dict(zip(("likelihood", "held-out error"), leaders(), strict=True))


def curve(course: Course, setting: Setting, iterations: int) -> np.ndarray:
    """The MAE [seeds, iterations / 10]. A fit that ends early keeps its last value."""
    errors = [course.traces([setting], seed, iterations)[0].errors for seed in SEEDS]
    errors = [each[np.isfinite(each)] if np.isfinite(each).any() else [np.inf] for each in errors]
    return np.array([np.pad(each, (0, iterations // EVERY - len(each)), "edge") for each in errors])

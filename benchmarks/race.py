"""mogp beside MOGPTK and GPyTorch: their errors, and the time that each needs to reach one.

The search for the peers' settings takes an hour or more, and is kept in a folder. The timing that
follows takes ten minutes, and needs an idle machine.
"""

import argparse
from collections.abc import Iterator
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np
from against_peer import OURS, PEER
from measuring import apart
from publishing import publish
from race_search import EVERY, FINAL, SEEDS, Course, Setting, curve, finalists

RACES = [
    ("jura_cadmium", "MOGPTK", "mosm"),
    ("climate", "MOGPTK", "mosm"),
    ("jura_cadmium", "GPyTorch", "lmc"),
    ("climate", "GPyTorch", "sm_lmc"),
]
EXAMPLE, EXAMPLE_ITERATIONS = Setting("mosm", "BNSE", "Adam, 0.5", 1), 500  # from its docstrings
LADDER = (10, 20, 30, 40, 50)  # our iterations, of which the last is the experiments' own


@cache
def ours(course: Course, kernel: str) -> tuple[np.ndarray, np.ndarray]:
    """Our mean MAE and our mean seconds, for each number of iterations."""
    paths = list(map(str, course.paths))
    found = apart(OURS, "mogp_fits", paths, course.experiment, kernel, LADDER)["fits"]
    both = [[(course.error(v, seed), s) for seed, (s, v) in enumerate(row)] for row in found]
    return tuple(np.mean(both, axis=1).T)


def errors(course: Course, tool: str, kernel: str) -> Iterator[list[str]]:
    yield ["mogp", "The experiment's", f"{ours(course, kernel)[0][-1]:.3f}", ""]
    for how, setting in finalists(course, tool, kernel).items():
        mean = curve(course, setting, FINAL[tool]).mean(axis=0)
        least = f"{mean.min():.3f} at {EVERY * (mean.argmin() + 1)}"
        yield [f"{tool}, by {how}", str(setting), f"{mean[-1]:.3f}", least]
    if tool == "MOGPTK":
        found = course.traces([EXAMPLE], 0, EXAMPLE_ITERATIONS)[0].errors
        least = f"{found.min():.3f} at {EVERY * (found.argmin() + 1)}"
        yield [f"{tool}'s example, seed 0", str(EXAMPLE), f"{found[-1]:.3f}", least]


def times(course: Course, tool: str, kernel: str) -> Iterator[list[str]]:
    """Each tool is stopped at the first check at which its mean error is low enough."""
    settings = finalists(course, tool, kernel).values()
    means = {one: curve(course, one, FINAL[tool]).mean(axis=0) for one in settings}
    own, seconds = ours(course, kernel)
    targets = {"mogp's": own[-1], f"{tool}'s least": min(one.min() for one in means.values())}
    for whose, target in targets.items():
        reached = [(np.argmax(it <= target), k) for k, it in means.items() if it.min() <= target]
        theirs = "never"
        if reached:
            check, setting = min(reached, key=lambda each: each[0])
            theirs = f"{_clocked(course, setting, EVERY * (int(check) + 1)):.1f}"
        first = f"{seconds[np.argmax(own <= target)]:.1f}" if own.min() <= target else "never"
        yield [f"{target:.3f}, {whose}", first, f"{seconds[-1]:.1f}", theirs]


@cache
def _clocked(course: Course, setting: Setting, iterations: int) -> float:
    calls = ((str(course.paths[seed]), asdict(setting), seed, iterations) for seed in SEEDS)
    return np.mean([apart(PEER, "clocked", *one, python=course.peer)["seconds"] for one in calls])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="a Python that has MOGPTK and GPyTorch")
    parser.add_argument("--traces", required=True, type=Path, help="where the search is kept")
    given = parser.parse_args()
    given.traces.mkdir(parents=True, exist_ok=True)
    courses = {name: Course(name, given.peer, given.traces) for name, *_ in RACES}
    for table, header, rows in [
        ("race-errors", ["Fitted by", "Settings", "At the end", "Least, at iteration"], errors),
        ("race-times", ["MAE", "mogp", "mogp's whole fit", "The peer"], times),
    ]:
        lines = (
            [f"{name}, {kernel}", *row]
            for name, tool, kernel in RACES
            for row in rows(courses[name], tool, kernel)
        )
        publish(table, ["Race", *header], lines)
    path = str(courses["climate"].paths[0])
    turns = [
        (apart(OURS, "start_up", path), apart(PEER, "start_up", path, python=given.peer))
        for _ in range(3)
    ]
    seconds = np.median([[one["seconds"] for one in pair] for pair in turns], axis=0)
    publish("start-up", ["mogp", "MOGPTK"], [[f"{one:.1f}" for one in seconds]])


if __name__ == "__main__":
    main()

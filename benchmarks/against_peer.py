"""MOSM with Q = 5 in mogp, MOGPTK, plain GPflow and bare LAPACK: one step, then whole fits."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from measuring import apart, print_table

from mogp.datasets.task import Task
from mogp.experiments.config.composer import compose
from mogp.experiments.plan import load_tasks

OURS, PEER = (Path(__file__).with_name(name) for name in ("contenders.py", "peer.py"))
STEPS = [
    *(("climate", f"dataset.train_size={size}") for size in (250, 500, 1000, 2000, 4000)),
    ("jura_copper",),
]
FITS = ("jura_cadmium", "climate")
AUTODIFF_BYTES = 800  # per entry of the covariance matrix, roughly


def write_task(path: Path, experiment: str, *overrides: str) -> Task:
    """The experiment's first task at seed 0, without its held-out values."""
    config = compose([f"config={experiment}", *overrides])
    task = load_tasks(config.dataset, 0)[0]
    log = config.recipe.transform == "log"
    np.savez(path, x=task.x_train, y=task.y_train, x_test=task.x_test, log=log)
    return task


def steps(path: Path, peer: str) -> Iterator[list[str]]:
    for experiment, *overrides in STEPS:
        size = len(write_task(path, experiment, *overrides).y_train)
        ours, floor = (apart(OURS, name, str(path)) for name in ("mogp_step", "lapack_step"))
        rivals, ratio = ["too large"] * 2, ""
        if AUTODIFF_BYTES * size**2 < psutil.virtual_memory().available:
            theirs = apart(PEER, "step", str(path), python=peer)
            rivals = [cell(theirs), cell(apart(OURS, "gpflow_step", str(path)))]
            ratio = f"{theirs['seconds'] / ours['seconds']:.1f}"
        overhead = f"{ours['seconds'] / floor['seconds']:.2f}"
        yield [experiment, f"{size:,}", cell(ours), *rivals, cell(floor), ratio, overhead]


def cell(found: dict[str, float]) -> str:
    return f"{1000 * found['seconds']:,.1f} ({found['GB']:.1f})"


def fits(path: Path, peer: str) -> Iterator[list[str]]:
    for experiment in FITS:
        task = write_task(path, experiment)
        ours = apart(OURS, "mogp_fit", str(path), experiment)
        theirs = apart(PEER, "fit", str(path), python=peer)
        for name, found in (("mogp", ours), (f"MOGPTK, from {theirs['start']}", theirs)):
            error = np.abs(found["values"] - task.y_test).mean() / task.targets[0].error_unit
            yield [
                f"{experiment}, {task.name}",
                name,
                f"{found['seconds']:.1f}",
                f"{found['seconds'] / ours['seconds']:.0f}",
                str(found["steps"]),
                f"{error:.3f}",
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="a Python that has MOGPTK")
    peer = parser.parse_args().peer
    with TemporaryDirectory() as folder:
        path = Path(folder) / "task.npz"
        print_table(
            "One likelihood and gradient: ms (peak GB)",
            ["Task", "N", "mogp", "MOGPTK", "GPflow", "LAPACK", "MOGPTK / mogp", "mogp / LAPACK"],
            steps(path, peer),
        )
        print_table(
            "A whole fit and its predictions",
            ["Task", "Fitted by", "Seconds", "Ratio", "Steps", "MAE"],
            fits(path, peer),
        )
    print(
        f"\nImporting TensorFlow and GPflow takes {apart(OURS, 'imports')['seconds']:.1f} s more."
    )


if __name__ == "__main__":
    main()

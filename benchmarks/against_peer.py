"""One likelihood and gradient in mogp, MOGPTK, GPyTorch, plain GPflow and bare LAPACK."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil
from measuring import apart
from publishing import publish

from mogp.datasets.task import Task
from mogp.experiments.config.composer import compose
from mogp.experiments.plan import load_tasks

OURS, PEER = (Path(__file__).with_name(name) for name in ("contenders.py", "peer.py"))
STEPS = [
    *(("climate", f"dataset.train_size={size}") for size in (250, 500, 1000, 2000, 4000)),
    ("jura_copper",),
]
AUTODIFF_BYTES = 800  # per entry of the covariance matrix, roughly


def write_task(path: Path, experiment: str, *overrides: str, seed: int = 0) -> Task:
    """The experiment's first task, without its held-out values."""
    config = compose([f"config={experiment}", *overrides])
    task = load_tasks(config.dataset, seed)[0]
    log = config.recipe.transform == "log"
    np.savez(path, x=task.x_train, y=task.y_train, x_test=task.x_test, log=log)
    return task


def steps(path: Path, peer: str) -> Iterator[list[str]]:
    for experiment, *overrides in STEPS:
        size = len(write_task(path, experiment, *overrides).y_train)
        ours = apart(OURS, "mogp_step", str(path), "mosm")
        rivals, ratio = ["too large"] * 2, ""
        if AUTODIFF_BYTES * size**2 < psutil.virtual_memory().available:
            theirs = apart(PEER, "step", str(path), "mosm", python=peer)
            rivals = [cell(theirs), cell(apart(OURS, "gpflow_step", str(path)))]
            ratio = f"{theirs['seconds'] / ours['seconds']:.1f}"
        overhead = f"{ours['seconds'] / ours['floor']:.2f}"
        floor = f"{1000 * ours['floor']:,.2f}"
        yield [experiment, f"{size:,}", cell(ours), *rivals, floor, ratio, overhead]


def cell(found: dict[str, float]) -> str:
    return f"{1000 * found['seconds']:,.1f} ({found['GB']:.1f})"


def beside_gpytorch(path: Path, peer: str) -> Iterator[list[str]]:
    task = write_task(path, "climate")
    for kernel in ("imc", "lmc", "sm_lmc", "se", "sm"):
        if kernel in ("se", "sm"):  # the same readings, as one channel
            x = task.x_train * [1, 0]
            np.savez(path, x=x, y=task.y_train, x_test=x, log=False)
        ours = apart(OURS, "mogp_step", str(path), kernel)
        theirs = apart(PEER, "step", str(path), kernel, python=peer)
        yield [kernel, cell(ours), cell(theirs), f"{theirs['seconds'] / ours['seconds']:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="a Python that has MOGPTK and GPyTorch")
    peer = parser.parse_args().peer
    with TemporaryDirectory() as folder:
        path = Path(folder) / "task.npz"
        publish(
            "step",
            ["Task", "N", "mogp", "MOGPTK", "GPflow", "LAPACK", "MOGPTK / mogp", "mogp / LAPACK"],
            steps(path, peer),
        )
        header = ["Kernel", "mogp", "GPyTorch", "GPyTorch / mogp"]
        publish("step-gpytorch", header, beside_gpytorch(path, peer))


if __name__ == "__main__":
    main()

"""Vecchia: its error beside the exact solver's, and its cost on the stations' whole record."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import apart, serve, timed
from publishing import publish
from records import day_long_holes, least_squares

from mogp.common.arrays import Array
from mogp.datasets.layout import stack
from mogp.datasets.readers.stations import STATIONS, record
from mogp.experiments.config.composer import compose
from mogp.experiments.plan import load_tasks
from mogp.inference import fit

SIZE, SEEDS = 2000, range(3)
COMPARED = {
    "climate, MOSM": ["config=climate", "kernel=mosm", f"dataset.train_size={SIZE}"],
    "lst_gaps, Matérn ½": ["config=lst_gaps", "kernel=lmc", "dataset.stride=3"],
}


def error(overrides: list[str], solver: str, seed: int) -> float:
    """The MAE from `SIZE` training values. The seeds take the experiment's tasks in turn."""
    config = compose([*overrides, f"inference={solver}", f"seed={seed}"])
    tasks = load_tasks(config.dataset, seed)
    task = tasks[seed % len(tasks)]
    rows = np.sort(np.random.default_rng(seed).permutation(len(task.y_train))[:SIZE])
    model = fit(task.x_train[rows], task.y_train[rows], config.recipe)
    return np.abs(model.predict(task.x_test).value - task.y_test).mean()


def accuracy() -> Iterator[list[str]]:
    for name, overrides in COMPARED.items():
        exact, vecchia = (
            np.mean([error(overrides, solver, seed) for seed in SEEDS])
            for solver in ("exact", "vecchia")
        )
        yield [name, f"{exact:.3f}", f"{vecchia:.3f}", f"{vecchia / exact - 1:+.1%}"]


def whole_record(share: float) -> dict[str, float]:
    """MOSM on the first `share` of the readings."""
    table = record()
    table = table[table["time"] <= table["time"].quantile(share)]
    hidden, y = day_long_holes(table), table["temperature"].to_numpy()
    day = (table["time"] - table["time"].min()).dt.total_seconds().to_numpy() / 86400
    x = stack(*(day[table["station"] == name] for name in STATIONS))
    recipe = compose(["kernel=mosm", "transform=none"]).recipe

    def work() -> Array:
        return fit(x[~hidden], y[~hidden], recipe).predict(x[hidden]).value

    seconds, values = timed(work)
    return {
        "readings": len(y),
        "hidden": int(hidden.sum()),
        "seconds": seconds,
        "mae": np.abs(values - y[hidden]).mean(),
        "baseline": np.abs(least_squares(table, hidden) - y[hidden]).mean(),
    }


def main() -> None:
    publish("vecchia", ["Task", "Exact", "Vecchia", "Change"], accuracy())
    cells = [
        "{readings:,}",
        "{hidden:,}",
        "{seconds:.0f}",
        "{GB:.1f}",
        "{mae:.3f}",
        "{baseline:.3f}",
    ]
    runs = (apart(Path(__file__), "whole_record", share) for share in (0.1, 1.0))
    publish(
        "vecchia-cost",
        ["Readings", "Hidden", "Seconds", "Peak GB", "MAE, °C", "Least squares"],
        ([cell.format(**found) for cell in cells] for found in runs),
    )


if __name__ == "__main__":
    serve(whole_record, otherwise=main)

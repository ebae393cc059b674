"""How long tables of awkward shapes take: uneven, short, wide, and of counts.

Each is simulated, and filled on one core in a process of its own, without the imports. `--peer` is
a Python that has celerite2.
"""

import argparse
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from measuring import apart
from publishing import publish
from scipy.signal import lfilter

from mogp.datasets.outside import holes

FILLERS = Path(__file__).with_name("shape_fillers.py")
ROWS, CHANNELS = (30, 60, 120, 250, 299, 300, 1000, 3000), (1, 2, 5, 8, 16, 32, 33, 64)
SEEDS = (0, 1, 2, 3)  # of a small table, whose error and time depend much on the draw
FINE = 16  # points of the hidden signals in each step


def written(path: Path, rows: int, channels: int, how: str = "even", seed: int = 0) -> str:
    """Mixes of red and smooth signals and a cycle of 24 steps, with noise and 14% to be hidden."""
    rng = np.random.default_rng(seed)
    fine = np.arange(FINE * (rows + 2)) / FINE - 1
    signals = [1.4 * np.sin(2 * np.pi * fine / 24)]
    for steps, order in (3, 1), (30, 1), (300, 1), (4, 3):
        signal = rng.normal(size=len(fine))
        for _ in range(order):
            signal = lfilter([1], [1, -np.exp(-1 / (FINE * steps))], signal)
        signals.append(signal / signal.std())
    chance = rng.random(rows)
    times = np.arange(rows) + (how == "wandering") * (chance - 0.5) / 2
    times = np.sort(rows * chance) if how == "random" else times
    values = np.column_stack([np.interp(times, fine, one) for one in signals])
    values = values @ rng.normal(size=(5, channels)) / 5**0.5
    values += 0.2 * rng.normal(size=values.shape)
    if how == "counts":
        values = rng.poisson(np.exp(1 + 0.7 * values)).astype(float)
    hidden = holes.gaps(np.ones(values.shape, dtype=bool), int(np.clip(rows / 15, 3, 20)), rng)
    np.savez(path, times=times, values=values, hidden=hidden | (rng.random(values.shape) < 0.04))
    return str(path)


def cells(runs: list[dict[str, Any]]) -> list[str]:
    seconds, error = (np.mean([one[name] for one in runs]) for name in ("seconds", "error"))
    return [f"{seconds:.2f}", f"{error:.3f}", f"{max(one['GB'] for one in runs):.2f}"]


def awkward(path: Path) -> Iterator[list[str]]:
    for title, rows, channels, how in [
        ("7,400 values at random times", 2850, 3, "random"),
        ("26,000 counts", 10_000, 3, "counts"),
        ("5,000 rows of 200 channels", 5000, 200, "even"),
    ]:
        law = "poisson" if how == "counts" else "gaussian"
        seeds = SEEDS if rows * channels < 10_000 else SEEDS[:1]
        tables = (written(path, rows, channels, how, seed) for seed in seeds)
        yield [title, *cells([apart(FILLERS, "by_mogp", table, law) for table in tables])]


def uneven(path: Path, peer: str) -> Iterator[list[str]]:
    for rows in 2000, 200_000:
        for how in "even", "wandering", "random":
            table = written(path, rows, 3, how)
            ours, theirs = (
                apart(FILLERS, "by_mogp", table),
                apart(FILLERS, "by_celerite", table, python=peer),
            )
            yield [f"{rows:,}", how, *cells([ours]), *cells([theirs])]


def grid(path: Path) -> None:
    seconds = np.zeros((len(ROWS), len(CHANNELS)))
    for row, rows in zip(seconds, ROWS, strict=True):
        sizes = list(product(CHANNELS, SEEDS))
        tables = [written(path.with_stem(f"{c}-{seed}"), rows, c, seed=seed) for c, seed in sizes]
        each = apart(FILLERS, "by_mogp_each", tables)["seconds"]
        row[:] = np.reshape(each, (len(CHANNELS), -1)).mean(axis=1)
    lines = (
        [rows, *(f"{one:.2f}" for one in row)] for rows, row in zip(ROWS, seconds, strict=True)
    )
    publish("rows-and-channels", ["Rows", *map(str, CHANNELS)], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True)
    given, each = parser.parse_args(), ["Seconds", "MAE", "Peak GB"]
    with TemporaryDirectory() as folder:
        path = Path(folder, "table.npz")
        header = ["Rows", "Times", *each, "celerite2: seconds", *each[1:]]
        publish("uneven", header, uneven(path, given.peer))
        grid(path)
        publish("awkward", ["Table", *each], awkward(path))


if __name__ == "__main__":
    main()

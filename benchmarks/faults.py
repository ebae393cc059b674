"""How many planted faults `check` finds, how many it invents, and how long it takes.

python benchmarks/faults.py [planted | sound | speed]...
"""

import logging
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from measuring import timed
from publishing import publish
from scipy.signal import lfilter
from values import holed, wandering

from mogp.api import check, fill
from mogp.common.arrays import Array
from mogp.datasets.outside import logan, records, tasks

SEEDS = range(5)
# For each channel: the kind, its least and its most steps, and its least and its most deviations.
PLANTED = [("drift", 100, 400, 1, 2), ("offset", 20, 150, 1, 2), *[("spike", 1, 1, 2, 4)] * 2]
MARGIN = 10  # sound steps around each
STEADY = ("levels", "walks", "cycles", "flows")
UNRULY = ("noise with long tails", "shocks with long tails", "rain", "storms")

Planted = tuple[str, int, slice]


def plant(table: pd.DataFrame, seed: int) -> tuple[pd.DataFrame, list[Planted], Array]:
    """Return a table with faults, the part of each that has to be found, and all their cells."""
    rng, values = np.random.default_rng(seed), table.to_numpy(float, copy=True)
    found, bad = [], np.zeros(values.shape, dtype=bool)
    for column, spread in enumerate(values.std(axis=0)):
        for kind, shortest, longest, least, most in PLANTED:
            length = rng.integers(shortest, longest + 1)
            start = rng.integers(MARGIN, len(values) - length - MARGIN)
            while bad[start - MARGIN : start + length + MARGIN, column].any():
                start = rng.integers(MARGIN, len(values) - length - MARGIN)
            shape = np.arange(1, length + 1) / length if kind == "drift" else np.ones(length)
            size = rng.uniform(least, most) * rng.choice([-1, 1]) * spread
            values[start : start + length, column] += size * shape
            bad[start : start + length, column] = True
            first = start + length // 2 if kind == "drift" else start
            found.append((kind, column, slice(first, start + length)))
    return pd.DataFrame(values, table.index, table.columns), found, bad


def flagged(table: pd.DataFrame) -> Array:
    """Return the cells [T, C] that `check` lists."""
    found = np.zeros(table.shape, dtype=bool)
    for fault in check(table.rename_axis("time")).itertuples():
        rows = (table.index >= fault.start) & (table.index <= fault.end)
        found[rows, table.columns.get_loc(fault.channel)] = True
    return found


def planted() -> None:
    def rows() -> Iterator[list[str]]:
        etth1 = records.etth1()
        tables = {"wind": records.wind(), "etth1, the first year": etth1[:8760], "etth1": etth1}
        for name, table in tables.items():
            hits: dict[str, list[bool]] = {"spike": [], "offset": [], "drift": []}
            wrong = []
            for seed in SEEDS:
                spoilt, faults, bad = plant(table, seed)
                found = flagged(spoilt)
                for kind, column, span in faults:
                    hits[kind].append(found[span, column].mean() >= 0.5)
                wrong.append(found[~bad].mean())
            shares = [np.mean(one) for one in hits.values()]
            cells = (f"{one:.0%}" for one in (*shares, np.mean(shares)))
            yield [name, *cells, f"{np.mean(wrong):.2%}"]

    header = ["Table", "Spikes", "Offsets", "Drifts", "Mean", "Sound readings flagged"]
    publish("planted", header, rows())


def simulated(kind: str, seed: int) -> pd.DataFrame:
    """Return one to six hourly channels that share a part of their changes, and have no fault."""
    rng = np.random.default_rng(seed)
    steps = int(rng.choice([1000, 3000, 8000]))

    def moving(memory: float) -> Array:
        if kind == "shocks with long tails":
            return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_t(3, steps))
        return (
            np.cumsum(rng.normal(0, 0.1, steps))
            if kind == "walks"
            else wandering(rng, steps, memory)
        )

    shared, day = moving(0.7 if kind == "rain" else 0.95), 2 * np.pi * np.arange(steps) / 24
    bursts = rng.exponential(size=steps) ** 2 * (rng.random(steps) < 0.02)
    columns = {}
    for number in range(rng.integers(1, 7)):
        level, noise = shared + 0.4 * moving(0.9), 0.1 * rng.normal(size=steps)
        runoff = np.roll(bursts, number % 3) * rng.lognormal(0, 0.4, steps)
        columns[f"channel {number}"] = {
            "cycles": (20 + 5 * np.sin(day + number) + level + noise).round(1),
            "flows": np.exp(0.9 * level + noise / 3),
            "noise with long tails": level + 0.2 * rng.standard_t(3, steps),
            "rain": (8 * np.maximum(level - 1, 0) ** 1.5).round(1),
            "storms": 2 + lfilter([1], [1, -rng.uniform(0.7, 0.95)], runoff) + noise / 5,
        }.get(kind, level + noise)
    return pd.DataFrame(columns, pd.date_range("2020", periods=steps, freq="h"))


def sound() -> None:
    def rows() -> Iterator[list[str]]:
        every = []
        for label, kinds, seeds in [
            ("Steady", STEADY, range(13)),
            ("Unruly", UNRULY, range(13, 20)),
        ]:
            found = [flagged(simulated(kinds[seed % len(kinds)], seed)) for seed in seeds]
            every += found
            yield [label, *counted(found)]
        yield ["All", *counted(every)]

    def counted(found: list[Array]) -> list[str]:
        share = sum(one.sum() for one in found) / sum(one.size for one in found)
        return [str(len(found)), f"{share:.3%}", f"{max(one.mean() for one in found):.3%}"]

    publish("sound", ["Simulated", "Tables", "Flagged", "In the worst"], rows())


def speed() -> None:
    def rows() -> Iterator[list[str]]:
        tables = {site: (logan.record(site)[0], "datetime") for site in logan.SITES}
        for name in ("etth1", "wind"):
            tables[name] = holed(getattr(tasks, name)(0)[0]), "step"
        for name, table in tables.items():
            pairs = [[timed(partial(call, *table))[0] for call in (check, fill)] for _ in range(3)]
            checking, filling = np.median(pairs, axis=0)
            yield [name, f"{checking:.1f}", f"{filling:.1f}"]

    publish("checking", ["Table", "`check`", "`fill`"], rows())


if __name__ == "__main__":
    logging.disable()
    parts = {one.__name__: one for one in (planted, sound, speed)}
    for part in sys.argv[1:] or parts:
        parts[part]()

"""What `fill` gains or loses by bounds, angles and screening, and how honest its draws are.

python benchmarks/values.py [bounds | angles | screening | sums]...
"""

import logging
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from filling import record
from publishing import publish
from scipy.signal import lfilter
from scipy.stats import gamma, norm

from mogp.api import Kinds, fill
from mogp.common.arrays import Array, channel_of
from mogp.common.kinds import nearest_turn
from mogp.datasets.outside import records, tasks
from mogp.datasets.task import Task

SEEDS = range(3)
# Two of the stations are at Chichester Harbour, and two on the approach to Southampton.
NEAREST = {
    "cambermet": "chimet",
    "chimet": "cambermet",
    "sotonmet": "bramblemet",
    "bramblemet": "sotonmet",
}


def holed(task: Task) -> pd.DataFrame:
    """A task's training values, with a row for each time."""
    x, y = np.vstack([task.x_train, task.x_test]), np.append(task.y_train, np.nan * task.y_test)
    table = pd.Series(y, pd.MultiIndex.from_arrays([x[:, 0], channel_of(x)])).unstack()
    return table.set_axis(task.channels, axis=1).rename_axis("step")


def misses(task: Task, filled: pd.DataFrame) -> dict[str, float]:
    """Each target's MAE, in the experiment's own unit."""
    rows, columns = filled.index.get_indexer(task.x_test[:, 0]), channel_of(task.x_test)
    errors = np.abs(filled.to_numpy()[rows, columns] - task.y_test)
    return {one.name: errors[one.rows].mean() / one.error_unit for one in task.targets}


def mae(task: Task, table: pd.DataFrame, **options: object) -> float:
    return float(np.mean([*misses(task, fill(table, "step", **options)).values()]))


def bounds() -> None:
    def scores(kinds: Kinds) -> tuple[Array, float]:
        """The errors of the radiation, the humidity and all, and the most humidity."""
        errors, most = [], []
        for seed in SEEDS:
            (task,) = tasks.flux(seed)
            filled = fill(holed(task), "step", kinds=kinds)
            found = misses(task, filled)
            errors.append([found["Rg"], found["rH"], np.mean([*found.values()])])
            most.append(filled[["rH", "rH_upper"]].max(axis=None))
        return np.mean(errors, axis=0), max(most)

    bounded, most = scores(Kinds())
    plain, most_plain = scores(Kinds(plain=list(records.flux())))
    row = [*(f"{one:+.1%}" for one in bounded / plain - 1), f"{most:.0f}%", f"{most_plain:.0f}%"]
    publish(
        "bounds", ["Radiation", "Humidity", "All nine", "Most humidity", "With `--plain`"], [row]
    )


def angles() -> None:
    table = record("WD").add_prefix("WD ")
    day = (table.index - table.index[0].normalize()).days.to_numpy()
    hidden = (day[:, None] - 2) % 20 == 5 * np.arange(4)  # every fifth day, each station in turn
    filled = fill(table.mask(hidden))
    plain = fill(table.mask(hidden), kinds=Kinds(plain=list(table)))

    def rows() -> Iterator[list[str]]:
        for own, (station, nearest) in zip(hidden.T, NEAREST.items(), strict=True):
            name = f"WD {station}"
            guesses = np.array([filled[name], table[f"WD {nearest}"], plain[name]])
            truth = table[name].to_numpy()
            scored = own & ~np.isnan(truth + guesses[1])
            errors = np.abs(nearest_turn(guesses - truth, 0.0))[:, scored].mean(axis=1)
            lower, upper = (filled[f"{name}_{end}"].to_numpy() for end in ("lower", "upper"))
            covered = ((truth - lower) % 360 <= (upper - lower) % 360)[scored].mean()
            yield [
                station,
                f"{scored.sum():,}",
                *(f"{one:.1f}" for one in errors),
                f"{covered:.1%}",
            ]

    header = ["Station", "Values", "mogp", "Nearest station", "`--plain`", "Coverage"]
    publish("angles", header, rows())


def screening() -> None:
    def rows() -> Iterator[list[str]]:
        for name in ("eeg", "exchange", "aqi36", "etth1", "wind", "flux"):
            found = [getattr(tasks, name)(seed)[0] for seed in SEEDS]
            used, kept = (
                np.mean(
                    [mae(one, holed(one), outliers=rule, seed=n) for n, one in enumerate(found)]
                )
                for rule in ("use", "keep")
            )
            yield [name, f"{kept / used - 1:+.1%}"]
        errors = []
        for seed in SEEDS:
            (task,) = tasks.wind(seed)
            table = holed(task)
            spoilt = table * np.where(np.random.default_rng(seed).random(table.shape) < 1e-3, 50, 1)
            runs = (table, "keep"), (spoilt, "use"), (spoilt, "keep")
            errors.append([mae(task, one, outliers=rule, seed=seed) for one, rule in runs])
        clean, used, kept = np.mean(errors, axis=0)
        label = "wind, with 0.1% multiplied by 50"
        yield [label, f"{kept / used - 1:+.1%}, and {kept / clean - 1:+.1%} on the clean table's"]

    publish("screening", ["Table", "Change in the MAE"], rows())


def wandering(rng: np.random.Generator, steps: int, memory: float) -> Array:
    """An autoregression of unit variance."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=steps + 500))[500:]


def simulated(kind: str, steps: int, rng: np.random.Generator) -> pd.DataFrame:
    """Three hourly channels that share a part of their changes."""
    shared, day = wandering(rng, steps, 0.7 if kind == "Rain" else 0.97), np.arange(steps) / 24
    columns = {}
    for name in "abc":
        own, noise = wandering(rng, steps, 0.5 if kind == "Rain" else 0.9), rng.normal(size=steps)
        wet = np.clip(4 * norm.cdf(0.9 * shared + 0.436 * own) - 3, 0, 1)
        columns[name] = {
            "Levels": 10 + shared + 0.5 * np.sin(2 * np.pi * day) + 0.6 * own + 0.2 * noise,
            "Flows": np.exp(0.8 * shared + 0.4 * own + 0.05 * noise),
            "Rain": gamma.ppf(wet, 0.8, scale=5).round(1),
        }[kind]
    return pd.DataFrame(columns, pd.date_range("2020", periods=steps, freq="h", name="time"))


def held(table: pd.DataFrame, gaps: int, rng: np.random.Generator) -> Iterator[bool]:
    """Cut gaps, and say of each whether the 95% interval of its sum holds the truth."""
    room, values, cuts = len(table) // (gaps + 1), table.to_numpy(copy=True), []
    for number in range(gaps):
        length = rng.integers(6, min(48, room // 2))
        start = room * number + room // 2 + rng.integers(room - length)
        cuts.append((slice(start, start + length), number % table.shape[1]))
        values[cuts[-1]] = np.nan
    drawn = fill(pd.DataFrame(values, table.index, table.columns), samples=200)
    draws = drawn[table.columns].to_numpy().reshape(200, *table.shape)
    for rows, column in cuts:
        lower, upper = np.quantile(draws[:, rows, column].sum(axis=1), [0.025, 0.975])
        yield lower <= table.iloc[rows, column].sum() <= upper


def sums() -> None:
    def rows() -> Iterator[list[str]]:
        for kind, steps, gaps in [
            *((kind, 6000, 50) for kind in ("Levels", "Flows", "Rain")),
            ("Levels", 250, 5),
        ]:
            rngs = map(np.random.default_rng, range(200 // gaps))
            found = [one for rng in rngs for one in held(simulated(kind, steps, rng), gaps, rng)]
            yield [kind, f"{steps:,}", f"{len(found)}", f"{np.mean(found):.1%}"]

    publish("sums", ["Simulated", "Rows", "Gaps", "Coverage"], rows())


if __name__ == "__main__":
    logging.disable()
    parts = {one.__name__: one for one in (bounds, angles, screening, sums)}
    for part in sys.argv[1:] or parts:
        parts[part]()

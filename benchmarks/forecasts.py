"""Forecasts by `forecast` with no options, beside statsforecast's on the M3 series."""

import argparse
import json
import logging
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from measuring import MOGP, timed, whole_command
from publishing import publish

from mogp.api import fit, forecast
from mogp.common.arrays import Array
from mogp.datasets import series
from mogp.tables.durations import three_digits

COLUMNS = ["value", "value_lower", "value_upper"]
COUNTS = (200, 1428)  # a sample of the monthly series, and all of them


def predicted(times: Any, past: Array) -> Array:
    """The values and their intervals' ends [3, M] at those of the times that follow the past."""
    table = pd.DataFrame({"time": times})
    model = fit(table[: len(past)].assign(value=past), "time")
    return model.predict(table[len(past) :])[COLUMNS].to_numpy().T


def monthly(past: Array) -> pd.DataFrame:
    """The dates tell mogp what the peers are told: that the steps are months."""
    return pd.DataFrame({"ds": pd.date_range("1980", periods=len(past), freq="MS"), "value": past})


def scores(rows: Array, future: Array) -> tuple[float, float]:
    """The MAE, and the coverage of the intervals."""
    value, lower, upper = rows
    return np.abs(value - future).mean(), np.mean((lower <= future) & (future <= upper))


def competition(peer: str, name: str, count: int) -> Iterator[list[str]]:
    command = [peer, str(Path(__file__).with_name("forecasters.py")), name, str(count)]
    found: dict[str, list[list[float]]] = {}
    for one in json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout):
        past, future = np.array(one["past"]), np.array(one["future"])
        seconds, table = timed(partial(forecast, monthly(past), ahead=f"{len(future)}mo"))
        rows = table[COLUMNS].to_numpy().T
        naive = np.abs(past[12:] - past[:-12]).mean()
        for label, own in {"mogp": {"rows": rows, "seconds": seconds}, **one["forecasts"]}.items():
            mae, coverage = scores(np.array(own["rows"]), future)
            found.setdefault(label, []).append([mae / naive, coverage, own["seconds"]])
    means = {label: np.mean(rows, axis=0) for label, rows in found.items()}
    for label, (mase, coverage, seconds) in means.items():
        yield [f"{len(found[label]):,}", label, f"{mase:.3f}", f"{coverage:.1%}", f"{seconds:.2f}"]


def many(peer: str, name: str) -> Iterator[list[str]]:
    """Whole commands on all the cores, from one file of a thousand series to one of forecasts."""
    script = Path(__file__).with_name("forecasters.py")
    with TemporaryDirectory() as folder:
        table, output = Path(folder, "series.csv"), Path(folder, "forecasts.csv")
        subprocess.run([peer, script, name, "1000", table], check=True)
        ours = "forecast", table, "--by", "unique_id", "--ahead", "18mo", "-o", output
        commands = {"mogp": (*MOGP, *ours), "AutoETS": (peer, script, table, output)}
        for label, command in commands.items():
            yield [label, f"{whole_command(*command)['seconds']:.0f}"]


def last_fifths() -> Iterator[list[str]]:
    ratios, coverages = [], []
    for task in series.load(0):
        times = np.append(task.x_train[:, 0], task.x_test[:, 0])
        past, future = np.split(np.append(task.y_train, task.y_test), [int(0.8 * len(times))])
        mae, coverage = scores(predicted(times, past), future)
        last = np.abs(future - past[-1]).mean()
        yield [
            task.name,
            f"{len(times):,}",
            three_digits(mae),
            three_digits(last),
            f"{coverage:.0%}",
        ]
        ratios.append(mae / last)
        coverages.append(coverage)
    yield [
        "Geometric mean ratio",
        "",
        f"{np.exp(np.log(ratios).mean()):.2f}",
        "1",
        f"{np.mean(coverages):.1%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="the Python that has statsforecast")
    parser.add_argument("--competition", default="M3", help="M1 is the one to develop on")
    given = parser.parse_args()
    logging.disable(logging.WARNING)  # each short series warns that it is forecast too far
    header = ["Series", "Forecast by", "MASE", "Coverage", "Seconds a series"]
    rows = (row for count in COUNTS for row in competition(given.peer, given.competition, count))
    if given.competition != "M3":
        return publish(None, header, rows)
    publish("m3", header, rows)
    header = ["Series", "Values", "MAE", "Last value", "Coverage"]
    publish("classic", header, last_fifths())
    rows = many(given.peer, given.competition)
    publish("many-series", ["Forecast by", "Seconds"], rows)


if __name__ == "__main__":
    main()

"""`mogp fill examples/sensors.csv`, from start to exit, beside the previous release.

The argument is a folder that holds the old `mogp`.
"""

import runpy
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from measuring import FILL, print_table, whole_command
from records import coverage, error

EXAMPLES, REPEATS = Path(__file__).parents[1] / "examples", 5


def rows(released: str, folder: Path) -> Iterator[list[str]]:
    table = EXAMPLES / "sensors.csv"
    truth = runpy.run_path(str(EXAMPLES / "simulate.py"))["simulate"](holes=False)
    hidden = truth.where(pd.read_csv(table).isna()).drop(columns="time")
    versions = {"mogp": {}, "The previous release": {"PYTHONPATH": released}}
    runs: dict[str, list[dict[str, Any]]] = {label: [] for label in versions}
    for label in [*versions] * REPEATS:  # in turns, since a machine's speed drifts
        command = (*FILL, table, "--x", "time", "-o", folder / f"{label}.csv")
        runs[label].append(whole_command(*command, environment=versions[label]))
        if failure := runs[label][-1]["error"]:
            sys.exit(failure)
    for label, own in runs.items():
        filled, seconds = pd.read_csv(folder / f"{label}.csv"), [one["seconds"] for one in own]
        scores = f"{error(filled, hidden, 1.0):.4f}", f"{coverage(filled, hidden):.0%}"
        times = f"{statistics.median(seconds):.1f}", f"{min(seconds):.1f} to {max(seconds):.1f}"
        yield [label, *scores, *times, f"{own[-1]['GB']:.2f}"]


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        header = ["Filled by", "MAE, m", "Coverage", "Seconds", "Range", "Peak GB"]
        print_table("examples/sensors.csv", header, rows(sys.argv[1], Path(folder)))

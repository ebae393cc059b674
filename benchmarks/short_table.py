"""`mogp fill examples/sensors.csv`, from start to exit, beside the first release.

The argument is a folder that holds the old `mogp`.
"""

import runpy
import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from measuring import FILL, print_table, whole_command
from records import coverage, error

EXAMPLES, REPEATS = Path(__file__).parents[1] / "examples", 5


def rows(released: str, out: Path) -> Iterator[list[str]]:
    table = EXAMPLES / "sensors.csv"
    truth = runpy.run_path(str(EXAMPLES / "simulate.py"))["simulate"](holes=False)
    hidden = truth.where(pd.read_csv(table).isna()).drop(columns="time")
    for label, environment in {"mogp": {}, "mogp at 2b4affd": {"PYTHONPATH": released}}.items():
        command = (*FILL, table, "--x", "time", "-o", out)
        runs = [whole_command(*command, environment=environment) for _ in range(REPEATS)]
        if failure := runs[-1]["error"]:
            sys.exit(failure)
        filled, seconds = pd.read_csv(out), statistics.median(one["seconds"] for one in runs)
        scores = f"{error(filled, hidden, 1.0):.4f}", f"{coverage(filled, hidden):.0%}"
        yield [label, *scores, f"{seconds:.1f}", f"{runs[-1]['GB']:.2f}"]


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        header = ["Filled by", "MAE, m", "Coverage", "Seconds", "Peak GB"]
        print_table("examples/sensors.csv", header, rows(sys.argv[1], Path(folder) / "out.csv"))

"""`mogp inspect` on a million rows, beside `pandas.read_csv` and `to_datetime` on the same file.

Each is timed as a whole command.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measuring import MOGP, whole_command
from publishing import publish

ROWS, REPEATS = 1_000_000, 3
ISO, EUROPEAN = "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M"
PANDAS = (
    "import pandas as pd; t = pd.read_csv({!r}, **{!r}); pd.to_datetime(t['time'], format={!r})"
)
# Channels, their decimal places, the format of the time, the separators, and what marks a hole.
FILES = {
    "3 channels": (3, 2, ISO, {}, ""),
    "3 channels, all digits": (3, 15, ISO, {}, ""),
    "20 channels": (20, 2, ISO, {}, ""),
    "3 channels, -9999 for holes": (3, 2, ISO, {}, "-9999"),
    "3 channels, day first, decimal commas": (3, 2, EUROPEAN, {"sep": ";", "decimal": ","}, ""),
    "3 channels, digits for the time": (3, 2, "%Y%m%d%H%M", {"sep": "\t"}, "NA"),
}


def write(path: Path, channels: int, places: int, form: str, marks: dict, hole: str) -> None:
    random = np.random.default_rng(0)
    values = random.normal(10, 3, (ROWS, channels)).round(places)
    values[random.random(values.shape) < 0.05] = np.nan
    table = pd.DataFrame(values).add_prefix("gauge")
    table.insert(0, "time", pd.date_range("2020", periods=ROWS, freq="min").strftime(form))
    table.to_csv(path, index=False, na_rep=hole, **marks)


def in_turns(*jobs: Callable[[], object]) -> list[float]:
    """Return each job's median seconds. They take turns, since a machine's speed drifts."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for own, job in [*zip(seconds, jobs, strict=True)] * REPEATS:
        start = time.perf_counter()
        job()
        own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in seconds]


def run(*command: object) -> None:
    if failure := whole_command(*command)["error"]:
        sys.exit(failure)


def timed(path: Path, code: str) -> Iterator[str]:
    seconds = in_turns(lambda: run(*MOGP, "inspect", path), lambda: run(sys.executable, "-c", code))
    return (f"{one:.1f}" for one in seconds)


def rows(path: Path) -> Iterator[list[str]]:
    small = Path(__file__).parents[1] / "examples/sensors.csv"
    yield ["examples/sensors.csv", *timed(small, PANDAS.format(str(small), {}, None))]
    for label, (channels, places, form, marks, hole) in FILES.items():
        write(path, channels, places, form, marks, hole)
        yield [label, *timed(path, PANDAS.format(str(path), marks, form))]


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        header = ["File", "`inspect`", "pandas"]
        publish("reading", header, rows(Path(folder) / "table.csv"))

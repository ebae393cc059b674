"""The README's two first commands, from start to exit on all cores."""

import statistics
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from measuring import MOGP, whole_command
from publishing import publish

REPEATS = 5
SENSORS = Path(__file__).parents[1] / "examples/sensors.csv"
COMMANDS = {
    "`mogp fill examples/sensors.csv`": ("fill", SENSORS),
    "`mogp run config=jura_cadmium`": ("run", "config=jura_cadmium"),
}


def afresh(words: tuple[object, ...]) -> dict[str, float]:
    """One run of a command, which finds no stored runs."""
    with TemporaryDirectory() as folder:
        found = whole_command(*MOGP, *words, environment={"MOGP_RESULTS": folder})
    if found["error"]:
        sys.exit(found["error"])
    return found


def rows() -> Iterator[list[str]]:
    for label, words in COMMANDS.items():
        runs = [afresh(words) for _ in range(REPEATS)]
        seconds = [one["seconds"] for one in runs]
        times = f"{statistics.median(seconds):.1f}", f"{min(seconds):.1f} to {max(seconds):.1f}"
        yield [label, *times, f"{max(one['GB'] for one in runs):.2f}"]


if __name__ == "__main__":
    publish("first-commands", ["Command", "Seconds", "Range", "Peak GB"], rows())

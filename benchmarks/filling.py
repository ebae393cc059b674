"""`fill` with `kernel=auto` beside least squares, on five days of the weather stations' record."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import apart, print_table, serve, timed
from records import least_squares

from mogp.api import fill
from mogp.common.arrays import Array
from mogp.datasets.readers.stations import STATIONS, record

# Of 2020. In the first five days of May, Sotonmet is silent.
MONTHS = (2, 3, 4, 6, 7)
CELLS = ("{hidden:,}", "{mae:.3f}", "{baseline:.3f}", "{coverage:.0%}", "{seconds:.0f}", "{GB:.1f}")


def scored(table: pd.DataFrame, hidden: Array) -> dict[str, float]:
    holed = table.assign(temperature=table["temperature"].mask(hidden))
    seconds, filled = timed(lambda: fill(holed, "time", "temperature", channel="station"))
    filled, truth = filled[hidden], table["temperature"][hidden]
    return {
        "hidden": int(hidden.sum()),
        "mae": (filled["temperature"] - truth).abs().mean(),
        "baseline": (least_squares(table, hidden) - truth).abs().mean(),
        "coverage": truth.between(filled["temperature_lower"], filled["temperature_upper"]).mean(),
        "seconds": seconds,
    }


def window(start: str, station: str) -> dict[str, float]:
    """Five days, for the second half of which the station is dead."""
    table = record()
    day = (table["time"] - pd.Timestamp(start)) / pd.Timedelta(days=1)
    inside, dead = (day >= 0) & (day < 5), (table["station"] == station) & (day >= 2.5)
    return scored(table[inside], dead[inside].to_numpy())


def rows() -> Iterator[list[str]]:
    def row(name: str, found: dict[str, float]) -> list[str]:
        return [name, *(cell.format(**found) for cell in CELLS)]

    windows = []
    for turn, month in enumerate(MONTHS):
        start, station = f"2020-{month:02}-01", STATIONS[turn % len(STATIONS)]
        windows.append(apart(Path(__file__), "window", start, station))
        yield row(f"{station}, from {start}", windows[-1])
    mean = {key: np.mean([each[key] for each in windows]) for key in windows[0]}
    yield row("Mean of the windows", mean | {"hidden": round(mean["hidden"])})


def main() -> None:
    header = ["Holes", "Hidden", "MAE, °C", "Least squares", "Coverage", "Seconds", "Peak GB"]
    print_table("mogp fill, on one core", header, rows())


if __name__ == "__main__":
    serve(window, otherwise=main)

"""`fill` beside least squares on five days of the weather stations' record, half a station lost."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd
from measuring import timed
from publishing import publish
from records import coverage, error, simple_fills

from mogp.api import fill
from mogp.datasets.readers.stations import STATIONS
from mogp.datasets.registry import locate

QUANTITIES = {"ATMP": "Air temperature, °C", "WSPD": "Wind, knots", "DEPTH": "Tide, m"}
STARTS = pd.date_range("2020-05-06", periods=20, freq="3D")  # the earlier ones were developed on
STEPS = 5 * 288


@cache
def record(column: str) -> pd.DataFrame:
    """One quantity, with a column for each station and a row for every five minutes."""
    found = {}
    for station in STATIONS:
        rows = pd.read_csv(locate("climate", f"{station}.csv.gz"), dtype=str, index_col=False)
        time = pd.to_datetime(rows["Date"] + rows["Time"], format="%d/%m/%Y%H:%M").dt.round("5min")
        found[station] = pd.to_numeric(rows[column], errors="coerce").groupby(time).mean()
    return pd.DataFrame(found).asfreq("5min").rename_axis("time")


def window(column: str, start: pd.Timestamp, turn: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Five days with holes, and the hidden values. Stations that mostly work take turns to fail."""
    table = record(column)[start:][:STEPS]
    table = table.loc[:, table.notna().mean() > 0.7]
    dead = np.outer(
        np.arange(STEPS) >= STEPS // 2, np.arange(table.shape[1]) == turn % table.shape[1]
    )
    return table.mask(dead), table.where(dead)


def scores(holed: pd.DataFrame, hidden: pd.DataFrame) -> list[float]:
    """The MAE, that of least squares, the coverage and the seconds."""
    seconds, filled = timed(lambda: fill(holed, "time"))
    fills = filled, simple_fills(holed)["Least squares"]
    return [*(error(one, hidden, 1.0) for one in fills), coverage(filled, hidden), seconds]


def rows() -> Iterator[list[str]]:
    def cells(
        ratio: float, ahead: float, covered: float, least: float, seconds: float
    ) -> list[str]:
        return [f"{ratio:.3f}", f"{ahead:.0%}", f"{covered:.1%}", f"{least:.0%}", f"{seconds:.1f}"]

    summaries = []
    for column, name in QUANTITIES.items():
        found = np.array([scores(*window(column, start, k)) for k, start in enumerate(STARTS)])
        mae, baseline, covered, seconds = found.mean(axis=0)
        ahead, least = np.mean(found[:, 0] < found[:, 1]), found[:, 2].min()
        summaries.append([mae / baseline, ahead, covered, least, seconds])
        yield [name, f"{mae:.3f}", f"{baseline:.3f}", *cells(*summaries[-1])]
    yield ["Mean", "", "", *cells(*np.mean(summaries, axis=0))]


if __name__ == "__main__":
    header = ["Quantity", "MAE", "Least squares", "Ratio", "Ahead in", "Coverage", "Least coverage"]
    publish("five-days", [*header, "Seconds"], rows())

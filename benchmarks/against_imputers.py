"""`mogp fill` beside three other imputers, on the same holes.

Each contender is one whole command, from a CSV file to a CSV file, and may use every core.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measuring import FILL, whole_command
from publishing import publish
from records import by_station, coverage, day_long_holes, error, simple_fills

from mogp.common.arrays import channel_of
from mogp.datasets.outside import records, tasks
from mogp.datasets.readers.stations import record

TABLES = ("aqi36", "etth1", "wind", "flux", "climate")
PEERS = {"IterativeImputer": "iterative", "Gradient boosting": "boosting", "SAITS": "saits"}


@dataclass
class Holed:
    """A table with holes, the values that were hidden in it, and the unit of its errors."""

    table: pd.DataFrame
    hidden: pd.DataFrame
    unit: pd.Series | float
    long: pd.DataFrame | None = None  # as the stations log it, if mogp is to read that


def holed(name: str) -> Holed:
    """An experiment's table at seed 0, or the weather stations' record with day-long holes."""
    if name == "climate":
        whole = record()
        long = whole.assign(temperature=whole["temperature"].mask(day_long_holes(whole)))
        full = by_station(whole)
        table = by_station(long).reindex(full.index)
        return Holed(table, full.where(table.isna()), 1.0, long)
    source = records.aqi36(True) if name == "aqi36" else getattr(records, name)()
    (task,) = getattr(tasks, name)(0)
    days = (source.index - source.index[0].normalize()) / pd.Timedelta(days=1)
    hidden = np.full(source.shape, np.nan)
    hidden[days.get_indexer(task.x_test[:, 0]), channel_of(task.x_test)] = task.y_test
    table = source.mask(~np.isnan(hidden)).rename_axis("time")
    unit = 1.0 if name == "aqi36" else source.std(ddof=0)
    return Holed(table, pd.DataFrame(hidden, table.index, table.columns), unit)


def read_filled(path: Path, like: pd.DataFrame) -> pd.DataFrame:
    filled = pd.read_csv(path, parse_dates=["time"])
    if "station" not in filled:
        return filled.set_index("time")
    parts = [
        by_station(filled.assign(temperature=filled[f"temperature{end}"])).add_suffix(end)
        for end in ("", "_lower", "_upper")
    ]
    return pd.concat(parts, axis=1).reindex(like.index)


def rows(name: str, folder: Path, peer: str) -> Iterator[list[str]]:
    case, wide, long, out = holed(name), *(folder / f"{one}.csv" for one in ("wide", "long", "out"))
    case.table.to_csv(wide)
    fill = (*FILL, wide, "--x", "time", "-o", out)
    if case.long is not None:
        case.long.to_csv(long, index=False)
        fill = (*FILL, long, "--x", "time", "--channel", "station", "-o", out)
    contenders: dict[str, tuple[object, ...]] = {"mogp": fill}
    script = Path(__file__).with_name("imputers.py")
    contenders |= {label: (peer, script, one, wide, out) for label, one in PEERS.items()}
    for label, command in contenders.items():
        run = whole_command(*command)
        if run["error"]:
            yield [name, label, run["error"], "", ""]
            continue
        filled = read_filled(out, case.table)
        covered = "" if label in PEERS else f"{coverage(filled, case.hidden):.1%}"
        mae = f"{error(filled, case.hidden, case.unit):#.3g}"
        yield [name, label, mae, covered, f"{run['seconds']:.1f}"]
    for label, filled in simple_fills(case.table).items():
        yield [name, label, f"{error(filled, case.hidden, case.unit):#.3g}", "", ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="the Python that has the other imputers")
    parser.add_argument("tables", nargs="*", default=TABLES)
    given = parser.parse_args()
    header = ["Table", "Filled by", "MAE", "Coverage", "Seconds"]
    with TemporaryDirectory() as folder:
        found = (rows(one, Path(folder), given.peer) for one in given.tables)
        name = "imputers" if tuple(given.tables) == TABLES else None
        publish(name, header, (row for part in found for row in part))


if __name__ == "__main__":
    main()

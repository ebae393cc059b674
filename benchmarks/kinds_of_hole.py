"""`fill` beside the better of least squares and interpolation, for each kind of hole."""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd
from publishing import publish
from records import by_station, coverage, error, simple_fills

from mogp.api import fill
from mogp.common.arrays import Array
from mogp.datasets.outside import holes, records
from mogp.datasets.readers.stations import record

TABLES = {  # each with its longest gap, in steps
    "wind": (records.wind, 60),
    "flux": (records.flux, 480),
    "climate": (lambda: by_station(record()), 576),
}


def masks(seen: Array, longest: int) -> dict[str, list[Array]]:
    """The holes of each kind. Every channel takes a turn at starting late, and at dying."""
    rng, rank = np.random.default_rng(0), np.cumsum(seen, axis=0) / seen.sum(axis=0)
    alone = np.eye(seen.shape[1], dtype=bool)
    return {
        "Single values": [holes.single_values(seen, rng)],
        "Long gaps": [holes.gaps(seen, longest, rng)],
        "All out at once": [seen & holes.gaps(seen.any(axis=1, keepdims=True), longest, rng)],
        "Starts late": [seen & own & (rank <= 0.5) for own in alone],
        "Dies halfway": [seen & own & (rank > 0.5) for own in alone],
    }


def scores(table: pd.DataFrame, mask: Array) -> list[float]:
    holed, hidden, unit = table.mask(mask), table.where(mask), table.std()
    filled = fill(holed.rename_axis("time"), "time")
    errors = [error(one, hidden, unit) for one in (filled, *simple_fills(holed).values())]
    return [*errors, coverage(filled, hidden)]


def rows() -> Iterator[list[str]]:
    for name, (read, longest) in TABLES.items():
        table = read()
        for kind, turns in masks(table.notna().to_numpy(), longest).items():
            found = np.array([scores(table, mask) for mask in turns])
            *errors, covered = found.mean(axis=0)
            worst = f"{np.max(found[:, 0] / found[:, 1:3].min(axis=1)):.2f}" * (len(turns) > 1)
            ratio = f"{errors[0] / min(errors[1:]):.2f}"
            yield [name, kind, ratio, worst, f"{covered:.1%}"]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    publish("holes", ["Table", "Holes", "Ratio", "Worst channel", "Coverage"], rows())

"""How well `explain` finds the delay between two simulated light curves, and how often a false one.

The argument is the first seed. The default is 0, and the method was developed on 1,000 and up.
"""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from measuring import timed
from publishing import publish

from mogp.api import fit

PAIRS, SEASONS, VISITS = 50, 5, 49  # a season of eight months has a visit about every fifth day
YEAR, SCALE, NOISE, DRIFT = 365.25, 200.0, 0.1, 0.5


def pair(seed: int, linked: bool) -> tuple[pd.DataFrame, float]:
    """Two curves that are seen on the same nights, and how many days `b` is behind `a`."""
    rng = np.random.default_rng([seed, linked])
    nights = rng.uniform(0, YEAR * 8 / 12, (SEASONS, VISITS)) + YEAR * np.arange(SEASONS)[:, None]
    day, delay = np.sort(nights.ravel()), rng.uniform(10, 150)
    both = np.append(day, day - (delay if linked else 1e6))
    source = np.linalg.cholesky(np.exp(-np.abs(both[:, None] - both) / SCALE))
    a, b = np.split(source @ rng.normal(size=len(both)) + NOISE * rng.normal(size=len(both)), 2)
    # The drift is a slow wave, as microlensing gives, with the stated standard deviation.
    drift = np.sin(2 * np.pi * (day / rng.uniform(2000, 6000) + rng.random()))
    drift *= DRIFT / drift.std()
    return pd.DataFrame({"day": day, "a": a, "b": b + drift, "error": NOISE}), delay


def lead(table: pd.DataFrame) -> dict[str, Any] | None:
    findings = fit(table, "day", sigma="error").explain().findings
    return next((one for one in findings if one["finding"] == "lead"), None)


def rows(first: int) -> Iterator[list[object]]:
    for linked in (True, False):
        cases = [pair(seed, linked) for seed in range(first, first + PAIRS)]
        seconds, leads = timed(lambda cases=cases: [lead(table) for table, _ in cases])
        found = [(one, delay) for one, (_, delay) in zip(leads, cases, strict=True) if one]
        cells: list[object] = ["", ""]
        if linked:
            held = sum(o["channel"] == "a" and o["lower"] <= d <= o["upper"] for o, d in found)
            cells = [held, f"{np.median([one['upper'] - one['lower'] for one, _ in found]):.1f}"]
        yield ["Delayed" if linked else "Not linked", len(found), *cells, f"{seconds / PAIRS:.1f}"]


if __name__ == "__main__":
    header = ["Pairs", "Leads", "Holding the truth", "Median width, days", "Seconds a pair"]
    first = int(sys.argv[1]) if sys.argv[1:] else 0
    publish(None if first else "light-curves", header, rows(first))

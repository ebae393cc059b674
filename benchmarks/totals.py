"""How right the sums of `fill --per` are, and how often their intervals hold the truth.

python benchmarks/totals.py [held_out | development]...
"""

import logging
import sys
from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd
from publishing import publish

from mogp.api import fill
from mogp.datasets.outside import records
from mogp.datasets.registry import locate

SHARE, LONGEST = 0.18, 20  # of the readings, and days in a gap
HEADER = ["Record", "Sums of medians", "Sums of --per", "Periods", "Coverage"]


def hidden_in(seen: np.ndarray, longest: int, rng: np.random.Generator) -> np.ndarray:
    """Gaps of any length up to `longest`, until they hold `SHARE` of the readings."""
    hidden = np.zeros(len(seen), dtype=bool)
    while np.sum(hidden & seen) < SHARE * seen.sum():
        length = rng.integers(1, longest + 1)
        start = rng.integers(len(seen) - length)
        hidden[start : start + length] = True
    return hidden & seen


def scores(
    label: str, table: pd.DataFrame, name: str, masks: list[np.ndarray], per: str
) -> list[str]:
    """What is filled over what was hidden, and the coverage of the periods that have a hole."""
    hidden_sum, medians, expected, covered = 0.0, 0.0, 0.0, list[bool]()
    truth = table[name].resample({"1mo": "MS", "1y": "YS"}[per]).sum().to_numpy()
    for seed, hidden in enumerate(masks):
        holed = table.assign(**{name: table[name].mask(hidden)})
        found = fill(holed, per=per, sum=name, outliers="use", seed=seed)
        hidden_sum += table[name][hidden].sum()
        medians += fill(holed, only=name, outliers="use", seed=seed)[name][hidden].sum()
        expected += found[name].sum() - holed[name].sum()
        within = (found[f"{name}_lower"] <= truth + 1e-6) & (truth - 1e-6 <= found[f"{name}_upper"])
        covered += list(within[found[f"{name}_filled"] > 0])
    shares = (f"{one / hidden_sum:.3f}" for one in (medians, expected))
    return [label, *shares, f"{len(covered)}", f"{np.mean(covered):.1%}"]


def monthly_rain(*wells: str) -> Iterator[list[str]]:
    for well in wells:
        path = locate("wells", f"{well}/input_data.csv")
        table = pd.read_csv(path, index_col=0, parse_dates=True)["2000":"2009"]
        seen = table["rr"].notna().to_numpy()
        masks = [hidden_in(seen, LONGEST, np.random.default_rng(seed)) for seed in range(5)]
        yield scores(f"{well}, rain alone", table[["rr"]], "rr", masks, "1mo")
        yield scores(f"{well}, with the other weather", table, "rr", masks, "1mo")


def yearly_flux(name: str, patterns: int) -> Iterator[list[str]]:
    """The tower's own holes have no truth, so one draw stands in for them, and is never hidden."""
    table = records.flux().rename_axis("time")
    table.index -= pd.Timedelta("30min")  # its times are the ends of half-hours
    seen = table[name].notna().to_numpy()
    table[name] = fill(table, only=name, samples=1, outliers="use")[name]
    for days in 2, LONGEST:
        masks = [
            hidden_in(seen, 48 * days, np.random.default_rng(seed)) for seed in range(patterns)
        ]
        yield scores(f"{name}, in gaps of up to {days} days", table, name, masks, "1y")


def held_out() -> None:
    publish("totals", HEADER, chain(monthly_rain("Netherlands"), yearly_flux("NEE", 20)))


def development() -> None:
    """The records that any choice is to be made on."""
    rows = chain(yearly_flux("LE", 10), yearly_flux("H", 10), monthly_rain("Germany", "Sweden_2"))
    publish(None, HEADER, rows)


if __name__ == "__main__":
    logging.disable()
    parts = {one.__name__: one for one in (held_out, development)}
    for part in sys.argv[1:] or ["held_out"]:
        parts[part]()

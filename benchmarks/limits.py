"""How well `--censored below` estimates readings under a limit, beside half of that limit.

python benchmarks/limits.py [real | means | ammonia]...
"""

import logging
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
import rdata
from filling import record
from measuring import timed
from publishing import publish
from scipy.signal import lfilter

from mogp.api import Conventions, fill
from mogp.common.host import ignoring
from mogp.datasets.outside import records
from mogp.datasets.outside.places import pm10_stations
from mogp.datasets.registry import locate

SHARE = 0.35
HEADER = ["Record", "Under the limit", "MAE", "Half the limit", "Ratio", "Coverage", "Seconds"]


def censored(table: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """The table with each column's lowest readings as "<limit", and those limits."""
    limits = table.quantile(SHARE).map(lambda one: float(f"{one:.3g}"))
    return table.astype(object).mask(table < limits, "<" + limits.astype(str), axis=1), limits


def scores(label: str, table: pd.DataFrame) -> list[str]:
    cells, limits = censored(table.rename_axis("time"))
    rule = Conventions(censored="below")
    seconds, filled = timed(lambda: fill(cells, "time", conventions=rule, outliers="use"))
    under = (table < limits).to_numpy()
    value, lower, upper = (
        filled[[name + end for name in table]].to_numpy(float)[under]
        for end in ("", "_lower", "_upper")
    )
    truth = table.to_numpy()[under]
    error, half = np.abs(value - truth).mean(), (table - limits / 2).abs().to_numpy()[under].mean()
    covered = np.mean((lower <= truth) & (truth <= upper))
    figures = f"{error:.3g}", f"{half:.3g}", f"{error / half:.2f}", f"{covered:.1%}"
    return [label, f"{under.sum():,}", *figures, f"{seconds:.0f}"]


def real() -> None:
    def rows() -> Iterator[list[str]]:
        names, _, values = pm10_stations()
        table = pd.DataFrame(values, pd.date_range("2005", periods=len(values)), names)
        yield scores("pm10", table.loc[:, table.count() > 10])
        yield scores("wind", records.wind())
        yield from (scores(*one) for one in development().items())

    publish("limits", HEADER, rows())


def development() -> dict[str, pd.DataFrame]:
    """The records that any choice is to be made on."""
    wells = {
        well: pd.read_csv(locate("wells", f"{well}/input_data.csv"), index_col=0, parse_dates=True)
        for well in ("Germany", "Netherlands", "Sweden_2")
    }
    return {
        "aqi36, by the day": records.aqi36(False).resample("D").mean().round(1),
        "The wells' wind": pd.DataFrame({well: wells[well]["fg"] for well in wells})["2000":"2009"],
        "The harbours' wind": record("WSPD").resample("2h").mean(),
        "The tower's friction velocity": records.flux()[["Ustar"]].resample("6h").mean(),
        "etth1, two channels by the day": records.etth1()[["LUFL", "OT"]].resample("D").mean(),
    }


def simulated(seed: int, spread: float) -> pd.DataFrame:
    """Three years of three linked, log-normal concentrations."""
    noise = np.random.default_rng(seed).normal(size=(1196, 4))
    hidden = lfilter([np.sqrt(1 - 0.8**2)], [1, -0.8], noise, axis=0)[100:]
    values = np.exp(spread * (0.8 * hidden[:, :1] + 0.6 * hidden[:, 1:]))
    return pd.DataFrame(values, pd.date_range("2020", periods=1096, name="day"), ["a", "b", "c"])


def means() -> None:
    def rows() -> Iterator[list[str]]:
        for spread in 0.4, 1.0:
            found: dict[str, list[np.ndarray]] = {"below": [], "half": [], "limit": []}
            truths, covered = [], []
            for seed in range(5):
                table = simulated(seed, spread)
                truths.append(table.resample("MS").mean().to_numpy())
                for rule, own in found.items():
                    how = {"conventions": Conventions(censored=rule), "outliers": "use"}
                    months = fill(censored(table)[0], per="1mo", mean=list(table), **how)
                    value, lower, upper, share = (
                        months[[name + end for name in table]].to_numpy()
                        for end in ("", "_lower", "_upper", "_filled")
                    )
                    own.append(value)
                    covered += list(((lower <= truths[-1]) & (truths[-1] <= upper))[share > 0])
            biases = (f"{np.mean(own) / np.mean(truths) - 1:+.2%}" for own in found.values())
            yield [f"{spread}", *biases, f"{np.mean(covered):.1%}"]

    header = ["Deviation of the logarithm", "below", "half", "limit", "Coverage of below"]
    publish("limit-means", header, rows())


def ammonia() -> None:
    with ignoring():  # of the R classes that it does not know
        river = rdata.read_rda(locate("ammonia", "Arkansas_eList.RData"))["Arkansas_eList"]
    samples, daily = river["Sample"], river["Daily"]
    cells = np.where(samples["Uncen"] == 1, "", "<") + samples["ConcHigh"].astype(str)
    table = pd.DataFrame({"date": pd.to_datetime(samples["Date"], unit="D"), "ammonia": cells})
    flow = pd.DataFrame({"date": pd.to_datetime(daily["Date"], unit="D"), "flow": daily["Q"]})
    rule = Conventions(censored="below")
    seconds, filled = timed(lambda: fill(table, conventions=rule, drivers_file=flow))
    under = (samples["Uncen"] == 0).to_numpy()
    shares = filled["ammonia"].to_numpy(float)[under] / samples["ConcHigh"].to_numpy()[under]
    header = ["Samples", "Under a limit", "Least share of it", "Median", "Most", "Seconds"]
    row = [len(table), under.sum(), *np.quantile(shares, [0, 0.5, 1]).round(2), f"{seconds:.0f}"]
    publish("ammonia", header, [row])


if __name__ == "__main__":
    logging.disable()
    parts = {one.__name__: one for one in (real, means, ammonia)}
    for part in sys.argv[1:] or parts:
        parts[part]()

"""The wells and the prices as a user would forecast them, and Chronos-2 on the same prices."""

import argparse
import json
import logging
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measuring import MOGP, timed, whole_command
from publishing import publish

from mogp.api import fit
from mogp.common.arrays import Array
from mogp.datasets.outside.driven import DAYS, HOURS, MARKETS, WELLS
from mogp.datasets.registry import locate
from mogp.experiments.scoring.metrics import DECILES


def wells() -> Iterator[list[str]]:
    for name in WELLS:
        past, every, weather = (
            locate("wells", f"{name}/{one}.csv") for one in ("heads", "heads_full", "input_data")
        )
        heads = pd.read_csv(every, index_col=0)["head"]
        days = (pd.Timestamp(heads.index[-1]) - pd.Timestamp(pd.read_csv(past).iloc[-1, 0])).days
        with TemporaryDirectory() as folder:
            output = Path(folder, "forecast.csv")
            options = "--drivers-file", weather, "--ahead", f"{days}d", "-o", output
            seconds = whole_command(*MOGP, "forecast", past, *options)["seconds"]
            found = pd.read_csv(output, index_col=0).join(heads.rename("truth"), how="inner")
        efficiency = 1 - np.mean((found["head"] - found["truth"]) ** 2) / found["truth"].var(ddof=0)
        covered = found["truth"].between(found["head_lower"], found["head_upper"]).mean()
        yield [name, f"{efficiency:.3f}", f"{covered:.1%}", f"{seconds:.0f}"]


def loss(table: pd.DataFrame, deciles: Array) -> str:
    """The scaled quantile loss of the deciles [day, decile, hour] of a table's last days."""
    prices, found = table["OT"].to_numpy(), []
    for end, own in zip(
        range(len(prices) - DAYS * HOURS, len(prices), HOURS), deciles, strict=True
    ):
        above = prices[end : end + HOURS] - own
        unit = np.abs(prices[HOURS:end] - prices[: end - HOURS]).mean()
        found.append(2 * np.mean(above * (DECILES[:, None] - (above < 0))) / unit)
    return f"{np.mean(found):.3f}"


def one_model(table: pd.DataFrame) -> tuple[Array, float, float]:
    """The deciles of a model that is fitted once, and the seconds of its fit and of a forecast."""
    first = len(table) - DAYS * HOURS
    fitting, model = timed(lambda: fit(table[:first], "date", "OT", drivers=table.columns[1:3]))
    days, seconds = [], []
    for end in range(first, len(table), HOURS):
        known = table[first - HOURS : end + HOURS]
        known = known.assign(OT=known["OT"].where(known.index < end))
        forecast = partial(model.forecast, known, ahead="1d")
        taken, found = zip(
            *(timed(partial(forecast, level=one)) for one in (0.8, 0.6, 0.4, 0.2)), strict=True
        )
        lower, upper = ([one[f"OT_{side}"] for one in found] for side in ("lower", "upper"))
        days.append([*lower, found[0]["OT"], *upper[::-1]])
        seconds += taken
    return np.array(days), fitting, float(np.mean(seconds))


def prices(peer: str) -> Iterator[list[str]]:
    for name in MARKETS:
        path = locate("prices", f"{name}.csv")
        table = pd.read_csv(path, parse_dates=["date"], skipinitialspace=True)
        deciles, fitting, each = one_model(table)
        yield [name, "mogp", loss(table, deciles), f"{fitting:.0f}", f"{each:.1f}"]
        command = [peer, str(Path(__file__).with_name("chronos_peer.py")), str(path)]
        found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        times = f"{found['loading']:.0f}", f"{found['seconds'] / DAYS:.1f}"
        yield [name, "Chronos-2", loss(table, np.array(found["deciles"])), *times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="the Python that has chronos-forecasting")
    peer = parser.parse_args().peer
    logging.disable(logging.WARNING)
    publish("wells", ["Well", "Efficiency", "Coverage", "Seconds"], wells())
    header = ["Market", "Forecast by", "Quantile loss", "Seconds to fit or load", "Seconds a day"]
    publish("prices", header, prices(peer))


if __name__ == "__main__":
    main()

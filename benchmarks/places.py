"""Networks of stations and stacks of images, as a user would fill them."""

import logging
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import psutil
import xarray
from measuring import FILL, timed, whole_command
from publishing import publish
from scipy.ndimage import gaussian_filter

from mogp.api import fill
from mogp.api.settings import default_recipe
from mogp.common.arrays import Array, channel_of
from mogp.datasets import lst_gaps
from mogp.datasets.layout import stack
from mogp.datasets.outside import places, records
from mogp.datasets.readers.rdata_files import read_columns
from mogp.datasets.registry import locate
from mogp.models.treated import Treated
from mogp.tables.panel import IMAGES, Panel, cells_of

SCORES = ["MAE", "RMSE", "Coverage"]


def scores(truth: Array, value: Array, lower: Array, upper: Array) -> list[str]:
    errors, covered = value - truth, np.mean((lower <= truth) & (truth <= upper))
    return [f"{np.abs(errors).mean():.3f}", f"{np.mean(errors**2) ** 0.5:.3f}", f"{covered:.1%}"]


def estimates(filled: pd.DataFrame, names: list[str]) -> Array:
    return np.array([filled[[name + end for name in names]] for end in ("", "_lower", "_upper")])


def pm10() -> Iterator[list[str]]:
    """Each fold's stations are empty columns, and the other table just lacks them."""
    truths, found, seconds = [], [], []
    for fold in range(places.FOLDS):
        (task,) = places.pm10(fold)
        table = np.full((365, len(task.channels)), np.nan)
        table[task.x_train[:, 0].astype(int), channel_of(task.x_train)] = task.y_train
        frame = pd.DataFrame(table, pd.date_range("2005", periods=365, name="date"), task.channels)
        listed = pd.DataFrame(task.sitings[0].sites[:, [0, 1, 3]], task.channels, ["x", "y", "z"])
        without = timed(lambda: fill(frame.dropna(axis=1, how="all")))[0]  # noqa: B023
        taken, filled = timed(lambda: fill(frame, places=listed))  # noqa: B023
        cells = task.x_test[:, 0].astype(int), channel_of(task.x_test)
        found.append(estimates(filled, list(task.channels))[:, cells[0], cells[1]])
        truths.append(task.y_test)
        seconds.append((taken, without))
    times = [f"{one:.1f}" for one in np.mean(seconds, axis=0)]
    yield ["pm10", *scores(np.hstack(truths), *np.hstack(found)), *times]


def aqi36() -> Iterator[list[str]]:
    whole = records.aqi36(False)
    listed, names = locate("aqi36_places", "pm25_latlng.txt"), list(whole.columns)
    found = np.empty((3, *whole.shape))
    for fold in range(4):
        hidden = names[fold::4]
        filled = fill(whole.assign(**dict.fromkeys(hidden, np.nan)), places=listed)
        found[:, :, fold::4] = estimates(filled, hidden)
    read = whole.notna().to_numpy()
    yield ["aqi36", *scores(whole.to_numpy()[read], *found[:, read]), "", ""]


def through_file(dataset: xarray.Dataset, *options: str) -> tuple[Array, float]:
    """The values and the intervals of the variable "t", and the seconds of the whole command."""
    with TemporaryDirectory() as folder:
        source, output = Path(folder, "grid.nc"), Path(folder, "filled.nc")
        dataset.to_netcdf(source)
        seconds = whole_command(*FILL, source, "-o", output, *options)["seconds"]
        filled = xarray.load_dataset(output)
    return np.array([filled["t" + end] for end in ("", "_lower", "_upper")]), seconds


def alboran() -> Iterator[list[str]]:
    (task,) = places.alboran(0)
    dataset = xarray.load_dataset(locate("alboran", "alboranSST_small.nc")).rename(SST="t")
    hidden = cells_of(task.x_test)
    dataset["t"].values[hidden] = np.nan
    for options in (), ("--mask", "mask"):
        found, seconds = through_file(dataset.drop_encoding(), *options)
        found = found[(slice(None), *hidden)]
        filled = ~np.isnan(found[0])
        label = " ".join(["alboran", *options]) + f", {filled.sum():,} cells"
        yield [label, *scores(task.y_test[filled], *found[:, filled]), f"{seconds:.0f}"]


def modis() -> Iterator[list[str]]:
    (task,) = lst_gaps.load(0)
    east, north = (np.unique(np.append(task.x_train[:, k], task.x_test[:, k])) for k in (0, 1))
    train, test = (
        (np.searchsorted(north, x[:, 1]), np.searchsorted(east, x[:, 0]))
        for x in (task.x_train, task.x_test)
    )
    image = np.full((len(north), len(east)), np.nan)
    image[train] = task.y_train
    dataset = xarray.Dataset({"t": (("lat", "lon"), image)}, {"lat": north, "lon": east})
    found, seconds = through_file(dataset)
    yield ["MODIS", *scores(task.y_test, *found[:, test[0], test[1]]), f"{seconds:.0f}"]


def atmos() -> Iterator[list[str]]:
    """The average and each of its candidates, under five sets of invented clouds."""
    table = read_columns(locate("lst", "atmos.rdata"))
    order = np.lexsort([table[name] for name in ("long", "lat", "month", "year")])
    images = table["surftemp"][order].reshape(-1, 24, 24)
    truths, found = [], {}
    for seed in range(5):
        clouds = gaussian_filter(np.random.default_rng(seed).normal(size=images.shape), (0, 2, 2))
        hidden = clouds > np.quantile(clouds, 2 / 3)
        x = stack(np.argwhere(hidden))
        panel = Panel.of(stack(np.argwhere(~hidden)), images[~hidden])
        model = Treated.fit(replace(panel, layout=IMAGES), default_recipe(), x).fitted
        found.setdefault("the average", []).append(model.distribution(x).interval())
        for one in model.members:
            found.setdefault(one.label, []).append(
                model.transform.back(one.distribution, x).interval()
            )
        truths.append(images[hidden])
    for label, own in found.items():
        yield [f"NASA's months, {label}", *scores(np.hstack(truths), *np.hstack(own)), ""]


def simulated(images: int, side: int = 500) -> tuple[Array, Array]:
    """A stack whose patterns drift, and clouds over a third of it."""
    rng = np.random.default_rng(0)

    def smooth(*widths: float) -> Array:
        noise = rng.standard_normal((images, side, side), np.float32)
        field = gaussian_filter(noise, widths, mode="wrap")
        return field / field.std()

    values = 15 + 2 * smooth(2, 25, 25) + 0.5 * smooth(1, 4, 4) + 0.1 * smooth(0, 0, 0)
    return values, smooth(0, 10, 10) > 0.43


def sizes() -> Iterator[list[str]]:
    """The peak memory is that of the command and all its workers together."""
    for images in 10, 100:
        truth, clouds = simulated(images)
        with TemporaryDirectory() as folder:
            source, output = Path(folder, "grid.nc"), Path(folder, "filled.nc")
            holed = np.where(clouds, np.nan, truth)
            xarray.Dataset({"t": (("time", "y", "x"), holed)}).to_netcdf(source)
            started, peak = time.perf_counter(), 0
            command = psutil.Popen([*FILL, source, "-o", output], stderr=subprocess.DEVNULL)
            while command.poll() is None:
                with suppress(psutil.Error):
                    family = [command, *command.children(recursive=True)]
                    peak = max(peak, sum(one.memory_info().rss for one in family))
                time.sleep(0.2)
            seconds = time.perf_counter() - started
            filled = xarray.load_dataset(output)
        found = np.array([filled["t" + end].values[clouds] for end in ("", "_lower", "_upper")])
        known = ~np.isnan(found[0])
        figures = scores(truth[clouds][known], *found[:, known])
        yield [str(images), *figures, f"{seconds:.0f}", f"{peak / 1e9:.2f}"]


def main() -> None:
    logging.disable(logging.WARNING)
    wanted = sys.argv[1:] or ["networks", "images", "sizes"]
    if "networks" in wanted:
        header = ["Network", *SCORES, "Seconds", "Without places"]
        publish("networks", header, chain(pm10(), aqi36()))
    if "images" in wanted:
        publish("images", ["Stack", *SCORES, "Seconds"], chain(alboran(), modis(), atmos()))
    if "sizes" in wanted:
        publish("image-sizes", ["Images", *SCORES, "Seconds", "Peak GB"], sizes())


if __name__ == "__main__":
    main()

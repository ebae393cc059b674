"""Places with no sensor in a network of stations, and clouds in a stack of satellite images.

Each function raises `InputError` if an option is not valid, or a file cannot be had.
"""

from functools import cache

import numpy as np

from ...common import Array, InputError
from ...common.checks import whole
from ...common.host import ignoring
from ...common.kinds import Kind
from ...tables.panel import IMAGES
from ...tables.places import Siting
from ..holdout import with_places_hidden
from ..layout import stack
from ..registry import locate
from ..task import Target, Task

FOLDS, CLOUDED = 4, 3  # of the stations, and the images that are given other clouds


def pm10(seed: int, steps: int | None = None) -> list[Task]:
    """Estimate every fourth of 69 stations from the others. The seed says which is the first.

    `steps` keeps only the first so many days.
    """
    if not 0 <= seed < FOLDS:
        raise InputError(f"A seed of pm10 is one of {FOLDS} folds: give 0 to {FOLDS - 1}.")
    names, sites, table = pm10_stations()
    table = table if steps is None else table[: whole("dataset.steps", steps, 30)]
    kept = np.sum(~np.isnan(table), axis=0) > 2
    hidden = (np.arange(len(names)) % FOLDS == seed)[kept]
    values = table[:, kept].T.ravel()
    read = ~np.isnan(values)
    x = stack(*[np.arange(len(table))] * kept.sum())[read]
    whole_network = Task(
        name="pm10",
        x_train=x,
        y_train=values[read],
        x_test=x[:0],
        y_test=values[:0],
        targets=(),
        inputs=("Day of 2005",),
        channels=tuple(names[kept].tolist()),
        unit="µg/m³",
        note="Data: the European Environment Agency's rural stations in Germany, through gstat. "
        "Each seed leaves out every fourth station.",
        truth={"dataset": "network"},
        kinds=(Kind(low=0.0, stated=True),) * kept.sum(),
        sitings=(Siting("PM10", np.arange(kept.sum()), sites[kept]),),
    )
    return [with_places_hidden(whole_network, hidden)]


def alboran(seed: int, stride: int = 1) -> list[Task]:
    """Fill the three clearest images under the clouds of the three cloudiest.

    `stride` keeps only every so many rows and columns.
    """
    import xarray

    whole("dataset.stride", stride, 1, 10)
    with xarray.open_dataset(locate("alboran", "alboranSST_small.nc")) as file:
        images = file["SST"].where(file["mask"] == 1).values.astype(float)
    seen = ~np.isnan(images)
    order = np.argsort(-seen.sum(axis=(1, 2)))
    hidden = np.zeros_like(seen)
    hidden[order[:CLOUDED]] = seen[order[:CLOUDED]] & ~seen[order[::-1][:CLOUDED]]
    images, seen, hidden = (one[:, ::stride, ::stride] for one in (images, seen, hidden))
    task = Task(
        name="alboran",
        x_train=stack(np.argwhere(seen & ~hidden)),
        y_train=images[seen & ~hidden],
        x_test=stack(np.argwhere(hidden)),
        y_test=images[hidden],
        targets=(Target("clouded", np.arange(hidden.sum())),),
        inputs=("Image", "Row", "Column"),
        channels=("temperature",),
        unit="°C",
        baseline="nearest in image",
        note="Data: the Copernicus Marine Service's images of the Alboran Sea, through DINEOF. "
        "The baseline is the nearest clear cell of the same image.",
        truth={"dataset": "images"},
        layout=IMAGES,
    )
    return [task]


@cache
def pm10_stations() -> tuple[Array, Array, Array]:
    """Return the stations' names [C], their sites in km and heights in m [C, 4], and [T, C]."""
    import rdata

    with ignoring():  # of the R classes that it does not know
        record = rdata.read_rda(locate("pm10", "DE_RB_2005.rda"))["DE_RB_2005"]
    station, day = np.asarray(record.index).T - 1
    table = np.full((day.max() + 1, station.max() + 1), np.nan)
    table[day, station] = record.data["PM10"]
    about = record.sp.data
    heights = about["station_altitude"].to_numpy(float)
    sites = np.column_stack([np.asarray(record.sp.coords) / 1000, 0 * heights, heights])
    return about["station_european_code"].to_numpy(str), sites, table

"""A satellite image of land surface temperature with gaps under clouds, to be filled.

The image, of 500 × 300 cells, and its split are those of Heaton et al.'s competition (2019).
"""

import numpy as np

from ..common.checks import whole
from .layout import stack
from .readers.rdata_files import read_columns
from .registry import locate
from .task import Target, Task


def load(seed: int, stride: int = 1) -> list[Task]:
    """Return one task: to predict the clouded cells, in °C, from longitude and latitude.

    Args:
        seed: Not used, since the split is the competition's.
        stride: Keeps only every `stride`-th row and column, for a smaller problem.

    Raises:
        InputError: If the stride is not from 1 to 60, or the file cannot be had.
    """
    whole("dataset.stride", stride, 1, 60)
    cells = read_columns(locate("lst_gaps", "AllSatelliteTemps.RData"))
    x = stack(np.column_stack([cells["Lon"], cells["Lat"]]))
    kept = np.all([np.isin(axis, np.unique(axis)[::stride]) for axis in x.T], axis=0)
    train = kept & ~np.isnan(cells["MaskTemp"])
    test = kept & ~train & ~np.isnan(cells["TrueTemp"])
    task = Task(
        name="lst_gaps",
        x_train=x[train],
        y_train=cells["MaskTemp"][train],
        x_test=x[test],
        y_test=cells["TrueTemp"][test],
        targets=(Target("clouded", np.arange(test.sum())),),
        inputs=("Longitude (°E)", "Latitude (°N)"),
        channels=("temperature",),
        unit="°C",
        baseline="nearest",
        note="Data: NASA's MODIS land surface temperature, with the split of Heaton et al. 2019. "
        "The baseline is the nearest observed cell.",
        truth={"dataset": "lst_gaps"},
    )
    return [task]

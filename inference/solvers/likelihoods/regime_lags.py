"""The distinct lags of a time series, whose times may have been rounded in a file."""

import numpy as np

from ....common.arrays import Array
from ...lattice import LONGEST, Lattice
from .lags import LagTable

ROUNDING = 0.01  # of a step: a time this near to a lattice is taken to be on it
FINEST = 31  # steps in the shortest gap, so that calendar months lie on a lattice of days
ANGLE_COST = 12  # a row or column of a patch costs as much as this many of its entries


def nearest_lattice(times: Array) -> Lattice | None:
    """The lattice that the times [N] lie on, up to rounding."""
    values, position = np.unique(times, return_inverse=True)
    gaps = np.diff(values)
    if len(gaps) and np.ptp(values) < LONGEST * gaps.min():
        for parts in range(1, FINEST + 1):
            cells = np.append(0, np.cumsum(np.rint(gaps * parts / gaps.min())))
            step, origin = np.polyfit(cells, values, 1)
            if np.abs(origin + step * cells - values).max() < ROUNDING * step:
                return Lattice(np.array([step]), cells.astype(np.int64)[position, None])
    return None


def lay_out_regimes(inputs: Array) -> tuple[LagTable, Array]:
    """A table [2, 2, L] of both regimes' lags, and where in L each inputs[a] − inputs[b] is.

    The inputs [N, D] fall along their first column. Only a ≤ b is laid out.
    """
    size = len(inputs)
    lattice = nearest_lattice(inputs[:, 0]) if inputs.shape[1] == 1 else None
    if lattice is None:
        # Patches are lower triangles, so count from the other end.
        rows = columns = inputs[::-1]
        index = np.triu(np.arange(size**2)[::-1].reshape(size, size))
    else:
        lags, index = np.unique(np.triu(lattice.cells - lattice.cells.T), return_inverse=True)
        # Lag a·width + b is row a and column b of a patch, and rows with no lag are left out.
        width = min(2 ** np.arange(10), key=lambda width: _cost(lags, width))
        used, row = np.unique(lags // width, return_inverse=True)
        rows, columns = used[:, None] * width * lattice.step, -np.c_[:width] * lattice.step
        index = (row * width + lags % width)[index.reshape(size, size)]
    table = LagTable()
    for i, j in np.ndindex(2, 2):
        table.add((i, j), rows, columns, lower=lattice is None)
    return table, index


def _cost(lags: Array, width: int) -> int:
    rows = 1 + int(np.count_nonzero(np.diff(lags // width)))
    return rows * width + ANGLE_COST * (rows + width)

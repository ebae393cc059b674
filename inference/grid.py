"""Recognise observations of one channel on a grid, which the Kronecker solver needs."""

from dataclasses import dataclass

import numpy as np

from ..common import Array

LONGEST_AXIS = 2000  # each axis's covariance matrix is decomposed at every step
LEAST_FILL = 0.25


@dataclass(frozen=True)
class Grid:
    """All combinations of the values that each input takes, and where the observations lie in them.

    Each combination is a cell, and some cells may be missing. Unlike a `Lattice`, a grid may be
    unevenly spaced.

    Attributes:
        axes: For each of the D inputs, its distinct values in rising order.
        cells: Each observation's position [N] in the grid, flattened in row-major order.
    """

    axes: tuple[Array, ...]
    cells: Array

    @classmethod
    def of(cls, x: Array) -> "Grid | None":
        """Return the grid that the points x [N, D + 1] lie on, or None if there is no usable one.

        All points must be of channel 0 and in different cells. They must fill at least the fraction
        `LEAST_FILL` of the cells, and no axis may have more than `LONGEST_AXIS` values.
        """
        axes, positions = zip(
            *(np.unique(column, return_inverse=True) for column in x[:, :-1].T), strict=True
        )
        shape = [len(axis) for axis in axes]
        if x[:, -1].any() or max(shape) > LONGEST_AXIS:
            return None
        if len(x) < LEAST_FILL * np.prod(shape, dtype=float):
            return None
        cells = np.ravel_multi_index(positions, shape)
        return cls(axes, cells) if len(np.unique(cells)) == len(cells) else None

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of values along each axis."""
        return tuple(len(axis) for axis in self.axes)

    @property
    def complete(self) -> bool:
        """Whether every cell has an observation."""
        return len(self.cells) == np.prod(self.shape)

    @property
    def observed(self) -> Array:
        """Whether each cell has an observation, as a boolean array of the grid's shape."""
        return self.tensor(np.ones(len(self.cells))) > 0

    def tensor(self, values: Array) -> Array:
        """Return the observations' values [N] in the grid's shape, with 0 in the missing cells."""
        tensor = np.zeros(self.shape)
        tensor.put(self.cells, values)
        return tensor

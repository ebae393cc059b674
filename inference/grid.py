"""Recognise observations of one channel on a grid."""

from dataclasses import dataclass

import numpy as np

from ..common import Array

LONGEST_AXIS = 2000  # each axis's covariance matrix is decomposed at every step
LEAST_FILL = 0.25


@dataclass(frozen=True)
class Grid:
    """The product of the values that each input takes. The spacing may be uneven."""

    axes: tuple[Array, ...]
    cells: Array  # [N] each observation's flat position

    @classmethod
    def of(cls, x: Array) -> "Grid | None":
        """None unless there is one channel, no cell is repeated, and enough are filled."""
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
        return tuple(len(axis) for axis in self.axes)

    @property
    def complete(self) -> bool:
        return len(self.cells) == np.prod(self.shape)

    @property
    def observed(self) -> Array:
        """Whether each cell is filled, in the grid's shape."""
        return self.tensor(np.ones(len(self.cells))) > 0

    def tensor(self, values: Array) -> Array:
        """[N] -> the grid's shape, zero in the missing cells."""
        tensor = np.zeros(self.shape)
        tensor.put(self.cells, values)
        return tensor

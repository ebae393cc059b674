"""Recognise inputs that are whole multiples of a step, with or without gaps."""

from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np

from ..common import Array

LONGEST = 10**7  # steps along an axis
# Each pair is (how many steps an input may be off its cell, the most steps in the shortest gap).
EXACT = (1e-6, 1000)
ROUNDED = (0.01, 31)  # so that calendar months lie on a lattice of days


@dataclass(frozen=True)
class Lattice:
    """Evenly spaced cells that hold all the inputs. Some cells may be empty.

    Attributes:
        step: The spacing along each input [D].
        cells: Each input's position [N, D], in whole steps from the lowest.
    """

    step: Array
    cells: Array

    @classmethod
    def of(cls, inputs: Array, rounded: bool = False) -> "Lattice | None":
        """Return the coarsest lattice that the inputs [N, D] lie on, or None if there is none.

        With `rounded`, they may miss it by a hundredth of a step, as times from a file often do.
        """
        axes = list(takewhile(bool, (_axis(column, rounded) for column in inputs.T)))
        if len(axes) < inputs.shape[1]:
            return None
        steps, cells = zip(*axes, strict=True)
        return cls(np.array(steps), np.column_stack(cells))


def _axis(column: Array, rounded: bool) -> tuple[Any, ...]:
    """Return one input's step and cells, or (). The shortest gap is tried as 1, 2, … steps."""
    values, position = np.unique(column, return_inverse=True)
    if len(values) < 2:
        return 1.0, position
    (tolerance, finest), gaps, span = ROUNDED if rounded else EXACT, np.diff(values), np.ptp(values)
    for parts in range(1, int(min(finest, LONGEST * gaps.min() / span)) + 1):
        cells = np.append(0, np.cumsum(np.rint(gaps * parts / gaps.min())))
        step, origin = np.polyfit(cells, values, 1) if rounded else (span / cells[-1], values[0])
        if np.abs(origin + step * cells - values).max() < tolerance * step:
            return step, cells.astype(np.int64)[position]
    return ()

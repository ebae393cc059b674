"""Recognise inputs that are whole multiples of a step, with or without gaps."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array

TOLERANCE = 1e-6  # of a step
LONGEST = 10**7  # steps along an axis


@dataclass(frozen=True)
class Lattice:
    step: Array  # [D]
    cells: Array  # [N, D] whole numbers

    @classmethod
    def of(cls, inputs: Array) -> "Lattice | None":
        steps = [_step(np.unique(column)) for column in inputs.T]
        if None in steps:
            return None
        step = np.array(steps)
        return cls(step, np.rint((inputs - inputs.min(axis=0)) / step).astype(np.int64))


def _step(values: Array) -> float | None:
    """The largest step on which the sorted values lie, by Euclid's algorithm."""
    if len(values) < 2:
        return 1.0
    span, gaps = values[-1] - values[0], np.diff(values)
    step = gaps.min()
    while span < LONGEST * step:
        rests = np.abs(gaps - step * np.rint(gaps / step))
        if rests.max() < 1e-3 * step:
            step = span / np.rint(gaps / step).sum()
            position = (values - values[0]) / step
            return float(step) if np.abs(position - np.rint(position)).max() < TOLERANCE else None
        step = rests[rests >= 1e-3 * step].min()
    return None

"""Lay the sensors' readings out on common steps, whether or not their times are even."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...common import Array
from .sensor import Sensor

ROOM = 4  # steps for each time of the fullest sensor: past this, the longest gaps are shortened


@dataclass(frozen=True)
class Grid:
    """T steps. Each time of the fullest sensor has its own, and its gaps have empty ones.

    On even times these are the record's own steps. On uneven ones they stretch and shrink with the
    readings, which blurs a cycle but keeps each reading apart from the next.

    Attributes:
        times: Some times [n], in rising order, from the record's first to its last.
        steps: The step of each [n].
    """

    times: Array
    steps: Array

    @classmethod
    def of(cls, sensors: Sequence[Sensor]) -> "Grid":
        """Return the steps for some sensors along one input, each of which has readings."""
        fullest = max(sensors, key=lambda one: len(one.values))
        times = np.unique(fullest.times)
        step = fullest.step or 1.0
        first = min(one.times[0] for one in sensors)
        last = max(one.times[-1] for one in sensors)
        early = [first] if first < times[0] - step / 2 else []
        late = [last] if last > times[-1] + step / 2 else []
        times = np.concatenate([early, times, late])
        gaps = np.maximum(np.rint(np.diff(times) / step), 1)
        while gaps.sum() > ROOM * len(times):
            gaps = np.minimum(gaps, gaps.max() // 2)
        return cls(times, np.append(0, np.cumsum(gaps)))

    @property
    def count(self) -> int:
        """The number of steps, T."""
        return int(self.steps[-1]) + 1

    def cells(self, times: Array) -> Array:
        """Return the step [m] that is nearest to each of some times [m]."""
        return np.rint(np.interp(times, self.times, self.steps)).astype(np.int64)

    def row(self, times: Array, values: Array) -> Array:
        """Return the mean [T] of the values [m] in each step, or NaN where there is none."""
        cells = self.cells(times)
        sums, counts = (np.bincount(cells, weights, self.count) for weights in (values, None))
        return np.divide(sums, counts, out=np.full(self.count, np.nan), where=counts > 0)

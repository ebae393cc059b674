"""Cut random holes in a table. A mask [T, C] has a row for each step, and is true at the holes."""

import numpy as np
from numpy.random import Generator

from ...common import Array

SHARE = 0.1  # of each channel's readings


def single_values(seen: Array, rng: Generator) -> Array:
    """Return a mask that hides each of the readings `seen` [T, C] with the chance `SHARE`."""
    return seen & (rng.random(seen.shape) < SHARE)


def gaps(seen: Array, longest: int, rng: Generator) -> Array:
    """Return a mask of gaps, cut in each channel until `SHARE` of its readings are hidden.

    Their lengths are log-uniform from 1 to `longest` steps, and at most a tenth of the record.
    """
    hidden, steps = np.zeros_like(seen), len(seen)
    longest = min(longest, max(steps // 10, 1))
    for own, readings in zip(hidden.T, seen.T, strict=True):
        wanted = SHARE * readings.sum()
        while wanted > 0:
            length = int(np.exp(rng.uniform(0, np.log(longest + 1))))
            start = rng.integers(steps - length + 1)
            gap = slice(start, start + length)
            wanted -= np.sum(readings[gap] & ~own[gap])
            own[gap] = readings[gap]
    return hidden

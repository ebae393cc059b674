"""Choose readings to hide from a table, so that the candidates can be tested on them.

The real holes are copied to other times, all channels by the same shift, so that the copies have
the real gaps' lengths and the same channels are out together. A thin mix of single values, gaps and
outages is added, because the model may later be asked about holes of any kind.
"""

import numpy as np
from numpy.random import Generator

from ....common import Array
from ....common.arrays import ranges

ENOUGH = 0.08  # the holes are copied again until this share of a channel's readings is hidden
MOST_COPIES = 24
MOST = 0.25  # the largest share of a channel's readings that copies hide
MIX = {"points": 0.015, "gaps": 0.025, "outages": 0.01}  # shares of the table
FEWEST = 12  # readings; a channel with fewer keeps them all


def hide(seen: Array, wanted: Array, rng: Generator) -> tuple[Array, Array]:
    """Return which readings [C, T] to hide, and which of those copy the real holes.

    `seen` [C, T] marks the readings, and `wanted` [C, T] the holes that are to be filled.
    """
    (C, T), count = seen.shape, seen.sum(axis=1)
    hidden = np.zeros((C, T), dtype=bool)
    for _ in range(MOST_COPIES):
        short = np.flatnonzero(wanted.any(axis=1) & (hidden.sum(axis=1) < ENOUGH * count))
        if not len(short):
            break
        hidden[short] |= np.roll(wanted[short], rng.integers(T // 10, T - T // 10), 1) & seen[short]
    # A channel with too much hidden keeps one stretch of it, which starts alike in all.
    start = rng.integers(T)
    for c in np.flatnonzero(hidden.sum(axis=1) > MOST * count):
        steps = np.flatnonzero(hidden[c])
        hidden[c, np.roll(steps, -np.searchsorted(steps, start))[int(MOST * count[c]) :]] = False
    more = 1 if wanted.any() else 2.5
    mix = rng.random((C, T), np.float32) < more * MIX["points"]
    mix[:, _gaps(T, more * MIX["outages"], T // 150, rng)] = True
    for row in mix:
        row[_gaps(T, more * MIX["gaps"], T // 40, rng)] = True
    mix = hidden | (mix & seen)
    enough = (count - mix.sum(axis=1) >= FEWEST)[:, None]
    return mix & enough, hidden & enough


def _gaps(steps: int, share: float, longest: int, rng: Generator) -> Array:
    """Return the steps in gaps of log-uniform length that cover about this share of a record."""
    reach = np.log(np.clip(longest, 4, 1000))
    count = int(np.ceil(share * steps * reach / np.expm1(reach)))
    lengths = np.exp(rng.uniform(0, reach, count)).astype(int)
    return ranges(rng.integers(steps - lengths), lengths)

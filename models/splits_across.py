"""Choose which readings to hide in a network or in images: whole stations, or copied clouds."""

import numpy as np
from numpy.random import Generator

from ..common import Array
from ..common.arrays import spread_sample
from ..tables.panel import Panel, cells_of
from ..tables.places import place_folds
from .splits import Split

PLACE_FOLDS = 10  # with fewer, the stations that are left are further apart than they really are
ENOUGH_CELLS, MOST_CLOUD_SPLITS = 1_000_000, 3  # a smaller stack is split several times
HIDDEN, MOST_HIDDEN = 0.2, 0.92  # the shares to hide: of all the readings, and of one image's
MOST_SCORED = 24_000


def place_splits(panel: Panel, holes: Array, rng: Generator) -> list[Split]:
    """Return splits of a network that each leave out whole stations, and score their readings."""
    fold = place_folds(panel.x[:, 1:-1], PLACE_FOLDS, rng)
    read = np.ones(len(fold), dtype=bool) if panel.sigma is None else panel.sigma == 0
    hidden = [fold == number for number in np.unique(fold)]
    return [Split(one, np.flatnonzero(one & read)) for one in hidden]


def cloud_splits(panel: Panel, holes: Array, rng: Generator) -> list[Split]:
    """Return splits of a stack that hide some images under the clouds [M, 4] of others.

    Where those hide too little or too much, as in a single image, they are mirrored and moved.
    """
    shape = np.vstack([panel.x, holes])[:, :-1].max(axis=0).astype(int) + 1
    cloudy, clear = np.zeros((2, *shape), dtype=bool)
    cloudy[cells_of(holes)] = True
    clear[cells_of(panel.x)] = True
    donors = np.flatnonzero(cloudy.any(axis=(1, 2)))
    # An odd count, with the fit to the whole stack, fills two cores.
    count = min(-(-ENOUGH_CELLS // clear.size), MOST_CLOUD_SPLITS) | 1
    found = []
    for _ in range(count if len(donors) else 0):
        hidden = np.zeros_like(clear)
        for image in rng.permutation(len(clear)):
            if hidden.sum() < HIDDEN * len(panel.y):
                hidden[image] = _copied(clear[image], cloudy, rng.permutation(donors), rng)
        rows = hidden[cells_of(panel.x)]
        if rows.any():
            found.append(Split(rows, spread_sample(np.flatnonzero(rows), MOST_SCORED)))
    return found


def _copied(clear: Array, cloudy: Array, donors: Array, rng: Generator) -> Array:
    """Return which of an image's clear cells to hide under the clouds of some donors, in turn."""
    hidden = np.zeros_like(clear)
    for attempt in range(min(len(donors), 4) + 12):
        cloud = cloudy[donors[attempt % len(donors)]]
        if attempt >= min(len(donors), 4):
            cloud = np.roll(np.flip(cloud, attempt % 2), rng.integers(clear.shape), axis=(0, 1))
        more = hidden | (cloud & clear)
        if more.sum() <= MOST_HIDDEN * clear.sum():
            hidden = more
        if hidden.sum() >= HIDDEN / 2 * clear.sum():
            break
    return hidden

"""Fill a table's holes roughly, for the learning to start from.

The learning moves slowly where much of a channel is missing. So the guess has to carry the links
between channels already, and has to be about as rough as the readings are.
"""

import numpy as np
from numpy.random import Generator

from ...common import Array
from ...common.arrays import spread_sample
from ...tables.limits import WIDE
from .gaps import distances

MEMORY = 16  # a regression's residual fades over this many of a channel's usual steps
SAMPLE = 20_000  # the most steps that a regression is fitted to


def interpolated(table: Array) -> Array:
    """Return the table [C, T] with straight lines across its gaps, and 0 in an empty channel."""
    table = table.copy()
    for row in table:
        holes, seen = np.flatnonzero(np.isnan(row)), np.flatnonzero(~np.isnan(row))
        row[holes] = np.interp(holes, seen, row[seen]) if len(seen) else 0
    return table


def wrapped(table: Array, period: int) -> Array:
    """Return a full table [C, T] as [C, period], with a straight line from its end to its start."""
    rise = np.linspace(0, 1, period - table.shape[1] + 2, dtype=np.float32)[1:-1]
    return np.hstack([table, table[:, -1:] + (table[:, :1] - table[:, -1:]) * rise])


def first_guess(table: Array, linked: bool, rng: Generator) -> Array:
    """Return the table [C, T] with each hole guessed from its own channel and, if linked, others.

    A guess is a regression on the other channels, plus that regression's residual at the nearest
    readings.
    """
    missing, (C, T) = np.isnan(table), table.shape
    depth = np.zeros((C, T), np.float32)
    depth[missing] = np.minimum(*distances(missing))
    full = np.vstack([interpolated(table), np.ones(T, np.float32)])
    unexplained, vague = np.nanvar(table, axis=1), depth > MEMORY / 2
    rows = spread_sample(np.arange(T), SAMPLE) if linked else np.arange(0)
    sample = full[:, rows].astype(float)
    moments, vague_counts = sample @ sample.T, vague[:, rows].sum(axis=1)
    for last in (False, True)[not linked :]:
        for c in np.flatnonzero(missing.any(axis=1)):
            seen, holes = np.flatnonzero(~missing[c]), np.flatnonzero(missing[c])
            fit = np.full(T, table[c, seen].mean())
            if linked:
                # Taking a channel's few holes out of the moments is quicker than summing its rest.
                unread = rows[missing[c, rows]]
                if 2 * len(unread) < len(rows):
                    own = moments - _moments(full, unread)
                    guessed = vague_counts - vague[:, unread].sum(axis=1)
                else:
                    read = spread_sample(seen, SAMPLE)
                    own, guessed = _moments(full, read), vague[:, read].sum(axis=1)
                fit = _regression(own, c, guessed * unexplained) @ full
            residual = table[c, seen] - fit[seen]
            unexplained[c] = residual.var()
            usual = np.median(np.diff(seen)) if len(seen) > 2 else 1
            guess = np.interp(holes, seen, residual)
            if last and usual > 1:
                guess += _bridges(residual, seen, holes, rng) * (depth[c, holes] < 2 * usual)
            beyond = np.maximum(depth[c, holes] / usual - 1, 0)
            full[c, holes] = fit[holes] + guess * np.exp(-beyond / MEMORY)
            sample[c] = full[c, rows]
            moments[c] = moments[:, c] = sample @ sample[c]
    return full[:-1]


def _moments(full: Array, rows: Array) -> Array:
    known = full.take(rows, axis=1)
    # Single precision halves the time of a wide table, and its ridge is larger than the rounding.
    known = known if len(full) > WIDE else known.astype(float)
    return (known @ known.T).astype(float)


def _regression(moments: Array, channel: int, doubt: Array) -> Array:
    """Return the weights [C + 1] by which least squares predicts one channel from the others.

    Args:
        moments: The summed products [C + 1, C + 1] of the channels, and then of a row of ones.
        channel: The channel to predict.
        doubt: The summed squared error [C] of each channel's guessed values in those sums.
    """
    moments = moments + np.diag(np.append(doubt, 0) + 1e-5 * moments[-1, -1] + 0.01)
    others = np.arange(len(moments)) != channel
    weights = np.zeros(len(moments), np.float32)
    weights[others] = np.linalg.solve(moments[others][:, others], moments[others, channel])
    return weights


def _bridges(values: Array, seen: Array, holes: Array, rng: Generator) -> Array:
    """Return noise for the holes of a sparse channel, which is as rough as its values suggest.

    No reading shows what happens between two neighbours. So how their changes grow from one usual
    step to two is carried down to half a step, as a power law. The noise is a random walk that is
    0 at each reading, plus white noise if the values are rougher than a random walk.
    """
    one, two = (np.mean((values[k:] - values[:-k]) ** 2) + 1e-12 for k in (1, 2))
    midway = np.clip(4 * one / two - 1, 0.1, 3)  # as a multiple of a random walk's variance there
    rate = min(midway, 1) * np.mean(np.diff(values) ** 2 / np.diff(seen))
    walk = np.cumsum(rng.standard_normal(len(seen) + len(holes))) * np.sqrt(rate)
    white = np.sqrt(max(midway - 1, 0) * one / 4) * rng.standard_normal(len(holes))
    return walk[holes] - np.interp(holes, seen, walk[seen]) + white

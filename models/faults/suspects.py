"""Mark where a channel parts from the others for long, before any process has been learned.

A process that is shown one long fault learns that the channels part slowly, and then sees nothing
odd in it. Least trimmed squares is not misled so, since it fits only the times that it fits best.
"""

import numpy as np

from ...common import Array
from ...inference.fourier.first_guess import interpolated
from ...tables.values.faults import stretches

BLOCKS, SHORTEST = 300, 4  # the record is averaged in about so many blocks, of at least such length
KEPT = 0.55  # of the blocks, which the regression is fitted to
TRIMMED = 0.42  # the standard deviation of that share of a normal sample, nearest to its mean
ROUNDS = 6
PARTED, JOINED = 6.0, 1.5  # deviations that make a stretch a suspect, and at which it ends


def slow_suspects(table: Array) -> Array:
    """Return where [C, T] the other channels of a table [C, T] fail to predict one, for long."""
    channels, count = table.shape
    size = max(count // BLOCKS, SHORTEST)
    block = np.minimum(np.arange(count) // size, count // size - 1)
    means = np.array([np.bincount(block, row) for row in interpolated(table)]) / np.bincount(block)
    found = np.zeros(means.shape, dtype=bool)
    if not 1 < channels < means.shape[1] / 8:
        return found[:, block]
    for c, own in enumerate(means):
        others = np.column_stack([*np.delete(means, c, axis=0), np.ones(len(own))])
        residuals = _trimmed_residuals(others, own)
        for span in map(slice, *stretches(residuals > JOINED, 2)):
            found[c, span] = np.sum(residuals[span] > PARTED) >= 3
    return found[:, block]


def _trimmed_residuals(others: Array, own: Array) -> Array:
    """Return the size [n] of each residual of `own` [n] on `others` [n, k], in their deviations."""
    kept, fits = int(KEPT * len(own)), []
    # A fault is one stretch, so one of these starts is likely to be clear of it.
    for first in np.linspace(0, len(own), 4, endpoint=False).astype(int):
        rows = np.arange(first, first + kept) % len(own)
        for _ in range(ROUNDS):
            moments = others[rows].T @ others[rows] + 1e-6 * kept * np.eye(others.shape[1])
            residuals = np.abs(own - others @ np.linalg.solve(moments, others[rows].T @ own[rows]))
            rows = np.argpartition(residuals, kept)[:kept]
        fits.append((np.sqrt(np.mean(residuals[rows] ** 2)) / TRIMMED + 1e-6, residuals))
    deviation, residuals = min(fits, key=lambda one: one[0])
    return residuals / deviation

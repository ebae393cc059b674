"""Make a table's innovations Gaussian, so that a score means the same in a storm as in a calm.

Real innovations come in restless spells, and have long tails. Each is divided by how restless its
surroundings are, and then replaced by the normal number that is as rare as it is.
"""

import numpy as np
from scipy import ndimage, special

from ...common import Array
from .sensor import quantiles

SPELL, STORM = 49, 5  # steps over which a channel's own unrest is measured, and that of the others
CAP = 3.0  # standard deviations: no single innovation adds more to the unrest
QUARTILE = 1.15  # the upper quartile of the size of a standard normal number
DEGREES = np.geomspace(1, 100, 60)  # of freedom, for the Student's t that describes a tail
SIZES = np.sinh(np.linspace(0, 14, 300))


def storms(table: Array) -> Array:
    """Return how much more than usual [C, T] the other channels of a full table [C, T] change."""
    if len(table) == 1:
        return np.ones(table.shape, np.float32)
    squares = np.diff(table, prepend=table[:, :1]) ** 2
    usual = [max(quantiles(row, 0.9)[0], 0.1 * row.mean(), 1e-12) for row in squares]
    unrest = ndimage.uniform_filter1d(squares / np.array(usual)[:, None], STORM).clip(0)
    ranked = np.sort(unrest, axis=0)
    # The upper median of the others is one of these two, by whether the channel is below it.
    middle = (len(table) - 1) // 2
    others = np.where(unrest <= ranked[middle], ranked[middle + 1], ranked[middle])
    return np.sqrt(np.maximum(others, 1))


def scales(innovations: Array, seen: Array, storm: Array | float) -> Array:
    """Return the standard deviation [T] of a channel's innovations [T] at each step.

    `seen` [T] marks its readings, and `storm` [T] is its row of `storms`.
    """
    # A drift moves all the innovations one way, and that is no unrest.
    innovations = innovations - ndimage.uniform_filter1d(innovations.clip(-8, 8), SPELL // 2)
    usual = max(quantiles(np.abs(innovations[seen]), 0.75)[0] / QUARTILE, 0.05)
    share = ndimage.uniform_filter1d(seen.astype(float), SPELL).clip(1 / SPELL)
    variance = np.full(len(seen), usual**2)
    for _ in range(2):
        squares = np.where(seen, np.minimum(innovations**2, CAP**2 * variance), 0)
        variance = np.maximum(ndimage.uniform_filter1d(squares, SPELL) / share, usual**2)
    return np.maximum(np.sqrt(variance), usual * storm)


class Tail:
    """The Student's t that has the same upper quantiles as some scaled innovations [n]."""

    def __init__(self, scaled: Array) -> None:
        shares = 0.6, np.clip(1 - 6 / len(scaled), 0.7, 0.99)  # a few may be faults
        usual, rare = quantiles(np.abs(scaled), *shares) + 1e-9
        usuals, rares = (special.stdtrit(DEGREES, (1 + one) / 2) for one in shares)
        at = np.abs(rares / usuals - rare / usual).argmin()
        self._sizes = SIZES * usual / usuals[at]
        self._normal = -special.ndtri(special.stdtr(DEGREES[at], -SIZES).clip(1e-300))

    def normal(self, scaled: Array) -> Array:
        """Return the standard normal numbers [T] that are as rare as some scaled innovations."""
        return np.sign(scaled) * np.interp(np.abs(scaled), self._sizes, self._normal)

"""The slow changes of a long table: each channel's trend, and its seasons of many steps.

They are those of a `structural` kernel, which is fitted to the means of a few hundred blocks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from ....common import Array
from ....kernels.structure import Shape, Structure
from ...data import Data
from ...structural.evidence import NOISE_FLOOR
from ...structural.layout import SPAN, Layout
from ...structural.periods import with_seasons
from ...structural.single import Single

BLOCKS = 180
SLOWEST_SWELL = SPAN / 8  # a smooth shape with a shorter lengthscale is not carried on
FEWEST_SEEN = 0.2  # the share of a block that needs readings, if at least three blocks have it


@dataclass(frozen=True, eq=False)
class SlowChanges:
    """Each channel's own kernel, over a time that runs from −1 to 1 through the table.

    Attributes:
        steps: The table's length T.
        shapes: The K shapes.
        variances: Each channel's variance in each shape, and then its noise [C, K + 1].
    """

    steps: int
    shapes: list[Shape]
    variances: Array

    @classmethod
    def fit(cls, table: Array, seen: Array, second: float | None) -> "SlowChanges":
        """Fit a full table [C, T], whose readings are marked by `seen`.

        `second` is the length of a second in steps, if the times are dates or clock times.
        """
        T = table.shape[1]
        blocks = _blocks(table, seen, T)
        layout = Layout.of(max(blocks, key=len), None)
        fits = with_seasons(
            [Single.fit(own, layout) for own in blocks], second and second * SPAN / T
        )
        return cls(T, fits[0].layout.shapes, np.array([one.deviations**2 for one in fits]))

    @classmethod
    def restore(cls, state: Mapping[str, Any]) -> "SlowChanges":
        """Return the kernels of which `dataclasses.asdict` made this state."""
        return cls(state["steps"], [Shape(**one) for one in state["shapes"]], state["variances"])

    def curves(self, table: Array, seen: Array, furthest: float) -> tuple[CubicSpline, CubicSpline]:
        """Return two functions from positions [M] to values [C, M], given the start of the table.

        The first gives the trend and the seasons. The second gives the variance of a block's mean,
        for the positions past the table's end. Both hold up to the position `furthest`.
        """
        apart = max(block_length(self.steps), furthest / 2000)
        knots = np.arange(-2, furthest / apart + 3, 0.5) * apart
        x, delay = np.column_stack([_scaled(knots, self.steps), 0 * knots]), np.zeros((1, 1))
        lasting = [
            one.smoothness is None
            or one.frequency is not None
            or (one.smoothness > 1 and one.rate[0] * SLOWEST_SWELL < 1)
            for one in self.shapes
        ]
        means, variances = [], []
        for own, sizes in zip(_blocks(table, seen, self.steps), self.variances, strict=True):
            whole, part = (
                Structure(self.shapes, (sizes[:-1] * k)[:, None, None], delay) for k in (1, lasting)
            )
            noise = (sizes[-1] + NOISE_FLOOR) * np.eye(len(own))
            root = np.linalg.inv(np.linalg.cholesky(whole.gram(own.x, own.x) + noise))
            means.append(root @ own.y @ root @ part.gram(own.x, x))
            variances.append(whole.variance(x) - np.sum((root @ whole.gram(own.x, x)) ** 2, axis=0))
        return CubicSpline(knots, means, axis=1), CubicSpline(knots, variances, axis=1)


def block_length(steps: int) -> int:
    """Return how many steps make a block, in a table of this many."""
    return -(-steps // BLOCKS)


def _scaled(position: Array, steps: int) -> Array:
    return SPAN * (position / steps - 0.5)


def _blocks(table: Array, seen: Array, steps: int) -> list[Data]:
    """Return each channel's means in whole blocks, the last of which ends with the table."""
    length = block_length(steps)
    first, found = table.shape[1] % length, []
    times = _scaled(np.arange(first, table.shape[1], length) + (length - 1) / 2, steps)
    means, shares = (
        one[:, first:].reshape(len(one), -1, length).mean(axis=2, dtype=float)
        for one in (table, seen)
    )
    for mean, share in zip(means, shares, strict=True):
        used = share >= min(FEWEST_SEEN, np.sort(share)[-3:].min())
        found.append(Data.of(np.column_stack([times, 0 * times])[used], mean[used]))
    return found

"""The lags between two sets of points, cut into strips that stay in the processor's cache.

The lags τ = rows[a] − columns[b] between n points and m points form an [n, m] block, and a strip
is a few of its rows. `patch` computes covariances one strip at a time. The symbols are those of
`Terms`, for Q components and D inputs.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common import Array

STRIP = 40_000  # roughly how many numbers each temporary array of a strip holds


@dataclass
class Pair:
    """The terms of one pair of channels: entry (i, j) of each table of a `Terms`.

    Attributes:
        envelope: The envelope's name, a key of `envelopes.ENVELOPES`.
        amplitude: The amplitudes a, [Q].
        scale: The envelope's scales s, [Q, D].
        frequency: The angular frequencies μ, [Q, D].
        delay: The delays θ, [Q, D].
        phase: The phases φ, [Q].
        smoothness: The Matérn envelope's ν, or None for the other envelopes.
    """

    envelope: str
    amplitude: Array
    scale: Array
    frequency: Array
    delay: Array
    phase: Array
    smoothness: float | None = None

    @cached_property
    def oscillates(self) -> bool:
        """Whether any frequency or phase is non-zero. If not, the cosine is 1 and is skipped."""
        return bool(self.frequency.any() or self.phase.any())

    @cached_property
    def quadratic(self) -> Array:
        """The coefficients [Q, 1 + 2D] of 1, τ_d and τ_d² in z² = Σ_d s_d (τ_d + θ_d)²."""
        linear = self.scale * self.delay
        return np.column_stack([np.sum(linear * self.delay, axis=1), 2 * linear, self.scale])

    @cached_property
    def angle(self) -> Array:
        """The argument of each component's cosine at lag zero, μ·θ + φ, [Q]."""
        return np.sum(self.frequency * self.delay, axis=1) + self.phase


@dataclass(frozen=True)
class Region:
    """A block of lags, whose covariances a flat table holds for each of some pairs of channels.

    Attributes:
        pairs: Each is a channel of the rows and a channel of the columns.
        rows: The inputs [n, D].
        columns: The inputs [m, D].
        lower: Whether only the lower triangle, b ≤ a, is needed.
        offsets: For each pair, the lag rows[a] − columns[b] is at offset + a·m + b in the table.
    """

    pairs: Sequence[tuple[int, int]]
    rows: Array
    columns: Array
    lower: bool
    offsets: Array


class Wave:
    """The cosines cos(frequency · (row − column) + angle + shift) between two sets of points.

    Sines and cosines are computed once for each point. A call then combines them by a matrix
    product.

    Args:
        frequency: The angular frequencies, [Q, D].
        angle: The argument of each cosine at lag zero, [Q].
        rows: The first set of points, [n, D].
        columns: The second set of points, [m, D].
    """

    def __init__(self, frequency: Array, angle: Array, rows: Array, columns: Array) -> None:
        self.rows = np.exp(1j * (frequency @ rows.T + angle[:, None]))  # [Q, n]
        right = frequency @ columns.T
        self.columns = np.stack([np.cos(right), np.sin(right)], axis=1)  # [Q, 2, m]

    def __call__(self, rows: slice, width: int, shift: float = 0.0) -> Array:
        """Return the cosines [Q, P] for a slice of the rows and the first `width` columns.

        The P pairs are flattened row by row. `shift` is in radians, and −π/2 gives the sines.
        """
        left = self.rows[:, rows] * np.exp(1j * shift)
        product = left.view(float).reshape(len(left), -1, 2) @ self.columns[..., :width]
        return product.reshape(len(left), -1)


class Strip:
    """A few rows of a block of lags, flattened row by row into P lags.

    Args:
        patch: The whole block.
        rows: Which of its rows the strip covers.
        width: How many of its columns the strip covers, from the first.
    """

    def __init__(self, patch: "Lags", rows: slice, width: int) -> None:
        self.patch, self.pair, self.rows, self.width = patch, patch.pair, rows, width
        left, right = patch.rows[rows].T, patch.columns[:width].T
        self.dimensions = D = len(left)
        powers = np.empty((1 + 2 * D, left.shape[1], width))
        powers[0] = 1.0
        np.subtract(left[:, :, None], right[:, None, :], out=powers[1 : 1 + D])
        np.square(powers[1 : 1 + D], out=powers[1 + D :])
        self.powers = powers.reshape(1 + 2 * D, -1)  # 1, τ and τ²

    def squared_distance(self, times: float = 1.0) -> Array:
        """Return z² = Σ_d s_d (τ_d + θ_d)² multiplied by `times`, as a new array [Q, P]."""
        return (times * self.pair.quadratic) @ self.powers

    def carrier(self, shift: float = 0.0) -> Array:
        """Return the oscillating factor cos(μ·(τ + θ) + φ + shift) of each component, [Q, P]."""
        return self.patch.carrier(self.rows, self.width, shift)

    def along(self, axis: int) -> tuple[Array, Callable[[float], Array]]:
        """Return the scaled lag along one input d, and a quick way to take its cosine.

        Returns:
            z_d = √s_d (τ_d + θ_d), [Q, P], and a function from a shift to cos(z_d + shift), [Q, P].
        """
        z = self.powers[1 + axis] + self.pair.delay[:, axis, None]
        z *= np.sqrt(self.pair.scale[:, axis, None])
        wave = self.patch.axis_waves[axis]
        return z, lambda shift: wave(self.rows, self.width, shift)


class Lags:
    """The block of lags rows[a] − columns[b] between points of one pair of channels.

    Args:
        pair: The terms of the two channels.
        rows: The inputs [n, D] of the first channel, with no channel column.
        columns: The inputs [m, D] of the second.
        lower: Whether only the lower triangle, b ≤ a, is needed, as for a symmetric block.
    """

    def __init__(self, pair: Pair, rows: Array, columns: Array, lower: bool = False) -> None:
        self.pair, self.lower = pair, lower
        # Moving the origin to a point keeps the angles, and so their rounding errors, small.
        self.rows, self.columns = rows - columns[0], np.asfortranarray(columns - columns[0])

    @cached_property
    def carrier(self) -> Wave:
        """The oscillating factor cos(μ·(τ + θ) + φ) of each component, over the whole block."""
        return Wave(self.pair.frequency, self.pair.angle, self.rows, self.columns)

    @cached_property
    def axis_waves(self) -> list[Wave]:
        """The wave cos(√s_d (τ_d + θ_d)) for each input d, which the block envelope needs."""
        width = np.sqrt(self.pair.scale)
        return [
            Wave(width * unit, (width * self.pair.delay) @ unit, self.rows, self.columns)
            for unit in np.eye(width.shape[1])
        ]

    def strips(self) -> Iterator[Strip]:
        """Yield strips that cover the block. If `lower`, each ends at its last row's diagonal."""
        n, m = len(self.rows), len(self.columns)
        height = max(1, STRIP // (m * max(len(self.pair.amplitude), 3)))
        for first in range(0, n, height):
            last = min(first + height, n)
            yield Strip(self, slice(first, last), last if self.lower else m)

"""The lags between two sets of points, cut into strips that stay in the processor's cache."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common import Array

STRIP = 40_000  # numbers in each temporary array


@dataclass
class Pair:
    """The terms of channels i and j."""

    envelope: str
    amplitude: Array  # [Q]
    scale: Array  # [Q, D]
    frequency: Array  # [Q, D]
    delay: Array  # [Q, D]
    phase: Array  # [Q]
    smoothness: float | None = None

    @cached_property
    def oscillates(self) -> bool:
        return bool(self.frequency.any() or self.phase.any())

    @cached_property
    def quadratic(self) -> Array:
        """[Q, 1 + 2D] z² as a polynomial in the lag: its coefficients of 1, τ and τ²."""
        linear = self.scale * self.delay
        return np.column_stack([np.sum(linear * self.delay, axis=1), 2 * linear, self.scale])

    @cached_property
    def angle(self) -> Array:
        """[Q] the cosine's argument at lag zero."""
        return np.sum(self.frequency * self.delay, axis=1) + self.phase


class Wave:
    """cos(frequency · (row − column) + angle + shift), for Q frequencies."""

    def __init__(self, frequency: Array, angle: Array, rows: Array, columns: Array) -> None:
        self.rows = np.exp(1j * (frequency @ rows.T + angle[:, None]))  # [Q, n]
        right = frequency @ columns.T
        self.columns = np.stack([np.cos(right), np.sin(right)], axis=1)  # [Q, 2, m]

    def __call__(self, rows: slice, width: int, shift: float = 0.0) -> Array:
        left = self.rows[:, rows] * np.exp(1j * shift)
        product = left.view(float).reshape(len(left), -1, 2) @ self.columns[..., :width]
        return product.reshape(len(left), -1)


class Strip:
    """A few rows of a patch. Its P lags are flattened."""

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
        """[Q, P] z²"""
        return (times * self.pair.quadratic) @ self.powers

    def carrier(self, shift: float = 0.0) -> Array:
        """[Q, P]"""
        return self.patch.carrier(self.rows, self.width, shift)

    def along(self, axis: int) -> tuple[Array, Callable[[float], Array]]:
        """[Q, P] z_d, and the function shift -> cos(z_d + shift)."""
        z = self.powers[1 + axis] + self.pair.delay[:, axis, None]
        z *= np.sqrt(self.pair.scale[:, axis, None])
        wave = self.patch.axis_waves[axis]
        return z, lambda shift: wave(self.rows, self.width, shift)


class Lags:
    """The lags rows[a] − columns[b] of a pair of channels. If `lower`, only b ≤ a matter."""

    def __init__(self, pair: Pair, rows: Array, columns: Array, lower: bool = False) -> None:
        self.pair, self.lower = pair, lower
        # Small angles round less.
        self.rows, self.columns = rows - columns[0], np.asfortranarray(columns - columns[0])

    @cached_property
    def carrier(self) -> Wave:
        return Wave(self.pair.frequency, self.pair.angle, self.rows, self.columns)

    @cached_property
    def axis_waves(self) -> list[Wave]:
        width = np.sqrt(self.pair.scale)
        return [
            Wave(width * unit, (width * self.pair.delay) @ unit, self.rows, self.columns)
            for unit in np.eye(width.shape[1])
        ]

    def strips(self) -> Iterator[Strip]:
        n, m = len(self.rows), len(self.columns)
        height = max(1, STRIP // (m * max(len(self.pair.amplitude), 3)))
        for first in range(0, n, height):
            last = min(first + height, n)
            yield Strip(self, slice(first, last), last if self.lower else m)

"""One channel pair's covariance on all lags between two sets of points, and its gradient.

This is the inner loop of every stationary solver. It calls `cos` once per point rather than per
pair, since cos(A − B) = cos A cos B + sin A sin B is a thin matrix product, and it works in
strips that stay in the processor's cache.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array
from . import profiles
from .envelopes import Envelope

STRIP = 40_000  # numbers in each temporary array


@dataclass
class Pair:
    """The terms of channels i and j."""

    amplitude: Array  # [Q]
    scale: Array  # [Q, D]
    frequency: Array  # [Q, D]
    delay: Array  # [Q, D]
    phase: Array  # [Q]
    smoothness: float | None
    envelope: Envelope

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

    def __init__(self, patch: "Patch", rows: slice, width: int) -> None:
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


class Patch:
    """k_ij(rows[a] − columns[b]). If `lower`, only b ≤ a is sure to be read or written."""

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

    def fill(self, out: Array) -> None:
        """Write the covariances into `out` [n, m]."""
        pair = self.pair
        for strip in self.strips():
            value, _ = pair.envelope.evaluate(strip, slope=False)
            if pair.oscillates:
                value *= strip.carrier()
            out[strip.rows, : strip.width] = (pair.amplitude @ value).reshape(-1, strip.width)

    def moments(self, weights: Array, smoothness: bool) -> Array:
        """[D + 3, Q, 1 + 2D] sums of weights [n, m] × (1, τ, τ²) × each factor of the gradient.

        The factors are E cos, E sin, ∂E/∂ν cos (if `smoothness`), and slope_d cos for each d.
        """
        pair, (Q, D) = self.pair, self.pair.scale.shape
        # τ = row − column, so sums against the columns' powers and waves give every moment.
        powers = np.column_stack([np.ones(len(self.columns)), self.columns, self.columns**2])
        right = (self.carrier.columns[:, :, :, None] * powers).transpose(0, 2, 3, 1)
        right = right.reshape(Q, len(powers), -1)
        sums: dict[str, Array] = {}
        for strip in self.strips():
            value, slope = pair.envelope.evaluate(strip, slope=True)
            factors = {"value": value} if slope is value else {"value": value, "slope": slope}
            if smoothness and pair.smoothness is not None:
                z2 = strip.squared_distance()
                factors["nu"] = profiles.matern_by_smoothness(z2, pair.smoothness)
            for name, factor in factors.items():
                assert factor is not None
                factor = factor.reshape(*factor.shape[:-1], -1, strip.width)
                factor *= weights[strip.rows, : strip.width]
                if name not in sums:
                    sums[name] = np.empty((*factor.shape[:-2], len(self.rows), right.shape[-1]))
                np.matmul(factor, right[:, : strip.width], out=sums[name][..., strip.rows, :])

        moments = {name: self._over_rows(each.view(complex)) for name, each in sums.items()}
        total = np.zeros((D + 3, Q, 1 + 2 * D))
        total[0], total[1] = moments["value"].real, moments["value"].imag
        total[2] = moments["nu"].real if "nu" in moments else 0.0
        total[3:] = moments.get("slope", moments["value"]).real
        return total

    def _over_rows(self, sums: Array) -> Array:
        """[..., Q, n, 1 + 2D] sums over the columns -> [..., Q, 1 + 2D] complex moments in τ."""
        zeroth, first, second = np.split(sums.conj(), [1, 1 + self.rows.shape[1]], axis=-1)
        lag = self.rows * zeroth - first
        by_row = np.concatenate([zeroth, lag, self.rows * (lag - first) + second], axis=-1)
        return (self.carrier.rows[:, None, :] @ by_row)[..., 0, :]

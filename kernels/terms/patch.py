"""One channel pair's covariance on all lags between two sets of points, and its gradient.

This is the inner loop of every stationary solver. It calls `cos` once per point rather than per
pair, since cos(A − B) = cos A cos B + sin A sin B is a thin matrix product, and it works in
strips that stay in the processor's cache.
"""

import numpy as np

from ...common import Array
from . import profiles
from .envelopes import ENVELOPES
from .strips import Lags


class Patch(Lags):
    """The covariances k_ij(rows[a] − columns[b]), and their gradient."""

    def fill(self, out: Array) -> None:
        """Write the covariances into `out` [n, m]."""
        pair = self.pair
        for strip in self.strips():
            value, _ = ENVELOPES[pair.envelope].evaluate(strip, slope=False)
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
            value, slope = ENVELOPES[pair.envelope].evaluate(strip, slope=True)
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

"""The covariance of one pair of channels between two sets of points, and its gradient.

This is the inner loop of every stationary solver, so it is written for speed. It calls `cos` once
for each point and not for each pair of points: cos(A − B) = cos A cos B + sin A sin B, which is a
cheap matrix product. It also works on a few rows at a time, which stay in the processor's cache.
"""

import numpy as np

from ...common import Array
from . import profiles
from .envelopes import ENVELOPES
from .strips import Lags


class Patch(Lags):
    """A block of covariances k_ij(rows[a] − columns[b]) between n points and m points.

    It takes the same arguments as `Lags`.
    """

    def fill(self, out: Array) -> None:
        """Write the covariances into `out` [n, m].

        If `lower` is set, entries above the diagonal may be left as they were.
        """
        pair = self.pair
        for strip in self.strips():
            value, _ = ENVELOPES[pair.envelope].evaluate(strip, slope=False)
            if pair.oscillates:
                value *= strip.carrier()
            out[strip.rows, : strip.width] = (pair.amplitude @ value).reshape(-1, strip.width)

    def moments(self, weights: Array, smoothness: bool) -> Array:
        """Return the weighted sums over the patch from which `Terms.gradient` makes a gradient.

        The derivative of a covariance in any table is built from a few factors, each multiplied
        by 1, τ_d or τ_d², where τ is the lag. This sums all such products over the lags.

        Args:
            weights: The weight of each covariance, [n, m]. If `lower` is set, they must be zero
                above the diagonal.
            smoothness: Whether to compute the sums for the Matérn's ν. If not, they are zero.

        Returns:
            An array [D + 3, Q, 1 + 2D]. Its first axis is the factor: E cos, E sin, ∂E/∂ν cos, and
            then −2 ∂E/∂z_d² cos for each input d. Here E is the envelope, and cos and sin are of
            the angle μ·(τ + θ) + φ. Its last axis is the power: 1, each τ_d, then each τ_d².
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
        """Reduce sums over the columns [..., Q, n, 1 + 2D] to complex moments [..., Q, 1 + 2D]."""
        zeroth, first, second = np.split(sums.conj(), [1, 1 + self.rows.shape[1]], axis=-1)
        lag = self.rows * zeroth - first
        by_row = np.concatenate([zeroth, lag, self.rows * (lag - first) + second], axis=-1)
        return (self.carrier.rows[:, None, :] @ by_row)[..., 0, :]

"""The Gaussian convolution model."""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, positive, tf
from ..base import Stationary, means, products, table


class CONV(Stationary):
    """Each channel smooths shared latent processes with its own Gaussian.

    With P_ij = Σ_iq⁻¹ + Σ_jq⁻¹ + Σ_q⁻¹, the terms are s_ij = 1/P_ij and
    a_ij = w_i w_j √(det Σ_q⁻¹ / det P_ij). Álvarez and Lawrence 2011.
    """

    def __init__(self, start: Start) -> None:
        super().__init__()
        total = 1 / start.flat_scale
        self.latent_spread = positive(0.8 * total)  # Σ_q⁻¹
        self.channel_spread = positive(np.repeat(0.1 * total[None], start.channels, axis=0))
        self.weight = free(start.factor(1)[..., 0] / 0.8 ** (total.shape[1] / 4), 0.5 * start.size)

    def terms(self) -> Terms:
        spread = 2 * means(self.channel_spread) + self.latent_spread
        shrinkage = tf.exp(0.5 * tf.reduce_sum(tf.math.log(self.latent_spread / spread), axis=-1))
        return table(products(self.weight) * shrinkage, 1 / spread)

    def penalty(self) -> tf.Tensor:
        return priors.isotropic(self.latent_spread + 2 * self.channel_spread)

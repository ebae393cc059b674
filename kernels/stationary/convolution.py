"""The Gaussian convolution model, in which channels are blurred copies of shared processes."""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, positive, tf
from ..base import Stationary, means, products, table


class CONV(Stationary):
    """The convolution kernel, for channels that share a signal but differ in smoothness.

    Each component q is a hidden process with a Gaussian kernel, whose squared lengthscales are
    V_q. Channel i smooths it with a Gaussian of variances V_iq, and weights it by w_iq. Each V is
    a diagonal matrix, with an entry for each input. With the lag τ = x − x′,

        k_ij(τ) = Σ_q w_iq w_jq √(det V_q / det P_ijq) exp(−½ τᵀ P_ijq⁻¹ τ)
        P_ijq = V_iq + V_jq + V_q

    There are no cycles or delays. From Álvarez and Lawrence 2011.

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
    """

    def __init__(self, start: Start) -> None:
        super().__init__()
        total = 1 / start.flat_scale
        self.latent_spread = positive(0.8 * total)  # V_q
        self.channel_spread = positive(np.repeat(0.1 * total[None], start.channels, axis=0))
        self.weight = free(start.factor(1)[..., 0] / 0.8 ** (total.shape[1] / 4), 0.5 * start.size)

    def terms(self) -> Terms:
        """Return the terms, with the scale 1 / P_ijq for each pair of channels and component."""
        spread = 2 * means(self.channel_spread) + self.latent_spread
        shrinkage = tf.exp(0.5 * tf.reduce_sum(tf.math.log(self.latent_spread / spread), axis=-1))
        return table(products(self.weight) * shrinkage, 1 / spread)

    def penalty(self) -> tf.Tensor:
        """Return a penalty on each channel's lengthscales, where they differ between inputs."""
        return priors.isotropic(self.latent_spread + 2 * self.channel_spread)

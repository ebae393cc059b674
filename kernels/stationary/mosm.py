"""The multi-output spectral mixture."""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, positive, tf
from ..base import Stationary, differences, means, products, table


class MOSM(Stationary):
    """Gaussian spectra with a weight, scale, frequency, delay and phase per channel.

        s_ij = 2 Σ_i Σ_j / (Σ_i + Σ_j)        μ_ij = (Σ_i μ_j + Σ_j μ_i) / (Σ_i + Σ_j)
        a_ij = w_i w_j g_ij exp(−d_ij / 4)     d_ij = Σ_d (μ_i − μ_j)² / (Σ_i + Σ_j)
        g_ij = Π_d (s_ij / √(Σ_i Σ_j))^½

    This is Parra and Tobar 2017, with w rescaled so that w_i² is the component's variance.
    Σ_i and μ_i are held as a value that the channels share and an offset for each, which a weak
    prior of width `spread` (in log Σ, and in bandwidths) keeps small.
    """

    def __init__(self, start: Start, spread: float = 0.35) -> None:
        super().__init__()
        self.spread = spread
        self.weight = free(start.factor(1)[..., 0], 0.5 * start.size)
        self.scale = positive(start.scale)
        self.frequency = free(start.frequency, start.bandwidth)
        self.scale_offset = free(np.zeros_like(start.delay), 0.15)
        self.frequency_offset = free(np.zeros_like(start.delay), 0.15)
        self.delay = free(start.delay, 0.15 / np.sqrt(start.flat_scale))
        self.phase = free(start.phase, 0.15)

    def terms(self) -> Terms:
        weight, distance, scale, frequency = self.overlap()
        amplitude = weight * tf.exp(-distance / 4)
        return table(amplitude, scale, frequency, differences(self.delay), differences(self.phase))

    def overlap(self) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor, tf.Tensor]:
        """w_i w_j g_ij and d_ij [C, C, Q]; Σ_ij and μ_ij [C, C, Q, D]."""
        scale = self.scale * tf.exp(self.scale_offset)
        frequency = self.frequency + self.frequency_offset * tf.sqrt(self.scale)
        mean = means(scale)
        joint = products(scale) / mean
        overlap = tf.exp(0.25 * tf.reduce_sum(tf.math.log(joint / mean), axis=-1))
        distance = tf.reduce_sum(differences(frequency) ** 2 / (2 * mean), axis=-1)
        return products(self.weight) * overlap, distance, joint, joint * means(frequency / scale)

    def penalty(self) -> tf.Tensor:
        offsets = tf.concat([self.scale_offset, self.frequency_offset], axis=-1)
        scale, frequency = tf.identity(self.scale), tf.identity(self.frequency)
        return (
            priors.alike(offsets, self.spread)
            # The shared values are the channels' mean, or the priors on them could be dodged.
            + tf.reduce_sum(tf.reduce_mean(offsets, axis=0) ** 2) / self.spread**2
            + priors.isotropic(scale)
            + priors.steady(frequency, scale)
            + priors.in_step(self.delay * tf.sqrt(scale + frequency**2))
            + priors.in_step(self.phase[..., None])
        )

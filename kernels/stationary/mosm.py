"""The multi-output spectral mixture (MOSM), which learns delays and phases between channels."""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, positive, tf
from ..base import Stationary, differences, means, products, table


class MOSM(Stationary):
    """The multi-output spectral mixture, for channels that share a signal, some of them late.

    In each component, channel i has a Gaussian peak in its spectrum, with a weight w_i, a centre
    μ_i and a variance Σ_i along each input. It also has a delay θ_i and a phase φ_i. Two channels
    are correlated as far as their peaks overlap. With the lag τ = x − x′, t = τ + θ_i − θ_j, and
    the component's index q left off every symbol,

        k_ij(τ) = Σ_q a_ij exp(−½ Σ_d s_ij t_d²) cos(μ_ij·t + φ_i − φ_j)

        s_ij = 2 Σ_i Σ_j / (Σ_i + Σ_j)        μ_ij = (Σ_i μ_j + Σ_j μ_i) / (Σ_i + Σ_j)
        a_ij = w_i w_j g_ij exp(−d_ij / 4)    d_ij = Σ_d (μ_i − μ_j)² / (Σ_i + Σ_j)
        g_ij = Π_d (s_ij / √(Σ_i Σ_j))^½

    Σ_q and Σ_d are sums over components and inputs. d_ij measures how far apart the two peaks are,
    and g_ij ≤ 1 how alike their widths are.

    From Parra and Tobar 2017, "Spectral Mixture Kernels for Multi-Output Gaussian Processes", with
    w rescaled so that w_i² is the component's variance. Σ_i and μ_i are each held as a value that
    the channels share and an offset for each channel, which a weak prior keeps small.

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        spread: The width of the prior on the offsets. Those of Σ are measured in log Σ, and those
            of μ in bandwidths √Σ. A larger value lets the channels' peaks differ more easily.
        delay: Whether the channels learn their delays θ. If not, those are zero.
        phase: Whether they learn their phases φ. Switch both off where no channel can lead
            another, as on a map of soil, since they would only fit noise there.
    """

    def __init__(
        self, start: Start, spread: float = 0.35, delay: bool = True, phase: bool = True
    ) -> None:
        super().__init__()
        self.spread = spread
        self.weight = free(start.factor(1)[..., 0], 0.5 * start.size)
        self.scale = positive(start.scale)
        self.frequency = free(start.frequency, start.bandwidth)
        self.scale_offset = free(np.zeros_like(start.delay), 0.15)
        self.frequency_offset = free(np.zeros_like(start.delay), 0.15)
        step = 0.15 / np.sqrt(start.flat_scale)
        self.delay = free(start.delay, step) if delay else np.zeros_like(start.delay)
        self.phase = free(start.phase, 0.15) if phase else np.zeros_like(start.phase)

    def terms(self) -> Terms:
        """Return the terms, in which each pair of channels has its own scale and frequency."""
        weight, distance, scale, frequency = self.overlap()
        amplitude = weight * tf.exp(-distance / 4)
        return table(amplitude, scale, frequency, differences(self.delay), differences(self.phase))

    def overlap(self) -> tuple[tf.Tensor, tf.Tensor, tf.Tensor, tf.Tensor]:
        """Return what the peaks of each pair of channels have in common, in the class's symbols.

        Returns:
            The weight w_i w_j g_ij and the distance d_ij, each [C, C, Q], then the scale s_ij and
            the frequency μ_ij, each [C, C, Q, D].
        """
        scale = self.scale * tf.exp(self.scale_offset)
        frequency = self.frequency + self.frequency_offset * tf.sqrt(self.scale)
        mean = means(scale)
        joint = products(scale) / mean
        overlap = tf.exp(0.25 * tf.reduce_sum(tf.math.log(joint / mean), axis=-1))
        distance = tf.reduce_sum(differences(frequency) ** 2 / (2 * mean), axis=-1)
        return products(self.weight) * overlap, distance, joint, joint * means(frequency / scale)

    def penalty(self) -> tf.Tensor:
        """Return a penalty on each way in which the kernel departs from the simplest case.

        In that case the channels have the same peaks, delays and phases, nothing oscillates, and
        the lengthscales are the same along all inputs.
        """
        offsets = tf.concat([self.scale_offset, self.frequency_offset], axis=-1)
        scale, frequency = tf.identity(self.scale), tf.identity(self.frequency)
        return (
            priors.alike(offsets, self.spread)
            # Centre the offsets, or a common offset could evade the priors on the shared values.
            + tf.reduce_sum(tf.reduce_mean(offsets, axis=0) ** 2) / self.spread**2
            + priors.isotropic(scale)
            + priors.steady(frequency, scale)
            + priors.in_step(self.delay * tf.sqrt(scale + frequency**2))
            + priors.in_step(self.phase[..., None])
        )

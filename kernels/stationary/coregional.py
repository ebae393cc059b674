"""Linear models of coregionalisation: channels that mix shared latent processes."""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, gpflow, positive, tf
from ..base import Stationary, differences, products, table
from ..terms.envelopes import checked_envelope


def mixing_weights(start: Start, rank: int | None) -> gpflow.Parameter:
    """[C, Q, R]"""
    return free(start.factor(rank), 0.5 * start.size[:, None])


def channel_covariance(weight: tf.Tensor) -> tf.Tensor:
    """[C, Q, R] -> [C, C, Q] A_q A_qᵀ"""
    return tf.reduce_sum(products(weight), axis=-1)


class LMC(Stationary):
    """k_ij(τ) = Σ_q (A_q A_qᵀ)_ij E(τ; s_q), with A_q of the given rank (None is full)."""

    def __init__(self, start: Start, rank: int | None = 2, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        self.weight = mixing_weights(start, rank)
        self.scale = positive(start.flat_scale)

    def terms(self) -> Terms:
        return table(channel_covariance(self.weight), self.scale, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        return priors.isotropic(self.scale)


class SLFM(LMC):
    """The LMC of rank one. Teh, Seeger and Jordan 2005."""

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__(start, rank=1, envelope=envelope)


class IMC(Stationary):
    """k_ij(τ) = (A Aᵀ)_ij Σ_q v_q E(τ; s_q): one channel covariance for all components."""

    def __init__(self, start: Start, rank: int | None = None, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        directions, sizes, _ = np.linalg.svd(
            start.loadings.reshape(start.channels, -1), full_matrices=False
        )
        self.weight = free((directions * sizes)[:, None, :rank], 0.5)
        self.share = positive(start.size**2 / np.sum(start.size**2))
        self.scale = positive(start.flat_scale)

    def terms(self) -> Terms:
        amplitude = channel_covariance(self.weight) * self.share
        return table(amplitude, self.scale, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        return priors.isotropic(self.scale)


class SMLMC(Stationary):
    """k_ij(τ) = Σ_q (A_q A_qᵀ)_ij E(τ; s_q) cos(μ_q·τ). Wilson 2014."""

    def __init__(self, start: Start, rank: int | None = 1, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        self.weight = mixing_weights(start, rank)
        self.scale = positive(start.scale)
        self.frequency = free(start.frequency, start.bandwidth)

    def terms(self) -> Terms:
        amplitude = channel_covariance(self.weight)
        return table(amplitude, self.scale, self.frequency, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        return priors.isotropic(self.scale) + priors.steady(self.frequency, self.scale)


class CSM(SMLMC):
    """SM-LMC with complex A_q: a and φ are the modulus and angle of A Aᴴ. Ulrich et al. 2015."""

    def __init__(self, start: Start, rank: int | None = 1, envelope: str = "gaussian") -> None:
        super().__init__(start, rank, envelope)
        # Within a narrow band, a delay is a phase.
        phase = start.phase + np.sum(start.delay * start.frequency, axis=-1)
        self.phase = free(phase[..., None] + np.zeros(self.weight.shape), 0.15)

    def terms(self) -> Terms:
        size, angle = products(self.weight), differences(self.phase)
        # The offset keeps the angle's gradient finite where two channels are uncorrelated.
        real = tf.reduce_sum(size * tf.cos(angle), axis=-1) + 1e-100
        imaginary = tf.reduce_sum(size * tf.sin(angle), axis=-1)
        amplitude, phase = tf.sqrt(real**2 + imaginary**2), tf.atan2(imaginary, real)
        return table(amplitude, self.scale, self.frequency, phase=phase, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        return super().penalty() + priors.in_step(self.phase[..., None])

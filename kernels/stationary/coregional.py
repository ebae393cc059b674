"""Linear models of coregionalisation: kernels whose channels are mixtures of shared processes.

Each component q has R hidden (latent) processes, which are independent and have the same kernel.
Every channel is a weighted sum of them. The weights form a [C, R] matrix A_q, so A_q A_qᵀ is the
component's covariance between the C channels, and R is its rank.

In the formulas, i and j are channels and τ = x − x′ is the lag. The envelope E(τ; s) says how
correlation fades with the lag. By default it is exp(−½ Σ_d s_d τ_d²), with s = 1 / lengthscale².
"""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, gpflow, positive, tf
from ..base import Stationary, differences, products, table
from ..terms.envelopes import checked_envelope


def mixing_weights(start: Start, rank: int | None) -> gpflow.Parameter:
    """Return trainable weights A [C, Q, R], from the first `rank` columns of a start's loadings.

    A rank of None takes all the columns.
    """
    return free(start.factor(rank), 0.5 * start.size[:, None])


def channel_covariance(weight: tf.Tensor) -> tf.Tensor:
    """Return each component's covariance A_q A_qᵀ, [C, C, Q], from the weights A [C, Q, R]."""
    return tf.reduce_sum(products(weight), axis=-1)


class LMC(Stationary):
    """The linear model of coregionalisation, for channels that rise and fall together.

        k_ij(τ) = Σ_q (A_q A_qᵀ)_ij E(τ; s_q)

    Each component has its own lengthscales and its own covariance between channels, so channels
    can be linked in their slow changes and not in their fast ones. It has no cycles or delays. See
    Goovaerts 1997, "Geostatistics for Natural Resources Evaluation".

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        rank: The number of latent processes in each component, or None for full rank.
        envelope: "gaussian" for smooth signals. "matern12", "matern32" and "matern52" are for
            rougher ones, and the first is the roughest.
    """

    def __init__(self, start: Start, rank: int | None = 2, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        self.weight = mixing_weights(start, rank)
        self.scale = positive(start.flat_scale)

    def terms(self) -> Terms:
        """Return the terms, whose frequencies, delays and phases are zero."""
        return table(channel_covariance(self.weight), self.scale, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        """Return a penalty on lengthscales that differ between inputs."""
        return priors.isotropic(self.scale)


class SLFM(LMC):
    """The semiparametric latent factor model, which is the `LMC` of rank one.

        k_ij(τ) = Σ_q w_iq w_jq E(τ; s_q)

    Each component is a single process, which channel i follows with the weight w_iq. That takes
    few parameters, and suits many channels that are driven by a few common causes. From Teh,
    Seeger and Jordan 2005, "Semiparametric Latent Factor Models".

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        envelope: The shape of E, as for `LMC`.
    """

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__(start, rank=1, envelope=envelope)


class IMC(Stationary):
    """The intrinsic model of coregionalisation: an `LMC` whose components share one matrix A.

        k_ij(τ) = (A Aᵀ)_ij Σ_q v_q E(τ; s_q)

    The positive v_q is component q's relative share of the variance. The kernel suits channels
    that are equally smooth, and whose correlation is the same for slow and fast changes. See
    Goovaerts 1997, "Geostatistics for Natural Resources Evaluation".

    Args:
        start: The initial values. A comes from the sum of its components' covariances.
        rank: The number of columns of A, or None for full rank.
        envelope: The shape of E, as for `LMC`.
    """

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
        """Return the terms, whose amplitudes are the one channel covariance times each share."""
        amplitude = channel_covariance(self.weight) * self.share
        return table(amplitude, self.scale, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        """Return a penalty on lengthscales that differ between inputs."""
        return priors.isotropic(self.scale)


class SMLMC(Stationary):
    """The spectral mixture LMC, for channels that share cycles.

        k_ij(τ) = Σ_q (A_q A_qᵀ)_ij E(τ; s_q) cos(μ_q·τ)

    It is an `LMC` whose components each oscillate at an angular frequency μ_q. Channels can move
    together or in opposition, but none can lead another. From Wilson's 2014 thesis, "Covariance
    Kernels for Fast Automatic Pattern Discovery and Extrapolation with Gaussian Processes".

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        rank: The number of latent processes in each component, or None for full rank.
        envelope: The shape of E, as for `LMC`.
    """

    def __init__(self, start: Start, rank: int | None = 1, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        self.weight = mixing_weights(start, rank)
        self.scale = positive(start.scale)
        self.frequency = free(start.frequency, start.bandwidth)

    def terms(self) -> Terms:
        """Return the terms, whose delays and phases are zero."""
        amplitude = channel_covariance(self.weight)
        return table(amplitude, self.scale, self.frequency, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        """Return a penalty on oscillation, and on lengthscales that differ between inputs."""
        return priors.isotropic(self.scale) + priors.steady(self.frequency, self.scale)


class CSM(SMLMC):
    """The cross-spectral mixture, for channels that share cycles but peak at different times.

        k_ij(τ) = Σ_q a_ijq E(τ; s_q) cos(μ_q·τ + φ_ijq)

    It is `SMLMC` with complex weights A_q. The amplitude a and the phase φ are the modulus and the
    angle of A_q A_qᴴ, where ᴴ is the conjugate transpose. From Ulrich et al. 2015, "GP Kernels for
    Cross-Spectrum Analysis".

    Args:
        start: The initial values. Its delays are converted to phases.
        rank: The number of latent processes in each component, or None for full rank.
        envelope: The shape of E, as for `LMC`.
    """

    def __init__(self, start: Start, rank: int | None = 1, envelope: str = "gaussian") -> None:
        super().__init__(start, rank, envelope)
        # Within a narrow band around μ, a delay θ acts like the phase μ·θ.
        phase = start.phase + np.sum(start.delay * start.frequency, axis=-1)
        self.phase = free(phase[..., None] + np.zeros(self.weight.shape), 0.15)

    def terms(self) -> Terms:
        """Return the terms, whose amplitudes are positive and whose delays are zero."""
        size, angle = products(self.weight), differences(self.phase)
        # The offset keeps the angle's gradient finite where two channels are uncorrelated.
        real = tf.reduce_sum(size * tf.cos(angle), axis=-1) + 1e-100
        imaginary = tf.reduce_sum(size * tf.sin(angle), axis=-1)
        amplitude, phase = tf.sqrt(real**2 + imaginary**2), tf.atan2(imaginary, real)
        return table(amplitude, self.scale, self.frequency, phase=phase, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        """Return the penalty of `SMLMC`, plus one on phases that differ between channels."""
        return super().penalty() + priors.in_step(self.phase[..., None])

"""Versions of `MOSM` for rough signals, with Matérn envelopes in place of Gaussian ones.

The Matérn envelope is M_ν(z) = 2^(1−ν) / Γ(ν) z^ν K_ν(z), where K_ν is a modified Bessel function.
Its smoothness ν runs from jagged signals at 1/2 towards the Gaussian's smooth ones as it grows.
These kernels are averages of MOSM kernels over a Gamma-distributed scale, so they are valid
covariances because MOSM is.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import Start, Terms
from ..backend import gpflow, tf, tfp
from ..base import differences, means, products, table
from ..options import LEARNED_RANGE, checked_smoothness
from .mosm import MOSM


class StudentMOSM(MOSM):
    """MOSM with Student-t peaks in its spectrum, for rough channels with delays between them.

    A Student-t peak has heavy tails, which give the signal fine detail. Each channel has its own
    smoothness ν_i, and the kernel tends to `MOSM` as they grow. With t = τ + θ_i − θ_j,

        k_ij(τ) = Σ_q a_ij M_(ν_ij)(√(Σ_d s_ij t_d²)) cos(μ_ij·t + φ_i − φ_j)

        ν_ij = (ν_i + ν_j)/2                  b_ij = (b_i + b_j)/2 + d_ij/4, with b_i = ν_i
        a_ij = w_i w_j g_ij c_ij              s_ij = 2 b_ij Σ_ij
        c_ij = h(ν_ij, b_ij) / √(h(ν_i, b_i) h(ν_j, b_j)), with h(ν, b) = Γ(ν) b^−ν

    Here b is the rate of the Gamma distribution, Σ_ij is MOSM's s_ij, and the other symbols are as
    in `MOSM`. Parra's 2017 thesis asks whether such a kernel exists, and `docs/kernels.md` derives
    this one.

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        nu: The smoothness, as one value or one for each channel. The kernel is fast if every ν_ij
            is 1/2, 3/2, 5/2 or 7/2. Other values need Bessel functions, which are slower.
        learn_nu: Whether to train each channel's ν, from `nu` and within `LEARNED_RANGE`.
        spread: The width of the prior that keeps the channels' peaks alike, as for `MOSM`.

    Raises:
        InputError: If `nu` has the wrong length, is not positive, or is to be learned and lies
            outside `LEARNED_RANGE`.
    """

    def __init__(
        self,
        start: Start,
        nu: float | Sequence[float] = 1.5,
        learn_nu: bool = False,
        spread: float = 0.35,
    ) -> None:
        super().__init__(start, spread)
        self.learn_nu = learn_nu
        self.nu = _smoothness(nu, start.channels, learn_nu)

    def terms(self) -> Terms:
        """Return the terms, with a Matérn envelope whose smoothness depends on the two channels."""
        weight, distance, scale, frequency = self.overlap()
        return self.mixture(weight, self.nu[:, None], distance, scale, frequency)

    def mixture(
        self,
        weight: tf.Tensor,
        rate: tf.Tensor,
        distance: tf.Tensor,
        scale: tf.Tensor,
        frequency: tf.Tensor,
    ) -> Terms:
        """Return the terms of a MOSM kernel that is averaged over a Gamma-distributed scale.

        Args:
            weight: w_i w_j g_ij, [C, C, Q].
            rate: The Gamma distribution's rate b_i for each channel, [C, Q] or [C, 1].
            distance: d_ij, which broadcasts to [C, C, Q].
            scale: Σ_ij, which broadcasts to [C, C, Q, D].
            frequency: μ_ij, which broadcasts to [C, C, Q, D].
        """
        nu, joint_rate = self.nu[:, None], means(rate) + distance / 4
        log_c = _log_normaliser(means(nu), joint_rate) - means(_log_normaliser(nu, rate))
        terms = table(
            weight * tf.exp(log_c),
            2 * joint_rate[..., None] * scale,
            frequency,
            differences(self.delay),
            differences(self.phase),
            envelope="matern",
        )
        return replace(terms, smoothness=means(self.nu), learns_smoothness=self.learn_nu)


class MultivariateMatern(StudentMOSM):
    """The multivariate Matérn kernel, for channels that differ in smoothness and lengthscale.

    It has the formula of `StudentMOSM`, but in each component the channels share one frequency μ
    and one Σ, so that d_ij = 0 and g_ij = 1. Channel i has its own inverse lengthscale α_i, in
    units of √Σ, through b_i = α_i²/2. So with several inputs, the channels share the ratios
    between the lengthscales of the axes.

    From Definition 2.7 of Parra's 2017 thesis, "Spectral Mixture Kernels for Multi-Output Gaussian
    Processes", which has one input.

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        nu: The smoothness, as one value or one for each channel. See `StudentMOSM`.
        learn_nu: Whether to train each channel's ν, from `nu` and within `LEARNED_RANGE`.
        spread: The width of the prior that keeps the channels' lengthscales alike, in log α².
    """

    def __init__(
        self,
        start: Start,
        nu: float | Sequence[float] = 1.5,
        learn_nu: bool = False,
        spread: float = 1.0,
    ) -> None:
        super().__init__(start, nu, learn_nu, spread)
        gpflow.set_trainable(self.frequency_offset, False)

    def terms(self) -> Terms:
        """Return the terms, in which all channels share each component's frequency."""
        rate = self.nu[:, None] * tf.exp(tf.reduce_mean(self.scale_offset, axis=-1))
        return self.mixture(products(self.weight), rate, 0.0, self.scale, self.frequency)


def _log_normaliser(nu: tf.Tensor, rate: tf.Tensor) -> tf.Tensor:
    """Return log(Γ(ν) rate^−ν), the log of a Gamma density's normalising constant."""
    return tf.math.lgamma(nu) - nu * tf.math.log(rate)


def _smoothness(nu: float | Sequence[float], channels: int, learned: bool) -> tf.Tensor:
    """Check `nu`, and return it for each channel, as a bounded parameter if it is learned."""
    values = checked_smoothness(nu, channels, learned)
    if not learned:
        return values
    bounds = tfp.bijectors.Sigmoid(*np.log(LEARNED_RANGE))
    return gpflow.Parameter(values, transform=tfp.bijectors.Exp()(bounds))

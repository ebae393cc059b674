"""Multi-output kernels with Matérn envelopes: MOSM mixed over a Gamma-distributed scale."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...common import InputError
from .. import Start, Terms
from ..backend import gpflow, tf, tfp
from ..base import differences, means, products, table
from .mosm import MOSM

LEARNED_RANGE = (0.2, 50.0)  # of ν


class StudentMOSM(MOSM):
    """MOSM with Student-t spectra. It tends to MOSM as ν grows.

        ν_ij = (ν_i + ν_j)/2                  b_ij = (b_i + b_j)/2 + d_ij/4, with b_i = ν_i
        a_ij = w_i w_j g_ij c_ij              s_ij = 2 b_ij Σ_ij
        c_ij = h(ν_ij, b_ij) / √(h(ν_i, b_i) h(ν_j, b_j)), with h(ν, b) = Γ(ν) b^−ν

    `nu` is one value or one per channel.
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
        """The terms for the rates b_i, which broadcast to [C, Q]."""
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
    """One frequency for all channels, and an inverse lengthscale α_i for each: b_i = α_i²/2.

    Definition 2.7 of Parra's 2017 thesis. With several inputs, the channels share the ratios
    between the lengthscales of the axes.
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
        rate = self.nu[:, None] * tf.exp(tf.reduce_mean(self.scale_offset, axis=-1))
        return self.mixture(products(self.weight), rate, 0.0, self.scale, self.frequency)


def _log_normaliser(nu: tf.Tensor, rate: tf.Tensor) -> tf.Tensor:
    return tf.math.lgamma(nu) - nu * tf.math.log(rate)


def _smoothness(nu: float | Sequence[float], channels: int, learned: bool) -> tf.Tensor:
    values = np.atleast_1d(np.asarray(nu, dtype=float))
    low, high = LEARNED_RANGE if learned else (0.0, np.inf)
    if len(values) not in (1, channels) or not np.all((low < values) & (values < high)):
        raise InputError(f"kernel.nu={nu} is not valid: give 1 or {channels} in ({low}, {high}).")
    values = values * np.ones(channels)
    if not learned:
        return values
    bounds = tfp.bijectors.Sigmoid(*np.log(LEARNED_RANGE))
    return gpflow.Parameter(values, transform=tfp.bijectors.Exp()(bounds))

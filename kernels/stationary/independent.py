"""Single-output kernels. Given several channels, they model each on its own."""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, positive, tf
from ..base import Stationary, diagonal, table
from ..terms.envelopes import checked_envelope


def _per_channel(values: np.ndarray, start: Start) -> np.ndarray:
    return np.repeat(values[None], start.channels, axis=0)


class SE(Stationary):
    """k(τ) = a exp(−½ Σ_d s_d τ_d²). It has one term, whatever Q is."""

    independent = True

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        scale = np.exp(np.average(np.log(start.flat_scale), axis=0, weights=start.size**2))
        self.variance = positive(start.variance.sum(axis=1, keepdims=True) + 1e-6)
        self.scale = positive(_per_channel(scale[None], start))

    def terms(self) -> Terms:
        return table(diagonal(self.variance), self.scale, envelope=self.envelope)


class SM(Stationary):
    """k(τ) = Σ_q a_q exp(−½ Σ_d s_qd τ_d²) cos(μ_q·τ). Wilson and Adams 2013."""

    independent = True

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        self.variance = positive(start.variance + 1e-6)
        self.scale = positive(_per_channel(start.scale, start))
        self.frequency = free(_per_channel(start.frequency, start), start.bandwidth)

    def terms(self) -> Terms:
        return table(diagonal(self.variance), self.scale, self.frequency, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        return priors.isotropic(self.scale) + priors.steady(self.frequency, self.scale)


class SS(Stationary):
    """k(τ) = a/Q Σ_q cos(μ_q·τ). The sparse spectrum of Lázaro-Gredilla et al. 2010."""

    independent = True
    # The envelope is 1 to rounding, and the spectrum's lines keep a finite height.
    LINE_SCALE = 1e-24

    def __init__(self, start: Start) -> None:
        super().__init__()
        self.variance = positive(start.variance.sum(axis=1, keepdims=True) + 1e-6)
        # A line has to stand for a whole band, and at zero it would only be a constant.
        frequency = np.copysign(np.sqrt(start.flat_scale), start.frequency)
        self.frequency = free(_per_channel(frequency, start), np.minimum(start.bandwidth, 1.0))

    def terms(self) -> Terms:
        _, Q, dimensions = self.frequency.shape
        amplitude = diagonal(self.variance * np.full(Q, 1 / Q))
        return table(
            amplitude, tf.constant([self.LINE_SCALE] * dimensions, tf.float64), self.frequency
        )

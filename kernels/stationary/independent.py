"""Single-output kernels. Given several channels, they fit separate parameters to each.

In the formulas, τ = x − x′ is the lag, d runs over the inputs and q over the Q components. The
scale s is 1 / lengthscale², and the frequency μ is in radians per unit of input.
"""

import numpy as np

from .. import Start, Terms, priors
from ..backend import free, positive, tf
from ..base import Stationary, diagonal, table
from ..terms.envelopes import checked_envelope


def _per_channel(values: np.ndarray, start: Start) -> np.ndarray:
    """Return a copy of the values for each channel, along a new first axis."""
    return np.repeat(values[None], start.channels, axis=0)


class SE(Stationary):
    """The squared exponential kernel, for a smooth signal with one lengthscale along each input.

        k(τ) = a exp(−½ Σ_d s_d τ_d²)

    The amplitude a is the signal's variance. The kernel has one component whatever Q is, and is
    the usual baseline. See Rasmussen and Williams 2006, "Gaussian Processes for Machine Learning".

    Args:
        start: The initial values. Its components are merged into one.
        envelope: "gaussian" for the formula above. "matern12", "matern32" and "matern52" give the
            Matérn kernels, for rougher signals. The first is the roughest.
    """

    independent = True

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        scale = np.exp(np.average(np.log(start.flat_scale), axis=0, weights=start.size**2))
        self.variance = positive(start.variance.sum(axis=1, keepdims=True) + 1e-6)
        self.scale = positive(_per_channel(scale[None], start))

    def terms(self) -> Terms:
        """Return one term for each channel, with no frequency and no link between channels."""
        return table(diagonal(self.variance), self.scale, envelope=self.envelope)


class SM(Stationary):
    """The spectral mixture kernel, for a signal that has cycles or varies on several scales.

        k(τ) = Σ_q a_q exp(−½ Σ_d s_qd τ_d²) cos(μ_q·τ)

    Each component is a Gaussian peak in the spectrum, with the power a_q, centre μ_q and variance
    s_q. With enough of them it can approximate any stationary kernel of one channel. From Wilson
    and Adams 2013, "Gaussian Process Kernels for Pattern Discovery and Extrapolation".

    Args:
        start: The initial values, which also set the numbers of channels, components and inputs.
        envelope: "gaussian" for the formula above, or "matern12", "matern32" or "matern52" to
            replace its exponential with a Matérn, for rougher signals.
    """

    independent = True

    def __init__(self, start: Start, envelope: str = "gaussian") -> None:
        super().__init__()
        self.envelope = checked_envelope(envelope)
        self.variance = positive(start.variance + 1e-6)
        self.scale = positive(_per_channel(start.scale, start))
        self.frequency = free(_per_channel(start.frequency, start), start.bandwidth)

    def terms(self) -> Terms:
        """Return Q terms for each channel, with no link between channels."""
        return table(diagonal(self.variance), self.scale, self.frequency, envelope=self.envelope)

    def penalty(self) -> tf.Tensor:
        """Return a penalty on oscillation, and on lengthscales that differ between inputs."""
        return priors.isotropic(self.scale) + priors.steady(self.frequency, self.scale)


class SS(Stationary):
    """The sparse spectrum kernel, for a signal that is a few pure tones of similar strength.

        k(τ) = a/Q Σ_q cos(μ_q·τ)

    The amplitude a is the signal's variance. The tones never fade, so anything else in the data is
    treated as noise. From Lázaro-Gredilla et al. 2010.

    Args:
        start: The initial values. Each of its components becomes one tone.
    """

    independent = True
    # Small enough that the envelope rounds to 1, but not 0, so that the spectrum stays finite.
    LINE_SCALE = 1e-24

    def __init__(self, start: Start) -> None:
        super().__init__()
        self.variance = positive(start.variance.sum(axis=1, keepdims=True) + 1e-6)
        # Include the bandwidth: one tone stands for a whole peak, and at zero it is a constant.
        frequency = np.copysign(np.sqrt(start.flat_scale), start.frequency)
        self.frequency = free(_per_channel(frequency, start), np.minimum(start.bandwidth, 1.0))

    def terms(self) -> Terms:
        """Return Q terms of equal amplitude for each channel, whose envelopes are flat."""
        _, Q, dimensions = self.frequency.shape
        amplitude = diagonal(self.variance * np.full(Q, 1 / Q))
        return table(
            amplitude, tf.constant([self.LINE_SCALE] * dimensions, tf.float64), self.frequency
        )

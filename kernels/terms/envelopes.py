"""The envelopes E(t; s): the shapes with which a component's correlation fades with the lag t.

Each is 1 at t = 0, and depends on the lag along input d only through z_d² = s_d t_d². Below,
z² = Σ_d z_d². An envelope's Fourier transform is the shape of the component's spectral peak, and
the scale s is always the square of that peak's width. This module uses no TensorFlow.
"""

import numpy as np
from scipy import special

from ...common import Array
from ...common.checks import subset
from . import profiles
from .strips import Strip


class Envelope:
    """The interface of an envelope: its values at many lags, and its spectral density."""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        """Return the envelope of each of Q components at a strip's P lags, and its slope.

        Args:
            strip: The lags, and the terms of the pair of channels that they belong to.
            slope: Whether the slope −2 ∂E/∂z_d² is wanted, as it is for gradients.

        Returns:
            The values [Q, P] and the slope, which may be None if it was not asked for. The slope
            is [Q, P] if it is the same for every input d, and otherwise [D, Q, P]. The caller may
            overwrite both, but they can be the same array.
        """
        raise NotImplementedError

    def density(self, u: Array, nu: float | None) -> Array:
        """Return the spectral density [...] of the envelope with scale 1. It integrates to 1.

        Args:
            u: Angular frequencies [..., D], measured from the peak's centre in units of √s.
            nu: The smoothness ν, which only the Matérn envelope uses.
        """
        raise NotImplementedError


class Gaussian(Envelope):
    """E = exp(−z²/2), which gives very smooth signals. Its spectrum is a Gaussian of variance s."""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        """Return the values [Q, P] twice, since this envelope is its own slope."""
        value = profiles.decay(strip.squared_distance(times=-0.5))
        return value, value

    def density(self, u: Array, nu: float | None) -> Array:
        """Return the standard normal density at u [..., D]."""
        return np.exp(-0.5 * np.sum(u**2, axis=-1)) / (2 * np.pi) ** (u.shape[-1] / 2)


class Matern(Envelope):
    """E = 2^(1−ν) / Γ(ν) · z^ν K_ν(z), which gives rougher signals the smaller ν is.

    K_ν is the modified Bessel function of the second kind. The spectrum is a Student-t density.
    """

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        """Return the values and slope [Q, P], in closed form if ν is 1/2, 3/2, 5/2 or 7/2."""
        z2, nu = strip.squared_distance(), strip.pair.smoothness
        assert nu is not None
        if nu in profiles.MATERN_POLYNOMIALS:
            return profiles.half_integer_matern(z2, nu, slope)
        return profiles.matern(z2, nu), profiles.matern_slope(z2, nu) if slope else None

    def density(self, u: Array, nu: float | None) -> Array:
        """Return the density at u [..., D], which is proportional to (1 + |u|²)^−(ν + D/2)."""
        assert nu is not None
        half = u.shape[-1] / 2
        height = np.exp(special.gammaln(nu + half) - special.gammaln(nu)) / np.pi**half
        return height * (1 + np.sum(u**2, axis=-1)) ** -(nu + half)


class Block(Envelope):
    """E = Π_d sin(z_d) / z_d, whose spectrum is uniform on a box of half-widths √s."""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        """Return the values [Q, P] and, if asked, the slope along each input, [D, Q, P]."""
        factors, slopes = [], []
        for axis in range(strip.dimensions):
            z, wave = strip.along(axis)
            # Dividing by a small z would magnify the rounding error of `wave`, so use a series.
            near = np.flatnonzero(np.abs(z) < 0.02)
            z2_near = z.flat[near] ** 2
            z.flat[near] = 1.0
            factor = wave(-np.pi / 2) / z
            factor.flat[near] = 1 - z2_near * (1 / 6 - z2_near * (1 / 120 - z2_near / 5040))
            factors.append(factor)
            if slope:
                falling = (factor - wave(0.0)) / (z * z)
                falling.flat[near] = 1 / 3 - z2_near * (1 / 30 - z2_near / 840)
                slopes.append(falling)
        for axis, falling in enumerate(slopes):
            for other in factors[:axis] + factors[axis + 1 :]:
                falling *= other
        for other in factors[1:]:
            factors[0] *= other
        return factors[0], np.stack(slopes) if slope else None

    def density(self, u: Array, nu: float | None) -> Array:
        """Return the uniform density on the cube from −1 to 1, at u [..., D]."""
        return np.all(np.abs(u) < 1, axis=-1) / 2 ** u.shape[-1]


class Ball(Envelope):
    """E = Γ(D/2 + 1) (2/z)^(D/2) J_(D/2)(z), whose spectrum is uniform on an ellipsoid.

    The ellipsoid has the semi-axes √s, and J is the Bessel function of the first kind.
    """

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        """Return the values [Q, P] and, if asked, the slope [Q, P]."""
        z2, dimensions = strip.squared_distance(), strip.dimensions
        return profiles.ball(z2, dimensions), profiles.ball_slope(z2, dimensions) if slope else None

    def density(self, u: Array, nu: float | None) -> Array:
        """Return the uniform density on the ball of radius 1, at u [..., D]."""
        half = u.shape[-1] / 2
        return (np.sum(u**2, axis=-1) < 1) * special.gamma(half + 1) / np.pi**half


ENVELOPES = {"gaussian": Gaussian(), "matern": Matern(), "block": Block(), "ellipsoid": Ball()}

# The names that `kernel.envelope` takes besides "gaussian", and the smoothness ν of each.
MATERN = {"matern12": 0.5, "matern32": 1.5, "matern52": 2.5}


def checked_envelope(name: str) -> str:
    """Return the name if it is "gaussian" or a key of `MATERN`, or raise `InputError`."""
    subset("kernel.envelope", str(name), ["gaussian", *MATERN])
    return name

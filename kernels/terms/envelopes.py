"""The envelopes E(t; s), on a strip of lags and as spectral densities. NumPy only.

All are functions of z_d² = s_d t_d², so the scale s is always a squared bandwidth.
"""

import numpy as np
from scipy import special

from ...common import Array
from ...common.checks import subset
from . import profiles
from .strips import Strip


class Envelope:
    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        """E [Q, P] and, if asked, −2 ∂E/∂z_d²: [Q, P] if the same for all d, else [D, Q, P]."""
        raise NotImplementedError

    def density(self, u: Array, nu: float | None) -> Array:
        """[..., D] -> [...] the spectral density at scale 1."""
        raise NotImplementedError


class Gaussian(Envelope):
    """exp(−z²/2)"""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        value = profiles.decay(strip.squared_distance(times=-0.5))
        return value, value

    def density(self, u: Array, nu: float | None) -> Array:
        return np.exp(-0.5 * np.sum(u**2, axis=-1)) / (2 * np.pi) ** (u.shape[-1] / 2)


class Matern(Envelope):
    """M_ν(z), whose spectrum is a Student-t density."""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        z2, nu = strip.squared_distance(), strip.pair.smoothness
        assert nu is not None
        if nu in profiles.MATERN_POLYNOMIALS:
            return profiles.half_integer_matern(z2, nu, slope)
        return profiles.matern(z2, nu), profiles.matern_slope(z2, nu) if slope else None

    def density(self, u: Array, nu: float | None) -> Array:
        assert nu is not None
        half = u.shape[-1] / 2
        height = np.exp(special.gammaln(nu + half) - special.gammaln(nu)) / np.pi**half
        return height * (1 + np.sum(u**2, axis=-1)) ** -(nu + half)


class Block(Envelope):
    """Π_d sin(z_d)/z_d, whose spectrum is a box of half-widths √s."""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        factors, slopes = [], []
        for axis in range(strip.dimensions):
            z, wave = strip.along(axis)
            # Dividing by a small z would magnify the rounding of the thin product.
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
        return np.all(np.abs(u) < 1, axis=-1) / 2 ** u.shape[-1]


class Ball(Envelope):
    """Γ(D/2 + 1) (2/z)^(D/2) J_(D/2)(z), whose spectrum is an ellipsoid of semi-axes √s."""

    def evaluate(self, strip: Strip, slope: bool) -> tuple[Array, Array | None]:
        z2, dimensions = strip.squared_distance(), strip.dimensions
        return profiles.ball(z2, dimensions), profiles.ball_slope(z2, dimensions) if slope else None

    def density(self, u: Array, nu: float | None) -> Array:
        half = u.shape[-1] / 2
        return (np.sum(u**2, axis=-1) < 1) * special.gamma(half + 1) / np.pi**half


ENVELOPES = {"gaussian": Gaussian(), "matern": Matern(), "block": Block(), "ellipsoid": Ball()}

# What `kernel.envelope` may name, besides "gaussian".
MATERN = {"matern12": 0.5, "matern32": 1.5, "matern52": 2.5}


def checked_envelope(name: str) -> str:
    subset("kernel.envelope", str(name), ["gaussian", *MATERN])
    return name

"""Radial envelopes as functions of z², in NumPy.

A slope is −2 ∂E/∂z². It stands in the gradients of the scale and the delay, and for the
Gaussian it is E itself.
"""

import numpy as np
from scipy import special

from ...common import Array

# Smaller values round to nothing beside the diagonal, and their products are slow denormals.
SMALLEST_EXPONENT = -60.0

# M_ν(z) = polynomial(z) exp(−z) at half-integer ν. Highest power first.
MATERN_POLYNOMIALS = {
    0.5: (1.0,),
    1.5: (1.0, 1.0),
    2.5: (1 / 3, 1.0, 1.0),
    3.5: (1 / 15, 2 / 5, 1.0, 1.0),
}


def decay(exponent: Array) -> Array:
    """exp, in place."""
    return np.exp(np.maximum(exponent, SMALLEST_EXPONENT, out=exponent), out=exponent)


def _times_polynomial(values: Array, nu: float, z: Array) -> Array:
    first, *rest = MATERN_POLYNOMIALS[nu]
    if not rest:
        return values
    total = first * z
    for coefficient in rest[:-1]:
        total += coefficient
        total *= z
    total += rest[-1]
    total *= values
    return total


def half_integer_matern(z2: Array, nu: float, slope: bool) -> tuple[Array, Array | None]:
    """The value and, if asked, the slope. Overwrites z2."""
    z = np.sqrt(np.abs(z2, out=z2))
    falling = decay(-z)
    value = _times_polynomial(falling, nu, z)
    if not slope:
        return value, None
    if nu > 1:
        return value, _times_polynomial(falling, nu - 1, z) * (0.5 / (nu - 1))
    # Infinite at z = 0, where it multiplies a lag of zero.
    z2 += 1e-20
    z /= z2
    return value, np.multiply(z, falling, out=z)


def _bessel_form(z2: Array, nu: Array | float, order: Array | float, limit: Array) -> Array:
    """2^(1−ν) / Γ(ν) z^order K_order(z), or `limit` where z is too small to evaluate it."""
    z = np.minimum(np.sqrt(np.abs(z2)), 1e8)
    with np.errstate(all="ignore"):
        logarithm = (1 - nu) * np.log(2) - special.gammaln(nu) + order * np.log(z) - z
        logarithm += np.log(special.kve(order, z))
    usable = np.isfinite(logarithm) & (z > 1e-12)
    return np.where(usable, decay(np.where(usable, logarithm, 0.0)), limit)


def _near_zero(z2: Array, nu: Array | float) -> Array:
    return np.exp(-np.abs(z2) / (4 * np.maximum(nu - 1, 1e-3)))


def matern(z2: Array, nu: Array | float) -> Array:
    """M_ν(z) = 2^(1−ν) / Γ(ν) z^ν K_ν(z), for any ν > 0."""
    return _bessel_form(z2, nu, nu, _near_zero(z2, nu))


def matern_slope(z2: Array, nu: Array | float) -> Array:
    limit = np.where(nu > 1, _near_zero(z2, nu) / (2 * np.maximum(nu - 1, 1e-3)), 0.0)
    return _bessel_form(z2, nu, nu - 1, limit)


def matern_by_smoothness(z2: Array, nu: Array | float) -> Array:
    """∂M_ν/∂ν, by central differences: SciPy has no derivative of K_ν in its order."""
    step = 1e-5 * nu
    return (matern(z2, nu + step) - matern(z2, nu - step)) / (2 * step)


def ball(z2: Array, dimensions: int) -> Array:
    """Γ(D/2 + 1) (2/z)^(D/2) J_(D/2)(z): the Fourier transform of the unit ball."""
    z2 = np.abs(z2)
    if dimensions > 4:
        return special.hyp0f1(dimensions / 2 + 1, -z2 / 4)
    # The closed forms are ten times faster than SciPy's series, but cancel near zero.
    z = np.sqrt(np.maximum(z2, 0.25))
    value = np.sin(z) / z if dimensions % 2 else 2 * special.j1(z) / z
    if dimensions > 2:
        lower = np.cos(z) if dimensions % 2 else special.j0(z)
        value = dimensions * (dimensions - 2) * (value - lower) / z**2
    near = z2 < 0.25
    value[near] = _ball_series(z2[near], dimensions)
    return value


def _ball_series(z2: Array, dimensions: int) -> Array:
    """Exact to rounding for z² < ¼."""
    total = np.ones_like(z2)
    for k in range(6, 0, -1):
        total = 1 - total * z2 / (2 * k * (dimensions + 2 * k))
    return total


def ball_slope(z2: Array, dimensions: int) -> Array:
    return ball(z2, dimensions + 2) / (dimensions + 2)

"""The Matérn and ellipsoid envelopes as NumPy functions of the squared scaled distance z².

With the scale s and the lag t, z² = Σ_d s_d t_d². The slope of an envelope E means −2 ∂E/∂z². It
appears in the gradients of the scale and the delay, and for the Gaussian it is E itself.
"""

import numpy as np
from scipy import special

from ...common import Array

# Below exp(−60), values are negligible beside a variance, and their products are slow denormals.
SMALLEST_EXPONENT = -60.0

# M_ν(z) = polynomial(z) exp(−z) at half-integer ν. Highest power first.
MATERN_POLYNOMIALS = {
    0.5: (1.0,),
    1.5: (1.0, 1.0),
    2.5: (1 / 3, 1.0, 1.0),
    3.5: (1 / 15, 2 / 5, 1.0, 1.0),
}


def decay(exponent: Array) -> Array:
    """Replace the array by its exponential, floored at exp(SMALLEST_EXPONENT), and return it."""
    return np.exp(np.maximum(exponent, SMALLEST_EXPONENT, out=exponent), out=exponent)


def _times_polynomial(values: Array, nu: float, z: Array) -> Array:
    """Return the values times the Matérn polynomial of this ν at z."""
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
    """Return the Matérn envelope by its closed form and, if asked, its slope.

    `nu` must be a key of `MATERN_POLYNOMIALS`. The array `z2` is overwritten.
    """
    z = np.sqrt(np.abs(z2, out=z2))
    falling = decay(-z)
    value = _times_polynomial(falling, nu, z)
    if not slope:
        return value, None
    if nu > 1:
        return value, _times_polynomial(falling, nu - 1, z) * (0.5 / (nu - 1))
    # For ν = 1/2 the slope is infinite at z = 0. It multiplies a zero lag there, so 0 will do.
    z2 += 1e-20
    z /= z2
    return value, np.multiply(z, falling, out=z)


def _bessel_form(z2: Array, nu: Array | float, order: Array | float, limit: Array) -> Array:
    """Return 2^(1−ν) / Γ(ν) z^order K_order(z), or `limit` where z is too small to evaluate it."""
    z = np.minimum(np.sqrt(np.abs(z2)), 1e8)
    with np.errstate(all="ignore"):
        logarithm = (1 - nu) * np.log(2) - special.gammaln(nu) + order * np.log(z) - z
        logarithm += np.log(special.kve(order, z))
    usable = np.isfinite(logarithm) & (z > 1e-12)
    return np.where(usable, decay(np.where(usable, logarithm, 0.0)), limit)


def _near_zero(z2: Array, nu: Array | float) -> Array:
    """Approximate the Matérn envelope at small z, where the Bessel function overflows."""
    return np.exp(-np.abs(z2) / (4 * np.maximum(nu - 1, 1e-3)))


def matern(z2: Array, nu: Array | float) -> Array:
    """Return the Matérn envelope M_ν(z) = 2^(1−ν) / Γ(ν) z^ν K_ν(z), for any smoothness ν > 0.

    K_ν is the modified Bessel function of the second kind.
    """
    return _bessel_form(z2, nu, nu, _near_zero(z2, nu))


def matern_slope(z2: Array, nu: Array | float) -> Array:
    """Return the slope −2 ∂M_ν/∂z². For ν ≤ 1 it is infinite at z = 0, and 0 is returned there."""
    limit = np.where(nu > 1, _near_zero(z2, nu) / (2 * np.maximum(nu - 1, 1e-3)), 0.0)
    return _bessel_form(z2, nu, nu - 1, limit)


def matern_by_smoothness(z2: Array, nu: Array | float) -> Array:
    """Return ∂M_ν/∂ν by central differences, since SciPy has no derivative of K_ν in its order."""
    step = 1e-5 * nu
    return (matern(z2, nu + step) - matern(z2, nu - step)) / (2 * step)


def ball(z2: Array, dimensions: int) -> Array:
    """Return the ellipsoid envelope Γ(D/2 + 1) (2/z)^(D/2) J_(D/2)(z), in D dimensions.

    It is the Fourier transform of the uniform density on the unit ball. J is the Bessel function
    of the first kind.
    """
    z2 = np.abs(z2)
    if dimensions > 4:
        return special.hyp0f1(dimensions / 2 + 1, -z2 / 4)
    # The closed forms are ten times faster than SciPy's series, but lose digits near zero.
    z = np.sqrt(np.maximum(z2, 0.25))
    value = np.sin(z) / z if dimensions % 2 else 2 * special.j1(z) / z
    if dimensions > 2:
        lower = np.cos(z) if dimensions % 2 else special.j0(z)
        value = dimensions * (dimensions - 2) * (value - lower) / z**2
    near = z2 < 0.25
    value[near] = _ball_series(z2[near], dimensions)
    return value


def _ball_series(z2: Array, dimensions: int) -> Array:
    """Return `ball` by its Taylor series, which is exact to rounding for z² < ¼."""
    total = np.ones_like(z2)
    for k in range(6, 0, -1):
        total = 1 - total * z2 / (2 * k * (dimensions + 2 * k))
    return total


def ball_slope(z2: Array, dimensions: int) -> Array:
    """Return the slope −2 ∂E/∂z² of the ellipsoid envelope, `ball`."""
    return ball(z2, dimensions + 2) / (dimensions + 2)

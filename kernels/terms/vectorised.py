"""Elementary functions and envelopes for `loops`, which Numba compiles to vector instructions.

The C library's `exp` and `cos` take one number at a time. These are plain arithmetic, so a
processor works on four or eight numbers at once, and they are about six times quicker.
"""

from math import factorial, pi, sqrt
from typing import Any

import numba
import numpy as np

from ...common import Array
from .profiles import SMALLEST_EXPONENT

TAYLOR = tuple(1 / factorial(power) for power in range(11))


def _compiler() -> Any:
    """Return the decorator that compiles a loop."""
    # Sums may be reordered, but NaN and infinity keep their meaning.
    options = {"fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
    # No loop makes an array, so none needs Numba's reference counts, which would cost more than
    # the arithmetic of a short row. The option that drops them is private, so it is tried first.
    try:
        numba.njit("void()", _nrt=False)(lambda: None)
    except Exception:
        return numba.njit(**options)
    return numba.njit(**options, _nrt=False, no_cfunc_wrapper=True)


compiled = _compiler()


@compiled
def decay(exponent: float) -> float:
    """Return the exponential of a number that is not positive, to within 10⁻¹⁴.

    It is exp(exponent / 32) by its series, squared five times. The series is summed in pairs of
    terms, which need not wait for each other.
    """
    x = (SMALLEST_EXPONENT if exponent < SMALLEST_EXPONENT else exponent) * (1 / 32)
    x2, c = x * x, TAYLOR
    low = c[0] + c[1] * x + x2 * (c[2] + c[3] * x)
    high = c[4] + c[5] * x + x2 * (c[6] + c[7] * x) + x2 * x2 * (c[8] + c[9] * x + c[10] * x2)
    value = low + x2 * x2 * high
    for _ in range(5):
        value *= value
    return value


@compiled
def wave(angle: float) -> tuple[float, float]:
    """Return the cosine and the sine, in the same way: exp(i·angle / 32), squared five times."""
    x, c = (angle - 2 * pi * np.rint(angle * (0.5 / pi))) * (1 / 32), TAYLOR
    x2 = -x * x
    real = c[0] + x2 * (c[2] + x2 * (c[4] + x2 * (c[6] + x2 * (c[8] + x2 * c[10]))))
    imaginary = x * (c[1] + x2 * (c[3] + x2 * (c[5] + x2 * (c[7] + x2 * c[9]))))
    for _ in range(5):
        real, imaginary = real * real - imaginary * imaginary, 2 * real * imaginary
    return real, imaginary


@compiled
def envelope(nu: float, count: int, value: Array, slope: Array) -> None:
    """Replace the first `count` values z² by the envelope, and write its slope −2 ∂E/∂z².

    A smoothness `nu` of 0 stands for the Gaussian, which is its own slope, so none is written.
    """
    if nu == 0:
        for b in range(count):
            value[b] = decay(-0.5 * value[b])
        return
    # The three Matérns differ only in these coefficients.
    rough, rise, bend = 1.0 * (nu == 0.5), 1.0 * (nu > 1), (nu == 2.5) / 3
    level = (nu == 1.5) + bend
    for b in range(count):
        z = sqrt(value[b])
        falling = decay(-z)
        # For ν = 1/2 the slope is infinite at z = 0. It multiplies a zero lag there, so 0 will do.
        slope[b] = falling * (level + bend * z + rough * z / (value[b] + 1e-20))
        value[b] = falling * (1 + z * (rise + bend * z))

"""Fit the heights of spectral shapes to a periodogram, by Whittle's likelihood.

Whittle's likelihood approximates that of a stationary Gaussian process. It treats the power at each
frequency as an independent exponential variable whose mean is the spectrum S there, so that the
negative log likelihood is Σ_f (log S + power / S).
"""

import numpy as np

from ...common import Array


def fit_heights(
    shapes: Array, heights: Array, power: Array, steps: int, weight: Array | None = None
) -> Array:
    """Return better heights h [..., K] for the spectrum S = Σ_k h_k shapes_k.

    They lower Σ_f weight (log S + power / S). Each step multiplies a height by the ratio of the
    two parts of its gradient, so that heights stay positive.

    Args:
        shapes: K spectra at F frequencies, [..., K, F]. Leading axes are separate fits.
        heights: The heights to start from, [..., K].
        power: The periodogram [F].
        steps: How many steps to take.
        weight: How many independent values each frequency stands for, [F]. None is one each.
    """
    for _ in range(steps):
        model = (heights[..., None, :] @ shapes).swapaxes(-1, -2)
        # The two forms differ only in rounding, but a long fit magnifies that into its third digit.
        if weight is None:
            inverse = 1 / model
            ratio = shapes @ (power[:, None] * inverse**2) / (shapes @ inverse)
            heights = heights * ratio[..., 0]
        else:
            seen = shapes @ ((weight * power)[:, None] / model**2)
            heights = heights * seen[..., 0] / (shapes @ (weight[:, None] / model))[..., 0]
    return heights


def screen(shapes: Array, power: Array, model: Array, weight: Array) -> tuple[Array, Array]:
    """Try adding each of K shapes, one at a time, to a spectrum that is held fixed.

    Args:
        shapes: The candidate spectra at F frequencies, [K, F].
        power: The periodogram [F].
        model: The spectrum fitted so far [F].
        weight: How many independent values each frequency stands for, [F].

    Returns:
        Roughly the best height for each shape [K], and the log likelihood that it gains [K].
    """
    excess = np.maximum(power - model, 0)
    height = (shapes @ (weight * excess) + 1e-30) / (shapes**2 @ weight + 1e-30)
    for _ in range(5):
        inverse = 1 / (model + height[:, None] * shapes)
        share = shapes * inverse
        height *= ((share * inverse) @ (weight * power) + 1e-30) / (share @ weight + 1e-30)
    total = model + height[:, None] * shapes
    return height, (np.log(model / total) + power / model - power / total) @ weight

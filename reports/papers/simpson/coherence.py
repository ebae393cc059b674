"""The numbers of Simpson et al. 2021 that need no data: Table 1, and those behind the figures.

The coherence of two channels, |S_ij| / √(S_ii S_jj) for the spectral density S, says how closely
they are related at each frequency, from 0 to 1. In Table 1 the target is a process of red, green
and blue channels with a coherence of 1, which is approximated once with Gaussian components and
once with blocks. The models are in `experiments.coherence_models`.
"""

from functools import cache

import numpy as np

from ....common import Array
from ....experiments import coherence_models as models
from ....kernels import Terms
from ...render.sheet import Sheet

PAIRS = {"R, G": (0, 1), "R, B": (0, 2), "G, B": (1, 2)}
WIDTHS = (models.block_width(), 0.2, models.GAUSSIAN_WIDTH, 0.3, 0.35)
PUBLISHED = {
    "target": [0.897, 0.960, 0.744],
    "gaussian": [0.849, 0.908, 0.566],
    "minecraft": [0.901, 0.962, 0.754],
}


@cache
def colour_correlations() -> dict[str, list[float]]:
    """Return the correlations between the colour channels at zero lag, in the order of `PAIRS`.

    The keys are "target" and its two approximations, "gaussian" and "minecraft".
    """
    root = np.sqrt(models.colour_power(models.half_grid(200, dimensions=2)))
    fitted = {name: _at_lag_zero(terms) for name, terms in models.colour_models().items()}
    return {"target": _correlations(root.T @ root), **fitted}


def gaussian_correlations() -> dict[float, list[float]]:
    """Return the same for the Gaussian model at each of `WIDTHS`."""
    return {width: _at_lag_zero(models.colour_gaussians(width)) for width in WIDTHS}


def _at_lag_zero(terms: Terms) -> list[float]:
    return _correlations(terms.covariance(np.zeros((1, 2)))[0])


def _correlations(k: Array) -> list[float]:
    return [float(k[i, j] / np.sqrt(k[i, i] * k[j, j])) for i, j in PAIRS.values()]


def colour_table() -> Sheet:
    """Return our Table 1: the colour correlations and their errors, above the published ones."""
    found = colour_correlations()
    gaussians = {f"gaussian, width {w:.3g}": one for w, one in gaussian_correlations().items()}
    ours = {"target": found["target"], **gaussians, "minecraft": found["minecraft"]}
    rows = []
    for source, table in (("mogp", ours), ("published", PUBLISHED)):
        for name, values in table.items():
            errors = np.divide(values, table["target"]) - 1
            cells = [
                f"{value:.3f}" if name == "target" else f"{value:.3f} ({error:+.1%})"
                for value, error in zip(values, errors, strict=True)
            ]
            rows.append([name.capitalize(), source, *cells])
    lengthscales = ", ".join(str(each) for each in models.COLOURS.values())
    return Sheet(
        "Correlations between three colour channels, and their errors against the target",
        ["model", "source", *PAIRS],
        rows,
        [
            "The target is fully coherent, with Matérn 1/2, 3/2 and 5/2 spectra cut at "
            f"{models.EDGE:g} cycles along each axis. Each model tiles that square with "
            f"{models.TILES**2 // 2} mirrored pairs of components, fitted in L1 with each "
            "channel's total power kept.",
            f"The paper gives no lengthscales: ours ({lengthscales}) were solved for, to give its "
            "target row.",
            "The paper does not give its Gaussians' width, which is their standard deviation in "
            f"cycles. The first is a block's own, and the figures have {models.GAUSSIAN_WIDTH}.",
            "The published rows are from Simpson et al. 2021, Table 1. Their errors are worked out "
            "from the rounded correlations.",
        ],
        keys=2,
    )


def least_coherence() -> dict[str, float]:
    """Return the lowest coherence of the "gaussian" and "minecraft" models of Figures 1 and 2.

    It is taken over the band of frequencies that the blocks tile.
    """
    omega = models.CYCLE * models.half_grid(1200, dimensions=1)
    return {
        name: float(terms.coherence(omega)[:, 0, 1].min())
        for name, terms in models.overlapping_pair().items()
    }


def variance_at_change() -> dict[str, float]:
    """Return the variance at the change point of Figure 4, divided by the variance far from it.

    A change-point kernel fades from one process into another. The keys, "independent" and
    "correlated", say how those two processes are related.
    """
    ratios = {}
    for name, kernel in models.identical_regimes().items():
        location = kernel.location.numpy()
        x = np.array([[location, 0.0], [location + 100, 0.0]])
        at, far = kernel(x, full_cov=False).numpy()
        ratios[name] = float(at / far)
    return ratios

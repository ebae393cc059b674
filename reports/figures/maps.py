"""Values at the cells of an evenly spaced grid, as images."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...common.arrays import Array
from . import style

LEVELS = 63  # finer than the eye resolves, and small in a file; odd, so that zero has a colour


class Raster:
    """The grid that the first two columns of `x` lie on: across, then up."""

    def __init__(self, x: Array, geographic: bool = False) -> None:
        self.across, self.up = np.unique(x[:, 0]), np.unique(x[:, 1])
        # A degree of longitude shrinks away from the equator.
        self.aspect = 1 / max(np.cos(np.radians(self.up.mean())), 0.3) if geographic else 1.0

    @property
    def proportion(self) -> float:
        """Height over width, kept within what a page can hold."""
        return float(np.clip(self.aspect * np.ptp(self.up) / np.ptp(self.across), 0.4, 1.6))

    def show(self, axes: Axes, x: Array, values: Array, scale: ScalarMappable) -> None:
        """Cells without a value are left blank."""
        image = np.full((len(self.up), len(self.across)), np.nan)
        image[np.searchsorted(self.up, x[:, 1]), np.searchsorted(self.across, x[:, 0])] = values
        show(axes, image, self.across, self.up, scale, aspect=self.aspect)


def show(
    axes: Axes, image: Array, across: Array, up: Array, scale: ScalarMappable, **options: Any
) -> None:
    """`image` is [up, across]."""
    options |= {"cmap": scale.cmap, "norm": scale.norm}
    axes.imshow(image, origin="lower", extent=(*_edges(across), *_edges(up)), **options)
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10], min_n_ticks=3)


def colours(low: float, high: float, name: str = style.SEQUENTIAL) -> ScalarMappable:
    high = high if high > low else low + 1
    return ScalarMappable(Normalize(low, high), matplotlib.colormaps[name].resampled(LEVELS))


def signed_colours(values: Iterable[Array], share: float = 1.0) -> ScalarMappable:
    """White at zero, and wide enough for that share of the values."""
    limit = float(np.quantile(np.abs(np.concatenate([*values], axis=None)), share)) or 1.0
    return colours(-limit, limit, style.DIVERGING)


def colour_bar(
    figure: Figure,
    panels: Sequence[Axes] | Array,
    scale: ScalarMappable,
    label: str,
    **options: Any,
) -> None:
    options = {"pad": 0.015, "fraction": 0.03, "aspect": 18} | options
    bar = figure.colorbar(scale, ax=panels, label=label, **options)
    bar.minorticks_off()
    bar.outline.set_linewidth(0.4)


def sheet(
    rows: int, columns: int, proportion: float, labels: Sequence[str]
) -> tuple[Figure, Array]:
    """Maps of one region, whose height over width is `proportion`."""
    side = float(np.clip((style.WIDTH - 1.3) / columns - 0.1, 0.85, 2.2))
    width = max(columns * (side + 0.1) + 1.3, 5.0)
    height = rows * (side * proportion + 0.12) + 0.85
    figure, panels = style.panels(rows, columns, height, width, sharex=True, sharey=True)
    figure.set_layout_engine("compressed")
    figure.supxlabel(labels[0])
    figure.supylabel(labels[1])
    return figure, panels


def _edges(centres: Array) -> tuple[float, float]:
    half = np.ptp(centres) / max(len(centres) - 1, 1) / 2 or 0.5
    return centres[0] - half, centres[-1] + half

"""Values at the cells of an evenly spaced grid, as images."""

from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ...common import Array
from . import style

LEVELS = 63  # finer than the eye resolves, and small in a file; odd, so that zero has a colour
LETTER = 0.075  # inches that a character of a title takes


class Raster:
    """The grid that the first two columns of `x` lie on: across, then up."""

    def __init__(self, x: Array, geographic: bool = False) -> None:
        self.across, self.up = np.unique(x[:, 0]), np.unique(x[:, 1])
        # A degree of longitude shrinks away from the equator.
        stretch = 1 / np.cos(np.radians(self.up.mean())) if geographic else 1.0
        shape = np.ptp(_edges(self.up)) / np.ptp(_edges(self.across))
        # Height over width. A sliver of a region is widened until it can be read.
        self.proportion = float(np.clip(stretch * shape, 0.4, 1.6))
        self.aspect = self.proportion / shape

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
    rows: int, titles: Sequence[str], raster: Raster, labels: Sequence[str]
) -> tuple[Figure, Array]:
    """Axes for maps of one region, with a column for each title."""
    titles, columns = [style.folded(title) for title in titles], len(titles)
    needed = LETTER * max(len(line) for title in titles for line in title.splitlines())
    side = max(min((style.WIDTH - 1.3) / columns - 0.1, 2.2), 0.85, needed)
    width = max(columns * (side + 0.1) + 1.3, 5.0)
    height = rows * (side * raster.proportion + 0.12) + 0.85
    figure, panels = style.panels(rows, columns, height, width, sharex=True, sharey=True)
    for axes, title in zip(panels[0], titles, strict=True):
        axes.set_title(title)
    figure.set_layout_engine("compressed")
    figure.supxlabel(labels[0])
    figure.supylabel(labels[1])
    return figure, panels


def _edges(centres: Array) -> tuple[float, float]:
    half = np.ptp(centres) / max(len(centres) - 1, 1) / 2 or 0.5
    return centres[0] - half, centres[-1] + half

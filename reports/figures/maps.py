"""Draw values on an evenly spaced grid as images, with their colour scales and colour bars."""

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
LETTER = 0.075  # the width of one character of a title, in inches


class Raster:
    """An evenly spaced grid of cells, on which values at any of its points can be drawn as a map.

    Args:
        x: Points [N, 2 or more] that between them use every row and column of the grid. The first
            coordinate runs across the map, and the second up it.
        geographic: Whether those are longitude and latitude, in degrees.

    Attributes:
        across: The centres of the columns, in increasing order.
        up: The centres of the rows, in increasing order.
        proportion: The map's height over its width as drawn, which is kept between 0.4 and 1.6.
        aspect: The aspect ratio of the axes that gives the map that proportion.
    """

    def __init__(self, x: Array, geographic: bool = False) -> None:
        self.across, self.up = np.unique(x[:, 0]), np.unique(x[:, 1])
        # A degree of longitude shrinks away from the equator.
        stretch = 1 / np.cos(np.radians(self.up.mean())) if geographic else 1.0
        shape = np.ptp(_edges(self.up)) / np.ptp(_edges(self.across))
        # Height over width. A sliver of a region is widened until it can be read.
        self.proportion = float(np.clip(stretch * shape, 0.4, 1.6))
        self.aspect = self.proportion / shape

    def show(self, axes: Axes, x: Array, values: Array, scale: ScalarMappable) -> None:
        """Draw values [N] at the grid's points x [N, 2 or more], and leave other cells blank."""
        image = np.full((len(self.up), len(self.across)), np.nan)
        image[np.searchsorted(self.up, x[:, 1]), np.searchsorted(self.across, x[:, 0])] = values
        show(axes, image, self.across, self.up, scale, aspect=self.aspect)


def show(
    axes: Axes, image: Array, across: Array, up: Array, scale: ScalarMappable, **options: Any
) -> None:
    """Draw an array as an image in a framed panel, with its first row at the bottom.

    Args:
        axes: The panel to draw in.
        image: The values [rows, columns]. NaN leaves a cell blank.
        across: The evenly spaced centres of the columns.
        up: The evenly spaced centres of the rows.
        scale: The colour scale, as from `colours`.
        **options: Passed to `Axes.imshow`.
    """
    options |= {"cmap": scale.cmap, "norm": scale.norm}
    axes.imshow(image, origin="lower", extent=(*_edges(across), *_edges(up)), **options)
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10], min_n_ticks=3)


def colours(low: float, high: float, name: str = style.SEQUENTIAL) -> ScalarMappable:
    """Return a linear colour scale from `low` to `high`, with the named Matplotlib colour map.

    If `high` is not above `low`, the scale ends at `low + 1`.
    """
    high = high if high > low else low + 1
    return ScalarMappable(Normalize(low, high), matplotlib.colormaps[name].resampled(LEVELS))


def signed_colours(values: Iterable[Array], share: float = 1.0) -> ScalarMappable:
    """Return a colour scale that is symmetric about zero: blue below, white at zero and red above.

    It is just wide enough for the fraction `share` of all the values in the arrays.
    """
    limit = float(np.quantile(np.abs(np.concatenate([*values], axis=None)), share)) or 1.0
    return colours(-limit, limit, style.DIVERGING)


def colour_bar(
    figure: Figure,
    panels: Sequence[Axes] | Array,
    scale: ScalarMappable,
    label: str,
    **options: Any,
) -> None:
    """Draw one labelled colour bar beside some panels. `options` go to `Figure.colorbar`."""
    options = {"pad": 0.015, "fraction": 0.03, "aspect": 18} | options
    bar = figure.colorbar(scale, ax=panels, label=label, **options)
    bar.minorticks_off()
    bar.outline.set_linewidth(0.4)


def sheet(
    rows: int, titles: Sequence[str], raster: Raster, labels: Sequence[str]
) -> tuple[Figure, Array]:
    """Return an empty figure for maps of one region, and its panels [rows, columns].

    Args:
        rows: The number of rows of maps.
        titles: The heading of each column.
        raster: The region's grid, which sets the shape of the panels.
        labels: The labels of the horizontal and the vertical axis, which all the panels share.
    """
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
    """Return the outer edges of a row of evenly spaced cells."""
    half = np.ptp(centres) / max(len(centres) - 1, 1) / 2 or 0.5
    return centres[0] - half, centres[-1] + half

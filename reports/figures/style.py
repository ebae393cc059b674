"""What all figures share: fonts, a colour for each kernel, safe labels and repeatable files.

Inside `styled`, make a figure with `panels` or `wrapped`, finish it with `titled`, and write it
with `save`. Sizes are in inches.
"""

import hashlib
import math
import textwrap
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import getp
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from PIL import Image

from ...common import Array
from ...common.files import atomic
from ...common.host import ignoring
from .fonts import cover_letters

Figures = Iterator[tuple[str, Figure]]  # each with its file's name, without the suffix

WIDTH = 7.0  # inches: a journal's full text width
DPI = 150
INTERVAL = "95% interval"

# Okabe and Ito's and Paul Tol's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, INDIGO, WINE, OLIVE = "#56B4E9", "#CC79A7", "#332288", "#882255", "#999933"
BLACK, GREY, BLANK, FAINT = "#000000", "#808080", "#C4C4C4", "#E4E4E4"
PALETTE = (BLUE, ORANGE, GREEN, VERMILION, SKY, PINK, INDIGO, WINE, OLIVE)
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"

# Kernels outnumber these colours, so some that the papers' tables do not compare share one.
KERNEL_COLOURS = {
    **dict.fromkeys(("baseline", "inverse distance", "nearest station"), GREY),
    "oracle": BLACK,
    **dict.fromkeys(("mosm", "changepoint_gaussian", "sm"), BLUE),
    "conv": ORANGE,
    **dict.fromkeys(("sm_lmc", "ss"), GREEN),
    **dict.fromkeys(("minecraft", "changepoint_block", "gsm"), VERMILION),
    **dict.fromkeys(("mosm_t", "se"), SKY),
    **dict.fromkeys(("csm", "bsm"), PINK),
    **dict.fromkeys(("lmc", "ellipsoid", "block_sm"), INDIGO),
    **dict.fromkeys(("matern", "auto", "slfm"), WINE),
    **dict.fromkeys(("igp", "imc"), OLIVE),
}

SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 8,
    "axes.titlesize": 8.5,
    "figure.titlesize": 9.5,
    "figure.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "legend.columnspacing": 1.3,
    "legend.handlelength": 1.6,
    "legend.handletextpad": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=PALETTE),
    "lines.linewidth": 1.1,
    "image.cmap": SEQUENTIAL,
    "image.interpolation": "nearest",
    "pdf.fonttype": 42,
    "svg.hashsalt": "mogp",
}
UNDATED: dict[str, dict[str, Any]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the package's Matplotlib settings, in place of the user's, within a `with` block.

    Build figures inside it. There no text is parsed as mathematics, so a user's labels may contain
    `$`, and Matplotlib's warnings of letters that a font lacks are left to `save`.
    """
    # Threads take turns at the warnings, and so at these settings too.
    with ignoring("Glyph .* missing from"), matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(SETTINGS)
        yield


def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **options: Any
) -> tuple[Figure, Array]:
    """Return an empty figure of that size in inches, and its panels as an array [rows, columns].

    `options` go to `Figure.subplots`.
    """
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def wrapped(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return an empty figure and a list of its `count` panels, which wrap on to several rows.

    The panels are spread evenly over as few rows as will hold them, with at most `columns` in a
    row. Each row is `height` inches high. `options` go to `panels`.
    """
    rows = math.ceil(count / columns)
    figure, grid = panels(rows, math.ceil(count / rows), 0.6 + rows * height, **options)
    for unused in grid.flat[count:]:
        unused.remove()
    return figure, list(grid.flat[:count])


def titled(figure: Figure, text: str, key: int = 0) -> Figure:
    """Give the figure its title and, with `key`, a legend of at most that many columns.

    A title that is too long for a line breaks after its last colon, and wherever else it must. The
    same figure is returned.
    """
    length = round(13.5 * figure.get_figwidth())
    parts = [text] if len(text) <= length else ":\n".join(text.rsplit(": ", 1)).splitlines()
    figure.suptitle("\n".join(textwrap.fill(part, length) for part in parts))
    return legend(figure, key) if key else figure


def outer_labels(figure: Figure, across: str, up: str) -> None:
    """Label the lowest panel of each column with `across`, and the figure's left side with `up`.

    One label under the whole figure, from `supxlabel`, would collide with the legend.
    """
    # Until the layout is done, the panels of a column have the same left edge.
    lowest = {axes.get_position().x0: axes for axes in figure.axes}
    for axes in lowest.values():
        axes.set_xlabel(across)
        axes.tick_params(labelbottom=True)
    figure.supylabel(up)


def colour(kernel: str) -> str:
    """Return a kernel's colour, given its name in the configs.

    A kernel that is not in `KERNEL_COLOURS`, such as a user's own, gets one of the palette by a
    hash of its name, so that it is the same every time.
    """
    digest = hashlib.sha256(kernel.encode()).digest()
    return KERNEL_COLOURS.get(kernel, PALETTE[digest[0] % len(PALETTE)])


def plain(text: object, limit: int = 80) -> str:
    """Return a user's text as a label, without control characters and at most `limit` long."""
    shown = "".join(" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(text))
    # Legends leave out labels that start with an underscore; a zero-width space hides it.
    shown = f"\u200b{shown}" if shown.startswith("_") else shown
    return shown if len(shown) <= limit else f"{shown[: limit - 1]}…"


def folded(name: str, length: int = 15) -> str:
    """Return a name broken into lines of at most `length` characters, to fit a narrow panel."""
    return textwrap.fill(name, length)


def with_unit(name: str, unit: str) -> str:
    """Return the label "name (unit)", or only the name if the unit is empty."""
    return plain(f"{name} ({unit})" if unit else name)


def band(axes: Axes, x: Array, lower: Array, upper: Array, shade: str) -> None:
    """Draw a 95% interval over x [M] as a translucent band of the colour `shade`."""
    axes.fill_between(x, lower, upper, color=shade, alpha=0.22, linewidth=0, label=INTERVAL)


def legend(figure: Figure, columns: int = 6, interval: str = INTERVAL) -> Figure:
    """Draw one legend for all the panels under the figure, and return the figure.

    Each label appears once. All the intervals share the last entry, which is called `interval`, and
    is grey if their colours differ. The legend has at most `columns` columns, and fewer if they do
    not fit.
    """
    entries: dict[str, Any] = {}
    shades = set()
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            if label == INTERVAL:
                shades.add(to_hex(getp(handle, "facecolor")))
            else:
                entries.setdefault(label, handle)
    if shades:
        shade = shades.pop() if len(shades) == 1 else GREY
        entries[interval] = Patch(color=shade, alpha=0.22, linewidth=0)
    for count in range(min(columns, len(entries)), 0, -1):
        key = figure.legend(entries.values(), entries, loc="outside lower center", ncols=count)
        if count == 1 or key.get_window_extent().width < figure.bbox.width:
            break
        key.remove()
    return figure


def save(figure: Figure, path: Path) -> Path:
    """Write a figure as PNG, PDF or SVG, according to the path's suffix, and return the path.

    The file holds no date or software version, so the same figure gives the same bytes.
    """
    with styled(), atomic(path) as temporary:
        if cover_letters(figure):
            # Type 42 cannot hold the outlines of an OpenType font.
            matplotlib.rcParams["pdf.fonttype"] = 3
        figure.savefig(temporary, dpi=DPI, metadata=UNDATED[path.suffix[1:]])
        if path.suffix == ".png":
            _to_palette(temporary)
    return path


def save_all(figures: Figures, folder: Path) -> list[Path]:
    """Write each figure into the folder as PNG and PDF, and return the files."""
    # The figures come from generators, so they are built inside this block.
    with styled():
        return [
            save(one, folder / f"{name}.{end}") for name, one in figures for end in ("png", "pdf")
        ]


def _to_palette(path: Path) -> None:
    """Rewrite a PNG file with 256 colours, which look the same in a third of the bytes."""
    with Image.open(path) as image:
        full = image.convert("RGB")
    small = full.quantize(256, Image.Quantize.MAXCOVERAGE)
    # Each entry becomes the mean of its pixels, so that flat areas keep their colour.
    entry = np.asarray(small).ravel()
    sums = np.column_stack(
        [np.bincount(entry, channel) for channel in np.asarray(full).reshape(-1, 3).T]
    )
    means = sums / np.maximum(np.bincount(entry), 1)[:, None]
    small.putpalette(means.round().astype(np.uint8).tobytes())
    small.save(path, optimize=True, dpi=(DPI, DPI))

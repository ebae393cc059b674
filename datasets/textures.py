"""Grey images with parts hidden, to test whether a kernel can fill and extend a pattern.

The two built-in textures are stand-ins for those of Remes, Heinonen and Kaski.
"""

from pathlib import Path

import numpy as np

from ..common import Array, InputError
from ..common.checks import number, subset, whole
from .layout import grid
from .readers.images import Box, read_grey
from .registry import locate
from .task import Target, Task

TEXTURES: dict[str, tuple[str, Box]] = {
    "metal": ("diamondplate.png", (0, 0, 256, 256)),
    "wood": ("wood.png", (0, 800, 128, 928)),
}
SMALLEST, LARGEST = 8, 1024  # pixels along a side
BORDER, CROSS = 12 / 128, 56 / 128  # training lies between these shares of a side, from each end
RIM = 6 / 128  # the share of a side by which validation widens the border and the cross


def load(
    seed: int,
    texture: str = "metal",
    path: str | None = None,
    size: int = 128,
    warp: float = 0.0,
    validation: bool = False,
) -> list[Task]:
    """Return one task: to predict an image's hidden pixels from their row and column.

    An opaque image has a central cross and a border hidden. Otherwise the transparent pixels are
    hidden, and are scored if the file keeps the picture under them. If it does not, a shifted copy
    of their shape is hidden too, and scored instead. Grey values run from 0 to 1, and errors are
    divided by their standard deviation.

    Args:
        seed: Not used, since the hidden parts are fixed.
        texture: The built-in image, "metal" or "wood".
        path: A PNG or JPEG file to use in place of `texture`.
        size: The most pixels along the longer side. A larger image is shrunk.
        warp: Stretches the image, so that the period of its pattern grows along each axis from
            1 − `warp` to 1 + `warp` times that in the middle.
        validation: Whether to hide and score a rim of the training pixels instead, on which
            settings can be chosen. The usual hidden pixels are then not used at all.

    Raises:
        InputError: If an option is not valid, or the image cannot be read, is too small or too
            large, or is blank.
    """
    whole("dataset.size", size, SMALLEST, LARGEST)
    if path is None:
        name = subset("dataset.texture", str(texture), list(TEXTURES))[0]
        file, crop = locate("textures", TEXTURES[name][0]), TEXTURES[name][1]
        note = "The image is a stand-in for the paper's, from Poly Haven (CC0). "
        about: dict[str, object] = {"stand_in": True}
    else:
        file, crop = Path(str(path)).expanduser(), None
        name, note = "image", f"The image is {file.name}. "
        about = {"title": file.name}
    grey, hole, kept = read_grey(file, size, crop)
    if min(grey.shape) < SMALLEST:
        raise InputError(
            f"{file} comes to {grey.shape[1]} × {grey.shape[0]} pixels, and each side needs "
            f"{SMALLEST}: use a larger image or dataset.size."
        )
    if (warp or validation) and hole.any():
        raise InputError(
            f"dataset.warp and dataset.validation need an opaque image, unlike {file}."
        )
    if number("dataset.warp", warp, 0, 0.9):
        grey = _warped(grey, warp)
        note += f"It is made so: we warped its period by ±{warp:.0%} along each axis. "
    if validation:
        hole = np.any(list(_cross_and_border(grey.shape).values()), axis=0)
        wider = _cross_and_border(grey.shape, rim=RIM)
        regions = {region: mask & ~hole for region, mask in wider.items()}
        note += "Scored on a rim of the training pixels, not on the cross and border themselves. "
    elif not hole.any():
        regions = _cross_and_border(grey.shape)
    elif kept:
        regions = {"hole": hole}
        note += "The hole is scored on the picture that the file keeps under it. "
    else:
        regions = {"shifted hole": _shifted(hole)}
        note += "The file has no picture under its hole, so a shifted copy of the hole is scored. "
    test = np.any(list(regions.values()), axis=0)
    train = ~test & ~hole
    if train.sum() < SMALLEST or np.ptp(grey[train]) == 0 or not test.any():
        raise InputError(f"{file} shows too little to learn from: it is blank or transparent.")
    x = grid(*(np.arange(side) for side in grey.shape))
    deviation = float(grey[train | test].std())
    task = Task(
        name=name,
        x_train=x[train.ravel()],
        y_train=grey[train],
        x_test=x[test.ravel()],
        y_test=grey[test],
        targets=tuple(
            Target(region, np.flatnonzero(mask[test]), deviation)
            for region, mask in regions.items()
        ),
        inputs=("Row (pixels)", "Column (pixels)"),
        channels=("grey",),
        note=f"{note}Errors are in standard deviations of the image. The baseline is the mean.",
        truth={"dataset": "texture", "shape": list(grey.shape)} | about,
    )
    return [task]


def _cross_and_border(shape: tuple[int, ...], rim: float = 0.0) -> dict[str, Array]:
    """Return the masks [H, W] of the two hidden regions, which leave a full grid for training."""
    inside, seen = [], []
    for side in shape:
        depth = np.minimum(np.arange(side), np.arange(side)[::-1])
        inside.append(depth >= round((BORDER + rim) * side))
        seen.append(inside[-1] & (depth < int((CROSS - rim) * side)))
    return {"cross": np.outer(*inside) & ~np.outer(*seen), "border": ~np.outer(*inside)}


def _warped(grey: Array, warp: float) -> Array:
    """Return the image resampled so that its local scale is 1 + warp · t, for t from −1 to 1."""
    from scipy.interpolate import make_interp_spline

    for axis, side in enumerate(grey.shape):
        travelled = np.log1p(warp * np.linspace(-1, 1, side))
        source = (side - 1) * (travelled - travelled[0]) / np.ptp(travelled)
        grey = make_interp_spline(np.arange(side), grey, axis=axis)(source)
    return grey


def _shifted(hole: Array) -> Array:
    """Return the largest shifted copy of the hole that hides at most half the visible pixels."""
    height, width = hole.shape
    copies = [
        np.roll(hole, (down * height // part, across * width // part), axis=(0, 1)) & ~hole
        for part in (4, 2, 8, 32)
        for down, across in ((1, 1), (0, 1), (1, 0))
    ]
    small = [copy for copy in copies if copy.sum() <= (~hole).sum() / 2]
    return max(small, key=np.count_nonzero, default=np.zeros_like(hole))

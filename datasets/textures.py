"""Grey images with parts hidden, to be filled and extended."""

from pathlib import Path

import numpy as np

from ..common import Array, InputError
from ..common.checks import subset, whole
from .layout import grid
from .readers.images import Box, read_grey
from .registry import locate
from .task import Target, Task

TEXTURES: dict[str, tuple[str, Box]] = {
    "metal": ("diamondplate.png", (0, 0, 256, 256)),
    "wood": ("wood.png", (0, 800, 128, 928)),
}
SMALLEST, LARGEST = 8, 1024  # pixels along a side
BORDER, CROSS = 12 / 128, 56 / 128  # where training starts and stops, from either end of a side


def load(seed: int, texture: str = "metal", path: str | None = None, size: int = 128) -> list[Task]:
    """Hide a cross and a border or, if the image has any, its transparent pixels.

    `path` is a PNG or JPEG file to use in place of `texture`. The seed changes nothing here.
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
    if not hole.any():
        regions = _cross_and_border(*grey.shape)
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


def _cross_and_border(height: int, width: int) -> dict[str, Array]:
    """What is left for training is a full grid."""
    inside, seen = [], []
    for side in (height, width):
        depth = np.minimum(np.arange(side), np.arange(side)[::-1])
        inside.append(depth >= round(BORDER * side))
        seen.append(inside[-1] & (depth < int(CROSS * side)))
    return {"cross": np.outer(*inside) & ~np.outer(*seen), "border": ~np.outer(*inside)}


def _shifted(hole: Array) -> Array:
    """The largest shifted copy of the hole that leaves most of the visible pixels for training."""
    height, width = hole.shape
    copies = [
        np.roll(hole, (down * height // part, across * width // part), axis=(0, 1)) & ~hole
        for part in (4, 2, 8, 32)
        for down, across in ((1, 1), (0, 1), (1, 0))
    ]
    small = [copy for copy in copies if copy.sum() <= (~hole).sum() / 2]
    return max(small, key=np.count_nonzero, default=np.zeros_like(hole))

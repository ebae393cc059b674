"""PNG and JPEG files as grey values."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from ..common.arrays import Array
from ..common.errors import InputError

MAX_PIXELS = 80_000_000

Box = tuple[int, int, int, int]  # left, top, right, bottom


def read_grey(path: Path, size: int, crop: Box | None = None) -> tuple[Array, Array, bool]:
    """Shrink the image, upright, until its longer side is at most `size`.

    Returns the grey values [H, W] in 0..1, which of them are transparent, and whether the file
    keeps a picture under its transparent pixels.
    """
    image = _open(path)
    grey, transparent = _grey_and_transparent(image.crop(crop) if crop else image)
    kept = bool(transparent.any() and np.ptp(grey[transparent]) > 0)
    factor = min(1.0, size / max(grey.shape))
    height, width = (max(1, round(side * factor)) for side in grey.shape)

    def shrink(values: Array) -> Array:
        full = Image.fromarray(values.astype(np.float32, copy=False))
        return np.asarray(full.resize((width, height), Image.Resampling.BOX), dtype=float)

    # A pixel that covers any of the hole is in the hole, so hidden values never reach training.
    return shrink(grey), shrink(transparent) > 0, kept


def _open(path: Path) -> Image.Image:
    too_large = InputError(
        f"{path} has more than {MAX_PIXELS // 10**6} million pixels: crop or shrink it first."
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=("PNG", "JPEG"))
        with image:
            # Only the header has been read so far.
            if image.width * image.height <= MAX_PIXELS:
                return ImageOps.exif_transpose(image)
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, SyntaxError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "it is not a whole PNG or JPEG file"
        raise InputError(f"Cannot read {path}: {cause}. Check dataset.path.") from error
    raise too_large


def _grey_and_transparent(image: Image.Image) -> tuple[Array, Array]:
    if image.mode.startswith("I"):
        # Pillow's conversions clip 16-bit grey to its lowest 256 levels.
        levels = np.asarray(image)
        return levels / np.float32(65535), levels == image.info.get("transparency", -1)
    colour = image.convert("RGBA")
    grey = np.asarray(colour.convert("L")) / np.float32(255)
    return grey, np.asarray(colour.getchannel("A")) < 128

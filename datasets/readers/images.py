"""Read PNG and JPEG files as arrays of grey values, with a mask of their transparent pixels."""

from functools import lru_cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from ...common import Array, InputError
from ...common.host import ignoring

MAX_PIXELS = 80_000_000

Box = tuple[int, int, int, int]  # left, top, right, bottom


def read_grey(path: Path, size: int, crop: Box | None = None) -> tuple[Array, Array, bool]:
    """Read an image, turn it upright, make it grey and shrink it.

    Results are cached, so do not change the arrays.

    Args:
        path: A PNG or JPEG file.
        size: The most pixels along the longer side. A smaller image is not enlarged.
        crop: The part to keep before shrinking, as (left, top, right, bottom) in pixels.

    Returns:
        The grey values [H, W] from 0 to 1, the mask [H, W] of the transparent pixels, and whether
        the file keeps a picture under those pixels, as opposed to mostly one colour.

    Raises:
        InputError: If the file cannot be read, or has more than `MAX_PIXELS` pixels.
    """
    return _read(path, path.stat().st_mtime_ns if path.is_file() else 0, size, crop)


@lru_cache(maxsize=4)
def _read(path: Path, modified: int, size: int, crop: Box | None) -> tuple[Array, Array, bool]:
    """Read once for all seeds. `modified` is in the cache's key, so an edited file is reread."""
    image = _open(path)
    grey, transparent = _grey_and_transparent(image.crop(crop) if crop else image)
    # An eraser's soft edge keeps a rim of the picture, so only half need be of one colour.
    under = grey[transparent]
    kept = bool(under.size and np.mean(under == np.median(under)) < 0.5)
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
        # Pillow warns of large images and of damaged EXIF data, which do no harm here.
        with ignoring(), Image.open(path, formats=("PNG", "JPEG")) as image:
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

"""Read data frames that R has saved in .rdata files, without needing R."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import rdata

from ...common import Array


@cache
def read_columns(path: Path, frame: str | None = None) -> dict[str, Array]:
    """Return the columns of a data frame by name: numbers as floats with NaN for NA, or else text.

    `frame` names the data frame, if the file has several. The result is cached, so do not change
    it.
    """
    # The library's own conversion to pandas takes half a minute for a million rows.
    frames = _named(rdata.parser.parse_file(path).object)
    (found,) = [frames[frame]] if frame else frames.values()
    names = rdata.conversion.convert(_named(found.attributes)["names"])
    return {str(name): _column(column) for name, column in zip(names, found.value, strict=True)}


def _named(pairs: Any) -> dict[str, Any]:
    """Return the items of one of R's linked lists by their tags."""
    items = {}
    while pairs is not None and pairs.tag is not None:
        symbol = pairs.tag.referenced_object or pairs.tag
        items[symbol.value.value.decode()], pairs = pairs.value
    return items


def _column(column: Any) -> Array:
    if not isinstance(column.value, np.ndarray):
        return np.asarray(rdata.conversion.convert(column))
    if levels := _named(column.attributes).get("levels"):
        return np.asarray(rdata.conversion.convert(levels))[column.value - 1]
    return np.ma.filled(column.value.astype(float), np.nan)

"""Data frames saved by R."""

import warnings
from functools import cache
from pathlib import Path

import rdata

from ...common import Array


@cache
def read_columns(path: Path) -> dict[str, Array]:
    """The columns of the file's only data frame, as floats with NaN for missing values."""
    with warnings.catch_warnings():
        # A tibble is read as the plain data frame that it also is.
        warnings.filterwarnings("ignore", "Missing constructor")
        (frame,) = rdata.read_rda(path).values()
    return {str(name): frame[name].to_numpy(float, na_value=float("nan")) for name in frame}

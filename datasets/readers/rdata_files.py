"""Read data frames that R has saved in .rdata files, without needing R."""

import warnings
from functools import cache
from pathlib import Path

import rdata

from ...common import Array


@cache
def read_columns(path: Path) -> dict[str, Array]:
    """Return the columns of a file's only data frame by name, as floats with NaN for NA.

    The result is cached, so do not change it.
    """
    with warnings.catch_warnings():
        # A tibble is read as the plain data frame that it also is.
        warnings.filterwarnings("ignore", "Missing constructor")
        (frame,) = rdata.read_rda(path).values()
    return {str(name): frame[name].to_numpy(float, na_value=float("nan")) for name in frame}

"""The largest tables that are accepted. Larger ones are refused, so that memory cannot run out."""

from ..common import InputError
from ..common.unpacking import check_size

BYTES = 500_000_000  # of a file, after decompression
CELLS = 64_000_000  # so that a long table of three columns can hold the most observations
OBSERVATIONS = 20_000_000  # also the limit on cells to fill, and on values to predict
CHANNELS = 256
# Only the Fourier solver goes beyond these.
UNEVEN_OBSERVATIONS, UNEVEN_CHANNELS = 2_000_000, 32
SHORT = 4000  # observations: the default takes this many in any number of channels, at any inputs
WIDE = 100  # channels, from which a fit takes the short cuts that so many allow
INPUTS = 16
GRID_CELLS = 200_000_000  # which take about 30 bytes each, beside the tiles that are being filled
SMALLER = "Keep only the rows and columns that you need."


def refuse_above(limit: int, count: int, what: str, fix: str) -> None:
    """Raise `InputError` if `count` is above `limit`.

    `what` names the things counted, in the plural, and `fix` is a sentence on what to do instead.
    """
    if count > limit:
        raise InputError(f"There are {count:,} {what}, and the limit is {limit:,}. {fix}")


def check_bytes(count: int, name: str) -> None:
    """Raise `InputError` if `count` bytes are too many for the file called `name`."""
    check_size(count, BYTES, name, SMALLER)


def check_cells(count: int, name: str) -> None:
    """Raise `InputError` if `count` cells are too many for the file called `name`."""
    if count > CELLS:
        raise InputError(f"{name} has more than {CELLS:,} cells, which is the limit. {SMALLER}")


def patience(size: int) -> float:
    """Return the seconds after which a library that is reading `size` bytes is taken to hang."""
    return 30 + 5 * size / 1e6

"""Work out whether a column's decimal mark is a point or a comma.

The array `both` [2, texts] holds each distinct text's value with either mark, from `both_ways`.
"""

from collections import Counter
from functools import lru_cache

import numpy as np
import pandas as pd

from ...common import Array, InputError
from ..cells import Cells, StoredNumber
from ..source import separator_of
from .text import both_ways

AMBIGUOUS = (
    "{} could have a decimal mark or a thousands separator. "
    "Name the decimal mark with --decimal point or --decimal comma."
)


def column_decimal(frame: pd.DataFrame, cells: Cells, both: Array) -> str:
    """Return the mark that a column's cells show, or else the one that its table suggests.

    Raises:
        InputError: If cells such as 1,234 suit either mark, and nothing settles it.
    """
    ambiguous = np.isfinite(both).all(axis=0) & (both[0] != both[1])
    if decimal := majority(both):
        if _stray(both, ambiguous, int(decimal == "comma")):
            raise InputError(AMBIGUOUS.format(cells.point_at(ambiguous)))
        return decimal
    separator = separator_of(frame) or ","
    commas = any("," in cells.texts[position] for position in np.flatnonzero(ambiguous))
    decimal = table_decimal(frame)
    if not ambiguous.any():
        return decimal or "point"
    if not commas and separator == ",":
        # Here 1.234 is the usual form, and "1,5" in another column may be a list.
        if decimal != "comma":
            return "point"
    elif decimal or commas == (separator == ";"):
        return decimal or ("comma" if commas else "point")
    raise InputError(AMBIGUOUS.format(cells.point_at(ambiguous)))


def table_decimal(frame: pd.DataFrame) -> str | None:
    """Return the decimal mark under which more of a table's text cells are numbers.

    The result is "point" or "comma", or None for a tie. A large table is sampled.
    """
    sample = frame.iloc[:: frame.size // 20_000 + 1].to_numpy(dtype=object).ravel()
    texts = (cell for cell in sample.tolist() if isinstance(cell, str))
    return _usual_mark(tuple(cell for cell in texts if not isinstance(cell, StoredNumber)))


def majority(both: Array) -> str | None:
    """Return the decimal mark under which more texts are numbers, or None for a tie."""
    point, comma = (~np.isnan(both)).sum(axis=1)
    return None if point == comma else "point" if point > comma else "comma"


@lru_cache(maxsize=1)  # each column of whole numbers asks about the same table
def _usual_mark(cells: tuple[str, ...]) -> str | None:
    # No time of day is a number, and each would be slow to refuse.
    counts = Counter(cell.strip() for cell in cells if ":" not in cell)
    return majority(np.repeat(both_ways(list(counts)), list(counts.values()), axis=1))


def _stray(both: Array, ambiguous: Array, mark: int) -> bool:
    """Return whether a few cells chose a mark that makes the rest a thousand times their size.

    One 4,5 among 3.912 and 4.307 is a slip of the hand, and no sign that those are thousands.
    """
    settled = np.isfinite(both[mark]) & np.isnan(both[1 - mark])
    if ambiguous.sum() <= 4 * settled.sum():
        return False
    sizes = np.median(np.abs(both[:, ambiguous]), axis=1)
    return sizes[mark] > max(sizes[1 - mark], 100 * np.abs(both[mark, settled]).max())

"""Read columns of numbers as people write them, and write predictions back as text.

Start with `read.read_numbers`. `text` parses single cells, which may have thousands separators or
be censored values: limits such as <0.5. `marks` works out each column's decimal mark, "point" or
"comma", `flags` takes flags off, `limits` keeps what those cells say, and `codes` finds the numbers
that stand for a missing value. The shape [texts] has an entry for each of a column's distinct
texts, as in `Cells`.
"""

from .codes import read_measurements
from .marks import table_decimal
from .read import (
    absent_rows,
    is_typed,
    lenient_numbers,
    numeric_share,
    present_sample,
    read_numbers,
)
from .text import to_number, to_text

__all__ = [
    "absent_rows",
    "is_typed",
    "lenient_numbers",
    "numeric_share",
    "present_sample",
    "read_measurements",
    "read_numbers",
    "table_decimal",
    "to_number",
    "to_text",
]

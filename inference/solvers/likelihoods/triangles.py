"""Compiled loops that move a symmetric matrix's triangle out of a table of lags, and back.

`index` holds the table's position for each entry of the upper triangle, row by row. Transposed,
that is the lower triangle in LAPACK's column-major order.
"""

from ....common import Array
from ....kernels.terms.vectorised import compiled


@compiled
def look_up(table: Array, index: Array, out: Array) -> None:
    """Write the table's values into the upper triangle of `out` [n, n]."""
    first = 0
    for a in range(len(out)):
        row, positions = out[a, a:], index[first:]
        for b in range(len(row)):
            row[b] = table[positions[b]]
        first += len(row)


@compiled
def add_back(weights: Array, index: Array, out: Array) -> None:
    """Add the upper triangle of `weights` [n, n], with its diagonal halved, to the table `out`."""
    first = 0
    for a in range(len(weights)):
        row, positions = weights[a, a:], index[first:]
        for b in range(len(row)):
            out[positions[b]] += row[b] if b else 0.5 * row[b]
        first += len(row)

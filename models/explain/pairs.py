"""Find how closely each pair of channels moves together, in the kernel and in the data."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import sparse

from ...common import Array
from ...inference.data import occasions
from .spectral import Spectral


@dataclass(frozen=True)
class Correlation:
    """The correlation of two channels at the same input.

    Attributes:
        first: The lower of the two channels' numbers.
        second: The higher.
        model: The kernel's correlation between their signals, without noise.
        measured: The correlation of their values where both were measured at the same input. It
            is None if there are fewer than five such pairs, or either channel is constant in them.
    """

    first: int
    second: int
    model: float
    measured: float | None


def find_correlations(kernel: Spectral, data: list[Array]) -> list[Correlation]:
    """Return the correlation of every pair of channels, the strongest in the model first.

    Args:
        kernel: The fitted kernel.
        data: An array [n, D + 1] for each channel: the inputs, with the values as the last column.
    """
    matrix, measured = kernel.correlations(), _measured(data)
    found = [
        Correlation(i, j, float(matrix[i, j]), None if np.isnan(m := measured[i, j]) else float(m))
        for i, j in combinations(range(len(data)), 2)
    ]
    return sorted(found, key=lambda pair: -abs(pair.model))


def _measured(data: list[Array]) -> Array:
    """Return the correlations [C, C] of the values that were measured together, or else NaN."""
    channel = np.repeat(np.arange(len(data)), [len(own) for own in data])
    occasion = occasions(np.column_stack([np.vstack(data)[:, :-1], channel]))
    y = np.hstack([(own[:, -1] - own[:, -1].mean()) / (own[:, -1].std() or 1.0) for own in data])
    present, values, squares = (sparse.csr_array((y**k, (channel, occasion))) for k in range(3))
    count, sums, squared = ((one @ present.T).toarray() for one in (present, values, squares))
    spread = count * squared - sums**2
    known = (count >= 5) & (np.minimum(spread, spread.T) > 1e-12 * count**2)
    together = count * (values @ values.T).toarray() - sums * sums.T
    return (together / np.sqrt(np.where(known, spread * spread.T, np.nan))).clip(-1, 1)

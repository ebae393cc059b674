"""The array type used in signatures, and a few small helpers for arrays.

Throughout the package, shapes are written with these letters:

    N  observations
    M  query points, at which a prediction is wanted
    C  channels: the outputs that are modelled together, such as one for each sensor
    D  input dimensions, such as 1 for time or 2 for a map
    Q  components, whose sum makes up a kernel

Inputs follow GPflow: `x` is [N, D + 1], and its last column is the channel's number, from 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T", bound="Columns")


@dataclass(frozen=True)
class Columns:
    """The base of a dataclass that describes M points. `found[rows]` selects some of them.

    Each field is an array whose last axis has the length M, or is itself such a dataclass.
    """

    def __getitem__(self: T, rows: Array) -> T:
        columns = [getattr(self, one.name) for one in fields(self)]
        return type(self)(
            *(one[rows] if isinstance(one, Columns) else one[..., rows] for one in columns)
        )

    @classmethod
    def joined(cls: type[T], parts: Sequence[T]) -> T:
        """Return the description of the points of all the parts, in order."""
        found = []
        for field in fields(cls):
            pieces = [getattr(part, field.name) for part in parts]
            join: Any = pieces[0].joined if isinstance(pieces[0], Columns) else np.hstack
            found.append(join(pieces))
        return cls(*found)


def channel_of(x: Array) -> Array:
    """Return the channel of each row of the inputs x [N, D + 1], as integers [N]."""
    return x[:, -1].astype(int)


def usual_step(values: Array) -> float:
    """Return the median gap between neighbouring distinct values, or 0 if all are equal."""
    steps = np.diff(np.unique(values))
    return float(np.median(steps)) if len(steps) else 0.0


def ranges(first: Array | int, length: Array) -> Array:
    """Return the whole numbers from each `first` up to `first + length`, joined in one array."""
    return np.arange(length.sum()) + np.repeat(first - np.cumsum(length) + length, length)


def rows_by_channel(channel: Array, channels: int) -> list[Array]:
    """Return the row numbers of each of the channels, in order, given each row's channel [N]."""
    ends = np.cumsum(np.bincount(channel, minlength=channels))
    return np.split(np.argsort(channel, kind="stable"), ends[:-1])


def row_numbers(rows: Array) -> Array:
    """Return a number [N] for each of the rows [N, K], which is the same for equal rows.

    The distinct rows are numbered 0, 1, 2 and so on in sorted order, first column first.
    """
    order = np.lexsort(rows.T[::-1])
    changes = np.any(np.diff(rows[order], axis=0, prepend=rows[order[:1]]) != 0, axis=1)
    numbers = np.empty(len(rows), dtype=np.int64)  # `int` has 32 bits on Windows
    numbers[order] = np.cumsum(changes)
    return numbers


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """Return the distinct ones of the rows [N, K] in sorted order, and each row's number [N]."""
    numbers = row_numbers(rows)
    distinct = np.empty((numbers.max(initial=-1) + 1, rows.shape[1]), rows.dtype)
    distinct[numbers] = rows
    return distinct, numbers


def spread_sample(rows: Array, most: int) -> Array:
    """Return at most `most` of the rows, spread over them all but in time with no cycle."""
    if len(rows) <= most:
        return rows
    order = np.arange(most)
    return rows[((order + order * 0.618034 % 1) * (len(rows) / most)).astype(int)]

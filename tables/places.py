"""Where some stations are, and which of them each channel of a table belongs to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.random import Generator

from ..common import Array
from ..common.arrays import distinct_rows
from ..common.kinds import in_space
from .names import key
from .source import BRACKETED

SPACE = 3  # the coordinates of a site, before its height
STATIONS = 3  # the fewest places that make a network
VALUE = "value"  # what is measured, if the columns are named only for their stations


@dataclass(frozen=True, eq=False)
class Places:
    """The places of S stations.

    Attributes:
        names: Their names.
        columns: The names of the eastward and the northward coordinate, and of any height.
        coordinates: Those three [S, 3]. A height that is not known is NaN.
        sphere: Whether the first two are longitude and latitude in degrees.
        stated: Whether the user gave them, and they were not merely found in the table.
    """

    names: tuple[str, ...]
    columns: tuple[str, ...]
    coordinates: Array
    sphere: bool = False
    stated: bool = False

    def sites_at(self, coordinates: Array) -> Array:
        """Return some coordinates [n, 3] as points in space and a height [n, 4].

        Degrees become kilometres, and the units of a projection are kept.
        """
        east, north, height = coordinates.T
        space = in_space(east, north) if self.sphere else [east, north, 0 * east]
        return np.column_stack([*space, height])

    @cached_property
    def sites(self) -> Array:
        """The stations' own sites [S, 4]."""
        return self.sites_at(self.coordinates)

    def station_of(self, column: str, cells: Sequence[str] = ()) -> tuple[int, str] | None:
        """Return the number of a channel's station and what it measures, or None if it has none.

        `cells` are those that name it in a long table. In a wide one, the column is the station's
        name, or has that before or after what is measured, as in "rain A" or "A_rain".
        """
        for name, quantity in _readings(column, cells):
            if (number := self._numbers.get(name_key(name))) is not None:
                return self.names.index(name) if name in self.names else number, quantity
        return None

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {name_key(name): number for number, name in enumerate(self.names)}


@dataclass(frozen=True, eq=False)
class Siting:
    """Where the K channels are that measure one quantity.

    Attributes:
        quantity: Its name.
        channels: Their rising numbers [K].
        sites: Their points in space and then their heights [K, 4]. A height may be NaN.
    """

    quantity: str
    channels: Array
    sites: Array

    def only(self, kept: Array) -> "Siting":
        """Return the siting of those of its channels that a mask [K] marks."""
        return replace(self, channels=self.channels[kept], sites=self.sites[kept])


def place_folds(sites: Array, count: int, rng: Generator) -> Array:
    """Deal some stations [C] into so many folds. Those at one place are in the same fold."""
    distinct, place = distinct_rows(sites[:, :SPACE])
    return rng.permutation(len(distinct))[place] % count


def name_key(name: str) -> str:
    """Return a station's name to compare loosely. A spreadsheet may have dropped leading zeros."""
    return (
        str(int(name.removesuffix(".0"))) if re.fullmatch(r"[0-9]{1,99}(\.0)?", name) else key(name)
    )


def _readings(column: str, cells: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Yield each way to read a channel's name as a station and a quantity, the likeliest first."""
    if cells:
        yield " ".join(cells), column
        for at, cell in enumerate(cells):
            yield cell, " ".join([column, *cells[:at], *cells[at + 1 :]])
        return
    yield column, VALUE
    bare = re.sub(r"\s*[(（\[][^(（\[]*$", "", column) if BRACKETED.fullmatch(column) else column
    yield bare, VALUE
    marks = list(re.finditer(r"(?<=.)[\s_.:/-]+(?=.)", bare))
    for mark in marks:
        yield bare[mark.end() :], bare[: mark.start()]
    for mark in reversed(marks):
        yield bare[: mark.start()], bare[mark.end() :]

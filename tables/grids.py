"""Find the images in an xarray dataset: which variables to fill, along what, and in which cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..common import Array, InputError
from ..common.findings import Remark
from . import limits
from .conventions import Conventions
from .names import Names, find, find_all, listed, quoted, words
from .numbers import read_measurements
from .observations.levels import NONE

SMALLEST = 4  # cells along each side of an image
ACROSS = re.compile(r"(r?lat|latitude|r?lon|longitude|x|y|xc|yc|easting|northing|rows?|cols?)")
STATIONS = re.compile(r"(stations?|sites?|locations?|trajectory|profile|obs)")
MASK = re.compile(r"(?!.*cloud).*mask.*|lsm|land|sea|ocean")
MOST_CLASSES = 16  # in a mask
HARDLY = 0.05  # a class is outside if it is seen less often than this, beside the best-seen class
SAMPLE = 200_000  # readings in which codes are looked for
INTERVAL = "end of the interval of the filled cells of"  # in the long name of NAME_lower


@dataclass(frozen=True)
class Grid:
    """One variable of a dataset, as stacks of images.

    Attributes:
        dataset: The dataset.
        name: The variable's name.
        dims: Its dimensions, in an order that ends in the stack's, if it has one, and the image's.
    """

    dataset: Any
    name: str
    dims: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of stacks, such as depths, and of images, rows and columns in each."""
        *others, images, rows, columns = 1, *(self.dataset.sizes[one] for one in self.dims)
        return int(np.prod(others)), images, rows, columns

    def stacks(self, name: str | None = None) -> Array:
        """Return this variable's values in its `shape`, or those of one that has some of `dims`."""
        own = self.dataset[self.name].variable
        values = self.dataset[name or self.name].variable.set_dims(dict(own.sizes))
        return values.transpose(*self.dims).values.reshape(self.shape)

    def variable(self, stacks: Array) -> Any:
        """Return some values in its `shape` as a variable with its own dimensions."""
        own = self.dataset[self.name].variable
        values = stacks.reshape([own.sizes[one] for one in self.dims])
        return type(own)(self.dims, values).transpose(*own.dims)

    def readings(self, conventions: Conventions) -> Array:
        """Return a copy of its values, with NaN for the codes and for any earlier fills."""
        values = self.stacks()
        values = values.astype(values.dtype if values.dtype.kind == "f" else float)
        values[np.isinf(values)] = np.nan
        if f"{self.name}_lower" in self.dataset:
            earlier = ~np.isnan(self.stacks(f"{self.name}_lower"))
            values[earlier] = np.nan
            Remark(f"{earlier.sum():,} cells are earlier fills, and count as holes.").tell()
        sample = values.ravel()[:: values.size // SAMPLE | 1]
        sample = np.append(sample, [np.fmin.reduce(values, None), np.fmax.reduce(values, None)])
        parsed = read_measurements(pd.DataFrame({self.name: sample}), [0], conventions)[0]
        for code in np.unique(sample[np.isnan(parsed.values) & ~np.isnan(sample)]):
            values[values == code] = np.nan
        return values

    def inside(self, mask: str | None, seen: Array) -> tuple[Array, str | None]:
        """Return which cells a mask lets be filled, and its name, given which are `seen`.

        A mask's classes that hardly have a reading are outside, whichever way round it is written.
        If all have readings, its zeros are.

        Raises:
            InputError: If the `mask` that is named is no variable of the images' dimensions.
        """
        names = [str(one) for one in self.dataset.variables]
        if mask is None or mask == NONE:
            evident = (one for one in names if MASK.fullmatch(one.casefold()) and mask is None)
            mask = next((one for one in evident if self._is_mask(one)), None)
            if mask is None:
                return np.ones((1, 1, 1, 1), dtype=bool), None
        elif not self._is_mask(mask := names[find(mask, names, "--mask")]):
            raise InputError(
                f"--mask {quoted(mask)} has to hold a few classes along {listed(self.dims[-2:])}."
            )
        classes = np.nan_to_num(self.dataset[mask].values.astype(float))
        cells = self.stacks(mask)
        members = {
            one: (cells == one) | (np.isnan(cells) & (one == 0)) for one in np.unique(classes)
        }
        shares = {one: np.mean(seen, where=own) for one, own in members.items()}
        outside = [one for one in shares if shares[one] < HARDLY * max(shares.values())] or [0]
        return ~np.any([members.get(one, np.zeros_like(seen)) for one in outside], axis=0), mask

    @property
    def limits(self) -> tuple[float, float]:
        """The least and the greatest value that its file can hold, or counts as valid."""
        own = self.dataset[self.name]
        about = {**own.attrs, **own.encoding}
        low, high = about.get("valid_range", (-np.inf, np.inf))
        low, high = about.get("valid_min", low), about.get("valid_max", high)
        kind = np.dtype(about.get("dtype", float))
        if kind.kind in "iu" and "_Unsigned" not in about:  # the ends are the usual fill values
            low, high = max(low, np.iinfo(kind).min + 2), min(high, np.iinfo(kind).max - 1)
        ends = np.array([low, high], float) * about.get("scale_factor", 1)
        ends += about.get("add_offset", 0)
        return float(ends.min()), float(ends.max())

    def _is_mask(self, name: str) -> bool:
        own = self.dataset[name]
        along = set(self.dims[-2:]) <= set(own.dims) <= set(self.dims)
        usable = along and name != self.name and own.dtype.kind in "biuf"
        return usable and len(pd.unique(own.values.ravel())) <= MOST_CLASSES


def grids_of(dataset: Any, names: Names | None) -> list[Grid]:
    """Return the variables that are named, or else all that are images of measurements.

    No values are read, so a dataset that is too large is refused at once.

    Raises:
        InputError: If there is none, one that is named is no grid, or they have too many cells.
    """
    every = [str(one) for one in dataset.data_vars]
    named = [every[at] for at in find_all(names, every, "--y")]
    found = [Grid(dataset, one, _dims(dataset, one)) for one in named or _measured(dataset)]
    if wrong := [one.name for one in found if not one.dims and named]:
        raise InputError(f"{listed(wrong)} is no grid of numbers. Leave it out of --y.")
    most = max((len(one.dims) for one in found), default=0)
    if not most:
        raise InputError(
            f"No variable is a grid of measurements, among {listed(every) or 'none'}. Name one "
            "with --y. A series at stations is filled as a table, such as OUT.csv."
        )
    # Beside a stack, a single image such as the sea's depth is no measurement with clouds.
    found = [one for one in found if named or len(one.dims) >= min(most, 3)]
    fix = (
        "Fill some of the variables at a time with --y, or cut the grid up, as xarray's isel does."
    )
    cells = sum(int(np.prod(one.shape)) for one in found)
    limits.refuse_above(limits.GRID_CELLS, cells, "cells in the grids", fix)
    for one in found:
        for end in (f"{one.name}_lower", f"{one.name}_upper"):
            if end in dataset.variables and not _is_interval(dataset[end]):
                raise InputError(f"{quoted(end)} is taken, and is needed for intervals. Rename it.")
    return found


def _measured(dataset: Any) -> Iterator[str]:
    """Yield the variables that are not masks, flags, classes, coordinates or intervals."""
    said = ({**one.attrs, **one.encoding} for one in dataset.variables.values())
    coordinates = {name for one in said for name in str(one.get("coordinates", "")).split()}
    for name, one in dataset.data_vars.items():
        about = {**one.attrs, **one.encoding}
        whole = np.dtype(about.get("dtype", one.dtype)).kind != "f" and "scale_factor" not in about
        flags = about.keys() & {"flag_values", "flag_masks"} or "mask" in str(name).casefold()
        if not (flags or whole or name in coordinates or _is_interval(one)):
            yield str(name)


def _is_interval(variable: Any) -> bool:
    return INTERVAL in str(variable.attrs.get("long_name", ""))


def _dims(dataset: Any, name: str) -> tuple[str, ...]:
    """Return a variable's dimensions in the order of `Grid.dims`, or none if it is no grid."""

    def is_time(dim: str) -> bool:
        own = dataset[dim]
        dated = own.dtype.kind in "Mm" or " since " in str(own.attrs.get("units", ""))
        return dated or own.attrs.get("axis") == "T" or bool({"time", "t"} & set(words(dim)))

    def rank(dim: str) -> tuple[bool, bool, bool]:
        long = dataset.sizes[dim] > 1
        spatial = long and not is_time(dim) and dataset[dim].dtype.kind in "iuf"
        return spatial and not STATIONS.fullmatch(dim), bool(ACROSS.fullmatch(dim.casefold())), long

    dims = sorted(dataset[name].dims, key=lambda dim: rank(str(dim)))
    image = [one for one in dims[-2:] if rank(one)[0] and dataset.sizes[one] >= SMALLEST]
    if len(image) < 2 or dataset[name].dtype.kind not in "iuf":
        return ()
    others = sorted(dims[:-2], key=lambda dim: (dataset.sizes[dim] > 1, is_time(dim)))
    return *others, *image

"""Read the variables of a NetCDF file that run over time, or over time and station, as a table.

xarray and cftime decode the values and the times. What is left to do here is to lay them out.
"""

import re
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ....common import Array, InputError
from ....common.apart import call_apart
from ....common.archive import damage_as
from ....common.host import ignoring
from ... import limits
from ...names import distinct, listed, quoted, unused
from ...source import LEFT_OUT, PLACES, SERIES, TYPED, UNITS, Notes, Omission
from .signatures import SAVE
from .typed import widened

T = TypeVar("T")
GRID, TEXT = "a grid, with more than a time and a station", "text"
ELSEWHERE, IN_GROUP = "along another time", "in a group"
LAYOUT = ("sample_dimension", "instance_dimension")  # the variables that place CF's ragged rows
# What the name, the standard name or the unit of each coordinate of the stations may be.
COORDINATES = (
    {"longitude": "lon|longitude|degrees?_?e(ast)?", "latitude": "lat|latitude|degrees?_?n(orth)?"},
    {"x": "x|easting|projection_x_coordinate", "y": "y|northing|projection_y_coordinate"},
)
HEIGHT = {"height": "alt|(surface_)?altitude|elev(ation)?|height|z"}


def read_netcdf(data: bytes, name: str) -> pd.DataFrame:
    """Return a table with the time, and a column for each variable or for each of its stations.

    If each station has times of its own, the table is a long one with a column of their names.
    Fill values become NaN, and packed values are unpacked. The units and the variables that are
    left out are noted as `source` describes.

    Raises:
        InputError: If netCDF4 is not installed, or the file is damaged, too large, or has no such
            variable.
    """
    return apart(_read, name, len(data), data, name)


def apart(read: Callable[..., T], name: str, size: int, *arguments: Any) -> T:
    """Return what a function reads from the file called `name`, in a process that may crash.

    Raises:
        InputError: If netCDF4 is not installed, or the file, of `size` bytes, is damaged.
    """
    if find_spec("netCDF4") is None:
        raise InputError(
            f"{name} is a NetCDF or HDF5 file, which needs netCDF4: pip install netCDF4"
        )
    with damage_as(
        f"{name} is a damaged NetCDF file, or another kind of HDF5 file. Copy it again."
    ):
        return call_apart(read, *arguments, seconds=limits.patience(size))


def decoded(file: Any) -> Any:
    """Return an open file as an xarray dataset whose values are unpacked, but not its times."""
    import xarray

    raw = xarray.open_dataset(xarray.backends.NetCDF4DataStore(file), decode_cf=False)
    for variable in raw.variables.values():
        _mend_codes(variable)
    return xarray.decode_cf(raw, decode_times=False, decode_timedelta=False, decode_coords=False)


def without_invalid(variable: Any, stored: Any) -> Any:
    """Return a variable without what was never written or is out of its valid range.

    xarray knows neither of those conventions, and netCDF4, which has it as `stored`, masks by both.
    """
    if variable.dtype.kind not in "iuf":
        return variable
    stored.set_auto_mask(True)
    masked = np.ma.getmaskarray(stored[:])
    stored.set_auto_mask(False)
    return variable.where(~masked) if masked.any() else variable


def _read(data: bytes, name: str) -> pd.DataFrame:
    try:
        import netCDF4
    except ImportError as error:
        raise InputError(f"{name} needs netCDF4, which cannot be imported: {error}") from error
    # It and xarray warn of attributes that do not suit their variable.
    with ignoring(), np.errstate(all="ignore"), netCDF4.Dataset("table", memory=data) as file:
        frame = _Layout(decoded(file), file, name).table()
        grouped = dict.fromkeys(_in_groups(file), IN_GROUP)
    frame.attrs[LEFT_OUT] = Notes(frame.attrs[LEFT_OUT] | grouped)
    return frame


def _mend_codes(variable: Any) -> None:
    """Give the codes of a single-precision variable that precision, so that its values match."""
    code = variable.attrs.get("missing_value")
    if variable.dtype.kind == "f" and np.asarray(code).dtype.kind == "f":
        variable.attrs["missing_value"] = np.asarray(code).astype(variable.dtype)


def _in_groups(group: Any) -> Iterator[str]:
    for inner in group.groups.values():
        yield from (f"{inner.path[1:]}/{name}" for name in inner.variables)
        yield from _in_groups(inner)


class _Layout:
    """Lays out a decoded dataset. `file` is the same as netCDF4 has it."""

    def __init__(self, dataset: Any, file: Any, name: str) -> None:
        self.variables = dict(dataset.variables)
        self.sizes = dataset.sizes
        self.file = file
        self.name = name
        self.clock = self._clock()
        self.time = self.variables[self.clock]

    def table(self) -> pd.DataFrame:
        """Return the table, with its notes."""
        limits.check_cells(self.time.size, self.name)
        times = self._times()
        columns: dict[str, Any] = {self.clock: times}
        notes: dict[str, Any] = {TYPED: True}
        if ragged := self._ragged():
            notes[SERIES] = [unused(ragged[0], columns)]
            columns[notes[SERIES][0]] = ragged[1]
        found, skipped = self._series()
        if not found:
            others = f" {listed(one.name for one in skipped)} cannot be read as one."
            raise InputError(
                f"{self.name} has no series over time, or over time and station."
                f"{others if skipped else ''} Take out the places that you need first, as xarray's "
                "sel does, or fill it as a grid with mogp fill -o OUT.nc."
            )
        units = {}
        for name, across in found.items():
            variable = self.variables[name]
            limits.check_cells(len(columns) * len(times) + variable.size, self.name)
            values = self._values(name).transpose(*self.time.dims, ...).values
            stations = self._stations(across[0])[1] if across else [""]
            for station, series in zip(
                stations, values.reshape(len(times), len(stations)).T, strict=True
            ):
                own = f"{name} {station}".strip() if len(found) > 1 or not station else station
                own = unused(own, columns) if own in columns else own
                columns[own] = (
                    widened(series) if series.dtype == np.float32 else series.astype(float)
                )
                units[own] = str(variable.attrs.get("units", ""))
        if places := self._places():
            notes[PLACES] = places
        frame = pd.DataFrame(columns)
        if self.time.ndim > 1:  # the shorter records are padded
            frame = frame[frame[self.clock].notna()]
        frame.index = pd.RangeIndex(1, len(frame) + 1)
        notes[UNITS] = Notes((column, unit) for column, unit in units.items() if unit)
        frame.attrs = notes | {LEFT_OUT: Notes(skipped)}
        return frame

    def _clock(self) -> str:
        """Return the name of the likeliest time. Of several, it is the one with most variables."""

        def merit(name: str) -> tuple[bool, bool, bool, int, bool]:
            one = self.variables[name]
            named = name.lower() in ("time", "t") or one.attrs.get("standard_name") == "time"
            along = sum(set(one.dims) <= set(other.dims) for other in self.variables.values())
            return _is_dated(one), named, one.ndim == 1, along, one.dims == (name,)

        names = [name for name, one in self.variables.items() if one.ndim in (1, 2)]
        if not (names := [name for name in names if any(merit(name)[:2])]):
            raise InputError(
                f"{self.name} is a NetCDF or HDF5 file with no variable for the time. {SAVE}"
            )
        return max(names, key=merit)

    def _times(self) -> Any:
        """Return timestamps [rows], or the bare values if the units name no date to count from."""
        import xarray

        counts = self._values(self.clock)
        if not _is_dated(self.time):
            return counts.values.ravel()
        units = str(self.time.attrs["units"])
        calendar = str(self.time.attrs.get("calendar", "standard"))
        known = np.isfinite(counts.values.ravel())
        # Only one calendar has months of one length, and it is the one that such files mean.
        about = {"units": units, "calendar": "360_day" if units.startswith("month") else calendar}
        own = counts.values.ravel()[known]
        own = xarray.Variable("row", own.astype(float) if own.dtype.kind == "f" else own, about)
        these = f"The times of {self.name}, in {quoted(units)} by the calendar {quoted(calendar)},"
        try:
            dates = xarray.decode_cf(xarray.Dataset({"time": own}))["time"].values
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{these} have a unit, a date or a calendar that cannot be read. Give them in "
                "days, hours, minutes or seconds since a date."
            ) from error
        stamps = np.full(len(known), np.datetime64("NaT"), dtype="datetime64[us]")
        try:
            stamps[known] = [one.isoformat() for one in dates] if dates.dtype == object else dates
        except ValueError as error:
            raise InputError(
                f"{these} are not all dates of the usual calendar. Convert them, as xarray's "
                "convert_calendar does."
            ) from error
        found = pd.DatetimeIndex(stamps)
        # Days as floats are some microseconds off.
        long = known.any() and found.max() - found.min() > pd.Timedelta(hours=3)
        return found.round("ms") if long and own.dtype.kind == "f" else found

    def _ragged(self) -> tuple[str, Array] | None:
        """Return a name for the stations, and each row's [rows], if they have their own times."""
        if self.time.ndim > 1:
            named = [self._station_variable(one) is not None for one in self.time.dims]
            axis = int(named == [False, True])
            label, names = self._stations(self.time.dims[axis])
            return label, np.array(names, dtype=object)[np.indices(self.time.shape)[axis].ravel()]
        for one in self.variables.values():
            if one.attrs.get("sample_dimension") == self.time.dims[0]:
                label, names = self._stations(one.dims[0])
                if one.values.sum() != self.time.size:
                    raise ValueError("The stations' rows do not add up.")
                return label, np.repeat(np.array(names, dtype=object), one.values.astype(int))
            if "instance_dimension" in one.attrs and one.dims == self.time.dims:
                label, names = self._stations(one.attrs["instance_dimension"])
                return label, pd.Series(one.values).map(dict(enumerate(names))).to_numpy(object)
        return None

    def _series(self) -> tuple[dict[str, list[str]], list[Omission]]:
        """Return the variables to read, each with any further dimension, and those left out."""
        found, skipped = {}, []
        times = [one for one in self.variables.values() if _is_dated(one)]
        bounds = {one.attrs.get("bounds") for one in times}
        for name, one in self.variables.items():
            if name == self.clock or name in bounds or one.attrs.keys() & LAYOUT:
                continue
            across = [d for d in one.dims if d not in self.time.dims and self.sizes[d] != 1]
            if not set(self.time.dims) <= set(one.dims):
                if not _is_dated(one) and any(
                    t.ndim and set(t.dims) <= set(one.dims) for t in times
                ):
                    skipped.append(Omission(name, ELSEWHERE))
            elif one.dtype.kind not in "iuf" or len(across) + self.time.ndim > 2:
                skipped.append(Omission(name, GRID if one.dtype.kind in "iuf" else TEXT))
            else:
                found[name] = across
        return found, skipped

    def _values(self, name: str) -> Any:
        return without_invalid(self.variables[name], self.file[name])

    def _places(self) -> Notes | None:
        """Return the stations' names, coordinates and any heights, if the file has them."""

        def variable_for(role: str, dimensions: tuple[str, ...] | None) -> str | None:
            for name, one in self.variables.items():
                said = (name, *(one.attrs.get(key, "") for key in ("standard_name", "units")))
                named = any(re.fullmatch(role, str(text), re.IGNORECASE) for text in said)
                along = one.ndim == 1 and one.dims != self.time.dims
                if named and along and one.dtype.kind in "iuf" and dimensions in (None, one.dims):
                    return name
            return None

        for roles in COORDINATES:
            if (east := variable_for(next(iter(roles.values())), None)) is None:
                continue
            dimensions = self.variables[east].dims
            names = {own: variable_for(role, dimensions) for own, role in (roles | HEIGHT).items()}
            if all(names[own] for own in roles):
                found = {own: self._values(name).values for own, name in names.items() if name}
                cells = {own: one.astype(float).tolist() for own, one in found.items()}
                return Notes(station=self._stations(dimensions[0])[1], **cells)
        return None

    def _station_variable(self, dimension: str) -> str | None:
        def merit(name: str) -> tuple[bool, bool, bool]:
            one = self.variables[name]
            identifies = one.attrs.get("cf_role") == "timeseries_id"
            return identifies, one.dtype.kind not in "iuf", name == dimension

        own = [name for name, one in self.variables.items() if one.dims == (dimension,)]
        return max((name for name in own if any(merit(name))), key=merit, default=None)

    def _stations(self, dimension: str) -> tuple[str, list[str]]:
        """Return what names the places along a dimension, and those names or else their numbers."""
        if (label := self._station_variable(dimension)) is None:
            return dimension, [f"{dimension} {n + 1}" for n in range(self.sizes[dimension])]
        cells = self.variables[label].values
        texts = (one.decode(errors="replace") if isinstance(one, bytes) else one for one in cells)
        return label, distinct(str(one).strip() for one in texts)


def _is_dated(variable: Any) -> bool:
    return " since " in str(variable.attrs.get("units", "")) and variable.dtype.kind in "iuf"

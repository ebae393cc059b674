"""Read the variables of a NetCDF file that run over time, or over time and station, as a table."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ....common import Array, InputError
from ....common.apart import call_apart
from ....common.archive import damage_as
from ....common.host import ignoring
from ... import limits
from ...names import listed, quoted, unused
from ...source import LEFT_OUT, UNITS, Notes, Omission
from ...times import to_timestamps
from .signatures import SAVE

USUAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


def read_netcdf(data: bytes, name: str) -> pd.DataFrame:
    """Return a table with the time, and a column for each variable or for each of its stations.

    Fill values become NaN, and packed values are unpacked. The units and the variables that are
    left out are noted as `source` describes.

    Raises:
        InputError: If netCDF4 is not installed, or the file is damaged, too large, or has no such
            variable.
    """
    if find_spec("netCDF4") is None:
        raise InputError(
            f"{name} is a NetCDF or HDF5 file, which needs netCDF4: pip install netCDF4"
        )
    with damage_as(
        f"{name} is a damaged NetCDF file, or another kind of HDF5 file. Copy it again."
    ):
        return call_apart(_read, data, name, seconds=limits.patience(len(data)))


def _read(data: bytes, name: str) -> pd.DataFrame:
    try:
        import netCDF4
    except ImportError as error:
        raise InputError(f"{name} needs netCDF4, which cannot be imported: {error}") from error
    # It warns of attributes that do not suit their variable.
    with ignoring(), np.errstate(all="ignore"), netCDF4.Dataset("table", memory=data) as file:
        return _table(file, name)


def _table(file: Any, name: str) -> pd.DataFrame:
    time = _time_variable(file, name)
    (along,), variables = time.dimensions, file.variables.values()
    limits.check_cells(time.size, name)
    columns, units, skipped = {time.name: _times(time, name)}, {}, []
    timed = [one for one in variables if along in one.dimensions and one is not time]
    timed = [one for one in timed if one.name != getattr(time, "bounds", None)]
    several = sum(_is_numeric(one) and len(_across(one, along)) < 2 for one in timed) > 1
    for variable in timed:
        across = _across(variable, along)
        if not _is_numeric(variable) or len(across) > 1:
            why = "a grid, with more than a time and a station" if len(across) > 1 else "text"
            skipped.append(Omission(variable.name, why))
            continue
        limits.check_cells(len(columns) * time.size + variable.size, name)
        values = np.moveaxis(_values(variable), variable.dimensions.index(along), 0)
        stations = _stations(file, across[0]) if across else [""]
        for station, series in zip(
            stations, values.reshape(time.size, len(stations)).T, strict=True
        ):
            own = f"{variable.name} {station}".strip() if several or not station else station
            own = unused(own, columns) if own in columns else own
            columns[own], units[own] = series, str(getattr(variable, "units", ""))
    if len(columns) == 1:
        grids = f" {listed(one.name for one in skipped)} cannot be read as one." * bool(skipped)
        raise InputError(
            f"{name} has no series over time, or over time and station.{grids} "
            "Take out the places that you need first, as xarray's sel does."
        )
    frame = pd.DataFrame(columns, pd.RangeIndex(1, time.size + 1))
    frame.attrs[UNITS] = Notes((column, unit) for column, unit in units.items() if unit)
    frame.attrs[LEFT_OUT] = Notes(skipped)
    return frame


def _time_variable(file: Any, name: str) -> Any:
    def merit(one: Any) -> tuple[bool, bool, bool]:
        named = one.name.lower() in ("time", "t") or getattr(one, "standard_name", "") == "time"
        return " since " in str(getattr(one, "units", "")), named, one.dimensions == (one.name,)

    series = [one for one in file.variables.values() if one.ndim == 1 and any(merit(one)[:2])]
    if not series:
        raise InputError(f"{name} is a NetCDF or HDF5 file with no variable for the time. {SAVE}")
    return max(series, key=merit)


def _times(time: Any, name: str) -> Any:
    """Return timestamps, or the bare values if the units do not say what they count from."""
    import netCDF4

    units, calendar = str(getattr(time, "units", "")), str(getattr(time, "calendar", "standard"))
    if " since " not in units:
        return _values(time) if _is_numeric(time) else np.array(time[:], dtype=object)
    values = _values(time, widen=False)
    known = np.isfinite(values)
    # In the usual calendars, the first time and the length of one unit give all the others.
    usual = calendar.lower() in USUAL_CALENDARS
    counts = np.floor(values[known][:1]) + np.arange(2) if usual and known.any() else values[known]
    try:
        dates: Any = netCDF4.num2date(counts, units, calendar)
        stamps = np.array([one.isoformat() for one in dates], dtype="datetime64[us]")
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"The times of {name}, in {quoted(units)} by the calendar {quoted(calendar)}, are not "
            "all dates of the usual calendar. Convert them, as xarray's convert_calendar does."
        ) from error
    seconds, found = np.full(len(values), np.nan), stamps.astype(np.int64) / 1e6
    if usual and known.any():
        found = found[0] + (values[known] - counts[0]) * (found[1] - found[0])
    seconds[known] = found.round(3 if np.ptp(found) > 1e4 else 6) if known.any() else []
    return to_timestamps(seconds, None)


def _is_numeric(variable: Any) -> bool:
    return getattr(variable.datatype, "kind", "O") in "iuf"


def _across(variable: Any, along: str) -> list[str]:
    """Return a variable's dimensions besides the time, without those of one element."""
    sizes = zip(variable.dimensions, variable.shape, strict=True)
    return [dimension for dimension, size in sizes if dimension != along and size != 1]


def _values(variable: Any, widen: bool = True) -> Array:
    """Return a variable's numbers. With `widen`, a single-precision 4.6 is 4.6, not 4.5999999."""
    values = np.ma.asarray(variable[:])
    if widen and values.dtype == np.float32:
        texts = pa.array(values.filled(np.nan).ravel()).cast(pa.string())
        return texts.cast(pa.float64()).to_numpy().reshape(values.shape)
    return values.astype(float).filled(np.nan)


def _stations(file: Any, dimension: str) -> list[str]:
    """Return the names along a dimension, from the likeliest variable, or else their numbers."""
    import netCDF4

    def merit(one: Any) -> tuple[bool, bool, bool]:
        identifies = getattr(one, "cf_role", "") == "timeseries_id"
        return identifies, not _is_numeric(one), one.name == dimension

    own = [one for one in file.variables.values() if one.dimensions[:1] == (dimension,)]
    own = [one for one in own if any(merit(one)) and one.ndim == 1 + (one.dtype == "S1")]
    if not own:
        return [f"{dimension} {number + 1}" for number in range(len(file.dimensions[dimension]))]
    names = max(own, key=merit)[:]
    return [str(one).strip() for one in (netCDF4.chartostring(names) if names.ndim > 1 else names)]

"""Read a NetCDF file of grids, and write a copy of it with some variables filled."""

import shutil
from pathlib import Path
from typing import Any

import numpy as np

from ...common import InputError
from ...common.files import atomic
from ...common.host import ignoring
from ..grids import grids_of
from ..names import Names
from .formats import signatures
from .formats.netcdf import apart, decoded, without_invalid

SUFFIXES = (".nc", ".nc4")


def read_grids(path: Path, names: Names | None) -> tuple[Any, list[str]]:
    """Return an xarray dataset of the grids to fill and what is beside them, and their names.

    Raises:
        InputError: If the file is no NetCDF file, or is damaged, or as `grids_of` does.
    """
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if not start.startswith(signatures.NETCDF):
        raise InputError(
            f"Only a NetCDF file of grids is written as one, and {path} is not. End the output in "
            ".csv, .tsv, .xlsx or .parquet."
        )
    return apart(_read, str(path), path.stat().st_size, path.resolve(), names)


def write_grids(dataset: Any, names: list[str], source: Path, path: Path) -> None:
    """Write a copy of the file `source`, with a dataset's values and intervals of some variables.

    NAME_lower and NAME_upper are stored as NAME is. All else stays as it was.
    """
    import netCDF4

    with atomic(path) as temporary:
        shutil.copyfile(source, temporary)
        with ignoring(), netCDF4.Dataset(temporary, "a") as file:
            for name in (name + end for name in names for end in ("", "_lower", "_upper")):
                values = dataset[name].values
                if name not in file.variables:
                    _add_like(file, name, file[name.rpartition("_")[0]])
                own = file[name]
                own.setncatts({k: v for k, v in dataset[name].attrs.items() if k == "long_name"})
                if own.dtype.kind != "f" and "scale_factor" not in own.ncattrs():
                    values = np.rint(values)
                coded = own.dtype.kind != "f" or {"_FillValue", "missing_value"} & set(
                    own.ncattrs()
                )
                own[:] = (
                    np.ma.array(np.nan_to_num(values), mask=np.isnan(values)) if coded else values
                )


def _add_like(file: Any, name: str, like: Any) -> None:
    import netCDF4

    about = {key: like.getncattr(key) for key in like.ncattrs()}
    usual = np.nan if like.dtype.kind == "f" else netCDF4.default_fillvals[like.dtype.str[1:]]
    code = about.pop("_FillValue", np.ravel(about.pop("missing_value", usual))[0])
    packing = {"zlib": True, "complevel": 1} if (like.filters() or {}).get("zlib") else {}
    new = file.createVariable(name, like.dtype, like.dimensions, fill_value=code, **packing)
    kept = "units", "scale_factor", "add_offset", "_Unsigned", "coordinates", "grid_mapping"
    new.setncatts({key: about[key] for key in kept if key in about})


def _read(path: Path, names: Names | None) -> tuple[Any, list[str]]:
    import netCDF4

    with ignoring(), np.errstate(all="ignore"), netCDF4.Dataset(path) as file:
        dataset = decoded(file)
        grids = [one.name for one in grids_of(dataset, names)]
        needed = {*grids, *(f"{name}_{end}" for name in grids for end in ("lower", "upper"))}
        unneeded = [
            name
            for name, one in dataset.data_vars.items()
            if one.ndim > 2 and name not in needed and "mask" not in name.casefold()
        ]
        dataset = dataset.drop_vars(unneeded).load()
        for name in grids:
            own = dataset.variables[name]
            own.values = without_invalid(own, file[name]).values
        dataset.set_close(None)
        return dataset, grids

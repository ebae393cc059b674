"""Images with clouds, as xarray's objects and as NetCDF files."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray
from drawing import mapped, panel
from running import mogp
from scipy.ndimage import gaussian_filter

from mogp.api import InputError, fill, tiles
from mogp.models import splits_across
from mogp.tables import limits


@pytest.fixture(autouse=True)
def one_test(monkeypatch):
    monkeypatch.setattr(splits_across, "MOST_CLOUD_SPLITS", 1)


def smooth(shape, widths, seed):
    field = gaussian_filter(np.random.default_rng(seed).normal(size=shape), widths)
    return field / field.std()


def sea(shape=(5, 24, 30)):
    """The truth, and a dataset with clouds and with land in its first three rows."""
    truth = 15 + smooth(shape, (1, 4, 4), 0) + smooth(shape, 0, 1) / 20
    values = np.where(smooth(shape, (0, 2, 2), 2) > 0.6, np.nan, truth)
    values[:, :3] = np.nan
    coordinates = {"time": pd.date_range("2024", periods=shape[0]), "lat": -np.arange(shape[1])}
    sst = ("time", "lat", "lon"), values.astype("float32"), {"units": "degC", "comment": "made up"}
    return truth, xarray.Dataset({"sst": sst}, coordinates, {"title": "A sea"})


def test_a_stack_comes_back_as_it_was_with_its_clouds_filled(caplog):
    caplog.set_level("INFO")
    truth, dataset = sea()
    dataset = dataset.transpose("lon", "time", "lat")
    before, found = dataset.copy(deep=True), fill(dataset)
    xarray.testing.assert_identical(dataset, before)
    xarray.testing.assert_identical(found[["sst"]].where(dataset["sst"].notnull()), dataset)
    assert found["sst"].dtype == "float32" and found["sst_lower"].attrs["units"] == "degC"
    value, lower, upper = (one.transpose("time", "lat", "lon").values for one in found.values())
    given = dataset["sst"].transpose("time", "lat", "lon").notnull().values
    holes = ~given & given.any(axis=0)
    assert np.array_equal(~np.isnan(lower), holes) and np.array_equal(
        ~np.isnan(value), holes | given
    )
    assert np.mean((value - truth)[holes] ** 2) ** 0.5 < 0.2
    assert 0.88 < np.mean(((lower < truth) & (truth < upper))[holes]) < 0.995
    assert "stays empty where it was never seen" in caplog.text
    xarray.testing.assert_identical(fill(found), found)


@pytest.mark.parametrize("land", [0, 1])
def test_a_single_image_is_filled_within_a_mask_of_either_sense(land, caplog):
    caplog.set_level("INFO")
    dataset = sea()[1].isel(time=0)
    dataset["land_mask"] = ("lat", "lon"), np.where(np.indices((24, 30))[0] < 3, land, 1 - land)
    found = fill(dataset)["sst"]
    assert found[:3].isnull().all() and found[3:].notnull().all()
    assert "outside 'land_mask': 90 cells" in caplog.text


def test_a_pattern_that_stays_in_place_is_left_to_the_low_rank_completion(caplog):
    caplog.set_level("INFO")
    rng, shape = np.random.default_rng(0), (12, 16, 16)
    truth = np.tensordot(rng.normal(size=(12, 2)), rng.normal(size=(2, 16, 16)), 1)
    holes = smooth(shape, (0, 2, 2), 1) > 0.7
    values = np.where(holes, np.nan, truth + rng.normal(0, 0.05, shape))
    found = fill(xarray.DataArray(values, dims=("t", "y", "x")))["value"].values
    assert np.mean((found - truth)[holes] ** 2) ** 0.5 < 0.15
    assert "low rank" in next(line for line in caplog.messages if "alone" in line)


def test_an_image_with_no_reading_has_wide_intervals_and_a_code_is_a_hole():
    truth, dataset = sea()
    truth = truth + 2 * np.sin(2 * np.arange(5))[:, None, None]
    dataset["sst"] += xarray.DataArray(2 * np.sin(2 * np.arange(5)), dims="time")
    dataset["sst"][2] = -9999
    found = fill(dataset).isel(time=2, lat=slice(3, None))
    within = (found["sst_lower"] < truth[2, 3:]) & (truth[2, 3:] < found["sst_upper"])
    assert within.mean() > 0.9


@pytest.mark.parametrize("shape", [(100, 500, 500), (1, 3000, 1300), (400, 30, 40), (21, 50, 9000)])
def test_tiles_are_small_and_their_weights_sum_to_one(shape):
    found = tiles.tiles_of(shape)
    assert max(np.prod([len(fade) for fade in one.fades]) for one in found) <= tiles.TILE_CELLS
    for axis, length in enumerate(shape):
        total = np.zeros(length)
        for one in {one.cells[axis].start: one for one in found}.values():
            total[one.cells[axis]] += one.fades[axis]
        np.testing.assert_allclose(total, 1)


def test_tiles_leave_no_seam(monkeypatch):
    image = smooth((40, 96), 5, 0) + smooth((40, 96), 0, 1) / 50
    image[14:26] = np.nan

    def sharpest_bend():
        found = fill(xarray.DataArray(image, dims=("y", "x"), name="t"))
        return np.abs(np.diff(found["t"].values[17:23], 2)).mean(axis=0).max()

    whole = sharpest_bend()
    monkeypatch.setattr(tiles, "TILE_CELLS", 40 * 44)
    monkeypatch.setattr(tiles, "SHARED_CELLS", 16)
    assert len(tiles.tiles_of((1, *image.shape))) == 3
    assert sharpest_bend() < 1.2 * whole  # tiles that only touch give 1.7 times


def test_what_is_too_large_or_no_grid_is_refused_at_once():
    huge = np.broadcast_to(np.float32(1), (limits.GRID_CELLS // 10**6 + 1, 1000, 1000))
    with pytest.raises(InputError, match="the limit is 200,000,000"):
        fill(xarray.DataArray(huge, dims=("time", "y", "x")))
    with pytest.raises(InputError, match="No variable is a grid"):
        fill(xarray.DataArray(np.ones((9, 9)), dims=("time", "station")))
    with pytest.raises(InputError, match="--samples does not apply to a grid"):
        fill(sea()[1], samples=3)


def test_a_file_keeps_its_packing_its_groups_and_its_other_variables(tmp_path, figures):
    netCDF4 = pytest.importorskip("netCDF4")
    source, output, dataset = tmp_path / "in.nc", tmp_path / "out.nc", sea()[1]
    dataset["quality"] = dataset["sst"].notnull().astype("int8")
    packing = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 10.0, "_FillValue": -32768}
    dataset.to_netcdf(source, encoding={"sst": packing})
    xarray.Dataset({"note": 7}).to_netcdf(source, mode="a", group="extra")
    status, _, err = mogp("fill", source, "-o", output, "--plot", tmp_path / "sea.png")
    assert status == 0 and re.search(r"^sst +[\d,]+ filled +0\.\d+", err, re.M), err
    assert len(mapped(panel(figures[0], "filled"))) > len(mapped(panel(figures[0], "measured")))
    before, after = (xarray.load_dataset(one, decode_cf=False) for one in (source, output))
    kept = after.drop_vars(["sst_lower", "sst_upper"])
    kept["sst"].values = np.where(before["sst"] == -32768, -32768, kept["sst"]).astype("int16")
    xarray.testing.assert_identical(kept, before)
    with netCDF4.Dataset(output) as file:
        assert file["extra/note"][:] == 7
        assert 10 < file["sst_lower"][:].min() < file["sst_upper"][:].max() < 20
        assert np.ma.count(file["sst_lower"][:]) > 500
    assert "would overwrite an input" in mogp("fill", source, "-o", source).err
    assert "mogp fill -o OUT.nc" in mogp("fill", source, "--y", "sst").err

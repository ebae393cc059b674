"""Write stations.csv, places.csv and sea.nc: a simulated network, and a sea under clouds."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray
from scipy.ndimage import gaussian_filter
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

LENGTH, LAPSE = 40, -0.0065  # km over which the weather agrees, and °C for each metre of height


def network() -> tuple[pd.DataFrame, pd.DataFrame]:
    rng = np.random.default_rng(0)
    names = [f"S{number:02d}" for number in range(1, 20)] + ["village"]
    km = np.vstack([rng.uniform(0, 150, (19, 2)), [70, 80]])
    height = np.round(100 + 4 * km[:, 0] + rng.uniform(0, 400, 20))
    places = pd.DataFrame({"station": names, "longitude": 8 + km[:, 0] / 74.4})
    places = places.assign(latitude=47.3 + km[:, 1] / 111.2, height=height).round(4)
    days = pd.date_range("2024-03-01", periods=120, name="date")
    shared = np.linalg.cholesky(np.exp(-cdist(km, km) / LENGTH))
    weather = lfilter([0.8], [1, -0.6], rng.normal(size=(120, 20)) @ shared.T, axis=0)
    common = np.linspace(8, 20, 120) + lfilter([1.5], [1, -0.8], rng.normal(size=120))
    values = common[:, None] + LAPSE * height + weather + rng.normal(0, 0.15, weather.shape)
    values[rng.random(values.shape) < 0.03] = np.nan
    values[:, -1] = np.nan
    return pd.DataFrame(values.round(1), days, names), places


def sea() -> xarray.Dataset:
    rng = np.random.default_rng(0)

    def smooth(*widths: float) -> np.ndarray:
        field = gaussian_filter(rng.normal(size=(6, 48, 72)), widths, mode="wrap")
        return field / field.std()

    north, east = np.linspace(36, 37.88, 48), np.linspace(2, 4.84, 72)
    water = north[:, None] > 36.25 + 0.2 * np.sin(2.5 * east)
    values = 19 - (north[:, None] - 36) + 0.8 * smooth(1.5, 6, 6) + 0.2 * smooth(0.7, 2, 2)
    values += rng.normal(0, 0.03, values.shape)
    values[(smooth(0, 4, 4) > 0.5) | ~water] = np.nan
    variables = {
        "sst": (("time", "lat", "lon"), values, {"units": "degC"}),
        "mask": (("lat", "lon"), water.astype("int8")),
    }
    coordinates = {"time": pd.date_range("2024-05-01", periods=6), "lat": north, "lon": east}
    return xarray.Dataset(variables, coordinates, {"title": "A simulated sea"})


if __name__ == "__main__":
    folder, (table, places) = Path(__file__).parent, network()
    table.to_csv(folder / "stations.csv")
    places.to_csv(folder / "places.csv", index=False)
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32768}
    sea().to_netcdf(folder / "sea.nc", format="NETCDF3_CLASSIC", encoding={"sst": packing})

"""Read each of the six tables as a DataFrame: a row for each step, and a column for each channel.

A missing value is NaN. Each function downloads its file if need be, and raises `InputError` if that
fails. The checksums guarantee the files' layouts.
"""

import numpy as np
import pandas as pd

from ..readers.rdata_files import read_columns
from ..registry import locate

ELECTRODES = ("F3", "F4", "F5", "F6", "FZ", "F1", "F2")


def eeg() -> pd.DataFrame:
    """Return one second of seven electrodes in µV: trial 0 of the subject co2c0000337."""
    columns = read_columns(locate("eeg", "eegdata.rda"))
    chosen = (columns["subject"] == "co2c0000337") & (columns["trial"] == 0)
    trial = pd.DataFrame({name: values[chosen] for name, values in columns.items()})
    return trial.pivot(index="time", columns="channel", values="voltage")[list(ELECTRODES)]


def exchange() -> pd.DataFrame:
    """Return the prices in US dollars of three metals and ten currencies, by trading day."""
    rates = pd.read_csv(locate("exchange", "fxdata2007.csv"), index_col=1, parse_dates=True)
    return 1 / rates.filter(like="/USD").rename(columns=lambda name: name.removesuffix("/USD"))


def aqi36(holed: bool) -> pd.DataFrame:
    """Return a year of hourly PM2.5 at 36 stations in µg/m³, with the benchmark's holes or not."""
    path = locate("aqi36", "pm25_missing.txt" if holed else "pm25_ground.txt")
    return pd.read_csv(path, index_col=0, parse_dates=True)


def etth1() -> pd.DataFrame:
    """Return two years of a transformer's six loads and its oil temperature, by the hour."""
    return pd.read_csv(locate("etth1", "ETTh1.csv"), index_col=0, parse_dates=True)


def wind() -> pd.DataFrame:
    """Return the daily mean wind speed at 12 Irish stations from 1961 to 1978, in knots."""
    table = pd.DataFrame(read_columns(locate("wind", "wind.rda"), "wind"))
    dates = table[["year", "month", "day"]] + np.array([1900, 0, 0])
    return table.drop(columns=dates.columns).set_index(pd.to_datetime(dates))


def flux() -> pd.DataFrame:
    """Return nine half-hourly variables of the Tharandt forest tower in 1998."""
    path = locate("flux", "Example_DETha98.txt")
    table = pd.read_csv(path, sep="\t", skiprows=[1], lineterminator="\r", na_values=[-9999])
    hours = 24 * (table.pop("DoY") - 1) + table.pop("Hour")
    years = pd.to_datetime(table.pop("Year").astype(str), format="%Y")
    return table.set_index(years + pd.to_timedelta(hours, unit="h"))

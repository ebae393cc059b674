"""Write well.csv and weather.csv: a simulated well, and the daily weather that drives it."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

MEMORY = 60  # days over which the well's level falls back


def simulate() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    days = pd.date_range("2017-01-01", "2024-12-31", name="date")
    summer = -np.cos(2 * np.pi * (days.dayofyear.to_numpy() - 15) / 365.25)
    wet = lfilter([0.8], [1, -0.6], rng.normal(size=len(days))) > 0.2
    rain = np.round(wet * rng.exponential(5, len(days)), 1)
    evaporation = np.round((1.6 + 1.3 * summer) * rng.uniform(0.6, 1.4, len(days)), 1)
    keep = np.exp(-1 / MEMORY)
    level = 12 + lfilter([0.004], [1, -keep], rain - evaporation)
    level += rng.normal(0, 0.01, len(days))
    return pd.DataFrame({"rain": rain, "evaporation": evaporation, "level": level.round(3)}, days)


if __name__ == "__main__":
    table, folder = simulate(), Path(__file__).parent
    table[["rain", "evaporation"]].to_csv(folder / "weather.csv")
    table.loc["2018":"2023", ["level"]].iloc[::7].to_csv(folder / "well.csv")

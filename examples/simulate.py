"""Write sensors.csv: four days of simulated water levels, in metres, at three gauges."""

from pathlib import Path

import numpy as np
import pandas as pd

STEP, COUNT = 0.5, 192  # hours between readings, and readings
TIDE = 12.0  # hours
NOISE = 0.03  # metres
# Each gauge's mean level, the share of the sea's swing that reaches it, and its lag in hours.
GAUGES = {"harbour": (2.5, 1.0, 0.0), "bridge": (2.1, 0.85, 0.5), "weir": (1.6, 0.6, 1.5)}


def simulate(seed: int = 0, holes: bool = True) -> pd.DataFrame:
    random, hours = np.random.default_rng(seed), STEP * np.arange(COUNT)

    def wander(size: float, lengthscale: float, at: np.ndarray, draw: int) -> np.ndarray:
        """A smooth random curve, which is the same function for the same `draw`."""
        source = np.random.default_rng([seed, draw])
        frequency, phase = source.normal(size=200) / lengthscale, source.uniform(0, 7, 200)
        return size * np.cos(np.outer(at, frequency) + phase).sum(axis=1) / 10

    table = pd.DataFrame({"time": pd.Timestamp("2024-05-06") + pd.to_timedelta(hours, "h")})
    for number, (name, (level, share, lag)) in enumerate(GAUGES.items()):
        sea = np.sin(2 * np.pi * (hours - lag) / TIDE) + wander(0.3, 4.0, hours - lag, 0)
        local = wander(0.03, 3.0, hours, number + 1) + random.normal(0, NOISE, COUNT)
        table[name] = level + share * sea + local
    if holes:
        table.loc[110:157, "weir"] = np.nan  # dead for a day
        table.loc[random.choice(COUNT, 6, replace=False), "bridge"] = np.nan
    return table


if __name__ == "__main__":
    path = Path(__file__).with_name("sensors.csv")
    simulate().to_csv(path, index=False, float_format="%.3f", date_format="%Y-%m-%d %H:%M")

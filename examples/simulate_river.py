"""Write river.dat: eight simulated weeks of a river station, as a data logger would store them."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

HOURS, LAG = 8 * 7 * 24, 5  # the record's length, and how long the water takes between the gauges
HEADER = """\
"TOA5","Simulated","Logger","0","0","river","0","Hourly"
"TIMESTAMP","RECORD","mill","ford","air","water"
"TS","RN","m","m","degC","degC"
"","","Avg","Avg","Avg","Avg"
"""


def simulate(seed: int = 0) -> pd.DataFrame:
    """The true record, with no faults."""
    random, hour = np.random.default_rng(seed), np.arange(-400, HOURS)

    def slowed(values: np.ndarray, hours: float) -> np.ndarray:
        kept = np.exp(-1 / hours)
        return lfilter([1 - kept], [1, -kept], values)

    def noise(size: float) -> np.ndarray:
        return random.normal(0, size, len(hour))

    rain = (random.random(len(hour)) < 0.03) * random.exponential(12, len(hour))
    flow = slowed(slowed(rain, 4), 30)
    air = 14 + 4 * np.sin(2 * np.pi * (hour - 9) / 24) + slowed(slowed(noise(22), 6), 36)
    columns = {
        "mill": 0.4 + flow + noise(0.004),
        "ford": 0.9 + 1.3 * np.roll(flow, LAG) + slowed(noise(0.1), 12) + noise(0.004),
        "air": air + noise(0.2),
        "water": 5 + 0.5 * slowed(air, 6) + slowed(noise(1), 24) + noise(0.03),
    }
    time = pd.Timestamp("2024-05-06") + pd.to_timedelta(hour, "h")
    return pd.DataFrame(columns, time)[hour >= 0]


def with_faults(truth: pd.DataFrame) -> pd.DataFrame:
    table = truth.copy()
    table.loc["2024-05-27":"2024-05-31", "ford"] = np.nan  # dead for five days
    table.loc["2024-06-12":"2024-06-13", "air"] = -9999  # a code in place of two days
    table.loc["2024-05-14 03:00", "mill"] = 4.87  # a spike
    return table.drop(table["2024-06-04 01:00":"2024-06-04 06:00"].index)  # a power cut


if __name__ == "__main__":
    rows = (
        f'"{time}",{number},{mill:.3f},{ford:.3f},{air:.2f},{water:.2f}\n'.replace("nan", '"NAN"')
        for number, (time, mill, ford, air, water) in enumerate(
            with_faults(simulate()).itertuples()
        )
    )
    Path(__file__).with_name("river.dat").write_text(HEADER + "".join(rows))

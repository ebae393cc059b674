"""How the time and the memory of `mogp fill` grow with a table, on simulated sensors."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from measuring import FILL, whole_command
from publishing import publish
from scipy.signal import lfilter

from mogp.datasets.outside import holes

# The last is about the most values that are read.
SIZES = ((12, 10_000), (12, 100_000), (12, 1_000_000), (200, 10_000), (256, 85_000))


def sensors(channels: int, steps: int) -> pd.DataFrame:
    """Hourly mixes of a daily cycle and five red signals, with noise and a tenth in gaps."""
    rng = np.random.default_rng(0)
    red = [
        lfilter([(1 - r**2) ** 0.5], [1, -r], rng.normal(size=steps))
        for r in 1 - 0.3 ** np.arange(1, 6)
    ]
    signals = np.column_stack([*red, np.sin(2 * np.pi * np.arange(steps) / 24)])
    values = signals @ rng.normal(size=(6, channels)) + 0.3 * rng.normal(size=(steps, channels))
    times = pd.date_range("1900-01-01", periods=steps, freq="h", name="time")
    hidden = holes.gaps(np.ones(values.shape, dtype=bool), 200, rng)
    return pd.DataFrame(values.round(2), times).add_prefix("sensor").mask(hidden)


def rows(folder: Path) -> Iterator[list[str]]:
    for channels, steps in SIZES:
        sensors(channels, steps).to_csv(folder / "in.csv")
        run = whole_command(*FILL, folder / "in.csv", "--x", "time", "-o", folder / "out.csv")
        yield [
            str(channels),
            f"{steps:,}",
            run["error"] or f"{run['seconds']:.1f}",
            f"{run['GB']:.2f}",
        ]


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        publish("size", ["Channels", "Steps", "Seconds", "Peak GB"], rows(Path(name)))

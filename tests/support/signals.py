"""Seeded hourly records of the kinds that need more than an unbounded Gaussian."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def wandering(seed, steps, memory=0.95):
    """An autoregression of unit variance."""
    shocks = np.random.default_rng(seed).normal(size=steps + 300)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks)[300:]


def noise(seed, steps, size):
    return np.random.default_rng(1000 + seed).normal(0, size, steps)


def sun(steps):
    """0 from 18:00 to 6:00, with a height that changes from day to day."""
    hour = np.arange(steps)
    height = np.random.default_rng(5).uniform(0.5, 1, steps // 24 + 1)[hour // 24]
    return height * np.maximum(-np.cos(2 * np.pi * hour / 24), 0).round(9)


def rain(seed, steps, wet=None):
    wet = wandering(seed, steps, 0.7) if wet is None else wet
    return (8 * np.maximum(wet - 0.7, 0) ** 1.5).round(1)


def gauges(steps=400, names="abc"):
    shared = wandering(0, steps)
    return {
        name: 10 + shared + 0.2 * wandering(n + 1, steps, 0.8) + noise(n, steps, 0.05)
        for n, name in enumerate(names)
    }


def hourly(**columns):
    table = pd.DataFrame(columns)
    table.insert(0, "time", pd.date_range("2022-06-13", periods=len(table), freq="h"))
    return table


def holed(table, name, rows):
    return table.assign(**{name: table[name].mask(table.index.isin(rows))})

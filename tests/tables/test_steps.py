"""Real records count as even, and irregular ones do not."""

import numpy as np
import pandas as pd
import pytest

from mogp.datasets.layout import stack
from mogp.tables.steps import Steps

RNG = np.random.default_rng(0)
N = np.arange(2000)
KEPT = np.unique([0, *RNG.choice(2000, 400)])


def seconds(times):
    return ((times - times[0]) / pd.Timedelta(seconds=1)).to_numpy()


def business_days():
    days = pd.bdate_range("2020-01-06", periods=500)
    return [seconds(days)], [(days - days[0]).days]


def local_clock(step):
    times = pd.date_range("2021-01-01", "2022-01-01", freq=step, tz="UTC")
    return [seconds(times.tz_convert("Europe/Berlin").tz_localize(None))], [np.arange(len(times))]


# Each channel's times, and the numbers of their steps.
RECORDS = {
    "absent rows": ([0.1 * KEPT], [KEPT]),
    "repeated rows": ([np.repeat(N, 1 + (N % 7 == 0))], [np.repeat(N, 1 + (N % 7 == 0))]),
    "a late clock": ([300.3 * N + RNG.integers(-4, 5, 2000)], [N]),
    "a wandering clock": ([60 * N + np.cumsum(RNG.normal(0, 0.8, 2000))], [N]),
    "months": ([seconds(pd.date_range("1950-01-31", periods=2000, freq="MS"))[KEPT]], [KEPT]),
    "years": ([seconds(pd.date_range("1800", periods=200, freq="YS"))], [N[:200]]),
    "business days": business_days(),
    "local midnights": (
        [seconds(pd.date_range("2020-01-01", periods=2000, tz="Europe/London"))],
        [N],
    ),
    "summer time in a local clock": local_clock("6h"),
    "loggers a few seconds apart": ([600 * N + late for late in (0, 41, 17)], [N] * 3),
    "an hour and five minutes": ([3600 * N[:100], 300 * N], [12 * N[:100], N]),
    "ten and fifteen minutes": ([600 * N, 900 * N], [2 * N, 3 * N]),
    "faster later": ([np.append(4 * N, 8000 + N[:500])], [np.append(4 * N, 8000 + N[:500])]),
    "a reading by hand": ([np.append(N, 700.4)], [np.append(N, 700)]),
}


@pytest.mark.parametrize("name", RECORDS)
def test_each_reading_gets_its_step(name):
    times, cells = RECORDS[name]
    x = stack(*times) + np.array([1.6e9, 0])
    steps = Steps.of(RNG.permutation(x))
    assert np.array_equal(np.rint(steps.position(x[:, 0])), np.hstack(cells))
    assert steps.count == np.hstack(cells).max() + 1


def test_a_month_with_no_reading_is_on_its_step_and_its_middle_is_not():
    months = seconds(pd.date_range("2000-01-01", periods=60, freq="MS"))
    steps = Steps.of(stack(np.delete(months, [1, 2, 13, 25, 26, 27])))
    assert np.array_equal(steps.position(months), np.arange(60))
    assert steps.position(months[5:6] + 15 * 86400) == pytest.approx(5.5)


@pytest.mark.parametrize("seed", range(5))
def test_random_times_have_no_steps_or_nearly_empty_ones(seed):
    steps = Steps.of(stack(*np.random.default_rng(seed).uniform(0, 1, (2, 400))))
    assert steps is None or steps.occupied < 0.05


def test_readings_at_one_step_are_averaged():
    x = stack(np.array([0.0, 1, 1, 3, 4]), np.array([2.0]))
    table = Steps.of(x).table(x, np.array([1.0, 2, 4, 5, 6, 7]), 3)
    nan = np.nan
    np.testing.assert_array_equal(table, [[1, 3, nan, 5, 6], [nan, nan, 7, nan, nan], [nan] * 5])

"""What `structural` settles before its amplitudes: periods, logarithms, delays and distances."""

import numpy as np
import pytest
from gauges import red

from mogp.datasets.layout import stack
from mogp.inference import Recipe
from mogp.inference.solvers import Problem
from mogp.inference.structural.survey import FirstLook

DAY = 86_400.0
RECIPE = Recipe({"_target_": "mogp.kernels.Structural"}, transform="auto")


def surveyed(times, *channels, clock=None):
    x = stack(*[times] * len(channels))
    return FirstLook.of(Problem(x, np.concatenate(channels), RECIPE, time=clock))


def periods(times, values, clock=None):
    return sorted(np.ptp(times) / 2 * np.array(surveyed(times, values, clock=clock).layout.periods))


def wave(times, period):
    return np.sin(2 * np.pi * times / period)


def test_a_day_and_a_week_are_found_together_and_exactly():
    rng = np.random.default_rng(0)
    times = np.sort(rng.uniform(0, 35 * DAY, 300))
    values = wave(times, DAY) + (times / DAY % 7 > 5) + times / (20 * DAY)
    assert periods(times, values + rng.normal(0, 0.2, 300), 0) == pytest.approx([DAY, 7 * DAY])


def test_a_period_of_no_calendar_is_found_in_uneven_readings_with_a_trend():
    rng = np.random.default_rng(1)
    times = np.sort(rng.uniform(0, 200, 150))
    values = wave(times, 13.7) + times / 50 + rng.normal(0, 0.3, 150)
    assert periods(times, values) == pytest.approx([13.7], rel=0.01)


def test_a_season_with_a_strong_harmonic_keeps_its_whole_period():
    times, noise = np.arange(170.0), np.random.default_rng(2).normal(0, 0.1, 170)
    assert periods(times, 0.4 * wave(times, 17) + wave(times, 8.5) + noise) == pytest.approx([17])


@pytest.mark.parametrize("memory", [0.0, 0.9])
def test_noise_seldom_has_a_period(memory):
    rng = np.random.default_rng(3)
    assert sum(bool(periods(np.arange(100.0), red(rng, 100, memory))) for _ in range(12)) <= 1


def test_filtered_noise_has_no_long_period_though_many_harmonics_would_fit_its_spectrum():
    spectra = np.fft.rfft(np.random.default_rng(7).normal(size=(3, 1024)))
    series = np.fft.irfft(spectra * (np.fft.rfftfreq(1024) < 1 / 6))[:, :200]
    assert all(max(periods(np.arange(200.0), one), default=0) < 20 for one in series)


def test_copies_of_a_channel_are_no_more_evidence_of_a_period_than_the_one():
    rng, times = np.random.default_rng(8), np.arange(100.0)
    for _ in range(5):
        faint = 0.45 * wave(times, 12) + rng.normal(size=100)
        copies = surveyed(times, *(faint + rng.normal(0, 0.01, (3, 100))))
        assert len(copies.layout.periods) == len(periods(times, faint))


def test_logarithms_are_for_swings_that_grow_with_the_level():
    times, noise = np.arange(120.0), np.random.default_rng(4).normal(0, 0.03, 120)
    level, swing = np.exp(times / 60), 0.2 * wave(times, 12) + noise
    gain = surveyed(times, level * np.exp(swing), level + swing, level + swing - 3).log_gain
    assert gain[0] > 10 and -np.inf < gain[1] < -10 and gain[2] == -np.inf


def test_a_late_channel_gets_its_delay_and_an_unrelated_one_none():
    rng, times = np.random.default_rng(5), np.arange(150.0)
    source, noise = red(rng, 157, 0.9), rng.normal(0, 0.1, (2, 150))
    channels = source[7:] + noise[0], noise[1] - source[:-7], red(rng, 150, 0.9)
    delay = surveyed(times, *channels).delay[:, 0] * np.ptp(times) / 2
    assert delay[1] - delay[0] == pytest.approx(7, abs=0.3)
    assert delay[2] in delay[:2]


def test_an_input_that_hardly_matters_counts_for_less():
    rng = np.random.default_rng(6)
    sites = rng.uniform(-1, 1, (120, 2))
    values = np.sin(7 * sites[:, 1]) + rng.normal(0, 0.05, 120)
    assert surveyed(sites, values).layout.stretch[0] <= 1 / 8

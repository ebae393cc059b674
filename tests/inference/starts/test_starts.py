"""Starting points, and the anchor on the channels' covariance."""

from itertools import islice

import numpy as np
import pytest

from mogp.datasets.layout import stack
from mogp.inference.data import Data
from mogp.inference.starts import spectral


def standard(*channels):
    """Data from (inputs, values) for each channel."""
    values = [(y - y.mean()) / (y.std() or 1) for _, y in channels]
    return Data.of(stack(*(x for x, _ in channels)), np.concatenate(values))


def first(data, Q=1):
    return spectral.Survey(data, Q).from_peaks(delays=True, phases=True)


@pytest.mark.parametrize("frequency", [[40.0], [12.0, -20.0]])
def test_a_frequency_is_found_in_uneven_samples(frequency):
    rng = np.random.default_rng(0)
    x = rng.uniform(-1, 1, (500, len(frequency)))
    start = first(standard((x, np.cos(x @ frequency) + 0.3 * rng.normal(size=500))))
    found = start.frequency[0] * np.sign(start.frequency[0, 0])
    assert found == pytest.approx(frequency, abs=1)


@pytest.mark.parametrize("lag", [0.1, -0.15])
def test_a_delay_is_found(lag):
    rng = np.random.default_rng(1)
    frequency, phase = rng.normal(30, 10, 200), rng.uniform(0, 7, 200)
    early, late = rng.uniform(-1, 1, (2, 400))
    values = [np.cos(np.outer(t, frequency) + phase).sum(axis=1) for t in (early, late - lag)]
    delay = first(standard((early, values[0]), (late, values[1]))).delay.ravel()
    assert delay[0] - delay[1] == pytest.approx(lag, abs=0.03)


@pytest.mark.parametrize("dimensions", [1, 3, 10])
@pytest.mark.parametrize("case", ["white noise", "three points", "constant", "one input"])
def test_awkward_data_gives_usable_starts(case, dimensions):
    rng = np.random.default_rng(2)
    x, y = rng.uniform(-1, 1, (60, dimensions)), rng.normal(size=60)
    other = {
        "white noise": (x, rng.normal(size=60)),
        "three points": (x[:3], y[:3]),
        "constant": (x, 0 * y),
        "one input": (0 * x[:5], y[:5]),
    }
    for start in islice(spectral.draw(standard((x, y), other[case]), 3, rng), 6):
        assert start.delay.shape == (2, 3, dimensions)
        assert np.all(start.scale > 0)
        parts = (start.loadings, start.scale, start.frequency, start.delay, start.phase)
        assert all(np.isfinite(part).all() for part in parts)


def test_the_noise_of_a_lattice_does_not_depend_on_rounding():
    rng = np.random.default_rng(3)
    x, y = np.linspace(-1, 1, 50), rng.normal(size=50).cumsum()
    noises = [spectral.noise(standard((x + 1e-14 * rng.normal(size=50), y))) for _ in range(2)]
    assert noises[0] == pytest.approx(noises[1], rel=1e-9)

"""Power transforms, and the lopsided predictions that they give."""

import numpy as np
import pytest
from gauges import red
from scipy.integrate import quad

from mogp.inference import Prediction
from mogp.inference.powers import Powers

SIGNAL = red(np.random.default_rng(0), 3000, 0.9)
CHANNELS = [np.exp(SIGNAL), SIGNAL, np.maximum(SIGNAL, 0) ** 2]
POWERS = Powers.of(CHANNELS)


def test_only_a_channel_that_changes_more_when_high_is_transformed():
    assert POWERS.exponent[0] < 0.3 and POWERS.exponent[1] == 1 and POWERS.exponent[2] < 0.7
    assert Powers.of([SIGNAL, -np.exp(SIGNAL), np.ones(50), SIGNAL[:3]]) is None


def test_the_inverse_undoes_it_beyond_the_readings_too_but_stops_where_they_rest():
    y, channel = np.tile(np.linspace(-5, 200, 400), 3), np.repeat([0, 1, 2], 400)
    z = POWERS.forward(y, channel)
    assert np.all(np.diff(z.reshape(3, -1)) > 0)
    floor = np.array([-np.inf, -np.inf, 0])[channel]
    np.testing.assert_allclose(POWERS.inverse(z, channel), np.maximum(y, floor), atol=1e-9)
    np.testing.assert_allclose(POWERS.admitting(y, channel).inverse(z, channel), y, atol=1e-9)


def test_it_has_the_channels_units_at_the_median():
    around = POWERS.median[0] + np.array([0, 1e-6])
    np.testing.assert_allclose(POWERS.forward(around, np.zeros(2, int)), around, atol=1e-10)


def test_a_change_of_units_changes_nothing():
    other, channel = Powers.of([1e-6 * CHANNELS[0] - 3]), np.zeros(3000, int)
    found = (other.forward(1e-6 * CHANNELS[0] - 3, channel) + 3) * 1e6
    np.testing.assert_allclose(found, POWERS.forward(CHANNELS[0], channel), atol=1e-6)


def test_a_lopsided_density_has_its_median_and_its_interval():
    one = Prediction.between(np.array([1.0]), np.array([2.0]), np.array([7.0]))

    def mass(low, high):
        return quad(lambda y: np.exp(one.log_density(np.array([y]))[0]), low, high)[0]

    expected = [0.025, 0.475, 0.475, 0.025]
    assert [mass(-9, 1), mass(1, 2), mass(2, 7), mass(7, 40)] == pytest.approx(expected, abs=1e-6)
    plain = Prediction(np.zeros(1), np.ones(1), np.ones(1, bool))
    both = Prediction.joined([plain, one])
    np.testing.assert_allclose(both.upper, [np.exp(1.959964), 7], rtol=1e-6)
    assert both[np.array([0])].log_density(np.ones(1)) == plain.log_density(np.ones(1))


def test_a_record_of_a_single_swing_is_left_alone_and_one_of_many_is_not():
    def swings(count):
        return np.exp(0.7 * np.sin(2 * np.pi * count * np.linspace(0, 1, 4000)))

    noise = np.exp(np.random.default_rng(0).normal(0, 0.002, 4000))
    wobble = np.exp(np.random.default_rng(0).normal(0, 0.2, 4000))
    assert Powers.of([swings(1) * noise]) is None
    assert Powers.of([swings(100) * wobble]).exponent[0] < 0.5


def test_a_limit_of_detection_is_a_floor_and_a_rounded_or_a_cut_tail_is_none():
    flow = np.round(20 * CHANNELS[0])
    floors = Powers.of([np.maximum(flow, 5), flow, flow[flow > 8]]).floor
    assert floors.tolist() == [5, -np.inf, -np.inf]

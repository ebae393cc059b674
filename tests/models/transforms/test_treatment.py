"""The mathematics of bounds, angles, totals and the sphere, against independent answers."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from mogp.common.kinds import Kind
from mogp.inference import Prediction
from mogp.inference.powers import Powers
from mogp.models.distribution import Distribution
from mogp.models.transforms import Bounds, LevelShifts, Power
from mogp.models.transforms.angles import WrappedNormal
from mogp.models.transforms.meters import Meter
from mogp.models.transforms.sphere import Globe
from mogp.tables.panel import Panel

POINT = np.zeros((1, 2))


def normal(mean, variance, log=False):
    """A model that says the same of every point."""

    def predict(x):
        return Prediction(np.full(len(x), mean), np.full(len(x), variance), np.full(len(x), log))

    def deviates(x, prediction, count, rng):
        return rng.standard_normal((count, len(x)))

    return lambda x: Distribution.of(predict, deviates, x)


def totals(times, readings, wanted, rate=lambda t: np.ones(len(t))):
    meter = Meter(np.array(times, float), np.array(readings, float), 1.0)
    route = meter.route(np.array(wanted, float))
    rates = rate(route.knots)[None]
    return meter.written(route.totals(rates, np.ones_like(rates))[0]).tolist()


@pytest.mark.parametrize("share", [0.01, 0.2, 0.5, 0.975])
def test_quantiles_are_those_of_the_distribution(share):
    z, one = float(stats.norm.ppf(share)), np.ones(1)
    logged = normal(1.0, 0.25, log=True)(POINT)
    assert logged.quantile(z) == pytest.approx(stats.lognorm.ppf(share, 0.5, scale=np.e))
    # Twice the root of y is normal, with the mean 8 and the deviation 1.
    powers = Powers(one / 2, 0 * one, one / 100, one, 100 * one, one / 100)
    mean = powers.forward(np.array([16.0]), np.zeros(1, int))[0]
    rooted = Power(powers).back(normal(mean, 1.0), POINT)
    assert rooted.quantile(z) == pytest.approx((8 + z) ** 2 / 4)


def test_nothing_passes_a_bound():
    bounds = Bounds(np.array([[0, 2.5]]), np.ones(1, bool), np.ones(1))
    drawn = bounds.back(normal(1.0, 1.0), POINT).draw(10_000, 0)[0]
    assert np.mean(drawn == 0) == pytest.approx(stats.norm.cdf(-1), abs=0.012)
    assert (drawn.min(), drawn.max()) == (0, 2.5)


def test_a_bound_is_drawn_as_often_as_a_channel_with_no_memory_is_there():
    rng, time = np.random.default_rng(0), np.arange(6000.0)
    rain = (rng.random(6000) > 0.6) * rng.exponential(1, 6000)
    panel = replace(Panel.of(np.column_stack([time, 0 * time]), rain), kinds=(Kind(low=0.0),))
    holes = np.column_stack([time[::60] + 0.5, np.zeros(100)])
    drawn = Bounds.of(panel, 0).back(normal(0.4, 0.64), holes).draw(200, 0)[0]
    # The model alone would give 0.31. The readings' and the draws' standard error is 0.007.
    assert np.mean(drawn == 0) == pytest.approx(0.6, abs=0.025)


@pytest.mark.parametrize(("mean", "deviation"), [(0, 5), (170, 20), (-60, 70)])
def test_the_moments_of_a_wrapped_normal_give_it_back(mean, deviation):
    angles = np.radians(np.random.default_rng(0).normal(mean, deviation, 100_000))
    both = np.array([np.cos(angles), np.sin(angles)])
    middle, reach = both.mean(axis=1, keepdims=True), 1.96 * both.std(axis=1, keepdims=True)
    found = WrappedNormal.of(middle - reach, middle, middle + reach)
    assert (found.mean[0], found.deviation[0]) == pytest.approx((mean, deviation), abs=0.5)


def test_an_unknown_direction_leaves_out_a_twentieth_of_the_circle():
    middle = np.full((2, 1), 0.001)
    found = WrappedNormal.of(middle - 1.4, middle, middle + 1.4)
    assert found.quantile(1.96) - found.quantile(-1.96) == pytest.approx(0.95 * 360, abs=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_a_step_is_a_level_shift_and_a_walk_or_a_storm_is_not(seed):
    time, rng = np.arange(2000.0), np.random.default_rng(seed)
    walk = rng.normal(size=2000).cumsum()
    storm = walk + 300 * (time >= 700) * 0.97 ** np.abs(time - 700)
    x = np.column_stack([np.tile(time, 3), np.repeat([0, 1, 2], 2000)])
    found = LevelShifts.of(Panel.of(x, np.concatenate([walk, storm, walk - 500 * (time >= 700)])))
    assert (found.channel.tolist(), found.end.tolist()) == ([2], [700])
    assert found.size == pytest.approx([-500], abs=5)


def test_a_rise_in_two_bursts_that_recedes_is_no_level_shift():
    time = np.arange(2000.0)
    swing = 200 * np.tanh((time - 700) / 400) + np.random.default_rng(0).normal(size=2000)
    rise = 40 * (time >= 700) + 40 * (time >= 706)
    storm = rise * 0.99 ** np.maximum(time - 706, 0)
    found = LevelShifts.of(Panel.of(np.column_stack([time, np.zeros(2000)]), swing + storm))
    assert not len(found.size)


def test_places_are_as_far_apart_as_the_haversine_formula_says():
    east, north = np.random.default_rng(0).uniform([0, -90], [360, 90], (30, 2)).T
    x = np.column_stack([north, east, np.zeros(30)])
    placed = Globe.of(x, 1, 0, True).points(x)
    east, north = np.radians([east, north])
    first, second = np.triu_indices(30, 1)
    across = (
        np.cos(north[first]) * np.cos(north[second]) * np.sin((east[first] - east[second]) / 2) ** 2
    )
    haversine = np.sin((north[first] - north[second]) / 2) ** 2 + across
    np.testing.assert_allclose(pdist(placed[:, :3]), 2 * 6371 * haversine**0.5, atol=1e-5)


def test_a_small_region_keeps_its_coordinates_and_is_joined_across_180():
    x = np.array([[178.0, 60, 0], [-179, 61, 0], [179, 59, 0]])
    globe = Globe.of(x, 0, 1, True)
    assert globe.points(x)[:, 0].tolist() == [178, 181, 179]
    assert globe.forward(Panel.of(x, np.zeros(3))).metric == pytest.approx([0.5, 1], abs=0.001)


def test_a_total_follows_its_rates_and_meets_both_readings():
    times, readings = [0, 1, 2, 6, 7], [10, 11, 12, 20, 21]
    assert totals(times, readings, [3, 4, 4.5, 5, 6], lambda t: 1.0 * (t > 4)) == [
        12,
        12,
        14,
        16,
        20,
    ]
    assert totals(times, readings, [3, 5], lambda t: 0 * t) == [14, 18]
    assert totals(times, readings, [-30, -2, 9]) == [0, 8, 23]


def test_a_rollover_and_a_reset_are_no_negative_use():
    times = [*range(30), 34, 35]
    assert totals(times, [*range(968, 998), 2, 3], [30, 31, 32, 33]) == [998, 999, 0, 1]
    assert totals(times, [*range(468, 498), 1, 2], [30, 31, 32, 33]) == [498, 499, 500, 0]
    assert totals(times, [*range(468, 498), 496.9, 498], [30, 33]) == [497, 497]
    for last, rate in ((0, [3]), (400, [])):
        meter = Meter(np.arange(31.0), np.array([*range(968, 998), last]), 1.0)
        assert meter.rates()[1].tolist() == [1] * 29 + rate


def test_a_daily_total_restarts_within_a_gap_and_in_a_forecast():
    times = np.setdiff1d(np.arange(60), np.arange(33, 47))
    wanted = np.append(np.arange(33, 47), [-8, -1, 60, 66])
    assert totals(times, times % 6 + 1, wanted) == (wanted % 6 + 1).tolist()


@pytest.mark.parametrize("share", [0.2, 0.5, 0.95])
def test_a_powers_variance_is_in_the_readings_own_unit(share):
    rng = np.random.default_rng(0)
    level = np.convolve(rng.normal(size=2009), np.ones(10) / np.sqrt(10), "valid")
    river = Panel.of(np.column_stack([np.arange(2000.0), np.zeros(2000)]), np.exp(level))
    power = Power.of(river)
    found = power.back(normal(np.quantile(power.forward(river).y, share), 4e-4), POINT)
    drawn = found.draw(20_000, 0)[0]
    assert found.prediction().variance[0] == pytest.approx(drawn.var(), rel=0.05)

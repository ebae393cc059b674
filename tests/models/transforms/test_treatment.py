"""The mathematics of bounds, angles, totals and the sphere, against independent answers."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from mogp.inference import Prediction
from mogp.inference.powers import Powers
from mogp.models.transforms.angles import Direction, components
from mogp.models.transforms.marginals import Marginals
from mogp.models.transforms.sphere import RADIUS, Globe
from mogp.models.transforms.totals import Meter

FREE = np.array([[-np.inf], [np.inf]])


def marginal(prediction, powers=None, bounds=FREE, chances=((0.0,), (0.0,))):
    return Marginals(prediction, np.zeros(1, int), powers, np.array(bounds), np.array(chances))


def totals(times, readings, wanted, rate=lambda t: np.ones(len(t))):
    meter = Meter(np.array(times, float), np.array(readings, float), 1.0)
    route = meter.route(np.array(wanted, float))
    rates = rate(route.knots)[None]
    return meter.written(route.totals(rates, np.ones_like(rates))[0]).tolist()


@pytest.mark.parametrize("share", [0.01, 0.2, 0.5, 0.975])
def test_quantiles_are_those_of_the_distribution(share):
    z, one = stats.norm.ppf(share), np.ones(1)
    logged = marginal(Prediction(one, one / 4, one > 0))
    assert logged.quantile(z) == pytest.approx(stats.lognorm.ppf(share, 0.5, scale=np.e))
    # Twice the root of y is normal, with the mean 8 and the deviation 1.
    powers = Powers(one / 2, 0 * one, one / 100, one, 100 * one, one / 100)
    rooted = Prediction.between(
        *((8 + k * one) ** 2 / 4 for k in stats.norm.ppf([0.025, 0.5, 0.975]))
    )
    assert marginal(rooted, powers).quantile(z) == pytest.approx((8 + z) ** 2 / 4)


def test_a_bound_has_its_chance_and_nothing_passes_it():
    own = marginal(
        Prediction(np.ones(1), np.ones(1), np.zeros(1, bool)), None, [[0], [2.5]], [[0.6], [0]]
    )
    drawn = own.quantile(stats.norm.ppf((np.arange(1000) + 0.5) / 1000)[:, None])
    assert np.mean(drawn == 0) == 0.6 and drawn.max() == 2.5
    assert own.mean == pytest.approx(drawn.mean(), abs=0.01)


@pytest.mark.parametrize(("mean", "deviation"), [(0, 5), (170, 20), (-60, 70)])
def test_the_moments_of_a_wrapped_normal_give_it_back(mean, deviation):
    both = components(np.random.default_rng(0).normal(mean, deviation, 100_000))
    middle, reach = both.mean(axis=1, keepdims=True), 1.96 * both.std(axis=1, keepdims=True)
    found = Direction.of(middle - reach, middle, middle + reach)
    assert (found.mean[0], found.deviation[0]) == pytest.approx((mean, deviation), abs=0.5)


def test_an_unknown_direction_leaves_out_a_twentieth_of_the_circle():
    middle = np.full((2, 1), 2.001)
    _, lower, upper = Direction.of(middle - 1.4, middle, middle + 1.4).interval(1.96)
    assert upper - lower == pytest.approx(0.95 * 360, abs=0.1)


def test_places_are_as_far_apart_as_the_haversine_formula_says():
    east, north = np.random.default_rng(0).uniform([0, -90], [360, 90], (30, 2)).T
    x = np.column_stack([north, east, np.zeros(30)])
    placed = Globe.of(x, 1, 0, True).placed(x)
    east, north = np.radians([east, north])
    first, second = np.triu_indices(30, 1)
    across = (
        np.cos(north[first]) * np.cos(north[second]) * np.sin((east[first] - east[second]) / 2) ** 2
    )
    haversine = np.sin((north[first] - north[second]) / 2) ** 2 + across
    np.testing.assert_allclose(pdist(placed[:, :3]), 2 * RADIUS * haversine**0.5, atol=1e-5)


def test_a_small_region_keeps_its_coordinates_and_is_joined_across_180():
    x = np.array([[178.0, 60, 0], [-179, 61, 0], [179, 59, 0]])
    globe = Globe.of(x, 0, 1, True)
    assert globe.placed(x)[:, 0].tolist() == [178, 181, 179]
    assert globe.metric(2) == pytest.approx([0.5, 1], abs=0.001)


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

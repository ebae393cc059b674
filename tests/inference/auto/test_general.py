"""`kernel=auto` on short tables: intervals by depth, the nonlinear link, and stored models."""

import numpy as np
import pytest
from gauges import red

from mogp.datasets.layout import stack
from mogp.experiments.config.composer import compose
from mogp.inference import FittedProcess, fit, restore
from mogp.inference.auto.widening import Widening

AUTO = compose(["kernel=auto"]).recipe


def widening(error, depth, gap=None):
    gap = np.arange(len(error)) if gap is None else gap
    rule = Widening.learn(error, np.zeros(len(error), int), gap, depth, 1)
    return lambda *depths: rule(np.zeros(len(depths), int), np.array(depths))


def test_intervals_narrow_where_errors_were_small_and_widen_where_they_were_large():
    depth = np.repeat([0.001, 0.5], 3000)
    rule = widening(np.random.default_rng(0).normal(0, np.where(depth < 0.1, 0.5, 3)), depth)
    assert rule(0.001, 0.5) == pytest.approx([0.5, 3], rel=0.06)
    assert rule(0.5) < rule(1.0) < rule(2.0)


def test_one_lucky_gap_narrows_them_less_than_many_gaps():
    error, depth = np.random.default_rng(0).normal(0, 0.3, 500), np.ones(500)
    assert widening(error, depth)(1.0) < 0.4 < 0.7 < widening(error, depth, 0 * depth)(1.0)


@pytest.fixture(scope="module")
def curved():
    """At irregular times, the second channel is the square of the first, and ends early."""
    rng = np.random.default_rng(0)
    time, first = np.sort(rng.uniform(0, 100, 120)), red(rng, 120, 0.5)
    second = first**2 + rng.normal(0, 0.05, 120)
    x, holes = stack(time, time[:90]), stack(time[:0], time[90:])
    return fit(x, np.append(first, second[:90]), AUTO, holes=holes), holes, second[90:]


def test_a_channel_that_is_a_curve_of_another_is_filled_by_the_link(curved):
    model, holes, truth = curved
    # The noise alone gives 0.034, and a straight line about 0.4. The median leaves out a hole at
    # which the first channel is outside the range that the curve was learned in.
    assert np.median(np.abs(model.predict(holes).value - truth)) < 0.07
    assert "nonlinear link" in model.report[1]


def test_a_stored_model_predicts_the_same(curved):
    model, holes, _ = curved
    before, after = model.predict(holes), restore(model.state()).predict(holes)
    np.testing.assert_array_equal([after.mean, after.variance], [before.mean, before.variance])


def test_a_delay_that_is_beyond_doubt_is_not_fitted_again_without_it():
    rng, time = np.random.default_rng(0), np.arange(100.0)
    signal = red(rng, 107, 0.8)
    y = np.append(signal[7:], signal[:100]) + rng.normal(0, 0.05, 200)
    model = fit(stack(time, time), y, AUTO, holes=stack(time[:0], time[50:51] + 0.5))
    (joint,) = (one for one in model.members if isinstance(one, FittedProcess))
    delay = np.diff(joint.scaled_structure.delay[:, 0]) * joint.scaling.input_unit
    assert delay == pytest.approx([7], abs=0.1)

"""The parts of `kernel=auto`: rehearsed holes, the regression and the average."""

import numpy as np
import pytest

from mogp.datasets.layout import stack
from mogp.experiments.config.composer import compose
from mogp.inference import Prediction, fit
from mogp.inference.auto import rehearsal
from mogp.inference.auto.blend import Opinions, learn_weights, learn_widening
from mogp.inference.auto.regression import LeastSquares
from mogp.inference.data import Scaling

TIME = np.linspace(-1, 1, 401)


def rounds_for(missing, both=False):
    """The second of two channels lacks those times, or both do."""
    kept, lost = TIME[~missing], TIME[missing]
    x = stack(kept if both else TIME, kept)
    folds = rehearsal.plan(x, stack(lost[: len(lost) * both], lost), np.random.default_rng(0))
    return x, folds, [each for fold in folds for each in fold.rounds]


def gap_sizes(rounds):
    return np.unique(np.concatenate([each.gap for each in rounds]), return_counts=True)[1]


def test_a_long_gap_is_rehearsed_by_long_gaps_in_its_own_channel():
    x, _, rounds = rounds_for(np.abs(TIME) < 0.1)
    assert 30 <= gap_sizes(rounds).max() <= 45
    assert all(np.all(x[each.hidden, -1] == 1) for each in rounds)


def test_scattered_holes_are_rehearsed_by_single_values():
    _, _, rounds = rounds_for(np.arange(401) % 10 == 5)
    assert np.median(gap_sizes(rounds)) == 1


def test_rows_that_are_missing_whole_are_hidden_whole():
    x, _, rounds = rounds_for(np.abs(TIME) < 0.05, both=True)
    step, channel = np.searchsorted(TIME, x[:, 0]), x[:, -1]
    for each in rounds:
        first, second = (set(step[each.hidden & (channel == c)]) for c in (0, 1))
        assert set(step[each.scored]) <= first & second
        # A channel's last gap may be cut short between two values that are equally far from its
        # centre. The other channel then loses both, which only makes the rehearsal harder.
        for extra in (first - second, second - first):
            assert len(extra) <= 1
            assert all({row - 1, row + 1} & first & second for row in extra)


def test_no_fit_or_prediction_sees_what_it_is_scored_on():
    _, folds, rounds = rounds_for(TIME > 0.5)
    scored = np.concatenate([each.scored for each in rounds])
    assert len(set(scored)) == len(scored) > 0
    for fold in folds:
        assert all(one.hidden[one.scored].all() for one in fold.rounds)
        assert not any(fold.seen[one.scored].any() for one in fold.rounds)


def regression_and_table(size):
    """c = 5 + 2a − b, with noise of deviation 0.3, at a few more rows than it was fitted to."""
    a, b, noise = np.random.default_rng(0).normal(size=(3, size + 20))
    time, c = np.linspace(-1, 1, size + 20), 5 + 2 * a - b + 0.3 * noise
    x, y = stack(time, time, time[:size]), np.concatenate([a, b, c[:size]])
    linear = LeastSquares.fit(x, y, Scaling.of(x, y, np.zeros(3, dtype=bool)))
    return linear.predict(stack(time[:0], time[:0], time[size:])), np.column_stack([a, b]), c[:size]


def test_the_regression_has_a_ridge_of_the_channels_over_the_rows():
    found, others, c = regression_and_table(300)
    centred, ridge = others - others[:300].mean(axis=0), 3 / 300
    # Ridge regression is least squares with one more row for each coefficient.
    penalty = np.diag(np.sqrt(300 * ridge) * others[:300].std(axis=0))
    design, target = np.vstack([centred[:300], penalty]), np.append(c - c.mean(), [0, 0])
    slopes, (squares,), *_ = np.linalg.lstsq(design, target, rcond=None)
    assert found.value == pytest.approx(c.mean() + centred[300:] @ slopes, abs=1e-4)
    # The penalty and the channel's own ridge both count as error: 0.09 + 0.05 + 0.05 here.
    assert found.variance == pytest.approx(squares / 300 + ridge * c.var(), rel=1e-3)


def test_with_many_rows_the_regression_finds_the_true_line_and_noise():
    found, others, _ = regression_and_table(19_000)
    # Standard errors are 0.002 for each coefficient and 0.0015 for the noise; the ridge adds 0.003.
    assert found.value == pytest.approx(5 + others[19_000:] @ [2, -1], abs=0.02)
    assert np.sqrt(found.variance) == pytest.approx(0.3, abs=0.008)


def test_the_average_has_the_moments_of_the_mixture():
    opinions = Opinions(np.array([[0.0], [4.0]]), np.ones((2, 1)), np.zeros(1, dtype=bool))
    blended = opinions.blend(np.array([[0.75], [0.25]]))
    assert (blended.mean[0], blended.variance[0]) == pytest.approx((1, 4))


def test_weight_is_earned_by_many_gaps_and_not_by_one():
    rng = np.random.default_rng(1)
    means = np.array([[0.5], [1.0]]) * rng.normal(size=(2, 300)) + [[0], [1]]
    opinions, zero = Opinions(means, np.ones((2, 300)), np.zeros(300, bool)), np.zeros(300, int)
    gaps = np.arange(300)
    many, one = (learn_weights(opinions, zero, zero, gap, np.ones(1)) for gap in (gaps, zero))
    assert 0.5 < one[0, 0] < many[0, 0] > 0.85


@pytest.mark.parametrize(("deviation", "factor"), [(3.0, 3.0), (0.2, 1.0)])
def test_intervals_are_widened_and_never_narrowed(deviation, factor):
    y = np.random.default_rng(2).normal(0, deviation, 4000)
    prediction = Prediction(np.zeros(4000), np.ones(4000), np.zeros(4000, dtype=bool))
    assert learn_widening(prediction, y, np.zeros(4000, int), 1) == pytest.approx(factor, rel=0.05)


@pytest.mark.parametrize("settings", ["kernel=auto", "kernel=auto_gpflow Q=2 fit.iterations=15"])
def test_a_long_gap_is_filled_from_a_related_channel(settings):
    rng = np.random.default_rng(3)
    time, walk = TIME[::4], rng.normal(size=101).cumsum()
    follower, seen = 2 * walk + 0.2 * rng.normal(size=101), time < 0.3
    x, holes = stack(time, time[seen]), stack(time[:0], time[~seen])
    recipe = compose(settings.split()).recipe
    found = fit(x, np.concatenate([walk, follower[seen]]), recipe, holes=holes).predict(holes)
    assert np.abs(found.value - follower[~seen]).mean() < 0.3
    assert np.mean((found.lower < follower[~seen]) & (follower[~seen] < found.upper)) > 0.85

"""The default's tests of itself: what is hidden, what is learned from it, and what is printed."""

from dataclasses import replace

import numpy as np
import pytest
from gauges import gauges, red

from mogp.api import fit
from mogp.datasets.layout import stack
from mogp.models import Prior
from mogp.models.findings import Accuracy, UnlikeTests
from mogp.models.holes import Holes
from mogp.models.splits import end_splits, gap_splits
from mogp.models.stacking import Predictions, Stacking
from mogp.tables.panel import Panel

TIME = np.arange(4000.0)


def hidden_tables(missing):
    """For each split, which cells [C, T] are hidden in a table that lacks these."""
    x = stack(*(TIME[~row] for row in missing))
    holes = stack(*(TIME[row] for row in missing))
    for split in gap_splits(Panel.of(x, x[:, 0]), holes, np.random.default_rng(0)):
        table = np.zeros_like(missing)
        table[~missing] = split.hidden
        yield table


def lengths(row):
    edges = np.flatnonzero(np.diff(row, prepend=False, append=False))
    return edges[1::2] - edges[::2]


def test_a_long_gap_is_tested_by_long_gaps_in_the_channels_that_share_it():
    missing = np.zeros((3, 4000), dtype=bool)
    missing[:2, 1000:1300] = True
    for hidden in hidden_tables(missing):
        assert lengths(hidden[0] & hidden[1]).max() >= 150 > lengths(hidden[2]).max()
        assert 0.08 <= hidden[0].sum() / 3700 < 0.3


def test_scattered_holes_are_tested_by_single_values():
    for hidden in hidden_tables(np.array([TIME % 10 == 5])):
        assert np.median(lengths(hidden[0])) == 1


def test_a_channel_that_dies_is_tested_at_both_its_ends():
    first, second, *_ = hidden_tables(np.array([TIME < 0, TIME >= 3500]))
    assert first[1, 3000:3500].all() and second[1, :500].all()


def test_a_channel_with_few_readings_keeps_them_all():
    assert not any(one[1].any() for one in hidden_tables(np.array([TIME < 0, TIME >= 3])))


def test_a_forecast_is_tested_on_nothing_but_what_follows():
    x = stack(TIME[:300], TIME[:280])
    splits = end_splits(replace(Panel.of(x, x[:, 0]), along=0))
    assert len(splits) == 8
    for split in splits:
        assert 195 < x[~split.hidden, 0].max() < x[split.scored, 0].min()


def predictions(mean, channel=0, deep=0.0, distance=1.0):
    zero = np.zeros(mean.shape[1])
    holes = Holes(
        channel + zero.astype(int), distance + zero, zero > 0, zero > 0, deep + zero, zero, zero
    )
    return Predictions(mean, np.ones_like(mean), 0 * mean, np.array([zero, zero]), holes)


def stacked(found, worth=1.0):
    """What is learned where the truth is always 0."""
    K, M = found.mean.shape
    counts = np.full(found.holes.channel.max() + 1, 10_000)
    usual = Stacking.usual([Prior(lone=0.0)] * K, counts, outside=False)
    return usual.learned(found, np.zeros(M), np.full(M, worth), outside=False)


def test_the_weights_follow_the_channel_and_the_length_of_the_gap():
    rng, M = np.random.default_rng(0), 6000
    channel, deep = np.arange(M) % 2, 2.0 * (np.arange(M) % 4 > 1)
    best = np.where(channel == 1, 2, np.where(deep > 0, 3, 0))
    values = rng.normal(size=(4, M)) * np.where(np.arange(4)[:, None] == best, 0.1, 1)
    found = predictions(values, channel, deep)
    stacking = stacked(found)
    assert stacking.shares(found)[best, np.arange(M)].min() > 0.85
    mean, deviation = stacking.combined(found)
    assert np.mean(np.abs(mean) < 1.96 * deviation) == pytest.approx(0.95, abs=0.015)


def test_intervals_narrow_where_errors_were_small_and_widen_where_they_were_large():
    distance = np.repeat([1.0, 500], 3000)
    error = np.random.default_rng(0).normal(0, np.where(distance < 2, 0.5, 3))
    stacking = stacked(predictions(error[None], distance=distance))
    asked = predictions(np.zeros((1, 3)), distance=np.array([1.0, 500, 5000]))
    near, far, untested = stacking.combined(asked)[1]
    assert (near, far) == pytest.approx((0.5, 3), rel=0.1) and untested > 1.2 * far


def test_one_lucky_gap_hardly_narrows_the_intervals_or_moves_the_weights():
    found = predictions(np.random.default_rng(0).normal(0, [[0.1], [0.5]], (2, 500)))
    many, one = stacked(found), stacked(found, worth=8 / 500)
    assert many.combined(found)[1].mean() < 0.3 < 0.75 < one.combined(found)[1].mean()
    assert 0.5 < one.shares(found)[0].mean() < many.shares(found)[0].mean()


def test_a_few_readings_get_the_intervals_of_students_t():
    found = predictions(np.zeros((1, 2)), channel=np.arange(2))
    usual = Stacking.usual([Prior(lone=0.0)], np.array([5, 10_000]), outside=False)
    few, many = usual.combined(found)[1]
    assert few / many == pytest.approx(3.182 / 1.96, rel=1e-3)  # a level and a slope leave three


def test_few_tests_are_covered_at_a_higher_level_than_many():
    # The errors are as large as the prior expects, so only the amount of evidence differs.
    found = predictions(np.random.default_rng(0).normal(0, 0.9, (1, 2000)))
    many, few = (stacked(found, worth).combined(found)[1].mean() for worth in (1.0, 0.005))
    assert many == pytest.approx(0.9, abs=0.03) and few > 1.02 * many


def findings(model, kind):
    return [one for one in model.fitted.findings if isinstance(one, kind)]


@pytest.mark.parametrize("name", ["flow", "direction", "meter"])
def test_the_printed_error_is_that_of_what_is_written(name):
    rng = np.random.default_rng(0)
    level = red(rng, 6000, 0.95)
    column = {
        "flow": np.exp(3 + level),
        "direction": 60 * level % 360,
        "meter": np.exp(level / 2 + rng.normal(0, 0.3, 6000)).cumsum(),
    }[name]
    truth = gauges(6000)[["t"]].assign(**{name: column})
    holes = truth["t"] % 60 > 53
    table = truth.assign(**{name: truth[name].mask(holes)})[:-10]
    model = fit(table, "t")
    error = (model.fill(table)[name] - truth[name][:-10])[holes[:-10]]
    if name == "direction":
        error = (error + 180) % 360 - 180
    (printed,) = findings(model, Accuracy)
    # The real error rests on a hundred gaps, so it has a standard error of about a tenth.
    assert printed.name == name and printed.error == pytest.approx(error.abs().mean(), rel=0.25)
    assert not findings(model, UnlikeTests)


@pytest.mark.usefixtures("one_split")
def test_it_says_if_the_real_gaps_are_unlike_any_test():
    table = gauges(1000)
    model = fit(table.assign(b=table["b"].where(table["t"] < 200)), "t")
    (found,) = findings(model, UnlikeTests)
    assert found.names == ["b"] and found.lines()[0] in model.report

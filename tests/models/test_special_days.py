"""Chance makes no special day, and the simple rules find only real seasons."""

import numpy as np
import pytest

from mogp.models.simple_rules import periods_of, repeated
from mogp.models.special_days import special_days
from mogp.tables.panel import Panel, Trace

RECORDS = {
    "noise": lambda rng, n: rng.normal(size=n),
    "a walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "storms": lambda rng, n: rng.pareto(2, n) * (rng.random(n) < 0.3),
    "a season": lambda rng, n: 9 * np.sin(np.arange(n) / 58.1) + rng.standard_t(3, n),
}


@pytest.mark.parametrize("name", RECORDS)
def test_an_ordinary_record_has_no_special_day(name):
    rng = np.random.default_rng(0)
    for count in (200, 400, 800, 1200, 3000):
        assert not special_days(17_000.0 + np.arange(count), RECORDS[name](rng, count))


def test_two_christmases_are_enough():
    days = np.arange(17_532, 18_262)  # 2018 and 2019
    values = np.random.default_rng(0).normal(size=730)
    values[[358, 359, 723, 724]] -= 12
    assert sorted(map(str, special_days(days, values))) == ["25 December", "26 December"]


@pytest.mark.parametrize(("weekly", "expected"), [(0, [1]), (3, [1, 7])])
def test_the_periods_are_those_that_repeat(weekly, expected):
    hours = np.arange(24 * 60)
    y = np.sin(2 * np.pi * hours / 24) + weekly * (hours // 24 % 7 > 4)
    y += np.random.default_rng(0).normal(0, 0.1, len(y))
    panel = Panel.of(np.column_stack([3600.0 * hours, 0 * hours]), y, time=0)
    assert periods_of(panel) == [86_400 * days for days in expected]


def test_the_rules_repeat_the_last_value_and_the_last_season():
    own = Trace(np.arange(8.0)[:, None], np.arange(8.0) * 10)
    times = np.array([8.0, 11, 12, -1])
    np.testing.assert_array_equal(repeated(own, times, None), [[70, 70, 70, 0], [1, 4, 5, 1]])
    np.testing.assert_array_equal(repeated(own, times, 4), [[40, 70, 40, 30], [4, 4, 8, 4]])

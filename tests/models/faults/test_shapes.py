"""The scores of faults' shapes, against dense linear algebra."""

import numpy as np
import pytest
from scipy import stats
from signals import gauges

from mogp.models.faults.innovations import Tail
from mogp.models.faults.process import Process
from mogp.models.faults.shapes import Filter, Match, Matcher

T = 600


@pytest.fixture(scope="module")
def completed():
    table = np.array([one - 10 for one in gauges(T, "ab").values()], np.float32)
    return Process.of(table, np.random.default_rng(0)).given(table)


@pytest.mark.parametrize("match", [("spike", 200, 201), ("offset", 200, 240), ("drift", 90, 260)])
def test_a_shape_has_the_size_and_the_score_that_the_dense_precision_gives(completed, match):
    bands, match = completed.system.precision.bands, Match(*match)
    x = np.column_stack([np.tile(np.arange(bands.period), 2), np.repeat([0, 1], bands.period)])
    covariance = bands.gram(x, x) + np.diag(np.repeat(bands.noise, bands.period))
    d = np.zeros(len(x))
    d[match.span] = match.shape
    pulled = np.linalg.solve(covariance, d)
    energy, product = d @ pulled, pulled @ completed.table.ravel()

    own, innovations = Filter(completed.joint[0], T), completed.innovations()[0]
    signature = own.signature(match)
    assert signature @ signature == pytest.approx(energy, rel=0.01)
    found = signature @ innovations[match.start :][: len(signature)]
    assert found / energy**0.5 == pytest.approx(product / energy**0.5, abs=0.05)
    score = Matcher(own, innovations).score(match)
    assert score == pytest.approx(abs(product) / energy**0.5, abs=0.05)


def test_the_innovations_of_a_sound_table_are_white(completed):
    for innovations in (*completed.innovations(), *completed.own_innovations()):
        assert innovations.std() == pytest.approx(1, abs=0.1)
        assert abs(np.corrcoef(innovations[1:], innovations[:-1])[0, 1]) < 0.1


@pytest.mark.parametrize("degrees", [2, 4, 100])
def test_a_long_tail_is_made_normal(degrees):
    values = 3 * stats.t.ppf((np.arange(9999) + 0.5) / 9999, degrees)
    normal = stats.norm.ppf((np.arange(9999) + 0.5) / 9999)
    np.testing.assert_allclose(Tail(values).normal(values), normal, atol=0.08)

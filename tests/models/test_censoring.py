"""Expectation propagation beside rejection sampling, and the choice of a tail's power."""

import numpy as np
import pytest
from gauges import arrays, gauges, random_bands
from scipy.stats import norm, truncnorm

from mogp.common.kinds import Kind
from mogp.inference import Recipe
from mogp.inference.recipe import BANDS, STRUCTURAL
from mogp.models import fit
from mogp.models.censoring import propagation
from mogp.models.censoring.propagation import Posterior
from mogp.models.censoring.tails import Tails
from mogp.tables.censored import Censored
from mogp.tables.panel import Panel


@pytest.mark.parametrize("kernel", [BANDS, STRUCTURAL])
@pytest.mark.parametrize("windows", [False, True])
def test_the_posterior_is_that_of_the_draws_which_keep_to_the_limits(kernel, windows, monkeypatch):
    if windows:
        monkeypatch.setattr(propagation, "LARGEST", 200)
    x, y = arrays(gauges(130)[["t", "a", "c"]])
    process = fit(x, y, Recipe({"_target_": kernel}, transform="none"))
    limited = (x[:, 0] >= 40) & (x[:, 0] < 46)  # across the edge of a block
    given = process.given(x[~limited], y[~limited])
    prior = given.predict(x[limited])
    upper = x[limited, 1] == 0
    limits = prior.mean + np.where(upper, 0.2, -0.2) * np.sqrt(prior.variance)
    ranges = np.array([np.where(upper, -np.inf, limits), np.where(upper, limits, np.inf)])

    # The exact posterior, by dense algebra and rejection.
    unit = process.scaling.output_unit[x[:, 1].astype(int)]
    channel = x[:, 1].astype(int)
    noise = process.scaled_noise[np.ix_(channel, channel)] * (x[:, :1] == x[:, 0])
    precision = np.linalg.inv(process.covariance(x, x) + noise * unit * unit[:, None])
    covariance = np.linalg.inv(precision[np.ix_(limited, limited)])
    draws = np.random.default_rng(0).multivariate_normal(prior.mean, covariance, 200_000)
    draws = draws[np.all((ranges[0] < draws) & (draws < ranges[1]), axis=1)]

    found = Posterior.of(process, np.vstack([x[~limited], x[limited]]), y[~limited], None, ranges)
    cut = truncnorm(*((ranges - found.mean) / found.deviation), found.mean, found.deviation)
    assert len(draws) > 2000 and (len(found.steps) > 1) == windows
    # A window knows less of the daily cycle than the whole table does.
    miss = (cut.mean() - draws.mean(axis=0)) / draws.std(axis=0)
    assert miss == pytest.approx(0, abs=0.2 if windows else 0.1)
    assert cut.std() == pytest.approx(draws.std(axis=0), rel=0.1)
    ours = cut.ppf(norm.cdf(found.deviates(4000, np.random.default_rng(1))))
    # A copula of lopsided values loses a little of their correlation.
    ratio = ours[:, upper].sum(axis=1).std() / draws[:, upper].sum(axis=1).std()
    alone = np.linalg.norm(draws[:, upper].std(axis=0)) / draws[:, upper].sum(axis=1).std()
    assert alone < 0.75 and 0.85 < ratio < 1.05


def test_the_table_of_lags_is_the_kernel():
    bands = random_bands(3, 64)
    points = np.column_stack([np.tile(np.arange(5) * bands.step, 3), np.repeat(range(3), 5)])
    step, channel = np.tile(np.arange(5), 3), points[:, 1].astype(int)
    matrix = bands.at_steps(4)[channel[:, None], channel, 4 + step[:, None] - step]
    assert matrix == pytest.approx(bands.gram(points, points))


@pytest.mark.parametrize("exponent", [0.05, 0.5, 0.9])
def test_the_power_is_found_from_the_readings_over_the_limit(exponent):
    z = np.random.default_rng(0).normal(size=2000)
    values = (1 + exponent * 0.3 * z).clip(0.01) ** (1 / exponent)
    limit = np.quantile(values, 0.3)
    x, under = np.column_stack([np.arange(2000.0), np.zeros(2000)]), values < limit
    censored = Censored(x[under], np.tile([[-np.inf], [limit]], under.sum()))
    panel = Panel(x[~under], values[~under], None, ("a",), (Kind(low=0),), censored=censored)
    found = Tails.of(panel, censored).powers.exponent[0]
    assert 0.3 * exponent - 0.05 < found < exponent + 0.1  # the prior draws it toward a logarithm

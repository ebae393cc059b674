"""Join what is known of the censored readings to a model's distribution at any points."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from ...common import Array, channel_of
from ...common.kinds import NUMBER
from ...tables.panel import Panel
from ..distribution import Distribution, Draws, with_common_part
from .learning import Learner, with_values
from .propagation import Posterior
from .tails import NODES, Tails

SHARED = 0.03  # of their variance: the shape beyond a limit is wrong for a whole channel at once


def as_holes(panel: Panel, predict: Callable[[Array], Distribution]) -> Panel:
    """Return a panel whose censored readings are estimated as holes, but within their limits."""
    assert panel.censored is not None
    tails = Tails.of(panel, panel.censored)
    found = predict(panel.censored.x)
    lower, mean, upper = tails.scaled(np.array([found.quantile(z) for z in (-1.0, 0.0, 1.0)]))
    quantiles = tails.within(mean, (upper - lower) / 2, NODES[:, None])
    return replace(panel, censored=replace(panel.censored, quantiles=quantiles))


def within_limits(
    found: Distribution, x: Array, panel: Panel, given: Callable[[Panel, Array], Distribution]
) -> Distribution:
    """Return a model's distribution at the points x, with what is known of the censored readings.

    At one of those it is that reading's estimate. Elsewhere it gains the doubt that comes of them.
    `given` is the model's distribution at some points, if it had other readings.
    """
    censored = panel.censored
    assert censored is not None and censored.quantiles is not None
    plain = np.array([one.form == NUMBER and not one.discrete for one in panel.kinds])[
        channel_of(x)
    ]
    match = censored.at(x)
    rows = plain & (match >= 0)
    if censored.draws is not None and (others := plain & ~rows).any():
        tables = (
            replace(with_values(panel, censored, one), censored=None) for one in censored.draws
        )
        doubt = np.zeros(len(x))
        doubt[others] = np.std([given(one, x[others]).quantile(0.0) for one in tables], 0, ddof=1)
        found = _widened(found, doubt, np.array([one.bounds for one in panel.kinds])[channel_of(x)])
    if not rows.any():
        return found
    table = censored.quantiles[:, match[rows]]

    @cache
    def posterior() -> Posterior:
        learner = Learner(panel, panel)
        return learner.posterior(learner.refitted())

    def quantile(z: Array | float) -> Array:
        values = np.array(found.quantile(z))
        values[..., rows] = _read(table, np.broadcast_to(z, values.shape)[..., rows])
        return values

    def draw(count: int, seed: int) -> Draws:
        alone = censored.informs and rows.all()
        values, z = np.empty((2, count, len(x))) if alone else found.draw(count, seed)
        if censored.informs:
            rng = np.random.default_rng([seed, 2])
            own = posterior().deviates(count, rng)[:, match[rows]]
            z[:, rows] = with_common_part(own, np.array(SHARED), channel_of(x[rows]), rng)
        values[:, rows] = _read(table, z[:, rows])
        return values, z

    return Distribution(found.moments, quantile, draw)


def _widened(found: Distribution, doubt: Array, bounds: Array) -> Distribution:
    """Return a distribution with more doubt [M], within those bounds [M, 2] that it kept to."""
    _, lower, upper = found.interval()
    low = np.where(lower < bounds[:, 0], -np.inf, bounds[:, 0])
    high = np.where(upper > bounds[:, 1], np.inf, bounds[:, 1])
    return found.widened(doubt).mapped(lambda values: values.clip(low, high))


def _read(table: Array, z: Array) -> Array:
    """Return the values [..., m] at some deviates, from those at the `NODES` [Q, m]."""
    place = np.interp(z, NODES, np.arange(len(NODES)))
    below = np.minimum(place.astype(int), len(NODES) - 2)
    columns = np.arange(table.shape[1])
    first, second = table[below, columns], table[below + 1, columns]
    return first + (place - below) * (second - first)

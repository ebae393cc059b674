"""Tie the points of a prediction together, so that any model can be drawn from jointly.

An average of models has no joint distribution of its own. So its main Gaussian process is drawn
from, and each value is turned into a standard normal deviate. Passed through the average's own
`Marginals`, the draws then have its medians, intervals and bounds, and the process's correlations.
"""

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from ...common import Array, channel_of
from ...inference.auto.even.ensemble import EvenEnsemble
from ...inference.data import row_numbers
from ...inference.entry import Fitted
from ...inference.fitted import MOST_EXACT
from ...inference.solvers import Posterior
from ...inference.solvers.exact import ExactPosterior
from ...inference.solvers.fourier import FourierPosterior
from ...inference.solvers.vecchia import Vecchia
from .marginals import Marginals

# The share of an interval's excess that a whole gap has in common, chosen on simulated gaps. A
# channel that is often at a bound gets less, as its widths differ mostly by chance.
COMMON, COMMON_IF_PILED = 0.5, 0.1


@threadpool_limits.wrap(1)
def deviates(fitted: Fitted, x: Array, own: Marginals, count: int, rng: Generator) -> Array:
    """Return joint standard normal deviates [count, M] of new measurements at x [M, D + 1].

    `own` has the model's distributions there. Where they are wider than the main process's, the
    excess stands for errors of the model. Some of those, such as a drift, last for a whole gap, and
    all of them do for a forecast.
    """
    process, channel, posterior = fitted.spectral, channel_of(x), _posterior(fitted, len(x))
    points, near = process.scaling.inputs(x), np.ones(len(x), dtype=bool)
    mean, variance = posterior.predict(points, True)
    if isinstance(posterior, FourierPosterior):
        position, given = posterior.steps.position(points[:, 0]), posterior.conditioned
        near = (position >= -given.reach) & (position < posterior.steps.count - 1 + given.reach)
    found = rng.standard_normal((count, len(x)))
    if near.any():
        errors = posterior.draw(points[near], True, count, rng) - mean[near]
        found[:, near] = errors / np.sqrt(np.maximum(variance[near], 1e-12))
    if fitted is process or x.shape[1] > 2:
        return found
    main, wider = process.scaling.prediction(channel, mean, variance), own.prediction
    share = 1 - np.minimum((main.upper - main.lower) / (wider.upper - wider.lower), 1) ** 2
    lasting = np.where(x[:, 0] > process.x[:, 0].max(), 1, COMMON)
    share *= np.where(
        np.isin(channel, [one.channel for one in own.piles]), COMMON_IF_PILED, lasting
    )
    gap = _gaps(process.x, x)
    common = rng.standard_normal((count, gap.max() + 1))[:, gap]
    return np.sqrt(1 - share) * found + np.sqrt(share) * common


def _posterior(fitted: Fitted, points: int) -> Posterior:
    if isinstance(fitted, EvenEnsemble):
        return fitted.posterior()
    found = fitted.spectral.posterior()
    whole = fitted.spectral.solver.name in ("exact", "variational") and isinstance(
        found, ExactPosterior
    )
    if whole and len(found.data) + points > MOST_EXACT:
        return Vecchia().condition(found.process, found.data)
    return found


def _gaps(readings: Array, x: Array) -> Array:
    """Return a label [M] that the points x [M, 2] share if no reading of theirs lies between."""
    place = np.zeros(len(x))
    for channel in np.unique(x[:, 1]):
        own = x[:, 1] == channel
        place[own] = np.searchsorted(np.sort(readings[readings[:, 1] == channel, 0]), x[own, 0])
    return row_numbers(np.column_stack([x[:, 1], place]))

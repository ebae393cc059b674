"""Tie the points of a prediction together, so that any model can be drawn from jointly.

An average of models has no joint distribution of its own. So its main Gaussian process is drawn
from, and each value is turned into a standard normal deviate. Passed through the average's own
`Marginals`, the draws then have its medians, intervals and bounds, and the process's correlations.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from ...common import Array, channel_of
from ..auto.even.ensemble import EvenEnsemble
from ..data import row_numbers
from ..entry import Fitted
from ..fitted import MOST_EXACT
from ..prediction import Prediction
from ..solvers import Posterior
from ..solvers.fourier import FourierPosterior
from ..solvers.vecchia import Vecchia


@threadpool_limits.wrap(1)
def deviates(fitted: Fitted, x: Array, predicted: Prediction, count: int, rng: Generator) -> Array:
    """Return joint standard normal deviates [count, M] of new measurements at x [M, D + 1].

    `predicted` is the model's prediction there. Where it is wider than the main process's, the
    excess stands for an error of the model, such as a drift. That is shared by all of a gap.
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
    own = process.scaling.prediction(channel, mean, variance)
    share = np.minimum((own.upper - own.lower) / (predicted.upper - predicted.lower), 1) ** 2
    gap = _gaps(process.x, x)
    common = rng.standard_normal((count, gap.max() + 1))[:, gap]
    return np.sqrt(share) * found + np.sqrt(1 - share) * common


def _posterior(fitted: Fitted, points: int) -> Posterior:
    if isinstance(fitted, EvenEnsemble):
        return fitted.posterior()
    process = fitted.spectral
    if process.solver.name == "exact" and len(process.y) + points > MOST_EXACT:
        process = replace(process, settings=Vecchia().state())
    return process.posterior()


def _gaps(readings: Array, x: Array) -> Array:
    """Return a label [M] that the points x [M, 2] share if no reading of theirs lies between."""
    place = np.zeros(len(x))
    for channel in np.unique(x[:, 1]):
        own = x[:, 1] == channel
        place[own] = np.searchsorted(np.sort(readings[readings[:, 1] == channel, 0]), x[own, 0])
    return row_numbers(np.column_stack([x[:, 1], place]))

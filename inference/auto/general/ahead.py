"""Test forecasts on the end of a record, from several earlier moments."""

from collections.abc import Sequence

import numpy as np

from ....common import Array, channel_of
from ...data import logged
from ...structural.fitting import Joint
from ..blend import Opinions
from ..ensemble import floors
from ..widening import Widening

USUAL = 1.2  # the factor on the intervals before any test, which had the best interval score
REFIT_STEPS = 4
TESTED = 1 / 3  # the share of the record, at its end
STARTS = np.array([1.0, 0.85, 0.7, 0.55, 0.4, 0.28, 0.18, 0.1])  # shares of the tested end
MOST_SCORED = 150  # values for each start
FEWEST = 8  # times before the first start


def rehearse_end(
    joints: Sequence[Joint], weights: Array, log: Array, along: int
) -> Widening | None:
    """Return how the intervals of an average's forecasts must change, or None if it is too short.

    Args:
        joints: The K fits that are averaged.
        weights: Each channel's weight on each [C, K].
        log: Which channels are averaged as logarithms [C].
        along: The number of the input that is time.
    """
    whole = joints[0].model
    time, channel = whole.scaling.inputs(whole.x)[:, along], channel_of(whole.x)
    starts = time.max() - TESTED * np.ptp(time) * STARTS
    if len(np.unique(time[time <= starts[0]])) < FEWEST:
        return None
    models, lowest = (
        [one.refitted(time <= starts[0], REFIT_STEPS) for one in joints],
        floors(whole.x, whole.y),
    )
    parts = []
    for number, start in enumerate(np.unique([time[time <= one].max() for one in starts])):
        later = np.flatnonzero(time > start)
        later = later[np.argsort(time[later], kind="stable")]
        if len(later) > MOST_SCORED:  # near ones closely, and far ones sparsely
            later = later[
                np.unique(((len(later) - 1) * np.linspace(0, 1, MOST_SCORED) ** 2).astype(int))
            ]
        own = channel[later]
        found = [
            model.given(*whole.rows(time <= start)).predict(whole.x[later]) for model in models
        ]
        blended = Opinions.of(found, log[own], lowest[own]).blend(weights[own].T)
        error = (logged(whole.y[later], blended.log) - blended.mean) / np.sqrt(blended.variance)
        # The starts score the same values, so they are one piece of evidence for each channel.
        parts.append([error, own, own + len(log) * (number // 3), time[later] - start])
    error, own, gap, depth = np.hstack(parts)
    return Widening.learn(error, own.astype(int), gap, depth, len(log), USUAL)

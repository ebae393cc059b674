"""Measure the error of what would be written, on hidden readings that set no weight.

Each fold is predicted twice, with the stacking that was learned from either half of the tests, and
a reading is scored by the one that never saw it. The readings then count as far as they are like
the real holes, so that many easy tests do not flatter one long gap.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..common import Array
from ..common.arrays import Columns, spread_sample
from ..common.findings import Finding
from ..common.kinds import ANGLE, nearest_turn
from ..tables.panel import Panel, Trace
from .backtest import Misses
from .baseline import can_regress, least_squares
from .findings import Accuracy, MoreTested, UnlikeTests
from .holes import Holes
from .predictor import Predictor
from .transforms import Chain, Totals
from .transforms.totals import FEWEST_DRAWS
from .validation import Fold, Validation

ROWS = 10_000  # the most readings that the baseline is fitted to
UNLIKE = 2.0  # a hole is unlike the tests if its distance is this many times beyond all of theirs
MANY = 0.25  # the share of a channel's holes that have to be, for the user to be told


@dataclass(frozen=True)
class Scores(Columns):
    """How M hidden readings were predicted, in their columns' own terms.

    Attributes:
        error: The size of each one's error [M].
        covered: Whether it was within its 95% interval [M].
        baseline: The size of the baseline's error [M].
        regressed: Whether the baseline was a regression [M], and not a straight line.
        holes: Where it lay among the readings that were seen.
    """

    error: Array
    covered: Array
    baseline: Array
    regressed: Array
    holes: Holes


def scores_of(
    validation: Validation, fold: Fold, models: list[Predictor]
) -> tuple[Scores, Misses | None]:
    """Score a fold and, if it is a forecast, set it beside the simple rules too.

    `models` has one for each half of the tests, whose stacking is from the other half.
    """
    shown = shown_channels(validation)
    if fold.forecast:  # a channel with no holes may be forecast too
        shown = np.union1d(shown, np.arange(validation.most_scored))
    scored = fold.scored.measured[np.isin(fold.scored.measured.channel, shown)]
    x = scored.x
    links = fold.treatment.links
    brief = [
        replace(one, most_draws=FEWEST_DRAWS) if isinstance(one, Totals) else one for one in links
    ]
    first, second = (Chain(tuple(brief)).back(one.distribution, x).interval() for one in models)
    interval = np.where(validation.halves(x, fold.forecast), second, first)
    value, lower, upper = interval

    baseline = np.empty(len(x))
    regressed = np.zeros(len(x), dtype=bool)
    traces = fold.seen.traces
    for c in np.unique(scored.channel):
        rows = scored.channel == c
        own = traces[c]
        others = [one for one in traces if one is not own]
        if can_regress(own, others) and not fold.forecast:
            sample = spread_sample(np.arange(len(own.values)), ROWS)
            own = Trace(own.inputs[sample], own.values[sample])
            baseline[rows] = least_squares(own, others, x[rows, :-1])[0]
            regressed[rows] = True
        else:
            baseline[rows] = own.at(x[rows, :-1])

    truth = nearest_truth(fold.treatment, scored, value)
    scores = Scores(
        error=np.abs(value - truth),
        covered=(lower <= truth) & (truth <= upper),
        baseline=np.abs(baseline - nearest_truth(fold.treatment, scored, baseline)),
        regressed=regressed,
        holes=validation.ruler.holes(fold.seen, x),
    )
    if not fold.forecast:
        return scores, None
    return scores, Misses.of(fold.seen, scored, truth, interval, validation.period)


def shown_channels(validation: Validation) -> Array:
    """Return the channels that get a line: those with the most holes, or the first if none has."""
    counts = np.bincount(validation.holes.channel, minlength=validation.source.channels)
    ranked = np.argsort(-counts, kind="stable")
    return np.sort(ranked[: min(np.count_nonzero(counts) or len(counts), validation.most_scored)])


def accuracy(validation: Validation, scores: Scores, tested: Holes) -> list[Finding]:
    """Return each shown channel's error, and whether any channel's holes are unlike the tests.

    `tested` has the hidden readings of all the channels, and `scores` those of the shown ones.
    """
    source = validation.source
    real = validation.holes
    found: list[Finding] = []
    for c in np.intersect1d(scores.holes.channel, shown_channels(validation)):
        own = scores[scores.holes.channel == c]
        weights = _likeness(own.holes, real[real.channel == c])
        columns = [own.error, own.covered, own.baseline, own.regressed]
        error, covered, baseline, regressed = np.average(columns, 1, weights).tolist()
        name = "straight lines" if source.x.shape[1] == 2 else "the nearest value"
        if regressed > 0.5:
            name = "least squares on the other channels"
        found.append(Accuracy(source.names[c], error, covered, baseline, name))
    wanted = np.unique(real.channel) if len(real.channel) else np.arange(source.channels)
    if found and (more := len(np.intersect1d(wanted, tested.channel)) - len(found)) > 0:
        found.append(MoreTested(more))
    return found + _unlike(source.names, real, tested)


def nearest_truth(treatment: Chain, scored: Panel, near: Array) -> Array:
    """Return the readings [M], with angles and totals that roll over moved by whole turns."""
    channel = scored.channel
    angle = np.array([kind.form == ANGLE for kind in scored.kinds])[channel]
    truth = np.where(angle, nearest_turn(scored.y, near), scored.y)
    totals = treatment.find(Totals)
    for c, meter in totals.meters.items() if totals else ():
        if np.isfinite(meter.modulus):
            rows = channel == c
            truth[rows] += meter.modulus * np.rint((near - truth)[rows] / meter.modulus)
    return truth


def _likeness(tested: Holes, real: Holes) -> Array:
    """Return weights [M] under which a channel's tests are of the same kinds as its real holes.

    A kind that was never tested passes its weight to the nearest that were. With no real holes, the
    tests within the record count equally.
    """
    if not len(real.channel):
        return np.where(tested.outside, 1e-9, 1.0)
    # A kind is a side of the readings, an outage or none, and an order of distance.
    tests, holes = (
        np.array([np.where(one.outside, 2, one.one_sided), one.outage > 0.5, one.order])
        for one in (tested, real)
    )
    kinds, kind, counts = np.unique(tests, axis=1, return_inverse=True, return_counts=True)
    wanted, sizes = np.unique(holes, axis=1, return_counts=True)
    distance = np.abs(wanted[:, :, None] - kinds[:, None]).sum(axis=0)
    nearest = (distance == distance.min(axis=1, keepdims=True)) * counts
    return ((sizes / nearest.sum(axis=1)) @ nearest / counts)[kind.ravel()]


def _unlike(names: tuple[str, ...], real: Holes, tested: Holes) -> list[Finding]:
    """Return the channels with many holes much deeper than any test, and with many much nearer."""
    deeper, nearer = [], []
    for c in np.unique(real.channel[~real.outside]) if len(tested.channel) else ():
        own = real[(real.channel == c) & ~real.outside]
        tests = tested[(tested.channel == c) & ~tested.outside]
        # A gap with readings on both sides is no test of one with readings on one.
        reach = tests.distance.max(initial=0)
        reach = np.where(own.one_sided, tests.distance[tests.one_sided].max(initial=0), reach)
        if np.mean(own.distance > UNLIKE * np.maximum(reach, 1)) > MANY:
            deeper.append(names[c])
        elif (
            len(tests.distance)
            and np.mean(UNLIKE * own.distance.clip(1) <= tests.distance.min()) > MANY
        ):
            nearer.append(names[c])
    return [UnlikeTests(some, some is deeper) for some in (deeper, nearer) if some]

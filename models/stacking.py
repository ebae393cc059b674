"""Learn from hidden readings how to average the candidates, and how wide the intervals must be.

The first is stacking, and the second calibration. Both are small regressions on the facts about a
hole. Their coefficients have priors, so a channel or a length of gap departs from the rest only as
far as its own hidden readings justify.
"""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.special import expit, ndtri, softmax, stdtrit

from ..common import Array
from ..common.arrays import Columns
from ..inference.prediction import Z95
from .holes import Holes
from .predictor import NEVER, Prior

LEVEL = 0.95
FEW = 4.0  # with this worth of tests at some distance, half as many as usual may miss
KNOTS = 5  # distances at which the intervals' factor may bend
FAR, FAR_FACTOR = 100.0, 2.0  # so many times beyond the furthest test, intervals are so much wider
OWN = 2  # a channel has coefficients of its own for this many of the first facts
# The priors' standard deviations, for all the channels and for each. Larger ones fit more chance.
WEIGHT_FREEDOM, OWN_WEIGHT_FREEDOM = 0.7, 0.3
AHEAD_FREEDOM, AHEAD_BEND, WEIGHT_KNOTS = 1.5, 0.4, 3  # of the weights outside the record
WIDTH_FREEDOM, OWN_WIDTH_FREEDOM, BEND_FREEDOM = 0.2, 0.15, 0.1
# The prior means of the logarithm of the intervals' factor, in the order of `Stacking._facts`.
USUAL_INSIDE = np.array([-0.1, 0.0, 0.2, 0.05, 0.4, 0.4, 0.4, 0.1])
USUAL_OUTSIDE = np.array([0.08, 0.0, 0.0, 0.0, 0.0, 0.0, 0.4, 0.0])
# The tested end holds few separate forecasts that go far, and those may have been lucky. Over the
# root of their number, this is added to the logarithm of the factor.
THIN_TEST = 0.3
SHARPEST, PEAK_WORTH = 0.4, 10.0  # the least `peak`, and the worth of tests that counts as half


@dataclass(frozen=True)
class Predictions(Columns):
    """K candidates' predictions of M points, on one scale with mean 0 and variance 1.

    Attributes:
        mean: The means [K, M].
        deviation: The standard deviations [K, M].
        standing: What each candidate adds to the logit of its own weight [K, M].
        unrest: How surprising the nearby readings are [2, M], as the main process says.
        holes: Where the points lie among the readings.
    """

    mean: Array
    deviation: Array
    standing: Array
    unrest: Array
    holes: Holes


@dataclass(frozen=True, eq=False)
class Rule:
    """K functions of a hole, each linear in F facts and piecewise linear in its log distance.

    Attributes:
        coefficients: For each function and channel [K, F + J − 1, C], those of the facts, and then
            the rise from each knot to the next.
        knots: Rising distances [J]. The functions are level below the first and beyond the last.
    """

    coefficients: Array
    knots: Array

    def __call__(self, facts: Array, holes: Holes) -> Array:
        """Return the values [K, M] for holes with these facts [F, M]."""
        found = np.zeros((len(self.coefficients), len(holes.channel)))
        for number, column in enumerate(self._design(facts, holes)):
            found += self.coefficients[:, number].take(holes.channel, axis=1) * column
        return found

    def fitted(
        self,
        facts: Array,
        holes: Holes,
        loss: Callable[[Array], tuple[float, Array]],
        freedom: Array,
        own_freedom: float,
    ) -> "Rule":
        """Return the likeliest rule, under a Gaussian prior that has this one as its mean.

        Args:
            facts: The facts [F, M].
            holes: The holes that they are of.
            loss: Maps a rule's values [K, M] to a negative log likelihood and its gradient.
            freedom: The prior standard deviations of the coefficients that all channels share.
            own_freedom: That of what each channel adds to the first `OWN` of them.
        """
        K, F, C = self.coefficients.shape
        start = self(facts, holes).astype(np.float32)
        design = self._design(facts, holes).astype(np.float32)
        columns = holes.channel[:, None] + C * np.arange(OWN)
        entries = design[:OWN].T.ravel(), columns.ravel(), OWN * np.arange(len(columns) + 1)
        own_design = sparse.csr_array(entries, shape=(len(columns), OWN * C))

        def changes(z: Array) -> tuple[Array, Array]:
            common, own = np.split(z.astype(np.float32), [K * F])
            common = common.reshape(K, F) * freedom.astype(np.float32)
            return common, own.reshape(K, OWN, C) * own_freedom

        def cost(z: Array) -> tuple[float, Array]:
            common, own = changes(z)
            values = start + common @ design
            values += (own_design @ own.reshape(K, -1).T).T
            value, slope = loss(values)
            gradient = np.append(freedom * (slope @ design.T), own_freedom * (slope @ own_design))
            return value + float(z @ z) / 2, gradient + z

        z = np.zeros(K * F + K * OWN * C)
        options = {"maxiter": 40, "ftol": 1e-5}
        common, own = changes(minimize(cost, z, jac=True, method="L-BFGS-B", options=options).x)
        coefficients = self.coefficients + common[:, :, None]
        coefficients[:, :OWN] += own
        return replace(self, coefficients=coefficients)

    def _design(self, facts: Array, holes: Holes) -> Array:
        knots = np.log(self.knots)[:, None]
        distance = np.log(np.maximum(holes.distance, 1e-300))
        return np.vstack([facts, ((distance - knots[:-1]) / np.diff(knots, axis=0)).clip(0, 1)])


@dataclass(frozen=True, eq=False)
class Stacking:
    """How K candidates are averaged, and how the average's intervals are scaled.

    A candidate's share of a point is its weight over its standard deviation there, so it counts
    less wherever it is unsure.

    Attributes:
        weights: The rule for the logits of the weights.
        calibration: The rule for the logarithm of the factor on the standard deviation.
        nearest: The least distance that was tested. Nearer to a reading, the factor fades to 1.
        furthest: The greatest distance that was tested.
        disagreement: The multiple of the candidates' scatter that counts beside their variance.
        caution: The power of its standard deviation that a candidate's weight is divided by.
        untested: The weights before any test, which hold far beyond the furthest test. There, a
            candidate's weight is divided by its variance.
        fading: Between which multiples of the furthest test they take over.
        pooling: The power of the candidates' standard deviations that is averaged.
        peak: How wide the middle of the distribution is, as a share of a Gaussian's.
    """

    weights: Rule
    calibration: Rule
    nearest: float = 0.0
    furthest: float = 0.0
    disagreement: float = 4.0
    caution: float = 1.0
    untested: Rule | None = None
    fading: tuple[float, ...] = (3.0, 10.0)
    pooling: float = 2.0
    peak: float = 1.0

    @classmethod
    def usual(cls, priors: Sequence[Prior], counts: Array, outside: bool) -> "Stacking":
        """Return the stacking before any test, for within the record or for outside it.

        `counts` [C] has each channel's number of readings. The scale of a few is itself in doubt,
        so their intervals are those of Student's t.
        """
        channels = len(counts)
        logits = np.zeros((len(priors), 4, channels))
        for own, prior in zip(logits, priors, strict=True):
            values = [prior.outside] if outside else astuple(prior)
            for row, value in zip(own, values, strict=False):
                row[:] = value
        usual = USUAL_OUTSIDE if outside else USUAL_INSIDE
        widths = np.tile(usual[None, :, None], channels)
        widths[0, 0] += np.log(stdtrit(counts.clip(3) - 2, (1 + LEVEL) / 2) / Z95)
        found = cls(Rule(logits, np.ones(1)), Rule(widths, np.ones(1)))
        # Outside the record the candidates' variances differ far more. So they say more of whom to
        # believe, and a wide one with a small share must not widen the average.
        return replace(found, caution=2.0, pooling=1.0) if outside else found

    @property
    def used(self) -> Array:
        """Whether each candidate [K] has any weight."""
        return self.weights.coefficients[:, 0].max(axis=1) > NEVER / 2

    def shares(self, found: Predictions) -> Array:
        """Return each candidate's share of each point [K, M]. They sum to 1."""
        logits = self.weights(_setting(found.holes), found.holes)
        logits -= self.caution * np.log(found.deviation)
        start, end = np.multiply(self.fading, max(self.furthest, 1))
        rows = found.holes.distance > start
        if self.untested and rows.any():
            far = found[rows]
            usual = self.untested(_setting(far.holes), far.holes) - 2 * np.log(far.deviation)
            share = np.minimum(np.log(far.holes.distance / start) / np.log(end / start), 1)
            logits[:, rows] += share * (usual - logits[:, rows])
        return softmax(logits + found.standing, axis=0)

    def combined(self, found: Predictions) -> tuple[Array, Array]:
        """Return the average's mean [M] and its calibrated standard deviation [M]."""
        mean, deviation, facts = self._facts(found)
        (width,) = self.calibration(facts, found.holes)
        if self.nearest:
            width *= np.minimum(found.holes.distance / self.nearest, 1)
        return mean, deviation * np.exp(width.clip(-5, 5))

    def learned(self, found: Predictions, truth: Array, worth: Array, outside: bool) -> "Stacking":
        """Return this usual stacking, adjusted to predict hidden readings [M] best.

        `worth` [M] is how much each counts, since the readings of one gap err together.
        """
        if not len(truth):
            return self
        distance = found.holes.distance
        stacked = replace(self, nearest=float(distance.min()), furthest=float(distance.max()))
        if self.used.sum() > 1:
            weights = self._weights(found, truth, worth, outside)
            stacked = replace(stacked, weights=weights, untested=self.weights)
        stacked = replace(stacked, calibration=stacked._calibration(found, truth, worth, outside))
        return replace(stacked, peak=stacked._peak(found, truth, worth)) if outside else stacked

    def _peak(self, found: Predictions, truth: Array, worth: Array) -> float:
        """Return the share of a Gaussian's middle half that holds half of the hidden readings."""
        mean, deviation = self.combined(found)
        sizes = np.abs(mean - truth) / deviation
        order = np.argsort(sizes)
        median = sizes[order[np.searchsorted(np.cumsum(worth[order]), worth.sum() / 2)]]
        share = np.clip(median / ndtri(0.75), SHARPEST, 1)
        return float(share ** (worth.sum() / (worth.sum() + PEAK_WORTH)))

    def _weights(self, found: Predictions, truth: Array, worth: Array, outside: bool) -> Rule:
        """Return the weights with the least absolute error, in units of each channel's usual."""
        channel = found.holes.channel
        # The copies of a gap that is a good part of the record overlap, and repeat each other.
        # They tell still less of which candidate is best than of how large its errors are.
        worth = (worth / (1 + found.holes.long)).astype(np.float32)
        mean, deviation, _ = self._facts(found)
        typical = np.bincount(channel, worth * np.abs(mean - truth) / deviation)
        typical = (typical + 1) / (np.bincount(channel, worth) + 1)
        used = self.used
        errors = ((found.mean[used] - truth) / deviation / typical[channel]).astype(np.float32)
        sureness = self.caution * np.log(deviation / found.deviation[used]) + found.standing[used]
        sureness = sureness.astype(np.float32)

        def absolute(logits: Array) -> tuple[float, Array]:
            shares = softmax(logits + sureness, axis=0)
            error = np.sum(shares * errors, axis=0)
            size = np.sqrt(error**2 + 1e-3)
            slope = worth * error / size * shares * (errors - error)
            return np.sum(worth * size, dtype=float), slope

        freedom = np.full(4, WEIGHT_FREEDOM)
        usual = self.weights
        if outside:  # what is best a step ahead may be the worst a year ahead
            knots = np.geomspace(1, max(found.holes.distance.max(), 2), WEIGHT_KNOTS)
            usual = Rule(np.pad(usual.coefficients, ((0, 0), (0, len(knots) - 1), (0, 0))), knots)
            freedom = np.array([AHEAD_FREEDOM, 0, 0, 0, *[AHEAD_BEND] * (len(knots) - 1)])
        some = replace(usual, coefficients=usual.coefficients[used])
        some = some.fitted(
            _setting(found.holes), found.holes, absolute, freedom, OWN_WEIGHT_FREEDOM
        )
        coefficients = usual.coefficients.copy()
        coefficients[used] = some.coefficients
        return replace(usual, coefficients=coefficients)

    def _calibration(self, found: Predictions, truth: Array, worth: Array, outside: bool) -> Rule:
        """Return the factors under which 95% of the hidden readings are within their intervals."""
        mean, deviation, facts = self._facts(found)
        needed = np.log(np.abs(mean - truth) / (Z95 * deviation) + 1e-3).astype(np.float32)
        worth = worth.astype(np.float32)
        # As in conformal prediction, few tests have to be covered at a higher level.
        rate = np.full(len(worth), 1 - LEVEL, np.float32)
        if not outside:
            peers = found.holes.peers
            rate /= 1 + FEW / np.bincount(peers, worth)[peers]

        def pinball(width: Array) -> tuple[float, Array]:
            # It is least where that rate is missed, and over 0.2 it is about a log likelihood.
            miss = needed - width
            loss = np.logaddexp(0, miss / 0.05) * 0.05 - rate * miss
            slope = rate - expit(miss / 0.05)
            return np.sum(worth * loss, dtype=float) / 0.2, worth * slope / 0.2

        nearest = max(self.nearest, 0.5)
        furthest = max(self.furthest, 2 * nearest)
        knots = np.append(np.geomspace(nearest, furthest, KNOTS), FAR * furthest)
        usual = np.pad(self.calibration.coefficients, ((0, 0), (0, KNOTS), (0, 0)))
        usual[:, -1] = np.log(FAR_FACTOR)
        freedom = np.append(np.full(len(facts), WIDTH_FREEDOM), np.full(KNOTS, BEND_FREEDOM))
        if outside:
            freedom[1 : len(facts)] = 0
        rule = Rule(usual, knots).fitted(facts, found.holes, pinball, freedom, OWN_WIDTH_FREEDOM)
        if outside:
            allowance = THIN_TEST * np.sqrt(knots[:KNOTS] / furthest)
            rule.coefficients[:, 0] += allowance[0]
            rule.coefficients[:, len(facts) : -1] += np.diff(allowance)[:, None]
        return rule

    def _facts(self, found: Predictions) -> tuple[Array, Array, Array]:
        """Return the average's mean and its deviation before calibration [M], and the facts [8, M].

        Those are the hole's setting, its unrest, the candidates' disagreement and its level.
        """
        shares = self.shares(found)
        mean = np.sum(shares * found.mean, axis=0)
        variance = np.sum(shares * found.deviation**self.pooling, axis=0) ** (2 / self.pooling)
        scatter = np.sum(shares * (found.mean - mean) ** 2, axis=0)
        disagreement = np.log1p(self.disagreement * scatter / variance) / 2
        facts = np.vstack([_setting(found.holes), found.unrest, disagreement, np.tanh(mean)])
        return mean, np.sqrt(variance), facts


def _setting(holes: Holes) -> Array:
    inside = ~holes.outside
    return np.array([np.ones(len(inside)), holes.deep * inside, holes.outage, holes.long])

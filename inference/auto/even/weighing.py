"""Learn from hidden readings how to average the candidates, and how wide the intervals must be.

Both are small regressions on the facts in a `Ballot`. Their coefficients have priors, so a channel
or a length of gap departs from the rest only as far as its own hidden readings justify. The values
in one gap err together, so a gap of n values counts as √n, up to a limit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, softmax

from ....common import Array
from ...prediction import Z95
from .ballot import Ballot

# The prior means of the weights' logits. A row is a candidate, and the columns are a constant and
# then `Ballot.setting`. They are about the mean of what the development tables learned, except the
# 2.2, which was raised from 0.7 because regression held up best in gaps of half a record.
USUAL_WEIGHTS = np.array(
    [
        [0.0, 0.0, 0.0, 0.0],
        [-2.0, -0.9, 0.0, -1.0],
        [-2.0, 0.7, -0.2, 2.2],
        [-0.8, 0.6, -0.2, 0.0],
    ]
)
WEIGHT_FREEDOM, OWN_WEIGHT_FREEDOM = 1.0, 0.7  # the priors' standard deviations
# The same for the logarithm of the intervals' widening, in the order of `_facts`.
USUAL_WIDENING = np.array([[-0.1, 0.0, 0.2, 0.1, 0.4, 0.4, 0.4, 0.1]])
WIDENING_FREEDOM, OWN_WIDENING_FREEDOM = 0.25, 0.15
MOST_WORTH = 8.0  # the most values that one gap counts as
LEVEL = 0.95
OWN = 2  # a channel has coefficients of its own for this many of the first facts


@dataclass(frozen=True, eq=False)
class Rule:
    """K linear functions of some facts about a hole, whose first coefficients differ by channel.

    Attributes:
        common: The coefficients that all channels share [K, facts].
        own: What each channel adds to the first of them [K, OWN, C].
    """

    common: Array
    own: Array

    def __call__(self, facts: Array, channel: Array) -> Array:
        """Return the values [K, M] for holes with these facts [facts, M] in the channels [M]."""
        found = self.common.astype(np.float32) @ facts
        for k, fact in np.ndindex(self.own.shape[:2]):
            found[k] += self.own[k, fact].astype(np.float32)[channel] * facts[fact]
        return found

    def fitted(
        self,
        facts: Array,
        channel: Array,
        loss: Callable[[Array], tuple[float, Array]],
        freedom: tuple[float, float],
    ) -> "Rule":
        """Return the likeliest rule, under a Gaussian prior that has this one as its mean.

        Args:
            facts: The facts [facts, M].
            channel: The channel of each hole [M].
            loss: Maps a rule's values [K, M] to a negative log likelihood and its gradient.
            freedom: The prior standard deviations of the common and of the own coefficients.
        """
        C = self.own.shape[2]

        def moved(z: Array) -> Rule:
            common, own = np.split(z, [self.common.size])
            return Rule(
                self.common + freedom[0] * common.reshape(self.common.shape),
                self.own + freedom[1] * own.reshape(self.own.shape),
            )

        def cost(z: Array) -> tuple[float, Array]:
            value, slope = loss(moved(z)(facts, channel))
            own = [np.bincount(channel, row * fact, C) for row in slope for fact in facts[:OWN]]
            gradient = np.append(freedom[0] * slope @ facts.T, freedom[1] * np.array(own))
            return value + float(z @ z) / 2, gradient + z

        start, options = np.zeros(self.common.size + self.own.size), {"maxiter": 40, "ftol": 1e-6}
        return moved(minimize(cost, start, jac=True, method="L-BFGS-B", options=options).x)


@dataclass(frozen=True, eq=False)
class Weighing:
    """How the candidates are averaged, and how the intervals of `bands` are widened or narrowed.

    Attributes:
        logits: The rule whose softmax gives the candidates' weights.
        widening: The rule for the logarithm of the factor on the standard deviation.
    """

    logits: Rule
    widening: Rule

    @classmethod
    def usual(cls, candidates: int, channels: int) -> "Weighing":
        """Return the priors' means, which hold where nothing could be hidden."""
        priors = (USUAL_WEIGHTS[:candidates], USUAL_WIDENING)
        return cls(*(Rule(one, np.zeros((len(one), OWN, channels))) for one in priors))

    @classmethod
    def learn(cls, ballot: Ballot, truth: Array, channels: int) -> "Weighing":
        """Return the weighing under which a ballot best predicts the hidden readings [M]."""
        usual, channel = cls.usual(len(ballot.values), channels), ballot.channel
        _, gap, sizes = np.unique(ballot.gap, return_inverse=True, return_counts=True)
        worth = (np.minimum(sizes**0.5, MOST_WORTH) / sizes).astype(np.float32)[gap]
        # The copies of a gap that is a good part of the record overlap, and repeat each other.
        # They tell still less of which candidate is best than of how large its errors are.
        worth /= 1 + ballot.setting[2]
        vote = worth / (1 + ballot.setting[2])
        errors = (ballot.values - truth) / ballot.deviation
        typical = np.bincount(channel, vote * np.abs(np.sum(usual.weights(ballot) * errors, 0)))
        errors /= ((typical + 1) / (np.bincount(channel, vote) + 1)).astype(np.float32)[channel]

        def absolute(logits: Array) -> tuple[float, Array]:
            weights = softmax(logits, axis=0)
            error = np.sum(weights * errors, axis=0)
            size = np.sqrt(error**2 + 1e-3)
            slope = vote * error / size * weights * (errors - error)
            return np.sum(vote * size, dtype=float), slope

        freedom = WEIGHT_FREEDOM, OWN_WEIGHT_FREEDOM
        logits = usual.logits.fitted(_kind(ballot), channel, absolute, freedom)
        value = cls(logits, usual.widening).average(ballot)[0]
        needed = np.log(np.abs(value - truth) / (Z95 * ballot.deviation) + np.float32(1e-3))

        def pinball(widening: Array) -> tuple[float, Array]:
            # It is least at the 95% quantile, and over 0.2 it is about a log likelihood for that.
            miss = needed - widening
            loss = np.logaddexp(0, miss / 0.05) * 0.05 - (1 - LEVEL) * miss
            slope = 1 - LEVEL - expit(miss / 0.05)
            return np.sum(worth * loss, dtype=float) / 0.2, worth * slope / 0.2

        facts = _facts(ballot, softmax(logits(_kind(ballot), channel), axis=0), value)
        freedom = WIDENING_FREEDOM, OWN_WIDENING_FREEDOM
        return cls(logits, usual.widening.fitted(facts, channel, pinball, freedom))

    def weights(self, ballot: Ballot) -> Array:
        """Return each candidate's weight at each hole [K, M]. They sum to 1."""
        return softmax(self.logits(_kind(ballot), ballot.channel), axis=0)

    def average(self, ballot: Ballot) -> tuple[Array, Array]:
        """Return the value [M] at each hole, and the factor [M] on the deviation of `bands`."""
        weights = self.weights(ballot)
        value = np.sum(weights * ballot.values, axis=0)
        (widening,) = self.widening(_facts(ballot, weights, value), ballot.channel)
        return value, np.exp(widening.clip(-5, 5))


def _kind(ballot: Ballot) -> Array:
    return np.vstack([np.ones_like(ballot.deviation), ballot.setting])


def _facts(ballot: Ballot, weights: Array, value: Array) -> Array:
    """Return the kind of each hole, its unrest, the candidates' disagreement and its level."""
    disagreement = np.sum(weights * (ballot.values - value) ** 2, axis=0) / ballot.deviation**2
    return np.vstack([_kind(ballot), ballot.unrest, np.log1p(4 * disagreement) / 2, np.tanh(value)])

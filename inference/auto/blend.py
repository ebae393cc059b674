"""Average the candidates' predictions, and learn the weights from hidden values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from ...common import Array
from ..prediction import Z95, Prediction

DOUBT = 0.3  # the relative error of one gap's score, against which a weight has to be earned
NEGLIGIBLE = 0.02  # a candidate with less weight in every channel is dropped
FEWEST = 20  # hidden values, for a channel to get its own widening


@dataclass(frozen=True)
class Opinions:
    """K candidates' predictions of M points, all on the same scale."""

    mean: Array  # [K, M]
    variance: Array  # [K, M]
    log: Array  # [M]

    @classmethod
    def of(cls, predictions: Sequence[Prediction], log: Array, floor: Array) -> "Opinions":
        """Where `log` [M] is set, a plain prediction is raised to `floor` [M] and logged."""
        mean = np.array([each.mean for each in predictions])
        variance = np.array([each.variance for each in predictions])
        plain = log & ~np.array([each.log for each in predictions])
        level = np.maximum(mean, floor)[plain]
        mean[plain], variance[plain] = np.log(level), np.log1p(variance[plain] ** 0.5 / level) ** 2
        return cls(mean, variance, log)

    def __getitem__(self, rows: Array) -> "Opinions":
        return Opinions(self.mean[:, rows], self.variance[:, rows], self.log[rows])

    def blend(self, weights: Array) -> Prediction:
        """Weights [K, M] or [K, 1]. A candidate counts less wherever it is unsure."""
        share = weights / np.sqrt(self.variance)
        share /= share.sum(axis=0)
        mean = np.sum(share * self.mean, axis=0)
        variance = np.sum(share * (self.variance + (self.mean - mean) ** 2), axis=0)
        return Prediction(mean, variance, self.log)


def learn_weights(opinions: Opinions, y: Array, channel: Array, gap: Array, unit: Array) -> Array:
    """[C, K] for the least absolute error, in each channel's `unit` [C].

    With few gaps to judge by, they stay near equal, and a channel's own near the common ones.
    """

    def learn(rows: Array, centre: Array) -> Array:
        part, truth, scale = opinions[rows], y[rows], unit[channel[rows]]
        # The values in one gap err together, so it is gaps that count as evidence.
        sizes = np.unique(gap[rows], return_counts=True)[1]
        evidence = sizes.sum() ** 2 / np.sum(sizes**2) / DOUBT

        def cost(logits: Array) -> float:
            error = (part.blend(softmax(logits)[:, None]).value - truth) / scale
            smooth = np.mean(np.sqrt(error**2 + 1e-12))
            return float(evidence * np.log(smooth) + 0.5 * np.sum((logits - centre) ** 2))

        return minimize(cost, centre, method="L-BFGS-B", options={"maxiter": 50}).x

    common = learn(np.arange(len(y)), np.zeros(len(opinions.mean)))
    logits, tested = np.tile(common, (len(unit), 1)), np.unique(channel)
    if len(tested) > 1:
        logits[tested] = [learn(np.flatnonzero(channel == c), common) for c in tested]
    weights = softmax(logits, axis=1)
    weights *= weights.max(axis=0) >= NEGLIGIBLE
    return weights / weights.sum(axis=1, keepdims=True)


def learn_widening(prediction: Prediction, y: Array, channel: Array, channels: int) -> Array:
    """[C] the factor, at least 1, by which the intervals would have covered 95% of y."""
    value = np.log(y, out=np.array(y), where=prediction.log)
    needed = np.abs(value - prediction.mean) / np.sqrt(prediction.variance) / Z95
    own = [needed[channel == c] for c in range(channels)]
    return np.maximum(
        [np.quantile(each if len(each) >= FEWEST else needed, 0.95) for each in own], 1
    )

"""Average the candidate models' predictions, and learn the weights from hidden values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from ...common import Array
from ..prediction import Z95, Prediction

DOUBT = 0.3  # how unreliable one gap's score is: the larger, the nearer the weights stay to equal
NEGLIGIBLE = 0.02  # a candidate with less weight in every channel is dropped
FEWEST = 20  # the hidden values that a channel needs to get a widening factor of its own


@dataclass(frozen=True)
class Opinions:
    """K candidates' predictions of the same M points, on a common scale. Indexing selects points.

    Attributes:
        mean: The predictive means [K, M].
        variance: The predictive variances [K, M].
        log: Whether a point's means and variances are of the logarithm of its value [M].
    """

    mean: Array
    variance: Array
    log: Array

    @classmethod
    def of(cls, predictions: Sequence[Prediction], log: Array, floor: Array) -> "Opinions":
        """Gather predictions, converting to logarithms those that need it.

        A mean m and a standard deviation s become log m and log(1 + s / m).

        Args:
            predictions: One for each candidate. None may be in logarithms where `log` is not set.
            log: Which points are to be in logarithms [M].
            floor: A positive value [M], to which a lower mean is raised before it is converted.
        """
        mean = np.array([each.mean for each in predictions])
        variance = np.array([each.variance for each in predictions])
        plain = log & ~np.array([each.log for each in predictions])
        level = np.maximum(mean, floor)[plain]
        mean[plain], variance[plain] = np.log(level), np.log1p(variance[plain] ** 0.5 / level) ** 2
        return cls(mean, variance, log)

    def __getitem__(self, rows: Array) -> "Opinions":
        return Opinions(self.mean[:, rows], self.variance[:, rows], self.log[rows])

    def blend(self, weights: Array) -> Prediction:
        """Return the mean and variance of a mixture of the candidates' predictions.

        A candidate's share of a point is in proportion to its weight divided by its standard
        deviation there, so it counts less wherever it is unsure. The variance includes the
        disagreement between the candidates' means.

        Args:
            weights: Each candidate's weight at each point [K, M], or at all of them [K, 1].
        """
        share = weights / np.sqrt(self.variance)
        share /= share.sum(axis=0)
        mean = np.sum(share * self.mean, axis=0)
        variance = np.sum(share * (self.variance + (self.mean - mean) ** 2), axis=0)
        return Prediction(mean, variance, self.log)


def learn_weights(
    opinions: Opinions,
    y: Array,
    channel: Array,
    gap: Array,
    unit: Array,
    serves: Array | None = None,
) -> Array:
    """Return the candidates' weights [C, K] that best predict the hidden values of each channel.

    The weights are softmax(z), where z minimises

        (G / DOUBT) · log(mean absolute error) + ½ ‖z − z₀‖²

    and G is the effective number of gaps, (Σ n)² / Σ n² for gaps of n values. This is solved first
    for all channels together with z₀ = 0, and then for each channel with z₀ at that common result.
    So with few gaps the weights stay near equal, and a channel's own stay near the common ones.

    Args:
        opinions: The candidates' predictions of M hidden values.
        y: The true values [M], in the data's units.
        channel: The channel of each [M].
        gap: A label for each [M], shared by values that were hidden in the same gap.
        unit: Each channel's standard deviation [C], by which its errors are divided.
        serves: Whether each candidate predicts each channel at all [C, K]. By default all do.

    Returns:
        Rows that sum to 1. A channel with no hidden values gets the common weights. A candidate
        whose weight is below `NEGLIGIBLE` in every channel gets 0.
    """
    serves = np.ones((len(unit), len(opinions.mean))) if serves is None else serves

    def learn(rows: Array, centre: Array) -> Array:
        part, truth, scale = opinions[rows], y[rows], unit[channel[rows]]
        allowed = serves[channel[rows]].T
        # The values in one gap err together, so it is gaps that count as evidence.
        sizes = np.unique(gap[rows], return_counts=True)[1]
        evidence = sizes.sum() ** 2 / np.sum(sizes**2) / DOUBT

        def cost(logits: Array) -> float:
            error = (part.blend(softmax(logits)[:, None] * allowed).value - truth) / scale
            smooth = np.mean(np.sqrt(error**2 + 1e-12))
            return float(evidence * np.log(smooth) + 0.5 * np.sum((logits - centre) ** 2))

        return minimize(cost, centre, method="L-BFGS-B", options={"maxiter": 50}).x

    common = learn(np.arange(len(y)), np.zeros(len(opinions.mean)))
    logits, tested = np.tile(common, (len(unit), 1)), np.unique(channel)
    if len(tested) > 1:
        logits[tested] = [learn(np.flatnonzero(channel == c), common) for c in tested]
    weights = softmax(np.where(serves, logits, -np.inf), axis=1)
    weights *= weights.max(axis=0) >= NEGLIGIBLE
    return weights / weights.sum(axis=1, keepdims=True)


def learn_widening(prediction: Prediction, y: Array, channel: Array, channels: int) -> Array:
    """Return the factor [C] by which each channel's 95% intervals must widen to cover 95% of y.

    It multiplies the standard deviation, and is at least 1. A channel with fewer than `FEWEST`
    hidden values gets the factor of all the channels together.

    Args:
        prediction: The blended prediction of M hidden values.
        y: The true values [M], in the data's units.
        channel: The channel of each [M].
        channels: The number of channels, C.
    """
    value = np.log(y, out=np.array(y), where=prediction.log)
    needed = np.abs(value - prediction.mean) / np.sqrt(prediction.variance) / Z95
    own = [needed[channel == c] for c in range(channels)]
    return np.maximum(
        [np.quantile(each if len(each) >= FEWEST else needed, 0.95) for each in own], 1
    )
